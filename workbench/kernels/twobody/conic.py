"""How far an arc of a conic goes round the Sun, and how near it comes, with GM = 1.

With the angular momentum h, the true anomaly f and the eccentricity e,

    e cos f = h^2 / r - 1,    e sin f = h (r . v) / r,    perihelion = h^2 / (1 + e)

Curtis (2005), Orbital Mechanics for Engineering Students, Elsevier.
"""

import math

import numpy as np

from workbench.kernels.jit import routine
from workbench.kernels.numerics.vectors import Vector, cross, dot, norm

_TURN = 2 * math.pi


@routine
def sweep_and_nearest(
    position: Vector, velocity: Vector, end: Vector, elapsed: float
) -> tuple[float, float]:
    """The angle swept on the way to `end`, negative if time runs back, and the least distance."""
    pole, radius = cross(position, velocity), norm(position)
    momentum, alpha = norm(pole), 2.0 / radius - dot(velocity, velocity)
    angle = math.atan2(dot(pole, cross(position, end)) / momentum, dot(position, end))
    # Within a revolution the true anomaly is less than a half turn from the middle of its range.
    turns = elapsed * max(alpha, 0.0) ** 1.5 / _TURN
    middle = _TURN * (np.trunc(turns) + math.copysign(0.5, elapsed))
    angle += _TURN * np.rint((middle - angle) / _TURN)
    cosine, sine = momentum**2 / radius - 1.0, momentum * dot(position, velocity) / radius
    anomaly = math.atan2(sine, cosine)
    if np.floor(anomaly / _TURN) != np.floor((anomaly + angle) / _TURN):
        return angle, momentum**2 / (1.0 + math.hypot(cosine, sine))
    return angle, min(radius, norm(end))
