"""Pontryagin's equations with real thrusters and flight rules, against differences."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

import workbench as wb
from tests.kernels.indirect.test_costate_equations import assert_jacobian_matches, differences
from workbench.kernels.indirect import problem as p
from workbench.kernels.indirect.arc import NOMINAL_SIZE
from workbench.kernels.indirect.boundary_conditions import dynamics_of
from workbench.kernels.indirect.costate_equations import arc_in, hamiltonian, state_costate_rates
from workbench.kernels.indirect.flight.switching import LOG_RUNNING
from workbench.kernels.indirect.limits.launch import LaunchLimits, under_curve, within_declination
from workbench.kernels.indirect.throttle import FREE
from workbench.solvers.lowthrust.indirect.homotopy import setup_of
from workbench.solvers.lowthrust.indirect.shooting_solution import EXACT
from workbench.solvers.lowthrust.indirect.switching_times import solve_switching_times
from workbench.solvers.problem import Objective
from workbench.solvers.search.multistart import search
from workbench.studies.common.low_thrust import route_of

CRAFT = {"mass_kg": 1400, "thruster": "NSTAR", "thruster_count": 3, "array_kw": 7, "platform_kw": 1}
HALL = {"mass_kg": 1500, "thruster": "PPS-5000", "thruster_count": 2, "array_kw": 8.5}


def route(craft, **changes):
    mission = wb.read_mission(
        {
            "spacecraft": craft,
            "departure": {"date": "2028-11-01", "vinf_max_km_s": 1.0},
            "arrival": {"body": "mars", "duration_days": 600},
        }
        | changes
    )
    return route_of(mission, mission.sky(), Objective.FINAL_MASS)


def random_states(count):
    random = np.random.default_rng(2)
    for radius_au in random.uniform(0.6, 2.4, count):
        state, direction = np.zeros(NOMINAL_SIZE + 8), random.normal(size=3)
        state[:3] = radius_au * direction / np.linalg.norm(direction)
        state[3:14] = *random.normal(size=3), random.uniform(0.6, 1), *random.normal(0, 0.7, 7)
        yield state


@pytest.mark.parametrize("craft", [CRAFT | {"power": "sauer"}, HALL])
@pytest.mark.parametrize("smoothing", [0.0, 0.3])
def test_the_rates_are_the_derivatives_of_the_hamiltonian(craft, smoothing):
    flown = route(craft | {"array_loss_per_year": 0.05}, model={"min_sun_distance_au": 0.61})
    setup = setup_of(flown).with_settings(smoothing=smoothing)

    def dynamics(launch):
        return dynamics_of(setup.problem, setup.settings, launch)

    flows, rates, launched = set(), np.zeros(NOMINAL_SIZE + 8), dynamics(0.0)
    for state in random_states(60):
        state_costate_rates(arc_in(launched, FREE, 9.0, state), 9.0, state, rates)
        slope = differences(lambda at: hamiltonian(launched, FREE, 9.0, at), state, 1e-7)
        np.testing.assert_allclose(rates[:14], np.r_[slope[7:14], -slope[:7]], 2e-6, 1e-7)
        later, earlier = (hamiltonian(dynamics(t), FREE, 9.0, state) for t in (1e-4, -1e-4))
        assert rates[NOMINAL_SIZE] == pytest.approx((later - earlier) / 2e-4, abs=1e-9)
        flows.add(rates[6])
    assert 0 in flows and len(flows) > 10


@pytest.mark.parametrize("craft", [CRAFT, HALL])
def test_the_mode_that_runs_has_the_best_hamiltonian_of_the_propulsion_model(craft):
    setup, chosen = setup_of(route(craft)), set()
    engine, dynamics = setup.problem.engine, dynamics_of(setup.problem, setup.settings, 0.0)
    for state in random_states(300):
        rates, modes = np.zeros(NOMINAL_SIZE), np.arange(craft["thruster_count"] + 1)
        state_costate_rates(arc_in(dynamics, FREE, 0.0, state), 0.0, state[:NOMINAL_SIZE], rates)
        thrust, flow, _ = engine.at(state[:3] @ state[:3], 0.0, modes)
        gains = thrust * np.linalg.norm(state[10:13]) / state[6] + (state[13] - 1) * flow
        assert -rates[6] == pytest.approx(flow[gains.argmax()], rel=1e-12)
        chosen.add(gains.argmax())
    assert chosen == set(modes)


def test_the_jacobian_holds_across_changes_of_mode_cut_offs_and_forced_coasts():
    window = {"date": ["2028-10-15", "2028-12-15"], "launcher": "Falcon 9 RTLS", "coast_days": 20}
    flown = route(
        HALL | {"array_kw": 10.5, "platform_kw": 2.2, "array_loss_per_year": 0.03},
        departure=window,
        arrival={"body": "mars", "duration_days": [300, 380], "coast_days": 10},
    )
    smoothed = search(flown, finish=False).smoothed[0].with_settings(proximal_weight=1.0)
    scheduled = solve_switching_times(smoothed).with_settings(proximal_weight=1.0)
    assert set(scheduled.logs()[0][:, LOG_RUNNING]) == {0, 1, 2}
    assert_jacobian_matches(smoothed, 1e-5)  # a shorter step would difference noise
    assert_jacobian_matches(scheduled, 1e-6)


def test_the_jacobian_holds_across_a_touch_of_the_least_distance():
    flown = route(
        CRAFT,
        departure={"date": "2028-11-01", "vinf_max_km_s": 1.0},
        arrival={"body": "2000 SG344", "duration_days": 500},
    )
    nearest_au = np.linalg.norm(search(flown).exact[0].logs()[0][:, :3], axis=1).min()
    touching = search(replace(flown, min_sun_distance=nearest_au + 0.005)).exact[0]
    assert touching.z[0, p.TOUCHES + 1] > 0
    assert_jacobian_matches(touching.with_settings(proximal_weight=1.0), 1e-6)


def test_a_free_launch_date_is_stationary_with_an_ageing_array_coasts_and_a_perturber():
    flown = route(
        CRAFT | {"array_loss_per_year": 0.1, "array_kw": 6, "mass_kg": 500},
        departure={"date": ["2028-07-01", "2028-12-01"], "coast_days": 20, "vinf_max_km_s": 1},
        arrival={"body": "mars", "date": "2030-03-01", "coast_days": 15},
        model={"perturbers": ["jupiter"]},
    )
    best, step = search(flown).exact[0], 0.002
    is_launch = np.arange(best.z.shape[1])[None] == p.START
    fixed = best.with_fixed(is_launch).with_settings(proximal_weight=0.0)
    later, earlier = (
        fixed.continued(best.z + way * is_launch, options=EXACT) for way in (step, -step)
    )
    assert max(later.final_mass, earlier.final_mass) < best.final_mass
    slope = (later.final_mass - earlier.final_mass) / (2 * step)
    assert abs(slope) < 0.01 * abs(best.ends[0, p.AGEING])


def nearest_by_slsqp(point, inside):
    options = {"method": "SLSQP", "constraints": {"type": "ineq", "fun": inside}, "tol": 1e-14}
    return minimize(lambda x: ((x - point) ** 2).sum(), point, **options).x


@pytest.mark.parametrize("seed", range(20))
def test_the_launch_limits_are_projections(seed):
    random = np.random.default_rng(seed)
    vinf, sine = random.normal(size=3), random.uniform(0.1, 0.9)
    projected = within_declination(LaunchLimits(0.1, (0.0, 0.6, 0.8), sine), tuple(vinf))
    expected = nearest_by_slsqp(vinf, lambda x: sine * np.linalg.norm(x) - abs(x @ [0, 0.6, 0.8]))
    assert projected == pytest.approx(expected, abs=1e-5)

    point, lifted = random.uniform([0.1, 0], [0.4, 1.3]), random.uniform(0.7, 1.2)
    expected = nearest_by_slsqp(
        point, lambda x: [0.3 - x[0], 1 - x[1], x[1] - 0.1, lifted - 2 * (x[0] - 0.2) - x[1], x[0]]
    )
    assert under_curve(*point, (0.2, lifted, -2.0), 0.3, 0.1) == pytest.approx(expected, abs=1e-5)
