"""Power laws: the share of its power at 1 au that the engine has at a distance r from the Sun.

    constant                1
    inverse_square          1 / r^2
    inverse_square_capped   min(1, 1 / r^2)

The cap is a corner between two smooth regimes. The indirect method finds each change of regime as
an event, and the direct method rounds the corner instead. r is in au, and enters as r^2.
"""

import math
from typing import Any

from workbench.kernels.jit import formula

CONSTANT, INVERSE_SQUARE, INVERSE_SQUARE_CAPPED = range(3)
POWER_LAWS = ("constant", "inverse_square", "inverse_square_capped")
LEVEL, FALLING = range(2)  # the regimes of a law with a corner, numbered outwards

_CAP_RADIUS_SQUARED = 1.0


@formula
def has_corner(law: int) -> bool:
    return law == INVERSE_SQUARE_CAPPED


@formula
def power_regime(law: int, radius_squared: Any) -> Any:
    return FALLING * (has_corner(law) and radius_squared > _CAP_RADIUS_SQUARED)


@formula
def regime_limits(regime: int) -> tuple[float, float]:
    """The least and the most r^2 in a regime of a law with a corner."""
    if regime == LEVEL:
        return -math.inf, _CAP_RADIUS_SQUARED
    return _CAP_RADIUS_SQUARED, math.inf


@formula
def power_share(law: int, regime: Any, radius_squared: Any) -> tuple[Any, Any, Any]:
    """The share, and its first two derivatives by r^2. A regime goes on beyond its limits."""
    falls = regime if has_corner(law) else int(law == INVERSE_SQUARE)  # 1 or 0
    share = 1.0 / (falls * radius_squared + (1 - falls))
    slope = -falls * share * share
    return share, slope, -2.0 * share * slope


def rounded_corner(radius_squared: Any, width: float) -> Any:
    """A smooth max(r^2, cap) that never errs low, so it promises no power that is not there."""
    excess = radius_squared - _CAP_RADIUS_SQUARED
    return (radius_squared + _CAP_RADIUS_SQUARED + (excess**2 + width**2) ** 0.5) / 2
