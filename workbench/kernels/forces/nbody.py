"""The heliocentric n-body equations of a small body, by Cowell's method, with the Sun's GM = 1.

    a = -r/|r|^3
        + sum of GM_j ((r_j - r)/|r_j - r|^3 - r_j/|r_j|^3)     planets and Moon, tabulated
        + ((4/|r| - v^2) r + 4 (r . v) v) / (c^2 |r|^3)         the Sun's Schwarzschild term
        + g(|r|) (A1 R + A2 T + A3 N)                           non-gravitational acceleration

R, T and N are the radial, transverse and normal unit vectors; `NonGravitational` defines g.

Relativity: IERS Conventions (2010), IERS Technical Note 36, equation 10.12.
Non-gravitational terms: Marsden, Sekanina and Yeomans (1973), "Comets and nongravitational
forces. V", Astronomical Journal 78, 211-225.
"""

import math
from typing import NamedTuple

from workbench.kernels.forces.perturbers import Perturbers, perturber_position
from workbench.kernels.jit import Array, inner, kernel
from workbench.kernels.numerics.integrator import equations_of, trace
from workbench.kernels.numerics.track import Track
from workbench.kernels.numerics.vectors import (
    Vector,
    add_scaled,
    cross,
    dot,
    norm,
    put,
    scale,
    subtract,
    take,
)
from workbench.kernels.units import LIGHT_KM_S, SPEED_KM_S

_MAX_STEPS = 5000  # in one call of `trace_small_body`, to bound its memory
_INVERSE_LIGHT_SQUARED = (SPEED_KM_S / LIGHT_KM_S) ** 2


class NonGravitational(NamedTuple):
    """Marsden's model: g(r) = alpha (r/r0)^-m (1 + (r/r0)^n)^-k times three accelerations.

    The defaults give the inverse-square law that is used for asteroids. Units are canonical.
    """

    radial: float = 0.0
    transverse: float = 0.0
    normal: float = 0.0
    alpha: float = 1.0
    r0: float = 1.0
    m: float = 2.0
    n: float = 0.0
    k: float = 0.0


class SolarSystem(NamedTuple):
    planets: Perturbers
    push: NonGravitational  # the body's own non-gravitational parameters


@inner
def _non_gravitational(parameters: NonGravitational, position: Vector, velocity: Vector) -> Vector:
    radius, pole = norm(position), cross(position, velocity)
    outward, normal = scale(1.0 / radius, position), scale(1.0 / norm(pole), pole)
    total = add_scaled(
        scale(parameters.radial, outward), parameters.transverse, cross(normal, outward)
    )
    ratio = radius / parameters.r0
    law = parameters.alpha * ratio**-parameters.m * (1.0 + ratio**parameters.n) ** -parameters.k
    return scale(law, add_scaled(total, parameters.normal, normal))


@inner
def acceleration(model: SolarSystem, time: float, position: Vector, velocity: Vector) -> Vector:
    square = dot(position, position)
    radius = math.sqrt(square)
    solar = 1.0 / (square * radius)
    # The Sun's Schwarzschild term
    correction = _INVERSE_LIGHT_SQUARED * (4.0 / radius - dot(velocity, velocity))
    total = scale(solar * (correction - 1.0), position)
    along = 4.0 * _INVERSE_LIGHT_SQUARED * solar * dot(position, velocity)
    total = add_scaled(total, along, velocity)
    planets, parameters = model
    for body in range(len(planets.gm)):
        planet_position = perturber_position(planets, body, time)
        offset = subtract(planet_position, position)
        # Inside a planet the pull is that of a uniform sphere, so that an impactor stays finite.
        distance = max(norm(offset), planets.radius[body])
        total = add_scaled(total, planets.gm[body] / distance**3, offset)
        total = add_scaled(total, -planets.gm[body] / norm(planet_position) ** 3, planet_position)
    if parameters.radial != 0.0 or parameters.transverse != 0.0 or parameters.normal != 0.0:
        total = add_scaled(total, 1.0, _non_gravitational(parameters, position, velocity))
    return total


@equations_of(SolarSystem)
@inner
def _rates(model: SolarSystem, time: float, state: Array, out: Array) -> None:
    put(out, 0, take(state, 3))
    put(out, 3, acceleration(model, time, take(state, 0), take(state, 3)))


@kernel
def trace_small_body(
    model: SolarSystem, state: Array, start: float, end: float, tolerance: float
) -> Track:
    """The path from a state at `start` to `end`, forwards or backwards."""
    return trace(model, state, start, end, 6, tolerance, _MAX_STEPS)
