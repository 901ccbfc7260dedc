"""A tour's search gives one answer on any workers, and may be cut short or resumed."""

import re
import threading

import pytest
import xarray as xr

import workbench as wb
from tests.studies.tour.missions import OPEN_ENDED, varied
from workbench.solvers.search.tours import rounds

TWO_ROUNDS = varied(OPEN_ENDED, search={"beams": 2, "rounds": 2, "beam_width": 30})


@pytest.fixture(scope="module")
def searched():
    """The result, and the progress reports."""
    reports = []
    return wb.run(TWO_ROUNDS, workers=1, progress=reports.append), reports


def test_threads_and_a_cluster_give_the_same_tour(searched):
    from distributed import Client

    xr.testing.assert_identical(wb.run(TWO_ROUNDS, workers=3), searched[0])
    quiet = {"dashboard_address": None, "silence_logs": 50}
    with Client(processes=False, n_workers=1, host="127.0.0.1", protocol="tcp", **quiet) as client:
        xr.testing.assert_identical(wb.run(TWO_ROUNDS, scheduler=client), searched[0])


def test_the_best_so_far_is_an_audited_tour(searched):
    result, reports = searched
    report = next(report for report in reports if report.partial)
    so_far = report.partial()
    assert f"best: {int(so_far['flyby_count'])} fly-bys" in report.label
    assert wb.audit(so_far)["passed"] and "has not ended" in so_far.attrs["warnings"]
    assert so_far["flyby_count"] <= result["flyby_count"]


def test_a_stopped_search_resumes_without_its_finished_beams(searched, tmp_path, monkeypatch):
    stop = threading.Event()

    def stop_in_round_two(progress):
        if progress.label.startswith("Round 2"):
            stop.set()

    with pytest.raises(wb.Stopped):
        wb.run(TWO_ROUNDS, workers=1, progress=stop_in_round_two, stop=stop, checkpoint=tmp_path)
    seeds, itineraries = [], rounds.itineraries
    monkeypatch.setattr(
        rounds, "itineraries", lambda *given: seeds.append(given[2].seed) or itineraries(*given)
    )
    xr.testing.assert_identical(wb.run(TWO_ROUNDS, workers=1, checkpoint=tmp_path), searched[0])
    assert seeds == [(0, 2, 0), (0, 2, 1)]


def test_a_time_limit_ends_the_search_and_says_how_to_repeat_it():
    timed = wb.run(varied(OPEN_ENDED, search={"rounds": None, "time_limit_s": 0.001}))
    assert re.search(r"search\.rounds = 1 repeats it", timed.attrs["warnings"])
    assert timed["final_mass_kg"] == wb.run(OPEN_ENDED)["final_mass_kg"]
