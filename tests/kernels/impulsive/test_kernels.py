"""The kernels of chemical routes, against other ways to the same numbers."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from workbench.kernels.impulsive.joining import followed_by
from workbench.kernels.impulsive.primer import primers_along
from workbench.kernels.lambert.every_arc import ARRIVING, BRANCH, END, LEAVING, START, Rules
from workbench.kernels.lambert.izzo import lambert_arcs
from workbench.kernels.twobody.conic import sweep_and_nearest
from workbench.kernels.twobody.kepler import kepler_states
from workbench.solvers.impulsive.dsm.arcs import (
    dated_states,
    lambert_arcs_between,
    resonant_returns,
)

PLANET = np.array([1.0, 0, 0, 0, 1.0, 0])
ASTEROID = np.array([0.3, 1.2, 0.1, -0.95, 0.2, 0.05])


def dated(state, times):
    return dated_states(kepler_states(state, times), times)


@pytest.mark.parametrize("sense", [1.0, -1.0])
def test_every_arc_is_the_scalar_solvers_and_none_is_lost(sense):
    origins, targets = (
        dated(PLANET, np.linspace(0.1, 3, 5)),
        dated(ASTEROID, np.linspace(2, 25, 41)),
    )
    arcs = lambert_arcs_between(origins, targets, (1.0, 20.0), Rules(2.0, 1.9, 100, sense))
    expected = {}
    for (i, origin), (j, target) in itertools.product(enumerate(origins), enumerate(targets)):
        time = target[6:] - origin[6]
        for branch in (0, *range(2, 9)) if 1 <= time <= 20 else ():
            ends = origin[None, :3].copy(), target[None, :3].copy()
            _, leaving, arriving = lambert_arcs(*ends, time, branch // 2, sense > 0, branch % 2)
            vinf = np.r_[leaving[0] - origin[3:6], arriving[0] - target[3:6]]
            if np.linalg.norm(vinf[:3]) < 2 and np.linalg.norm(vinf[3:]) < 1.9:
                expected[i, j, branch] = vinf
    found = {tuple(arc[[START, END, BRANCH]].astype(int)): arc[LEAVING:] for arc in arcs}
    assert found.keys() == expected.keys() and len(found) > 100
    assert max(abs(found[key] - expected[key]).max() for key in found) < 1e-8


def test_a_resonant_return_comes_back_to_its_planet():
    dates = dated(PLANET, np.arange(0, 9) * np.pi)
    arcs = resonant_returns(dates[:1], dates, (1.0, 20.0), Rules(0.3, 0.3, 100, 1.0))
    assert set(arcs[:, END]) == {1, 2, 3, 4, 5, 6}
    for arc in arcs:
        planet = dates[int(arc[END])]
        (end,) = kepler_states(PLANET + np.r_[0, 0, 0, arc[LEAVING:ARRIVING]], planet[6:])
        assert end - planet[:6] == pytest.approx(np.r_[0, 0, 0, arc[ARRIVING:]], abs=1e-10)


@settings(max_examples=40)
@given(st.floats(0.5, 1.5), st.floats(-0.4, 0.4), st.floats(0.01, 30), st.sampled_from([1, -1]))
def test_the_sweep_and_the_least_distance_are_those_of_dense_samples(speed, radial, time, sense):
    state = np.array([1.0, 0, 0, radial, speed, 0])
    path = kepler_states(state, np.linspace(0, sense * time, 20_000))
    ends = tuple(state[:3]), tuple(state[3:]), tuple(path[-1, :3])
    swept, nearest = sweep_and_nearest(*ends, sense * time)
    assert swept == pytest.approx(np.unwrap(np.arctan2(path[:, 1], path[:, 0]))[-1], abs=1e-8)
    assert nearest == pytest.approx(np.linalg.norm(path[:, :3], axis=1).min(), abs=1e-4)


def test_the_primer_obeys_lawdens_equation_across_a_burn_and_backwards():
    def rates(_, y):
        r, p, size = y[:3], y[6:9], np.linalg.norm(y[:3])
        return np.r_[y[3:6], -r / size**3, y[9:], (3 * r * (r @ p) / size**2 - p) / size**3]

    first, burn = (
        np.r_[ASTEROID, 0.3, -0.5, 0.8, 0.2, 0.1, -0.4],
        np.array([2.0, 0.02, 0.05, -0.01]),
    )
    at_burn = solve_ivp(rates, (0, 2), first, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    after = at_burn + np.r_[0, 0, 0, burn[1:], np.zeros(6)]
    last = solve_ivp(rates, (2, 9), after, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    leg = np.zeros(1), ASTEROID[None], burn[None, None]
    found = primers_along(*leg, burn[:1], at_burn[None, 6:].copy(), np.array([[9.0, 0.0]]))
    assert found[0] == pytest.approx(np.array([last[6:], first[6:]]), abs=1e-4)


@settings(max_examples=20)
@given(st.integers(0, 2**32 - 1))
def test_two_stages_cost_the_least_of_every_combination(seed):
    random = np.random.default_rng(seed)
    first, second = (
        np.where(random.random(s) < 0.3, np.inf, random.random(s)) for s in [(6, 4), (8, 5)]
    )
    expected = np.full((6, 5), np.inf)
    for i, m, k in itertools.product(range(6), range(4), range(5)):
        if i + m < 8 and m + k < 5:
            expected[i, m + k] = min(expected[i, m + k], first[i, m] + second[i + m, k])
    assert np.array_equal(followed_by(first, second), expected)
