"""The estimates that screen a survey, which must not rule out what can be reached."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench
from benchmarks.cases import cases, expected
from workbench.sky.small_bodies.orbit import state_from_elements
from workbench.solvers.impulsive.lambert import lambert
from workbench.solvers.lowthrust.estimates import closed_form
from workbench.solvers.lowthrust.estimates.screening import Screen
from workbench.solvers.problem import Objective
from workbench.studies.common.low_thrust import route_of

CIRCLE = np.array([1.0, 0, 0, 0, 1, 0])


def test_hohmanns_transfer_and_a_change_of_plane():
    wide, tilted = state_from_elements(3, 0, 0, 0, 0, 1), state_from_elements(1, 0, 10, 30, 0, 1)
    found = closed_form.between_orbits(CIRCLE, np.array([wide, tilted]))
    np.testing.assert_allclose(found, [0.2247 + 0.1691, 2 * np.sin(np.radians(5))], atol=1e-4)


def test_a_coast_costs_nothing():
    start, end = (state_from_elements(0.9, 0.2, 5, 40, 70, time)[None] for time in (1, 12))
    assert closed_form.to_rendezvous(start, end, np.array([11.0]), np.array([0.1])) < 1e-6
    assert closed_form.to_intercept(start, end, np.array([11.0])) < 0.01
    assert closed_form.to_cross(start[0], end) < 1e-6


angles = st.floats(0, 360)


@given(st.floats(0.85, 1.2), st.floats(0, 0.2), st.floats(0, 8), angles, angles, st.floats(0.1, 6))
def test_no_pair_of_impulses_is_much_cheaper(q, e, tilt, node, perihelion, since):
    target, duration = state_from_elements(q, e, tilt, node, perihelion, since), np.array([10.0])
    ends = CIRCLE[:3], target[None, :3], duration, 1
    arcs = np.array([lambert(*ends, revolutions=n // 2, branch=n % 2) for n in range(6)])[:, :, 0]
    burns = np.nan_to_num(np.linalg.norm(arcs - [CIRCLE[3:], target[3:]], axis=2), nan=np.inf)
    matched = closed_form.to_rendezvous(CIRCLE, target[None], duration, np.array([1e6]))
    assert matched <= 1.02 * burns.sum(axis=1).min() + 1e-3
    assert (
        closed_form.to_intercept(CIRCLE, target[None], duration) <= 1.02 * burns[:, 0].min() + 1e-3
    )


@pytest.mark.parametrize("group", ["rendezvous", "cubesat", "classic", "lagrange", "flybys"])
def test_reference_flights_pass_with_only_the_propellant_that_they_burn(group):
    shares = []
    for case in cases(group):
        if least_kg := expected(case).get("least_kg"):
            mission = workbench.read_mission(case)
            burnt = 1 - least_kg / mission.spacecraft.mass_kg
            route = route_of(mission, mission.sky(), Objective.FINAL_MASS)
            screen = Screen(replace(route, propellant_limit=burnt))
            shares.append(screen.by_dates(route.stops[-1].body).share)
    assert 0.5 < max(shares) <= 1
