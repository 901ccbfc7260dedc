"""Surveys of a chemical spacecraft, and round trips of either kind."""

import pickle
import threading

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from benchmarks.chemical.round_trips import nhats
from benchmarks.validation.nhats import ROUNDING_KM_S, savings_km_s
from workbench.mission.reading import changed
from workbench.runtime.job import Job

TRIPS = changed(
    wb.read_mission(nhats()),
    asteroids=["Eros", "Bennu", "2000 SG344"],
    departure={"date": ["2027-01-01", "2037-12-31"]},
)


@pytest.fixture(scope="module")
def trips():
    return wb.run(TRIPS)


def test_each_row_is_the_transfer_to_that_asteroid(trips):
    assert trips["status"].to_series().to_dict() == {
        "2000 SG344": "solved",
        "Bennu": "solved",
        "Eros": "screened out",
    }
    row, flight = trips.sel(asteroid="Bennu"), wb.trajectory(trips, asteroid="Bennu")
    alone = wb.run(TRIPS.transfer("earth", "Bennu"))
    assert float(row["delta_v_km_s"]) == pytest.approx(float(alone["delta_v_km_s"]), abs=1e-6)
    assert flight["event_body"].values.tolist() == ["earth", *["(101955) Bennu"] * 2, "earth"]
    assert float(row["stay_days"]) == pytest.approx(np.diff(flight["event_jd_tdb"])[1], abs=1e-6)
    assert wb.audit(trips).passed
    with pytest.raises(wb.NoSolution, match=r"Eros was screened out.*delta_v_max_km_s"):
        wb.trajectory(trips, asteroid="Eros")


def test_a_cell_of_the_map_is_no_cheaper_than_its_flight_and_nearly_as_cheap(trips):
    least = wb.trajectory(trips)["trip_delta_v_km_s"]
    for days in 200, 450:
        column = least.sel(trip_duration_days=days, method="nearest")
        dates = {
            "departure": {"date": column.idxmin().values[()]},
            "arrival": {"duration_days": float(column["trip_duration_days"])},
        }
        flight = wb.run(changed(TRIPS.transfer("earth", "2000 SG344"), **dates))
        assert 0 <= float(column.min() - flight["delta_v_km_s"]) + 1e-5 < 0.05


def test_jpls_minima_are_matched_in_their_own_years(outside):
    table = pd.read_csv(outside / "data/nhats/numbered_minima.csv")
    savings = savings_km_s(table[table["launch_window"] == "2030-2035"], 2030, 2035)
    assert len(savings) > 10 and (savings >= -ROUNDING_KM_S).all() and savings.median() < 0.15


def test_a_stopped_survey_resumes_with_work_that_could_go_to_a_cluster(
    trips, tmp_path, monkeypatch
):
    stop, mapped, done = threading.Event(), Job.map, []

    def shipped(job, stage, function, items):
        remote = pickle.loads(pickle.dumps(function))
        return mapped(job, stage, lambda item: done.append(stage) or remote(item), items)

    monkeypatch.setattr(Job, "map", shipped)
    options = {"checkpoint": tmp_path, "workers": 1}
    with pytest.raises(wb.Stopped):
        wb.run(
            TRIPS,
            stop=stop,
            progress=lambda now: now.label == "Optimising" and stop.set(),
            **options,
        )
    assert wb.run(TRIPS, **options).identical(trips)
    assert done == ["dates", "flights", "flights"]


def test_a_one_way_survey_loses_no_target_to_its_screen():
    survey = wb.read_mission(
        {
            "study": "survey",
            "spacecraft": {
                "propulsion": "chemical",
                "mass_kg": 2000,
                "isp_s": 320,
                "propellant_kg": 800,
            },
            "asteroids": ["Itokawa", "Nereus", "Eros", "Bennu"],
            "departure": {"date": ["2031-01-01", "2033-12-31"], "vinf_max_km_s": 4},
            "arrival": {"duration_days": [200, 800]},
        }
    )
    screened, whole = wb.run(survey), wb.run(changed(survey, screening={"margin": 100}))
    assert "screened out" in screened["status"] and "screened out" not in whole["status"]
    assert (
        screened["final_mass_kg"]
        .dropna("asteroid")
        .equals(whole["final_mass_kg"].dropna("asteroid"))
    )


def test_an_electric_spacecraft_makes_round_trips_too():
    result = wb.run(
        {
            "study": "survey",
            "spacecraft": "cubesat",
            "asteroids": ["2000 SG344", "Eros"],
            "departure": {"date": "2028-01-25"},
            "via": {"stay_days": 40},
            "arrival": {"duration_days": 976, "vinf_max_km_s": 4},
        }
    )
    assert result["status"].values.tolist() == ["solved", "screened out"]
    assert wb.trajectory(result)["event_body"].values[-1] == "earth"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"via": [{"stay_days": 8}, {"stay_days": 9}]}, r"^via\[2\].body: only one stop"),
        ({"via": [{"coast_days": 8}]}, r"^via\[1\].body: a value is missing; add it, or stay_days"),
        ({"via": ["mars"]}, r"^arrival.body: a survey has many targets.*round trip"),
    ],
)
def test_a_round_trip_that_is_not_one_is_named(changes, words):
    with pytest.raises(wb.InputError, match=words):
        changed(TRIPS, **changes)
