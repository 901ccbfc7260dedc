"""Transfers with real hardware and flight rules, against published optima and the other method."""

import tomllib
from itertools import count
from pathlib import Path

import numpy as np
import pytest

import workbench as wb
from benchmarks.cases import case, expected
from benchmarks.validation.optimality import contest
from benchmarks.validation.random_hardware import random_hardware_mission
from workbench.kernels.units import AU_KM

EXAMPLES = Path(__file__).parents[3] / "examples"
CRAFT = {
    "mass_kg": 1400,
    "thruster": "NSTAR",
    "thruster_count": 2,
    "array_kw": 6,
    "platform_kw": 0.6,
}
TO_APOPHIS = {
    "spacecraft": CRAFT | {"array_loss_per_year": 0.02},
    "departure": {"date": "2027-04-10", "launcher": "Falcon 9 RTLS", "coast_days": 30},
    "arrival": {"body": "Apophis", "duration_days": 700},
}


def final_kg(mission):
    return float(wb.run(mission)["final_mass_kg"])


def test_a_table_with_thrust_in_proportion_to_power_is_the_ideal_engine():
    ideal = {"mass_kg": 600, "thrust_n": 0.09, "isp_s": 3100, "power": "inverse_square"}
    table = {"power_kw": [0.5, 3, 8], "thrust_mn": [15, 90, 240], "isp_s": [3100] * 3}
    real = {"mass_kg": 600, "thruster": table, "array_kw": 3}
    mission = TO_APOPHIS | {"departure": {"date": "2027-04-10", "vinf_max_km_s": 1.5}}
    expected_kg = final_kg(mission | {"spacecraft": ideal})
    assert final_kg(mission | {"spacecraft": real}) == pytest.approx(expected_kg, rel=1e-7)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {
            "arrival": {
                "body": "Apophis",
                "duration_days": 500,
                "vinf_max_km_s": 1,
                "coast_days": 20,
            }
        },
        {"departure": TO_APOPHIS["departure"] | {"declination_max_deg": 5}},
        {"model": {"min_sun_distance_au": 0.8}},
        {"spacecraft": TO_APOPHIS["spacecraft"] | {"propellant_kg": 120}},
    ],
    ids=["launcher", "arrival", "declination", "sun", "tank"],
)
def test_both_methods_find_the_same_flight(changes):
    exact, direct = (
        wb.run(TO_APOPHIS | changes | {"method": name}) for name in ("indirect", "direct")
    )
    assert exact.attrs["method"] == "indirect" and not exact.attrs.get("warnings")
    assert float(exact["final_mass_kg"]) == pytest.approx(float(direct["final_mass_kg"]), rel=3e-4)


def test_a_least_distance_that_binds_is_touched_and_survives_saving(tmp_path):
    def nearest_au(flight):
        return np.linalg.norm(flight["position_km"], axis=1).min() / AU_KM

    limit_au = round(nearest_au(wb.run(TO_APOPHIS)) + 0.02, 3)
    durations = {"body": "Apophis", "duration_days": [690, 710]}
    changes = {"arrival": durations, "sweep": {"duration_step_days": 10}}
    wb.save(
        wb.run(TO_APOPHIS | changes | {"model": {"min_sun_distance_au": limit_au}}),
        tmp_path / "map.nc",
    )
    sweep = wb.load(tmp_path / "map.nc")
    for days in (690, 700, 710):
        flight = wb.trajectory(sweep, departure="2027-04-10", duration_days=days)
        assert nearest_au(flight) == pytest.approx(limit_au, abs=1e-7)


def test_more_mass_than_the_thrust_can_fly_is_left_on_the_ground():
    weak = {"spacecraft": CRAFT | {"thruster_count": 1, "array_kw": 1.8, "mass_kg": 1700}}
    light = wb.run(TO_APOPHIS | weak)
    launched_kg = float(light["mass_kg"][0])
    assert launched_kg < 870 and "launch" in light.attrs["warnings"]
    lighter = {"spacecraft": weak["spacecraft"] | {"mass_kg": 0.97 * launched_kg}}
    assert final_kg(TO_APOPHIS | lighter) < float(light["final_mass_kg"])


@pytest.mark.parametrize(
    ("name", "thrust_n", "flown_km_s", "flown_kg"),
    [("hayabusa2", 0.03, 1.015, 24), ("dawn", 0.093, 7, 260)],
)
def test_a_flown_mission_costs_more_than_with_an_ideal_engine_and_less_than_it_did(
    name, thrust_n, flown_km_s, flown_kg
):
    mission = tomllib.loads((EXAMPLES / f"{name}.toml").read_text("utf-8"))
    engine = {"mass_kg": mission["spacecraft"]["mass_kg"], "thrust_n": thrust_n, "isp_s": 3100}
    real, ideal = wb.run(mission), wb.run(mission | {"spacecraft": engine})
    assert ideal["delta_v_km_s"] < real["delta_v_km_s"] < flown_km_s
    assert ideal["propellant_kg"] < real["propellant_kg"] < flown_kg


def test_the_sample_return_of_emtgs_tutorial_delivers_what_emtg_does():
    path = case("hardware", "lowsiris-rex")
    assert final_kg(path) == pytest.approx(expected(path)["published_kg"], rel=2e-3)


def test_no_rival_wins_a_random_mission():
    fixed = (n for n in count() if random_hardware_mission(0, n)[0] == "fixed dates")
    held = contest(random_hardware_mission, 0, next(fixed))
    assert held.is_flyable and not held.winners


def test_momentum_does_not_lighten_a_launch_for_nothing():
    arrival = {"body": "Apophis", "duration_days": 400, "match": "intercept"}
    craft = CRAFT | {"mass_kg": 900, "thruster_count": 1}
    result = wb.run(TO_APOPHIS | {"spacecraft": craft, "objective": "momentum", "arrival": arrival})
    assert float(result["launch_mass_kg"]) >= 875  # the end of this launcher's table


def test_a_map_keeps_the_tank_by_lighter_launches_and_says_so():
    arrival = {"body": "Apophis", "duration_days": [650, 700]}
    changes = {"spacecraft": CRAFT | {"propellant_kg": 60}, "arrival": arrival}
    sweep = wb.run(TO_APOPHIS | changes | {"sweep": {"duration_step_days": 50}})
    assert sweep["propellant_kg"].values == pytest.approx(60, abs=1e-4)
    assert (sweep["launch_mass_kg"] < 875).all() and "launch_mass_kg" in sweep.attrs["warnings"]


def test_a_swept_array_that_is_too_weak_is_named():
    with pytest.raises(wb.InputError, match=r"^sweep\.array_kw: 0\.5 kW cannot light"):
        wb.run(TO_APOPHIS | {"sweep": {"array_kw": [0.5, 6]}})


def test_a_flight_that_is_too_short_names_the_rules_that_are_set():
    departure = {"date": "2027-04-10", "coast_days": 600}
    with pytest.raises(wb.NoSolution, match=r"array_kw.*or ease coast_days"):
        wb.run(TO_APOPHIS | {"departure": departure})
