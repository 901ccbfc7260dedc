"""Modified equinoctial elements, in which the distance between two orbits is nearly linear.

These run thousands of times in a solve, so they are on tuples; boinor's conversions allocate.
"""

import math
from typing import NamedTuple

from workbench.kernels.jit import inner, routine
from workbench.kernels.numerics.vectors import Vector, add_scaled, cross, dot, norm, scale


class Equinoctial(NamedTuple):
    p: float
    f: float
    g: float
    h: float
    k: float
    longitude: float


@inner
def wrapped(angle: float) -> float:
    """The same angle between -pi and pi."""
    return angle - 2.0 * math.pi * math.floor(angle / (2.0 * math.pi) + 0.5)


@routine
def equinoctial(position: Vector, velocity: Vector, sense: float) -> Equinoctial:
    """With a `sense` of -1 the frame is upside down, which suits retrograde orbits."""
    r = position[0], sense * position[1], sense * position[2]
    v = velocity[0], sense * velocity[1], sense * velocity[2]
    pole = cross(r, v)
    momentum = norm(pole)
    h, k = -pole[1] / (momentum + pole[2]), pole[0] / (momentum + pole[2])
    shrink = 1.0 / (1.0 + h * h + k * k)
    x_axis = scale(shrink, (1.0 + h * h - k * k, 2.0 * h * k, -2.0 * k))
    y_axis = scale(shrink, (2.0 * h * k, 1.0 - h * h + k * k, 2.0 * h))
    apse = add_scaled(cross(v, pole), -1.0 / norm(r), r)
    longitude = math.atan2(dot(r, y_axis), dot(r, x_axis))
    return Equinoctial(momentum**2, dot(apse, x_axis), dot(apse, y_axis), h, k, longitude)
