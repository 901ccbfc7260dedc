"""The one propulsion model. The audit asks it too, so its laws are written out again here."""

import casadi
import numba
import numpy as np
import pytest

from workbench.kernels.propulsion.engine import OFF, ON, Engine, performance
from workbench.kernels.propulsion.power import POWER_LAWS
from workbench.mission.parts.spacecraft import Spacecraft, canonical_engine_of, engine_of

SHARES = {
    "constant": lambda r_au: np.ones_like(r_au),
    "inverse_square": lambda r_au: r_au**-2,
    "inverse_square_capped": lambda r_au: np.minimum(1, r_au**-2),
    "sauer": lambda r_au: sauer_efficiency(r_au.clip(0.4, 6)) / r_au**2,
}
RADII_AU = np.array([0.3, 0.72, 0.999, 1.001, 1.52, 5.2, 9.0])
each_law = pytest.mark.parametrize("law", POWER_LAWS)


def sauer_efficiency(r):
    return (1.32077 - 0.10848 / r - 0.11665 / r**2) / (1 + 0.10843 * r - 0.01279 * r**2)


def craft(law):
    return Spacecraft(mass_kg=600, thrust_n=0.09, isp_s=3100, power=law, duty_cycle=0.9)


@each_law
def test_thrust_and_flow_follow_the_law_and_the_duty_cycle(law):
    given = engine_of(craft(law)).at(RADII_AU**2, 0.0)
    thrust_n = 0.09 * 0.9 * SHARES[law](RADII_AU)
    assert given.thrust == pytest.approx(thrust_n, rel=1e-14) and (given.thrust >= 0).all()
    assert given.flow == pytest.approx(thrust_n / (3100 * 9.80665e-3), rel=1e-14)
    assert given.exhaust_speed == pytest.approx(30.400615)


def test_canonical_units_are_the_suns_pull_and_the_circular_speed_at_1_au():
    given = canonical_engine_of(craft("constant")).at(1.0, 0.0)
    assert given.thrust == pytest.approx(0.081 / 600 / 5.930084e-3, rel=1e-6)
    assert given.exhaust_speed == pytest.approx(30.400615 / 29.784692, rel=1e-6)


@each_law
def test_an_engine_that_is_off_gives_nothing(law):
    given = engine_of(craft(law)).at(RADII_AU**2, 0.0, OFF)
    assert not np.any(given.thrust) and not np.any(given.flow)


@each_law
def test_the_derivatives_match_differences(law):
    def at(field, outwards=0.0):
        return getattr(performance(engine_of(craft(law)), RADII_AU**2 + outwards, ON), field)

    pairs = ("thrust", "thrust_slope"), ("flow", "flow_slope"), ("flow_slope", "flow_curvature")
    for field, derivative in pairs:
        differences = (at(field, 1e-6) - at(field, -1e-6)) / 2e-6
        assert at(derivative) == pytest.approx(differences, rel=1e-6)


@each_law
def test_kernels_and_casadi_get_the_same_as_numpy(law):
    engine, square = engine_of(craft(law)), casadi.SX.sym("square")
    compiled = numba.njit(lambda engine, square: performance(engine, square, ON))
    symbols = engine.at(square, 0.0, rounding=1e-9)
    traced = casadi.Function("traced", [square], [casadi.vertcat(symbols.thrust, symbols.flow)])
    for radius_au in RADII_AU:
        plain = engine.at(radius_au**2, 0.0)
        fast = compiled(engine, radius_au**2)
        assert (fast.thrust, fast.flow, fast.exhaust_speed) == pytest.approx(plain, rel=1e-14)
        assert traced(radius_au**2).full().ravel() == pytest.approx([plain.thrust, plain.flow])


def test_a_rounded_corner_promises_no_thrust_that_is_not_there():
    engine = Engine(1.0, 1.0, POWER_LAWS.index("inverse_square_capped"))
    squares = np.linspace(0.5, 2, 301)
    lack = engine.at(squares, 0.0).thrust - engine.at(squares, 0.0, rounding=0.01).thrust
    assert lack.min() > 0 and lack.max() <= 0.005
