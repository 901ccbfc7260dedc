"""Modified equinoctial elements, in which the distance between two orbits is nearly linear.

With the node O, the argument of perihelion w and the true anomaly nu, they are

    p = a (1 - e^2)         f = e cos(O + w)        h = tan(i/2) cos O
    L = O + w + nu          g = e sin(O + w)        k = tan(i/2) sin O

They are computed from the angular momentum and eccentricity vectors, with GM = 1. The conversion
runs thousands of times in a solve, so it works on tuples; boinor's conversions allocate.

Walker, Ireland and Owens (1985), "A set of modified equinoctial orbit elements", Celestial
Mechanics 36, 409-419.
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
    """The elements of a state. A `sense` of -1 reverses y and z, which suits retrograde orbits."""
    r = position[0], sense * position[1], sense * position[2]
    v = velocity[0], sense * velocity[1], sense * velocity[2]
    h_vector = cross(r, v)
    momentum = norm(h_vector)
    h, k = -h_vector[1] / (momentum + h_vector[2]), h_vector[0] / (momentum + h_vector[2])
    inverse_s2 = 1.0 / (1.0 + h * h + k * k)
    x_axis = scale(inverse_s2, (1.0 + h * h - k * k, 2.0 * h * k, -2.0 * k))
    y_axis = scale(inverse_s2, (2.0 * h * k, 1.0 - h * h + k * k, 2.0 * h))
    e_vector = add_scaled(cross(v, h_vector), -1.0 / norm(r), r)
    longitude = math.atan2(dot(r, y_axis), dot(r, x_axis))
    return Equinoctial(momentum**2, dot(e_vector, x_axis), dot(e_vector, y_axis), h, k, longitude)
