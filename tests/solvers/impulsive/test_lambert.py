"""Lambert's problem, against books, boinor and propagation."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench import InputError, NoSolution
from workbench.kernels.lambert.grid import ARC, DELTA_V, CostModel, solve_grid
from workbench.kernels.twobody.kepler import drift_rows
from workbench.solvers.impulsive.arc_grid import sums
from workbench.solvers.impulsive.lambert import lambert

ARCS = [(0, 0), (1, 0), (1, 1), (4, 0), (4, 1)]


def problems(kind, count=4000):
    random = np.random.default_rng(7)
    r1, r2 = random.normal(size=(2, count, 3))
    r1, r2 = (r / norm(r)[:, None] * random.uniform(0.5, 2, (count, 1)) for r in (r1, r2))
    times = 10 ** random.uniform(0, 2, count)
    if kind == "half a turn":
        r2 = -r1 * random.uniform(0.5, 2, (count, 1)) + r2 * 10 ** random.uniform(
            -9, -2, (count, 1)
        )
    if kind == "polar":
        r1[:, 1] = r2[:, 1] = 0.0
    return r1, r2, times


def norm(vectors):
    return np.linalg.norm(vectors, axis=-1)


def assert_flies(r1, r2, times, v1, v2):
    """Arcs that graze the centre are too sensitive for any propagator to judge."""
    clear = norm(np.cross(r1, v1)) > 0.1
    assert clear.sum() > 200
    flown = drift_rows(np.c_[r1, v1][clear], times[clear])
    np.testing.assert_allclose(flown, np.c_[r2, v2][clear], rtol=0, atol=1e-8)


def test_textbook_cases(outside):
    cases = json.loads((outside / "data/lambert/lambert_cases.json").read_text())
    assert len(cases) == 13
    for case in cases:
        choices = {"revolutions": case["revs"], "prograde": case["prograde"]}
        branch = int(case.get("lamberthub_path") == "low")
        found = lambert(case["r1"], case["r2"], case["tof"], case["mu"], branch=branch, **choices)
        # That case's end point is published to a part in a thousand only.
        share = 1e-3 if case["name"] == "GMAT_hyperbolic_prograde" else 2e-5
        for velocity, key in zip(found, ("v1", "v2"), strict=True):
            if case[key] is not None:
                assert norm(velocity - case[key]) < share * norm(velocity), case["name"]


def test_agrees_with_boinor():
    from boinor.core.iod import izzo

    r1, r2, times = problems("any", 150)
    for revolutions, branch in ARCS:
        for prograde in (True, False):
            choices = {"revolutions": revolutions, "prograde": prograde, "branch": branch}
            v1, v2 = lambert(r1, r2, times, 1.0, **choices)
            solved = np.flatnonzero(np.isfinite(v1[:, 0]))
            assert solved.size > 10
            for n in solved:
                problem = 1.0, r1[n], r2[n], times[n], revolutions, prograde, bool(branch)
                np.testing.assert_allclose((v1[n], v2[n]), izzo(*problem, 50, 1e-12), atol=1e-9)


@pytest.mark.parametrize("kind", ["any", "half a turn", "polar"])
@pytest.mark.parametrize("prograde", [True, False])
@pytest.mark.parametrize(("revolutions", "branch"), ARCS)
def test_random_arcs_fly_to_their_ends(kind, prograde, revolutions, branch):
    r1, r2, times = problems(kind)
    v1, v2 = lambert(r1, r2, times, 1.0, revolutions=revolutions, prograde=prograde, branch=branch)
    assert_flies(r1, r2, times, v1, v2)
    solved = np.isfinite(v1[:, 0])
    assert revolutions or solved.all()
    pole = np.cross(r1, v1)[solved]
    upward = (pole * np.cross(r1, r2)[solved]).sum(1) if kind == "polar" else pole[:, 2]
    assert ((upward > 0) == prograde).all()
    motion = np.maximum(2 / norm(r1) - norm(v1) ** 2, 0) ** 1.5
    assert (np.floor(times * motion / (2 * np.pi))[solved] == revolutions).all()


@pytest.mark.parametrize("offset", [0.0, 1e-12, -1e-9, 1e-6, -1e-5, 1e-3])
def test_near_parabolic_arcs(offset):
    r1, r2, _ = problems("any")
    total, chord = norm(r1) + norm(r2), norm(r2 - r1)
    way = np.sign(np.cross(r1, r2)[:, 2])
    times = (1 + offset) * ((total + chord) ** 1.5 - way * (total - chord) ** 1.5) / 6  # Euler
    v1, v2 = lambert(r1, r2, times, 1.0)
    assert_flies(r1, r2, times, v1, v2)
    assert np.abs(norm(v1) ** 2 * norm(r1) / 2 - 1).max() < 1e-11 + 10 * abs(offset)


@given(st.floats(0.6, 3), st.floats(0, 0.9), st.floats(0.02, 5.98))
def test_a_known_orbit_is_one_of_the_branches(a, e, periods):
    state = np.array([[a * (1 - e), 0, 0, 0, 0.8, 0.6]])
    state[:, 3:] *= np.sqrt((1 + e) / (a * (1 - e)))
    time = (periods + 0.0137) * 2 * np.pi * a**1.5
    end = drift_rows(state, np.array([time]))[0, :3]
    turns = int(periods + 0.0137)
    found = [lambert(state[0, :3], end, time, 1, revolutions=turns, branch=b)[0] for b in (0, 1)]
    assert norm(found - state[0, 3:]).min() < 1e-7
    assert norm(found[0]) <= norm(found[1])


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"revolutions": 2}, NoSolution, "too short for 2 whole revolutions"),
        ({"time_s": -1}, InputError, "not positive"),
        ({"r2_km": [-2, 0, 0]}, InputError, "collinear"),
        ({"r2_km": [1, 0, 0]}, InputError, "collinear"),
        ({"r1_km": [0, 0, 0]}, InputError, "r1_km: this is the centre"),
        ({"r1_km": [1, 0]}, InputError, "three components"),
        ({"r2_km": [np.nan, 0, 1]}, InputError, "r2_km: a value is NaN"),
        ({"gm_km3_s2": 0}, InputError, "gm_km3_s2"),
        ({"revolutions": 1.5}, InputError, "whole number"),
        ({"branch": 2}, InputError, "0 or 1"),
    ],
)
def test_each_failure_has_its_own_message(changes, error, words):
    problem = {"r1_km": [1, 0, 0], "r2_km": [0, 1, 0], "time_s": 2, "gm_km3_s2": 1}
    with pytest.raises(error, match=words):
        lambert(**problem | changes)


def test_among_several_problems_a_failure_is_nan():
    v1, _ = lambert([1, 0, 0], [[0, 1, 0], [2, 0, 0], [0, 1, 0]], [np.pi / 2, 1, -1], 1)
    np.testing.assert_allclose(v1, [[0, 1, 0], [np.nan] * 3, [np.nan] * 3], atol=1e-14)


@pytest.mark.parametrize("kind", ["any", "half a turn", "polar"])
def test_the_grid_takes_the_cheapest_of_all_arcs(kind):
    r1, r2, _ = problems(kind, 150)
    w1, w2 = np.random.default_rng(1).normal(0, 0.6, (2, 150, 3))
    durations = np.r_[0, np.geomspace(1e-3, 60, 149)]
    arrival = np.add.outer(np.arange(150), np.arange(150) // 50) % 150
    grid = np.empty((4, 150, 150))
    solve_grid(np.c_[r1, w1], np.c_[r2, w2], arrival, durations, CostModel(0, 0, 1, 3, True), grid)
    costs = {}
    for arc in [0, *range(2, 8), -1, *range(-8, -2)]:
        turns, branch = divmod(max(arc, -1 - arc), 2)
        choices = {"revolutions": turns, "branch": branch, "prograde": arc >= 0}
        v1, v2 = lambert(r1[:, None], r2[arrival], durations, 1, **choices)
        costs[arc] = np.nan_to_num(norm(v1 - w1[:, None]) + norm(v2 - w2[arrival]), nan=np.inf)
    np.testing.assert_allclose(grid[DELTA_V], np.min(list(costs.values()), axis=0), rtol=1e-8)
    cheapest = np.array(list(costs))[np.argmin(list(costs.values()), axis=0)]
    assert (grid[ARC] == cheapest)[:, 1:].all()


rising = st.lists(st.integers(-50, 50) | st.integers(0, 10**12), min_size=1, max_size=9).map(
    np.unique
)


@given(rising, rising)
def test_sums_number_every_sum_once(first, second):
    distinct, index = sums(first, second)
    assert np.array_equal(distinct, np.unique(np.add.outer(first, second)))
    assert np.array_equal(distinct[index], np.add.outer(first, second))
