"""The optimal throttle, as a function of the gain: costate_m + c |costate_v| / m.

Each unit of propellant has a price, so the exact optimum is full thrust where the gain exceeds
the price and none elsewhere. Two relaxations make the problem easy to start: the throttle rises
over a `width` on either side of the price, and goes on past 1 with the slope `overdrive`.

An engine with thrust in reserve has its ramp stretched, so that the costates keep their size as
the width shrinks. Near a peak of the gain, the impulse of a ramp goes as its depth to the power
3/2 over its length, so the stretch fades with the root of the width.
"""

import math
from typing import NamedTuple

from workbench.kernels.compiled import inner

COAST, PARTIAL, FULL = range(3)
FREE = -1  # in place of a regime: the gain decides


class Throttle(NamedTuple):
    price: float
    width: float
    overdrive: float


@inner
def stretch(width: float, reserve: float) -> float:
    return 1.0 + reserve * math.sqrt(width)


@inner
def throttle_of(price: float, width: float, overdrive: float, reserve: float) -> Throttle:
    """The ramp starts at `price - width`, however far it is stretched."""
    factor = stretch(width, reserve)
    return Throttle(price + (factor - 1.0) * width, factor * width, overdrive / factor)


@inner
def regime_at(law: Throttle, gain: float) -> int:
    if gain >= law.price + law.width:
        return FULL
    return PARTIAL if gain > law.price - law.width else COAST


@inner
def regime_bounds(law: Throttle, regime: int) -> tuple[float, float]:
    low, high = law.price - law.width, law.price + law.width
    if regime == COAST:
        return -math.inf, low
    return (low, high) if regime == PARTIAL else (high, math.inf)


@inner
def next_regime(law: Throttle, regime: int, rising: bool) -> int:
    stride = 1 if law.width > 0.0 else 2
    return regime + (stride if rising else -stride)


@inner
def setting(law: Throttle, regime: int, gain: float) -> tuple[float, float, float]:
    """The throttle, its derivative by the gain, and its term in the Hamiltonian per unit flow."""
    if regime == COAST:
        return 0.0, 0.0, 0.0
    if regime == PARTIAL:
        slope = 0.5 / law.width
        throttle = slope * (gain - law.price + law.width)
        return throttle, slope, -law.width * throttle**2
    excess = gain - law.price - law.width
    term = law.price - gain - 0.5 * law.overdrive * excess**2
    return 1.0 + law.overdrive * excess, law.overdrive, term
