"""The integrator, through the n-body model, against SciPy on equations written again here."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from workbench.kernels.forces.nbody import NonGravitational, SolarSystem, trace_small_body
from workbench.kernels.forces.perturbers import Perturbers
from workbench.kernels.units import LIGHT_KM_S, SPEED_KM_S
from workbench.sky.small_bodies.orbit import state_from_elements

PLANET, GM = np.array([0.0, 1.5, 0.2]), 1e-3
FIXED = Perturbers(
    0.0, 1.0, np.tile(np.r_[PLANET, 0, 0, 0], (2, 1, 1)), np.full(1, GM), np.zeros(1)
)
MODEL = SolarSystem(FIXED, NonGravitational())
START = state_from_elements(0.3, 0.7, 10, 20, 30, 1)


def rates(_time, state):
    r, v = state[:3], state[3:]
    radius = np.linalg.norm(r)
    relativity = ((4 / radius - v @ v) * r + 4 * (r @ v) * v) * (SPEED_KM_S / LIGHT_KM_S) ** 2
    pull = (PLANET - r) / np.linalg.norm(PLANET - r) ** 3 - PLANET / np.linalg.norm(PLANET) ** 3
    return np.r_[v, (relativity - r) / radius**3 + GM * pull]


@pytest.mark.parametrize("end", [15.0, -15.0])
def test_steps_and_dense_output_agree_with_scipy(end):
    times = np.linspace(0, end, 200)
    truth = solve_ivp(rates, (0, end), START, "DOP853", times, rtol=3e-14, atol=1e-14).y.T
    tracks = [trace_small_body(MODEL, START, 0.0, end, tolerance) for tolerance in (1e-8, 1e-14)]
    loose, tight = (abs(track(times) - truth).max() for track in tracks)
    assert tight < 1e-10 < loose < 1e-4
    assert 3 < len(tracks[1].knots) / len(tracks[0].knots) < 8  # eighth order: 5.6 times


def test_an_integration_that_fails_ends_short():
    track = trace_small_body(MODEL, np.array([1.0, 0, 0, np.nan, 0, 0]), 0.0, 5.0, 1e-12)
    assert track.knots[-1] < 5
