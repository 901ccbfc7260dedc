"""The least distance from the Sun, held by a penalty in the running cost.

    penalty = K x^4,    x = max(0, edge - r^2) / width

At zero smoothing the edge lies 0.05% outside the limit, where x = 1. A pass that dips to x turns
the position costate by about 13 K x^3.5 / sqrt(width), which stands for the multiplier of a touch
point. K makes that 30 at the limit, a hundred times a usual one, so a usual pass turns at
x = 0.27. Smoothing widens the penalty about that depth.

Bryson and Ho (1975), Applied Optimal Control, for state constraints and their penalties.
"""

import math
from typing import NamedTuple

from workbench.kernels.jit import inner

_LEAST_WIDTH, _SMOOTHED_WIDTH = 1e-3, 0.2  # as shares of the limit on r^2
_USUAL_DEPTH, _HEIGHT = 0.27, 2.3


class SunPenalty(NamedTuple):
    edge: float  # in r^2; 0 if there is no limit
    stiffness: float  # K / width^4


@inner
def sun_penalty_of(least_distance: float, smoothing: float, share: float) -> SunPenalty:
    """`share` is how much of the penalty acts."""
    if least_distance == 0.0 or share == 0.0:
        return SunPenalty(0.0, 0.0)
    limit, widening = least_distance**2, _SMOOTHED_WIDTH * smoothing
    width = limit * (_LEAST_WIDTH + widening)
    edge = limit * (1.0 + _LEAST_WIDTH + _USUAL_DEPTH * widening)
    return SunPenalty(edge, share * _HEIGHT * math.sqrt(width) / width**4)


@inner
def penalty_at(penalty: SunPenalty, radius_squared: float) -> tuple[float, float, float]:
    """The penalty inside its edge, and two derivatives by r^2."""
    depth = penalty.edge - radius_squared
    scaled = penalty.stiffness * depth * depth
    return scaled * depth * depth, -4.0 * scaled * depth, 12.0 * scaled
