"""The least distance from the Sun, r^2 >= L, as a penalty and then as touch points.

The search does not know which perihelia bind, so its running cost has a soft penalty:

    penalty = K x^4,    x = max(0, edge - r^2) / width

A pass that dips to x turns the position costate by about 13 K x^3.5 / sqrt(width). K and the edge
make a usual pass, which needs a turn of 0.3, dip to the limit. Each pass then becomes a touch
point, whose time and multiplier nu are unknowns:

    lr+ = lr- + 2 nu r,    r . v = 0,    min(k nu, r^2 - L) = 0

The ends of a leg keep the limit through their dates, whose windows are narrowed.

Bryson and Ho (1975), Applied Optimal Control, on inequality constraints on the state.
"""

import math
from typing import Any, NamedTuple

from workbench.kernels.jit import formula, inner
from workbench.kernels.numerics.vectors import Vector, dot

_WIDTH = 0.2  # as a share of L; a narrower one makes the shooting too sensitive
_USUAL_DEPTH, _HEIGHT = 0.27, 2.3


class SunPenalty(NamedTuple):
    edge: float  # in r^2; 0 if there is no penalty
    stiffness: float  # K / width^4


@formula
def sun_penalty_of(least_distance: float, share: float) -> SunPenalty:
    """`share` is how much of the penalty acts."""
    if least_distance == 0.0 or share == 0.0:
        return SunPenalty(0.0, 0.0)
    width = _WIDTH * least_distance**2
    edge = least_distance**2 + _USUAL_DEPTH * width
    return SunPenalty(edge, share * _HEIGHT * math.sqrt(width) / width**4)


@formula
def penalty_at(penalty: SunPenalty, radius_squared: Any) -> tuple[Any, Any, Any]:
    """The penalty inside its edge, and two derivatives by r^2."""
    depth = penalty.edge - radius_squared
    scaled = penalty.stiffness * depth * depth
    return scaled * depth * depth, -4.0 * scaled * depth, 12.0 * scaled


@inner
def window_outside(
    least_distance: float,
    time: float,
    position: Vector,
    velocity: Vector,
    window: tuple[float, float],
) -> tuple[float, float]:
    """The part of a window in which a body keeps the limit, if its r^2 keeps its rate at `time`."""
    (early, late), rate = window, 2.0 * dot(position, velocity)
    crossing = min(max(time + (least_distance**2 - dot(position, position)) / rate, early), late)
    return (crossing, late) if rate > 0.0 else (early, crossing)
