"""The `survey` study."""

import threading

import numpy as np
import pytest

import workbench
from workbench import InputError, NoSolution, Stopped
from workbench.mission.reading import changed
from workbench.studies.running import summary
from workbench.studies.survey import candidates

MISSION = workbench.read_mission(
    {
        "study": "survey",
        "asteroids": ["Eros", "2023 FY3", "2000 SG344", "2022 BX5"],
        "spacecraft": {"preset": "cubesat", "propellant_kg": 1.5},
        "departure": {"date": ["2028-01-01", "2030-01-01"]},
        "arrival": {"duration_days": [300, 800]},
    }
)


@pytest.fixture(scope="module")
def result():
    return workbench.run(MISSION)


def test_the_table_is_ranked_and_says_why_not(result):
    solved = result["status"].values == "solved"
    assert solved[0] and not solved[-1] and (np.diff(solved.astype(int)) <= 0).all()
    assert (np.diff(result["final_mass_kg"][solved]) < 0).all()
    assert (result["propellant_kg"][solved] <= 1.5).all()
    assert result["final_mass_kg"][~solved].isnull().all()
    assert result["status"].sel(asteroid="Eros") == "screened out"
    assert summary(result).facts["Within reach"] == f"{solved.sum()} of 4"
    with pytest.raises(NoSolution, match="Eros was screened out"):
        workbench.trajectory(result, asteroid=433)


def test_a_row_opens_as_the_flight_that_a_transfer_finds(result, tmp_path):
    workbench.save(result, tmp_path / "survey.nc")
    loaded, row = workbench.load(tmp_path / "survey.nc"), result.isel(asteroid=0)
    assert loaded.identical(result)
    flight = workbench.trajectory(loaded)
    assert flight["final_mass_kg"] == pytest.approx(row["final_mass_kg"].item(), rel=1e-9)
    assert flight["miss_km"] < 10 and flight["departure"] == row["departure"]
    alone = workbench.run(MISSION.transfer("earth", row["asteroid"].item()))
    assert row["propellant_kg"] <= 1.01 * alone["propellant_kg"]


def test_a_near_miss_says_what_it_needs(result):
    needed_kg, name = result["propellant_kg"].values[0], result["asteroid"].values[0]
    short = changed(MISSION, asteroids=name, spacecraft={"propellant_kg": 0.98 * needed_kg})
    found = workbench.run(short)
    assert found["status"].item() == "over budget" and found["rank"].isnull()
    assert found["propellant_kg"].item() == pytest.approx(needed_kg, rel=0.01)
    with pytest.raises(NoSolution, match=r"No asteroid was reached.*needs"):
        workbench.trajectory(found)


def test_a_clear_miss_is_not_finished_and_says_about_what_it_needs(result):
    needed_kg, name = result["propellant_kg"].values[0], result["asteroid"].values[0]
    short = {"spacecraft": {"propellant_kg": needed_kg / 2}, "screening": {"margin": 10}}
    found = workbench.run(changed(MISSION, asteroids=name, **short))
    assert found["status"].item() == "over budget" and "about" in found["note"].item()
    assert found["miss_km"].isnull() and found["final_mass_kg"].isnull()
    assert found["propellant_kg"].item() == pytest.approx(needed_kg, rel=0.05)


def test_a_cluster_gives_the_local_result(result, tmp_path):
    from distributed import Client

    quiet = {"dashboard_address": None, "local_directory": tmp_path}
    with Client(processes=False, n_workers=1, host="127.0.0.1", protocol="tcp", **quiet) as client:
        assert workbench.run(MISSION, scheduler=client).identical(result)


def test_a_stopped_survey_shows_its_rows_and_resumes(result, tmp_path):
    stop, seen = threading.Event(), []

    def halt(progress):
        if progress.partial:
            seen.append(progress.partial())
            stop.set()

    with pytest.raises(Stopped):
        workbench.run(MISSION, checkpoint=tmp_path, progress=halt, stop=stop, workers=1)
    assert {"solved", "pending"} <= set(seen[0]["status"].values)
    assert workbench.run(MISSION, checkpoint=tmp_path).identical(result)


def test_a_route_with_no_assist_lists_none(result):
    assert "assist" not in result.dims and list(summary(result).tables) == ["The best targets"]


def test_a_limit_keeps_the_likeliest_of_a_filter_and_says_so():
    chosen = {"filter": {"delta_v_km_s": 3.7}, "screening": {"limit": 1}}
    found = workbench.run(changed(MISSION, asteroids=None, **chosen))
    assert found.sizes["asteroid"] > 20 and found["propellant_kg"].count() == 1
    assert "screening.limit left" in found.attrs["warnings"]
    assert workbench.trajectory(found)["body"][-1] == found["asteroid"][0]


def test_a_failure_is_recorded_and_stops_nothing(monkeypatch):
    monkeypatch.setattr(candidates, "quick_search", lambda route: 1 / 0)
    found = workbench.run(MISSION).sel(asteroid=["2000 SG344", "Eros"])
    assert list(found["status"].values) == ["failed", "screened out"]
    assert "ZeroDivisionError" in found["note"].values[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"arrival": {"body": "Eros"}}, "arrival.body: a survey has many targets"),
        ({"sweep": {}}, "sweep: a survey chooses"),
        ({"departure": {"body": []}}, "departure.body"),
        ({"departure": {"body": ["L4", "L6"]}}, "departure.body: 'L6' is not in"),
        ({"spacecraft": {"thrust_n": 0}}, "needs thrust"),
        ({"screening": {"margin": 0}}, "screening.margin"),
    ],
)
def test_bad_missions_are_refused(changes, words):
    with pytest.raises(InputError, match=words):
        workbench.run(changed(MISSION, **changes))
