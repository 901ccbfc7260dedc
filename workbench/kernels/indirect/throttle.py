"""The optimal throttle, with quadratic smoothing of the bang-bang law.

The running cost is q L(u), for the full flow q and the throttle u. With the `cost_weight` w of
propellant, the `smoothing` e and the switching function S, u minimises h = L(u) - u S:

    L = w u - e u (1 - u)                           for u <= 1
    L = w + (w + e) (u - 1) + (u - 1)^2 / (2 s)     for u > 1

    u = 0                     COAST      S <= w - e
    u = (S - w + e) / (2 e)   PARTIAL    on the ramp between
    u = 1 + s (S - w - e)     FULL       S >= w + e

The slope s, `overthrottle`, relaxes the bound u <= 1. With w = e = 1 and s = 1/2 the cost is the
energy, L = u^2. With e = s = 0 the control is bang-bang.

For an engine with a `thrust_reserve` R, the ramp is stretched by 1 + R sqrt(e), so that the
costates keep their size as e falls. The root is there because the impulse near a peak of S goes as
the peak's height on the ramp to the power 3/2, over the ramp's length.

Bertrand and Epenoy (2002), "New smoothing techniques for solving bang-bang optimal control
problems", Optimal Control Applications and Methods 23, 171-197.
"""

import math
from typing import NamedTuple

from workbench.kernels.jit import formula, inner

COAST, PARTIAL, FULL = range(3)
FREE = -1  # in place of a regime: the switching function decides
UNLIMITED = 0.5  # the overthrottle that makes the cost the energy


class Throttle(NamedTuple):
    cost_weight: float
    smoothing: float
    overthrottle: float


@formula
def ramp_stretch(smoothing: float, thrust_reserve: float) -> float:
    return 1.0 + thrust_reserve * math.sqrt(smoothing)


@inner
def throttle_of(
    cost_weight: float, smoothing: float, overthrottle: float, thrust_reserve: float
) -> Throttle:
    """The law with its ramp stretched. The ramp still starts at S = w - e."""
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
    """The values of the switching function between which a regime holds."""
    low, high = law.cost_weight - law.smoothing, law.cost_weight + law.smoothing
    if regime == COAST:
        return -math.inf, low
    return (low, high) if regime == PARTIAL else (high, math.inf)


@inner
def next_regime(law: Throttle, regime: int, rising: bool) -> int:
    """The regime after a switch. With no smoothing, PARTIAL is skipped."""
    stride = 1 if law.smoothing > 0.0 else 2
    return regime + (stride if rising else -stride)


@inner
def optimal_throttle(
    law: Throttle, regime: int, switching_function: float
) -> tuple[float, float, float]:
    """The throttle u, du/dS, and h, its term in the Hamiltonian per unit flow."""
    if regime == COAST:
        return 0.0, 0.0, 0.0
    if regime == PARTIAL:
        slope = 0.5 / law.smoothing
        throttle = slope * (switching_function - law.cost_weight + law.smoothing)
        return throttle, slope, -law.smoothing * throttle**2
    excess = switching_function - law.cost_weight - law.smoothing
    hamiltonian_term = law.cost_weight - switching_function - 0.5 * law.overthrottle * excess**2
    return 1.0 + law.overthrottle * excess, law.overthrottle, hamiltonian_term
