"""Pontryagin's equations and the shooting Jacobian, against finite differences."""

import numpy as np
import pytest

import workbench as wb
from workbench.kernels.indirect import problem as p
from workbench.kernels.indirect.arc import NOMINAL_SIZE
from workbench.kernels.indirect.boundary_conditions import dynamics_of
from workbench.kernels.indirect.costate_equations import (
    arc_in,
    hamiltonian,
    state_costate_rates,
)
from workbench.kernels.indirect.flight.leg import new_shot
from workbench.kernels.indirect.shooting import differentiate, shoot
from workbench.kernels.indirect.throttle import FREE
from workbench.kernels.propulsion.power import POWER_LAWS
from workbench.solvers.lowthrust.indirect.homotopy import setup_of
from workbench.solvers.lowthrust.indirect.shooting_solution import ROUGH
from workbench.solvers.lowthrust.indirect.switching_times import solve_switching_times
from workbench.solvers.problem import Objective
from workbench.solvers.search.multistart import search
from workbench.studies.common.low_thrust import route_of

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
    """The Jacobian by central differences."""
    deltas = step * np.eye(len(x))
    return np.array(
        [(function(x + delta) - function(x - delta)) / (2 * step) for delta in deltas]
    ).T


@each_model
@pytest.mark.parametrize("smoothing", [0.0, 0.6])
def test_the_rates_are_the_derivatives_of_the_hamiltonian(power, perturbers, smoothing):
    flown = route(power, perturbers, departure={"date": "2028-02-01"})
    setup, time = setup_of(flown), flown.stops[0].window[0]
    dynamics = dynamics_of(setup.problem, setup.with_settings(smoothing=smoothing).settings, time)
    random, thrusting = np.random.default_rng(1), 0
    # The second distance is where the pull of the planet of departure fades in.
    for distance_au in np.resize([0.3, 0.0105, 0.02], 30):
        (state, rates), offset = np.zeros((2, NOMINAL_SIZE)), random.normal(size=3)
        offset *= distance_au / np.linalg.norm(offset)
        state[:6] = flown.stops[0].track(time) + np.r_[offset, offset]
        state[6], state[7:14] = random.uniform(0.6, 1), random.normal(size=7)
        state_costate_rates(arc_in(dynamics, FREE, time, state), time, state, rates)
        slope = differences(lambda at: hamiltonian(dynamics, FREE, time, at), state, 1e-7)
        np.testing.assert_allclose(rates[:14], np.r_[slope[7:14], -slope[:7]], 2e-6, 1e-7)
        thrusting += rates[6] < 0
    assert 3 < thrusting < 30


def assert_jacobian_matches(solution, step=1e-7):
    no_logs = np.empty((len(solution.z), 0, 0))
    shot = new_shot(solution.problem, solution.z, solution.free, 1e-14, no_logs)

    def residuals(unknowns):
        z = solution.z.copy()
        z.flat[solution.free] = unknowns
        assert shoot(solution.problem, solution.settings, z, solution.z, shot)
        return shot.residuals.flat[solution.free]

    unknowns = solution.z.flat[solution.free]
    fine, coarse = (differences(residuals, unknowns, size) for size in (step / 2, step))
    expected = (4 * fine - coarse) / 3 if solution.is_scheduled else coarse  # Richardson's
    residuals(unknowns)
    differentiate(solution.problem, solution.settings, solution.z.copy(), solution.z, shot)
    scale = np.abs(expected).max(axis=0)
    np.testing.assert_allclose(shot.jacobian / scale, expected / scale, atol=2e-4)


@each_model
def test_the_jacobian_holds_across_exact_switches(power, perturbers):
    (solution,) = search(route(power, perturbers)).exact
    assert solution.settings.smoothing == 0
    assert solution.replayed().rows[0] > 4
    # A shorter step would difference the integration's noise.
    assert_jacobian_matches(solution, 1e-4)


def test_the_jacobian_holds_for_free_dates_and_an_assist():
    flown = route(
        "inverse_square",
        [],
        spacecraft={"mass_kg": 14, "thrust_n": 0.0014, "isp_s": 3300, "power": "inverse_square"},
        departure={"body": "L5", "date": ["2026-12-01", "2027-04-01"]},
        via=[{"body": "earth", "date": ["2028-03-13", "2028-04-02"]}],
        arrival={"body": "2004 FN8", "date": "2029-08-01"},
    )
    solution = search(flown, finish=False).smoothed[0]
    assert p.COLUMNS + p.TURN_MULTIPLIER in solution.free
    assert_jacobian_matches(solution, 1e-6)


@each_model
def test_the_jacobian_holds_for_switching_times(power, perturbers):
    dates = {"date": ["2036-03-15", "2036-05-15"], "lead_au": 0.05, "vinf_max_km_s": 0.1}
    solution = solve_switching_times(
        search(route(power, perturbers, departure=dates), finish=False).smoothed[0]
    )
    assert solution.is_scheduled
    assert_jacobian_matches(solution.with_settings(proximal_weight=1.0), 1e-5)


def test_the_departure_moves_by_a_month_in_one_step():
    dates = {"date": ["2036-03-15", "2036-05-15"]}
    start = search(route("constant", [], departure=dates), finish=False).smoothed[0]
    start = start.continued(smoothing=0.5).with_fixed(np.arange(p.COLUMNS)[None] > p.START_MASS)
    goal = start.z.copy()
    goal[0, [p.START, p.END]] += 0.5 * np.sign(
        start.problem.legs["start_early"] + 0.5 - goal[0, p.START]
    )
    assert start.continued(goal, options=ROUGH._replace(least_step=1.0))
