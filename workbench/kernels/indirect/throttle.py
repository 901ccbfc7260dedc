"""The optimal throttle, as a function of the gain: costate_m + c |costate_v| / m.

Each unit of propellant has a price, so the exact optimum is full thrust where the gain exceeds
the price and none elsewhere. Two relaxations make the problem easy to start: the throttle rises
over a `smoothing` on either side of the price, and goes on past 1 with the slope `overthrottle`.

An engine with thrust in reserve has its ramp stretched, so that the costates keep their size as
the width shrinks. Near a peak of the gain, the impulse of a ramp goes as its depth to the power
3/2 over its length, so the stretch fades with the root of the width.
"""

import math
from typing import NamedTuple

from workbench.kernels.jit import inner

COAST, PARTIAL, FULL = range(3)
FREE = -1  # in place of a regime: the gain decides


class Throttle(NamedTuple):
    cost_weight: float
    smoothing: float
    overthrottle: float


@inner
def ramp_stretch(smoothing: float, thrust_reserve: float) -> float:
    return 1.0 + thrust_reserve * math.sqrt(smoothing)


@inner
def throttle_of(
    cost_weight: float, smoothing: float, overthrottle: float, thrust_reserve: float
) -> Throttle:
    """The ramp starts at `price - width`, however far it is stretched."""
    factor = ramp_stretch(smoothing, thrust_reserve)
    return Throttle(
        cost_weight + (factor - 1.0) * smoothing, factor * smoothing, overthrottle / factor
    )


@inner
def regime_at(law: Throttle, switching_function: float) -> int:
    if switching_function >= law.cost_weight + law.smoothing:
        return FULL
    return PARTIAL if switching_function > law.cost_weight - law.smoothing else COAST


@inner
def regime_bounds(law: Throttle, regime: int) -> tuple[float, float]:
    low, high = law.cost_weight - law.smoothing, law.cost_weight + law.smoothing
    if regime == COAST:
        return -math.inf, low
    return (low, high) if regime == PARTIAL else (high, math.inf)


@inner
def next_regime(law: Throttle, regime: int, rising: bool) -> int:
    stride = 1 if law.smoothing > 0.0 else 2
    return regime + (stride if rising else -stride)


@inner
def optimal_throttle(
    law: Throttle, regime: int, switching_function: float
) -> tuple[float, float, float]:
    """The throttle, its derivative by the gain, and its term in the Hamiltonian per unit flow."""
    if regime == COAST:
        return 0.0, 0.0, 0.0
    if regime == PARTIAL:
        slope = 0.5 / law.smoothing
        throttle = slope * (switching_function - law.cost_weight + law.smoothing)
        return throttle, slope, -law.smoothing * throttle**2
    excess = switching_function - law.cost_weight - law.smoothing
    hamiltonian_term = law.cost_weight - switching_function - 0.5 * law.overthrottle * excess**2
    return 1.0 + law.overthrottle * excess, law.overthrottle, hamiltonian_term
