import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import workbench as wb

MU = 0.01215058561


@pytest.fixture(scope="module")
def moon():
    return wb.three_body("moon", "earth", mass_ratio=MU)


def barycentric(pair, state):
    speed_km_s = 2 * np.pi * pair.distance_km / (86_400 * pair.period_days)
    return state / np.repeat([pair.distance_km, speed_km_s], 3) + [1 - MU, 0, 0, 0, 0, 0]


def textbook_rates(_, state):
    position, (vx, vy, _) = state[:3], state[3:]
    offsets = position - [[-MU, 0, 0], [1 - MU, 0, 0]]
    gravity = -(1 - MU) * offsets[0] / np.linalg.norm(offsets[0]) ** 3
    gravity -= MU * offsets[1] / np.linalg.norm(offsets[1]) ** 3
    return np.r_[state[3:], gravity + np.array([position[0] + 2 * vy, position[1] - 2 * vx, 0])]


def test_earth_moon_lagrange_points_and_their_jacobi_constants(moon):
    points = np.array(list(moon.lagrange_points_km().values()))
    at_rest = np.c_[points, np.zeros((5, 3))]
    x = [0.836915, 1.155682, -1.005063, 0.487849, 0.487849]
    np.testing.assert_allclose(barycentric(moon, at_rest)[:, 0], x, atol=1e-6)
    jacobi = [3.18834, 3.17216, 3.01215, 2.98800, 2.98800]
    np.testing.assert_allclose(moon.jacobi_constant(at_rest), jacobi, atol=1e-5)
    assert points[3, 1] == -points[4, 1] == pytest.approx(384_400 * 0.75**0.5)


def test_motion_follows_the_barycentric_equations_both_ways(moon):
    state = np.array([-40_000, 9_000, 12_000, 0.05, 0.4, -0.1])
    for days, final in zip((-6, 9), moon.propagate(state, [-6, 9]), strict=True):
        span = 0, 2 * np.pi * days / moon.period_days
        path = solve_ivp(
            textbook_rates, span, barycentric(moon, state), "DOP853", rtol=1e-13, atol=1e-13
        )
        np.testing.assert_allclose(barycentric(moon, final), path.y[:, -1], atol=1e-10)


def test_transition_matrix_matches_differences(moon):
    state, steps = np.array([-40_000, 9_000, 12_000, 0.05, 0.4, -0.1]), np.repeat([0.1, 1e-6], 3)
    rises = [moon.propagate(state + s, 5) - moon.propagate(state - s, 5) for s in np.diag(steps)]
    np.testing.assert_allclose(
        moon.transition_matrix(state, 5), np.transpose(rises) / (2 * steps), rtol=1e-5
    )


@settings(max_examples=40)
@given(st.floats(-28, -1), st.floats(0.1, 0.5), st.floats(0.9, 1.2), st.floats(-0.5, 0.5))
def test_jacobi_constant_is_kept_at_any_mass_ratio(exponent, size, speed, tilt):
    pair = wb.three_body("X", "earth", mass_ratio=10**exponent, distance_km=1e8)
    speed_km_s = speed * (size**-0.5 + size) * pair.unit_km_s
    state = [-size * pair.unit_km, 0, 0, 0, speed_km_s, tilt * speed_km_s / 2]
    jacobi = pair.jacobi_km2_s2(pair.propagate(state, np.linspace(0, 0.3 * pair.period_days, 9)))
    assert np.ptp(jacobi) < 1e-10 * speed_km_s**2


def test_naming_an_asteroid_is_enough_and_gives_hills_limit():
    pair = wb.three_body("2009 OS5")
    assert pair.distance_km == pytest.approx(1.717e8, rel=1e-3)
    assert pair.secondary_gm_km3_s2 == pytest.approx(1.598e-7 * (2 * pair.secondary_radius_km) ** 3)
    hill_km = pair.distance_km * (pair.mass_ratio / 3) ** (1 / 3)
    assert pair.lagrange_points_km()["L1"][0] == pytest.approx(-hill_km, rel=1e-7)


def test_zero_velocity_curves_have_the_jacobi_constant_asked_for(moon):
    jacobi = moon.jacobi_km2_s2([-30_000, 0, 0, 0, 0, 0])
    points = np.vstack(moon.zero_velocity_curves_km(jacobi, 50_000))
    at_rest = np.c_[points, np.zeros((len(points), 4))]
    np.testing.assert_allclose(moon.jacobi_km2_s2(at_rest), jacobi, rtol=1e-4)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"secondary": "Bennnu"}, "system.secondary: .*Bennu"),
        ({"secondary": "moon"}, "system.primary: moon does not circle sun"),
        ({"secondary": "phobos", "primary": "mars"}, "give secondary_gm_km3_s2 and distance_km"),
        ({"secondary": "earth", "primary": "moon"}, "swap the two bodies"),
        ({"secondary": "sun"}, "the primary too"),
        ({"secondary": "earth", "distance_km": 1}, "give the distance in km"),
        ({"secondary": "earth", "mass_ratio": 0.1, "secondary_gm_km3_s2": 1}, "keep one"),
    ],
)
def test_pairs_that_make_no_sense_are_refused(keys, message):
    with pytest.raises(wb.InputError, match=message):
        wb.three_body(**keys)
