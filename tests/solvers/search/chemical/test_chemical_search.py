"""The search for chemical routes, against closed forms, a known record and a rival."""

import math

import numpy as np
import pytest

import workbench as wb
from benchmarks.chemical.rosetta import GOAL_KM_S, decision_vector, rosetta
from workbench.kernels.units import SPEED_KM_S, TIME_DAYS
from workbench.runtime.job import Job
from workbench.solvers.search.methods import SolveOptions, solve

CRAFT = {"propulsion": "chemical", "mass_kg": 1000, "isp_s": 320}


def between_circles(a_au, i_deg=0, burns=1, days=(100, 700), **arrival):
    circle = {
        "epoch_jd_tdb": 2462502.5,
        "e": 0,
        "node_deg": 0,
        "peri_deg": 0,
        "mean_anomaly_deg": 0,
    }
    return {
        "spacecraft": CRAFT,
        "bodies": {
            "a": circle | {"a_au": 1, "i_deg": 0},
            "b": circle | {"a_au": a_au, "i_deg": i_deg},
        },
        "departure": {"body": "a", "date": ["2030-01-01", "2032-06-01"]},
        "arrival": {"body": "b", "duration_days": list(days), **arrival},
        "model": {"orbits": "kepler", "max_burns_per_leg": burns},
    }


@pytest.mark.parametrize("burns", [0, 1, 2])
def test_between_circles_in_one_plane_nothing_beats_hohmann(burns):
    """It is a half turn, where Lambert's problem is singular."""
    flight, a = wb.run(between_circles(1.5, burns=burns)), 1.25
    hohmann = math.sqrt(1.5 / a) - 1 + math.sqrt(1 / 1.5) * (1 - math.sqrt(1 / a))
    assert float(flight["delta_v_km_s"]) == pytest.approx(hohmann * SPEED_KM_S, abs=1e-5)
    assert float(flight["leg_primer_peak"].max()) < 1.01
    if not burns:
        assert float(flight["duration_days"]) == pytest.approx(
            math.pi * a**1.5 * TIME_DAYS, abs=0.1
        )


def test_a_change_of_plane_is_one_burn_at_the_node():
    flight = wb.run(between_circles(1.0, i_deg=4))
    turn_km_s = 2 * SPEED_KM_S * math.sin(math.radians(2))
    assert float(flight["delta_v_km_s"]) == pytest.approx(turn_km_s, rel=2e-3)


def test_the_record_of_gtops_rosetta_is_found():
    flight = solve(route := rosetta(), workers=Job(), options=SolveOptions(thoroughness=0.19))
    assert sum(burn.size for burn in flight.burns) * SPEED_KM_S == pytest.approx(
        GOAL_KM_S, abs=2e-4
    )
    vector = decision_vector(route, flight)
    assert vector[4:9] == pytest.approx([365.24, 708, 257.4, 730.4, 1850], abs=1)


def test_the_answer_is_the_same_on_any_number_of_workers():
    mission = {
        "spacecraft": CRAFT,
        "departure": {"date": ["2030-01-01", "2032-12-31"], "vinf_max_km_s": 4},
        "arrival": {"body": "Ryugu", "duration_days": [200, 900]},
    }
    one, three = (wb.run(mission, workers=count) for count in (1, 3))
    assert one.identical(three)
    assert one.sizes["alternative"] > 2 and len(set(one["alternative_difference"].values)) > 2
    assert (np.diff(one["alternative_delta_v_km_s"]) >= 0).all()
    second = wb.trajectory(one, alternative=1)
    assert float(second["delta_v_km_s"]) == pytest.approx(float(one["alternative_delta_v_km_s"][1]))


def test_a_flight_that_is_like_no_lambert_arc_is_found():
    """The one Lambert arc of these dates costs 37 km/s, and is a local optimum."""
    mission = {
        "spacecraft": CRAFT,
        "departure": {"date": "2032-05-14", "vinf_max_km_s": 4},
        "arrival": {"body": "Ryugu", "duration_days": 464},
    }
    assert float(wb.run(mission)["delta_v_km_s"]) < 4.962
    assert float(wb.run(mission | {"model": {"max_burns_per_leg": 0}})["delta_v_km_s"]) > 30
