"""The elements with the mean longitude, and their partials, against differences."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from workbench.kernels.twobody.gauss_equations import elements_of, states_and_partials
from workbench.kernels.twobody.kepler import kepler_states

SMALL, STEP = st.floats(-0.5, 0.5), 1e-4
ELEMENTS = st.tuples(st.floats(0.2, 3), SMALL, SMALL, SMALL, SMALL, st.floats(-2, 2)).map(np.array)


def state_of(elements):
    return states_and_partials(np.atleast_2d(elements))[0]


@given(ELEMENTS, st.floats(-20, 20))
def test_a_coast_changes_only_the_mean_longitude(elements, time):
    later = elements + np.array([0, 0, 0, 0, 0, elements[0] * time])
    coasted = kepler_states(state_of(elements)[0], np.array([time]))
    np.testing.assert_allclose(state_of(later), coasted, atol=1e-6)


@given(ELEMENTS)
def test_the_partials_match_differences(elements):
    (state,), (partials,) = states_and_partials(elements[None])
    moves = STEP * np.eye(6)
    by_elements = (state_of(elements + moves) - state_of(elements - moves))[:, :3] / (2 * STEP)
    np.testing.assert_allclose(partials[:, :3], by_elements, rtol=1e-4, atol=1e-4)
    changes = elements_of(state + moves[3:]) - elements_of(state - moves[3:])
    changes[:, 5] = np.angle(np.exp(1j * changes[:, 5]))
    np.testing.assert_allclose(partials[:, 3:], changes.T / (2 * STEP), rtol=1e-5, atol=1e-5)
