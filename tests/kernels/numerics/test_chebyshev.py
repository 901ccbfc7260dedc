import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import Chebyshev

from workbench.kernels.numerics.chebyshev import chebyshev_states


@given(st.integers(1, 14), st.integers(0, 3), st.floats(0, 0.999))
def test_a_series_and_its_rate_are_numpys(terms, interval, share):
    coefficients = np.random.default_rng(terms).normal(size=(3, 4, terms))
    ends = -10.0 + 8 * interval, -2.0 + 8 * interval
    time = ends[0] + 8 * share
    axes = [Chebyshev(row, ends) for row in coefficients[:, interval]]
    truth = [axis(time) for axis in axes] + [axis.deriv()(time) for axis in axes]
    found = chebyshev_states(coefficients, -10.0, 8.0, np.array([time]))[0]
    assert found == pytest.approx(truth, abs=1e-11)


def test_the_last_instant_belongs_to_the_last_interval():
    coefficients = np.arange(24.0).reshape(3, 4, 2)
    found = chebyshev_states(coefficients, 0.0, 2.0, np.array([8.0]))[0]
    assert found[:3] == pytest.approx(coefficients[:, -1].sum(axis=1))
