"""Pontryagin's equations and the shooting Jacobian, against differences."""

import numpy as np
import pytest

import workbench as wb
from workbench.kernels.engine import POWER_LAWS
from workbench.kernels.indirect import problem as p
from workbench.kernels.indirect.conditions import dynamics_of
from workbench.kernels.indirect.dynamics import BASE, arc_at, arc_rates, hamiltonian
from workbench.kernels.indirect.shooting import differentiate, new_shot, shoot
from workbench.kernels.indirect.throttle import FREE
from workbench.solvers.indirect.ladder import blank
from workbench.solvers.indirect.point import ROUGH
from workbench.solvers.indirect.search import search
from workbench.solvers.indirect.switching_times import scheduled
from workbench.solvers.route import Objective
from workbench.studies.routing import route_of

each_model = pytest.mark.parametrize(
    ("power", "perturbers"), [*((law, []) for law in POWER_LAWS), ("inverse_square", ["earth"])]
)


def route(power, perturbers, **changes):
    mission = wb.read_mission(
        {
            "spacecraft": {"mass_kg": 21, "thrust_n": 0.001125, "isp_s": 2100, "power": power},
            "departure": {"date": "2036-04-15", "lead_au": 0.05},
            "arrival": {"body": "2020 PJ6", "duration_days": 465},
            "model": {"orbits": "kepler", "perturbers": perturbers},
        }
        | changes
    )
    return route_of(mission, mission.sky(), Objective.FINAL_MASS)


def differences(function, x, step):
    nudges = step * np.eye(len(x))
    return np.array(
        [(function(x + nudge) - function(x - nudge)) / (2 * step) for nudge in nudges]
    ).T


@each_model
@pytest.mark.parametrize("width", [0.0, 0.6])
def test_the_rates_are_the_derivatives_of_the_hamiltonian(power, perturbers, width):
    flown = route(power, perturbers, departure={"date": "2028-02-01"})
    posed, time = blank(flown), flown.stops[0].window[0]
    dynamics = dynamics_of(posed.problem, posed.given(width=width).settings)
    random, thrusting = np.random.default_rng(1), 0
    # The second distance is where the pull of the planet of departure fades in.
    for distance_au in np.resize([0.3, 0.0105, 0.02], 30):
        state, rates, way = np.zeros(BASE), np.zeros(BASE), random.normal(size=3)
        state[:6] = flown.stops[0].track(time) + np.r_[way, way] * distance_au / np.linalg.norm(way)
        state[6], state[7:14] = random.uniform(0.6, 1), random.normal(size=7)
        arc_rates(arc_at(dynamics, state), time, state, rates)
        slope = differences(lambda at: hamiltonian(dynamics, FREE, time, at), state, 1e-7)
        np.testing.assert_allclose(rates[:14], np.r_[slope[7:14], -slope[:7]], 2e-6, 1e-7)
        thrusting += rates[6] < 0
    assert 3 < thrusting < 30


def assert_jacobian_matches(point, step=1e-7):
    shot = new_shot(point.z, point.free, 1e-14)

    def residuals(unknowns):
        z = point.z.copy()
        z.flat[point.free] = unknowns
        assert shoot(point.problem, point.settings, z, point.z, shot)
        return shot.conditions.flat[point.free]

    unknowns = point.z.flat[point.free]
    fine, coarse = (differences(residuals, unknowns, size) for size in (step / 2, step))
    expected = (4 * fine - coarse) / 3 if point.is_scheduled else coarse  # Richardson's
    residuals(unknowns)
    differentiate(point.problem, point.settings, point.z.copy(), point.z, shot)
    scale = np.abs(expected).max(axis=0)
    np.testing.assert_allclose(shot.jacobian / scale, expected / scale, atol=2e-4)


@each_model
def test_the_jacobian_holds_across_exact_switches(power, perturbers):
    (point,) = search(route(power, perturbers)).exact
    assert point.settings.width == 0
    assert point.replayed().rows[0] > 4
    assert_jacobian_matches(point, 1e-4)  # a shorter step would difference the integration's noise


def test_the_jacobian_holds_for_free_dates_and_an_assist():
    flown = route(
        "inverse_square",
        [],
        spacecraft={"mass_kg": 14, "thrust_n": 0.0014, "isp_s": 3300, "power": "inverse_square"},
        departure={"body": "L5", "date": ["2026-12-01", "2027-04-01"]},
        via=[{"body": "earth", "date": ["2028-03-13", "2028-04-02"]}],
        arrival={"body": "2004 FN8", "date": "2029-08-01"},
    )
    point = search(flown, finish=False).smoothed[0]
    assert p.COLUMNS + p.TURN_MULTIPLIER in point.free
    assert_jacobian_matches(point, 1e-6)


@each_model
def test_the_jacobian_holds_for_switching_times(power, perturbers):
    dates = {"date": ["2036-03-15", "2036-05-15"], "lead_au": 0.05, "vinf_max_km_s": 0.1}
    point = scheduled(search(route(power, perturbers, departure=dates), finish=False).smoothed[0])
    assert point.is_scheduled
    assert_jacobian_matches(point.given(stiffness=1.0), 1e-5)


def test_the_departure_moves_by_a_month_in_one_step():
    dates = {"date": ["2036-03-15", "2036-05-15"]}
    start = search(route("constant", [], departure=dates), finish=False).smoothed[0]
    start = start.moved(width=0.5).holding(np.arange(p.COLUMNS)[None] > p.START_MASS)
    goal = start.z.copy()
    goal[0, [p.START, p.END]] += 0.5 * np.sign(
        start.problem.legs["start_early"] + 0.5 - goal[0, p.START]
    )
    assert start.moved(goal, effort=ROUGH._replace(least_step=1.0))
