"""Conversions between classical elements and states.

boinor's `rv2coe` settles the angles of circular and equatorial orbits. It is slow to import and
to compile, so it is imported only then, and the kernels that every run needs do without it.
A row of elements is q, e, i, node, argument of perihelion and an anomaly, in au and radians.
"""

import math
from typing import Any

import numpy as np
from numba.extending import overload

from workbench.kernels.jit import Array, brief_kernel, kernel
from workbench.kernels.numerics.vectors import add_scaled, cross, dot, norm, put, scale, take
from workbench.kernels.twobody.kepler import propagate_kepler


def _to_elements(position: Array, velocity: Array) -> Any:
    raise NotImplementedError("inside kernels only")


@overload(_to_elements, strict=False)
def _boinor_to_elements(position: Any, velocity: Any) -> Any:
    from boinor.core.elements import rv2coe

    return lambda position, velocity: rv2coe(1.0, position, velocity, 1e-8)


@kernel
def states_from_elements(elements: Array) -> Array:
    """States from rows of elements whose last entry is the time since perihelion."""
    states = np.empty((len(elements), 6))
    for row in range(len(elements)):
        (q, e, inclination), (node, argument, elapsed) = (
            take(elements[row], 0),
            take(elements[row], 3),
        )
        cosine, sine, tilt = math.cos(node), math.sin(node), math.cos(inclination)
        to_node, ahead = (cosine, sine, 0.0), (-tilt * sine, tilt * cosine, math.sin(inclination))
        cosine, sine, speed = math.cos(argument), math.sin(argument), math.sqrt((1.0 + e) / q)
        position, velocity = propagate_kepler(  # from the perihelion
            add_scaled(scale(q * cosine, to_node), q * sine, ahead),
            add_scaled(scale(-speed * sine, to_node), speed * cosine, ahead),
            elapsed,
        )
        put(states[row], 0, position)
        put(states[row], 3, velocity)
    return states


@brief_kernel
def shapes_from_states(states: Array) -> Array:
    """The first three elements alone, for every sample of a flight: boinor allocates for each."""
    shapes = np.empty((len(states), 3))
    for row in range(len(states)):
        position, velocity = take(states[row], 0), take(states[row], 3)
        x, y, z = momentum = cross(position, velocity)
        e = norm(add_scaled(cross(velocity, momentum), -1.0 / norm(position), position))
        inclination = math.atan2(math.sqrt(x * x + y * y), z)
        put(shapes[row], 0, (dot(momentum, momentum) / (1.0 + e), e, inclination))
    return shapes


@kernel
def elements_from_states(states: Array) -> Array:
    """Osculating elements, whose last entry is the true anomaly, from rows of states."""
    elements = np.empty((len(states), 6))
    for row in range(len(states)):
        p, e, inclination, node, argument, anomaly = _to_elements(states[row, :3], states[row, 3:6])
        put(elements[row], 0, (p / (1.0 + e), e, inclination))
        put(elements[row], 3, (float(node), float(argument), anomaly))
    return elements
