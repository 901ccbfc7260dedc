"""Rotations between frames. Everything inside the package is heliocentric, ecliptic J2000.

That frame is the equatorial ICRF rotated about x by the IAU 1976 obliquity, 84,381.448 arcseconds,
as in JPL's Horizons and in SPICE's ECLIPJ2000.
"""

import math

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.units import AU_KM, SPEED_KM_S

OBLIQUITY_RAD = math.radians(84_381.448 / 3600)
NORTH = (0.0, math.sin(OBLIQUITY_RAD), math.cos(OBLIQUITY_RAD))  # the pole of the J2000 equator
# Multiply a canonical state by this to get km and km/s.
STATE_KM = np.array([AU_KM] * 3 + [SPEED_KM_S] * 3)


def rotated(vectors: Array, axis: int, angle_rad: float) -> Array:
    """Vectors or states, along the last dimension, turned anticlockwise about an axis."""
    cosine, sine = math.cos(angle_rad), math.sin(angle_rad)
    first, second = (axis + 1) % 3, (axis + 2) % 3
    result = np.array(vectors, dtype=float)
    a, b = result[..., first::3].copy(), result[..., second::3].copy()
    result[..., first::3], result[..., second::3] = cosine * a - sine * b, sine * a + cosine * b
    return result


def ecliptic_from_equatorial(vectors: Array) -> Array:
    return rotated(vectors, 0, -OBLIQUITY_RAD)


def equatorial_from_ecliptic(vectors: Array) -> Array:
    return rotated(vectors, 0, OBLIQUITY_RAD)
