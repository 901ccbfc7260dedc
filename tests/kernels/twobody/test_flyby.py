"""The turn of a hyperbolic fly-by, against the hyperbola itself."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from workbench.kernels.twobody.flyby import periapsis_for_turn, turn_limit_cosine, turn_limit_rad

EARTH_GM_KM3_S2 = 398_600.4


@pytest.mark.parametrize(("vinf_km_s", "periapsis_km"), [(3, 6878), (8.9, 7340), (15, 40_000)])
def test_the_turn_is_that_of_an_integrated_hyperbola(vinf_km_s, periapsis_km):
    def rates(time, state):
        return [*state[2:], *(-EARTH_GM_KM3_S2 * state[:2] / np.hypot(*state[:2]) ** 3)]

    fastest = np.sqrt(vinf_km_s**2 + 2 * EARTH_GM_KM3_S2 / periapsis_km)
    start = [periapsis_km, 0, 0, fastest]
    vx, vy = solve_ivp(rates, (0, 1e10), start, "DOP853", rtol=1e-12, atol=1e-12).y[2:, -1]
    turn_rad = turn_limit_rad(vinf_km_s**2, EARTH_GM_KM3_S2 / periapsis_km)
    assert turn_rad == pytest.approx(2 * np.arctan2(-vx, vy), abs=1e-8)


@given(st.floats(1, 900), st.floats(6500, 1e5))
def test_the_periapsis_and_the_slope_agree_with_the_turn(vinf_squared, periapsis_km):
    strength, step = EARTH_GM_KM3_S2 / periapsis_km, 1e-5 * vinf_squared
    turn_rad = turn_limit_rad(vinf_squared, strength)
    found_km = periapsis_for_turn(vinf_squared, EARTH_GM_KM3_S2, turn_rad)
    assert found_km == pytest.approx(periapsis_km)
    below, above = (turn_limit_cosine(vinf_squared + s, strength)[0] for s in (-step, step))
    slope = turn_limit_cosine(vinf_squared, strength)[1]
    assert slope == pytest.approx((above - below) / (2 * step), rel=1e-5)
