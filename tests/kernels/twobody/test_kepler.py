import numpy as np
import pandas as pd
import pytest
from boinor.core.elements import coe2rv
from boinor.core.propagation import farnocchia
from hypothesis import given
from hypothesis import strategies as st

from workbench.kernels.twobody.elements import (
    elements_from_states,
    shapes_from_states,
    states_from_elements,
)
from workbench.kernels.twobody.kepler import drift_rows, kepler_states
from workbench.kernels.units import TIME_DAYS
from workbench.sky.small_bodies.orbit import state_from_elements, time_since_perihelion

ANGLE, TIME = st.floats(0, 6.28), st.floats(-50, 50)
ECCENTRICITY = st.floats(0, 4) | st.sampled_from([0, 1e-12, 1 - 1e-9, 1, 1 + 1e-9])
STATES = st.tuples(st.floats(0.1, 5), ECCENTRICITY, st.floats(0, np.pi), ANGLE, ANGLE, TIME).map(
    lambda row: states_from_elements(np.array([row], float))[0]
)


def invariants(state):
    position, velocity = state[:3], state[3:]
    momentum, radius = np.cross(position, velocity), np.linalg.norm(position)
    laplace = np.cross(velocity, momentum) - position / radius
    return np.r_[momentum, laplace, velocity @ velocity / 2 - 1 / radius]


@given(STATES, TIME, TIME)
def test_drift_on_any_conic_keeps_its_invariants_and_adds_up(state, first, second):
    halfway, whole = kepler_states(state, np.array([first, first + second]))
    assert invariants(whole) == pytest.approx(invariants(state), abs=1e-8)
    assert drift_rows(halfway[None], np.array([second]))[0] == pytest.approx(whole, abs=1e-6)


@pytest.mark.parametrize("e", [0, 0.3, 0.95, 0.9999, 1.0001, 3])
def test_drift_agrees_with_boinor(e):
    state, times = state_from_elements(0.7, e, 140, 20, 50, 0.3), np.array([-20, 0.01, 3, 40])
    truth = [np.ravel(farnocchia(1.0, state[:3], state[3:], time)) for time in times]
    assert kepler_states(state, times) == pytest.approx(np.array(truth), abs=1e-8)


@given(st.floats(0.1, 5), st.floats(0, 0.99), st.floats(-3, 3), st.floats(-6, 6))
def test_drift_meets_keplers_equation_to_rounding(a, e, first, change):
    def state_and_time(anomaly):
        cosine, sine, minor = np.cos(anomaly), np.sin(anomaly), np.sqrt(1 - e * e)
        velocity = np.array([-sine, minor * cosine, 0]) / (np.sqrt(a) * (1 - e * cosine))
        return np.r_[a * (cosine - e), a * minor * sine, 0, velocity], (anomaly - e * sine) * a**1.5

    (start, early), (truth, late) = state_and_time(first), state_and_time(first + change)
    found = kepler_states(start, np.array([late - early]))[0]
    assert found == pytest.approx(truth, abs=1e-13 / (1 - e) ** 3 * max(a, 1 / a))


@given(st.floats(0.1, 5), ECCENTRICITY, st.floats(0, np.pi), ANGLE, ANGLE, TIME)
def test_a_perihelion_is_boinors_and_a_shape_is_kept(q, e, inclination, node, argument, elapsed):
    rows = np.array([[q, e, inclination, node, argument, time] for time in (0, elapsed)])
    states = states_from_elements(rows)
    truth = np.ravel(coe2rv(1.0, q * (1.0 + e), float(e), inclination, node, argument, 0.0))
    assert states[0] == pytest.approx(truth, abs=1e-13)
    assert shapes_from_states(states) == pytest.approx(rows[:, :3], abs=1e-9)


@pytest.mark.parametrize("tangent", [-30, -1, 1e-3, 4])
def test_a_parabola_obeys_barkers_equation(tangent):
    elapsed = np.sqrt(2 * 0.7**3) * (tangent + tangent**3 / 3)
    position = state_from_elements(0.7, 1, 0, 0, 0, elapsed)[:3]
    assert position == pytest.approx([0.7 * (1 - tangent**2), 1.4 * tangent, 0], rel=1e-11)


def test_elements_and_states_agree_with_horizons(outside):
    rows = pd.read_csv(outside / "data/truth/horizons_elements_and_states_sun_ecliptic.csv")
    truth = rows[["x", "y", "z", "vx", "vy", "vz"]].to_numpy() * np.repeat([1, TIME_DAYS], 3)
    states = [
        state_from_elements(r.q, r.e, r.incl, r.Omega, r.w, time_since_perihelion(r.a, r.M))
        for r in rows.itertuples()
    ]
    assert (rows["e"] > 1).any()
    assert np.array(states) == pytest.approx(truth, abs=1e-10)
    elements = elements_from_states(np.ascontiguousarray(truth))
    assert elements[:, :2] == pytest.approx(rows[["q", "e"]].to_numpy(), rel=1e-8)
    angles = rows[["incl", "Omega", "w", "nu"]].to_numpy()
    assert np.degrees(elements[:, 2:]) % 360 == pytest.approx(angles % 360, abs=1e-6)
