"""Single transfers: published optima, invariants, and the reasons given for a failure."""

import numpy as np
import pytest

import workbench as wb
from benchmarks.cases import case
from tests.studies.transfer import hohmann
from workbench.errors import Status
from workbench.kernels.units import AU_KM
from workbench.solvers.lowthrust.direct import solve_direct
from workbench.solvers.lowthrust.indirect import finishing
from workbench.solvers.lowthrust.indirect.finishing import to_bang_bang
from workbench.solvers.lowthrust.indirect.homotopy import limit_throttle, setup_of
from workbench.solvers.lowthrust.indirect.minimum_time import (
    extend_flight_time,
    minimum_time_problem,
)
from workbench.solvers.lowthrust.indirect.starts import perturbed_starts
from workbench.solvers.lowthrust.indirect.warm_start import from_multipliers
from workbench.solvers.problem import Objective
from workbench.solvers.search.initial_guess import revolution_guesses
from workbench.solvers.search.multistart import search
from workbench.studies.common.low_thrust import route_of

CRAFT = {"mass_kg": 21, "thrust_n": 0.001125, "isp_s": 2100, "power": "constant"}
BASE = {
    "spacecraft": CRAFT,
    "departure": {"date": "2027-12-27"},
    "arrival": {"body": "2000 SG344", "duration_days": 600},
    "model": {"orbits": "kepler"},
}
ORBIT = {"epoch_jd_tdb": 2462502.5, "e": 0, "i_deg": 0, "node_deg": 0, "peri_deg": 0}


def mission(**changes):
    tables = {key: BASE[key] | value for key, value in changes.items() if key in BASE}
    return BASE | changes | tables


def solved(**changes):
    result = wb.run(mission(**changes))
    assert result.attrs["method"] == "indirect"
    assert result["residual"].max() < 1e-4
    again = wb.fly_again(result)
    assert again["miss_km"].max() < 50
    assert again["miss_kg"].max() < 1e-6 * result["mass_kg"][0]
    return result


def mass_kg(**changes):
    return float(solved(**changes)["final_mass_kg"])


def thrust_n(result):
    return np.linalg.norm(result["thrust_n"], axis=1)


@pytest.mark.parametrize(("most", "published_kg"), [(2, 1036.325), (3, 1290.570), (None, 1290.570)])
def test_earth_to_venus_by_revolutions(most, published_kg):
    venus = wb.read_mission(case("classic", "earth-venus")).to_mapping()
    venus["model"]["max_revolutions"] = most
    assert float(wb.run(venus)["final_mass_kg"]) == pytest.approx(published_kg, abs=0.05)


@pytest.mark.parametrize("i_deg", [0, 180])
def test_strong_thrust_between_circles_costs_what_hohmann_does(i_deg):
    result = solved(spacecraft={"thrust_n": 0.03}, **hohmann.keys(i_deg))
    assert 1 < hohmann.spent_m_s(result) / hohmann.DELTA_V_M_S < 1.002


@pytest.mark.parametrize("power", ["constant", "inverse_square", "inverse_square_capped"])
def test_thrust_is_off_or_all_that_there_is_and_follows_the_primer(power):
    result = solved(spacecraft={"power": power, "duty_cycle": 0.9})
    square = (result["position_km"] ** 2).sum("axis").values / AU_KM**2
    dimming = {"constant": 1, "inverse_square": square}.get(power, np.maximum(square, 1))
    throttle, switching = thrust_n(result) * dimming / (0.9 * 0.001125), result["switching"].values
    np.testing.assert_allclose(throttle[switching > 1e-9], 1, rtol=1e-9)
    assert not throttle[switching < -1e-9].any()
    assert 0.05 < (throttle > 0).mean() < 0.95
    assert np.abs(np.cross(result["thrust_n"], result["primer"])).max() < 1e-14


def test_each_freedom_saves_propellant():
    tied = mass_kg()
    assert (
        tied < mass_kg(departure={"vinf_max_km_s": 0.3}) < mass_kg(departure={"vinf_max_km_s": 1})
    )
    assert tied < mass_kg(arrival={"match": "intercept"})
    assert tied < mass_kg(spacecraft={"thrust_n": 0.002})


def test_a_v_infinity_at_its_limit_points_along_the_primer():
    start = solved(departure={"vinf_max_km_s": 0.3}).isel(sample=0)
    vinf = (start["velocity_km_s"] - start["body_velocity_km_s"].sel(body="earth")).values
    primer = start["primer"].values
    np.testing.assert_allclose(vinf, 0.3 * primer / np.linalg.norm(primer), atol=1e-5)


