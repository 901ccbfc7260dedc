"""The limits on a launch, as projections for the projected-gradient conditions.

The v-infinity lies in a ball, and within a declination of the equator. The mass m lies under the
launcher's curve M, taken as straight about the present speed v0:

    least <= m <= min(1, M(v0) + M'(v0) (|vinf| - v0))

A point that a gradient step and a projection leave in place meets the Karush-Kuhn-Tucker
conditions, whichever limits bind, so they need no multipliers among the unknowns.
"""

import math
from typing import NamedTuple

from workbench.kernels.jit import inner
from workbench.kernels.numerics.vectors import Vector, add_scaled, dot, norm, scale

FULL_MASS = -1.0  # in place of a least mass: the launch is never lightened


class LaunchLimits(NamedTuple):
    least_mass: float  # or FULL_MASS
    pole: Vector  # of the equator
    declination_sine: float  # of the limit; 1 if there is none


@inner
def within_declination(limits: LaunchLimits, vinf: Vector) -> Vector:
    """The nearest v-infinity that keeps the limit."""
    north, sine = dot(vinf, limits.pole), limits.declination_sine
    if sine >= 1.0 or abs(north) <= sine * norm(vinf):
        return vinf
    level = add_scaled(vinf, -north, limits.pole)
    along = scale(math.sqrt(1.0 - sine * sine) / (norm(level) + 1e-300), level)
    along = add_scaled(along, math.copysign(sine, north), limits.pole)
    return scale(dot(along, vinf), along)


@inner
def under_curve(
    speed: float, mass: float, tangent: tuple[float, float, float], vinf_max: float, least: float
) -> tuple[float, float]:
    """The nearest speed and mass that can be launched. `tangent` is v0, M(v0) and M'(v0)."""
    at, lifted, slope = tangent[0], tangent[1], min(tangent[2], -1e-300)
    overweight = max(mass - lifted - slope * (speed - at), 0.0)
    on_the_curve, corner = (
        speed + slope * overweight / (1.0 + slope**2),
        at + (1.0 - lifted) / slope,
    )
    speed = min(max(on_the_curve, min(speed, corner), 0.0), vinf_max)
    return speed, min(max(mass, least), lifted + slope * (speed - at), 1.0)
