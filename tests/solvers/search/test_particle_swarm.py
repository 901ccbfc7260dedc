import math

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench as wb


def hohmann(x, radius=3.0):
    """Both impulses, the time to apoapsis and the apoapsis, from the first impulse and its tilt."""
    radial, along = x[0] * math.sin(x[1]), 1 + x[0] * math.cos(x[1])
    axis = 1 / (2 - radial**2 - along**2)
    apoapsis = axis * (1 + math.sqrt(max(1 - along**2 / axis, 0)))
    return x[0], abs(radius**-0.5 - along / radius), math.pi * axis**1.5, apoapsis


@pytest.mark.parametrize("seed", range(3))
def test_hohmann_transfer_from_radius_1_to_3(seed):
    found = wb.particle_swarm(
        lambda x: sum(hohmann(x)[:2]),
        [(0, 0.4), (-math.pi, math.pi)],
        equalities=lambda x: hohmann(x)[3] - 3,
        penalty=0.1,
        seed=seed,
    )
    first, second, time, _ = hohmann(found.x)
    assert (first, second) == pytest.approx((0.2247, 0.1691), abs=5e-5)
    assert time == pytest.approx(8.886, abs=5e-4)
    assert found.violation < 1e-6


def test_plain_vectorised_and_compiled_costs_give_the_same_search():
    def cost(x):
        return x[0] + x[1]

    def inside(x):
        return x[0] * x[0] + x[1] * x[1] - 1, -2 - x[0]

    asked = {"bounds": [(-2, 2)] * 2, "penalty": 2, "steps": 2000}
    plain = wb.particle_swarm(cost, inequalities=inside, **asked)
    compiled = wb.particle_swarm(numba.njit(cost), inequalities=numba.njit(inside), **asked)
    rows = wb.particle_swarm(
        lambda x: cost(x.T),
        inequalities=lambda x: np.transpose(inside(x.T)),
        vectorized=True,
        **asked,
    )
    assert plain.cost == pytest.approx(-math.sqrt(2), abs=1e-5)
    np.testing.assert_array_equal(plain.history, compiled.history)
    np.testing.assert_array_equal(plain.history, rows.history)


@settings(max_examples=30)
@given(
    st.lists(st.tuples(st.floats(-9, 9), st.floats(0, 9)), min_size=1, max_size=4),
    st.integers(0, 99),
)
def test_particles_keep_within_bounds_and_find_the_nearest_corner(boxes, seed):
    low, width = np.transpose(boxes)

    def cost(x):
        assert ((low <= x) & (x <= low + width)).all()
        return (x**2).sum(axis=1)

    found = wb.particle_swarm(cost, np.c_[low, low + width], steps=200, seed=seed, vectorized=True)
    np.testing.assert_allclose(found.x, np.clip(0, low, low + width), atol=1e-4)
    assert (np.diff(found.history) <= 0).all()


def test_the_seed_decides_the_search():
    first, again, other = (
        wb.particle_swarm(lambda x: abs(x[0]), [(-1, 1)], steps=5, seed=seed).x
        for seed in (1, 1, 2)
    )
    assert first == again != other


def test_it_restarts_after_twenty_steps_without_progress():
    counts = [wb.particle_swarm(lambda x: 1, [(0, 1)], steps=n).restarts for n in (20, 21, 41)]
    assert counts == [0, 1, 2]


def test_points_that_cannot_be_evaluated_are_avoided():
    found = wb.particle_swarm(lambda x: x[0] if x[0] > 0.999 else math.nan, [(0, 1)], particles=10)
    assert found.cost == pytest.approx(0.999)
    with pytest.raises(wb.NoSolution, match="NaN or infinite at every point"):
        wb.particle_swarm(lambda x: math.nan, [(0, 1)], steps=3)


@pytest.mark.parametrize(
    "bad",
    [
        {"bounds": [(1, 0)]},
        {"bounds": [(0, math.inf)]},
        {"bounds": [0, 1, 2]},
        {"particles": 1},
        {"steps": 10**9},
        {"seed": -1},
        {"penalty": 0},
        {"cost": 3},
        {"cost": lambda x: x},
        {"cost": lambda x: None},
    ],
)
def test_bad_input_names_its_argument(bad):
    with pytest.raises(wb.InputError, match=f"^{next(iter(bad))}: "):
        wb.particle_swarm(**{"cost": sum, "bounds": [(0, 1)] * 2} | bad)