def test_a_launch_that_does_all_the_work_burns_nothing():
    result = wb.run(mission(departure={"vinf_max_km_s": 8}, arrival={"match": "intercept"}))
    assert float(result["propellant_kg"]) < 1e-4
    assert wb.fly_again(result)["miss_km"].max() < 1000


def test_the_best_dates_beat_their_neighbours():
    best = solved(departure={"date": ["2027-10-01", "2028-04-01"]})
    for days in (-20, -2, 2, 20):
        date = best["departure"].values + np.timedelta64(days, "D")
        assert mass_kg(departure={"date": date}) < best["final_mass_kg"]


def test_the_fastest_flight_never_coasts_and_bounds_the_others():
    fastest = solved(objective="time", arrival={"duration_days": [50, 900]})
    days = float(fastest["duration_days"])
    np.testing.assert_allclose(thrust_n(fastest), 0.001125)
    assert mass_kg(arrival={"duration_days": days + 3}) > fastest["final_mass_kg"]
    with pytest.raises(
        wb.NoSolution, match=f"fastest transfer found takes {days:.0f} days"
    ) as told:
        wb.run(mission(arrival={"duration_days": days - 10}))
    assert told.value.status is Status.TOO_SHORT


def test_a_small_tank_slows_the_fastest_flight():
    hurry = {"objective": "time", "arrival": {"duration_days": [50, 900]}}
    free = solved(**hurry)
    tank_kg = 0.85 * float(free["propellant_kg"])
    held = solved(spacecraft={"propellant_kg": tank_kg}, **hurry)
    assert float(held["propellant_kg"]) == pytest.approx(tank_kg, rel=1e-6)
    assert held["duration_days"] > free["duration_days"]


@pytest.mark.parametrize("objective", ["final_mass", "time"])
def test_too_small_a_tank_is_told_with_what_is_needed(objective):
    arrival = {"duration_days": [500, 600] if objective == "time" else 600}
    with pytest.raises(wb.NoSolution, match=r"needs 0\.\d+ kg .* the tank holds 0\.1\b") as told:
        wb.run(mission(objective=objective, spacecraft={"propellant_kg": 0.1}, arrival=arrival))
    assert told.value.status is Status.OVER_BUDGET


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"objective": "momentum", "arrival": {"match": "intercept", "duration_days": 400}},
        {"departure": {"lead_au": 0.02, "in_plane_deg": 40}, "model": {"perturbers": ["earth"]}},
    ],
)
def test_the_direct_method_agrees(changes):
    other = wb.cross_check(solved(**changes))
    assert other.attrs["method"] == "direct"
    assert abs(other["disagreement"]) < 0.005


@pytest.mark.parametrize("can_schedule", [True, False])
def test_a_vanishing_arc_is_exact_or_else_ramped_and_said_to_be(can_schedule, monkeypatch):
    if not can_schedule:
        monkeypatch.setattr(finishing, "solve_switching_times", lambda solution: None)
    asked = {
        "departure": {"date": "2028-02-25"},
        "arrival": BASE["arrival"] | {"duration_days": 850},
    }
    result = wb.run({"spacecraft": "cubesat", **asked})
    assert ("throttle ramps" in result.attrs["warnings"]) is not can_schedule
    assert wb.fly_again(result)["miss_km"].max() < 50


def test_fly_again_notices_a_wrong_thrust():
    result = solved()
    assert wb.fly_again(result.assign(thrust_n=1.001 * result["thrust_n"]))["miss_km"].max() > 1e3


def test_every_line_of_attack_reaches_the_same_optimum():
    asked = wb.read_mission(BASE)
    route = route_of(asked, asked.sky(), Objective.FINAL_MASS)
    setup, (start, end) = setup_of(route), (stop.window[0] for stop in route.stops)
    guess = revolution_guesses(route, setup, start, np.array([end]))[0][0]
    others = [
        extend_flight_time(route, setup, search(minimum_time_problem(route)).smoothed[0]),
        from_multipliers(route, solve_direct(route)),
        to_bang_bang(
            limit_throttle(next(perturbed_starts(setup, guess)), setup.settings), setup.settings
        ),
    ]
    np.testing.assert_allclose(
        [21 * solution.final_mass for solution in others], mass_kg(), rtol=1e-8
    )
