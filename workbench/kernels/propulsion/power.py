"""Power laws: the share of its power at 1 au that the engine has at a distance r from the Sun.

    constant                1
    inverse_square          1 / r^2
    inverse_square_capped   min(1, 1 / r^2)
    sauer                   n(r) / r^2

    n(r) = (1.32077 - 0.10848 / r - 0.11665 / r^2) / (1 + 0.10843 r - 0.01279 r^2)

The cap is a corner between two smooth regimes. The indirect method finds each change of regime as
an event, and the direct method rounds the corner instead. r is in au, and enters as r^2.

Sauer's n(r) is the efficiency of cells that warm towards the Sun. The fit has a zero at 0.34 au
and a pole at 14 au, so outside `SAUER_RANGE_AU` the efficiency at the nearer end is used.
"""

import math
from typing import Any

from workbench.kernels.jit import formula

CONSTANT, INVERSE_SQUARE, INVERSE_SQUARE_CAPPED, SAUER = range(4)
POWER_LAWS = ("constant", "inverse_square", "inverse_square_capped", "sauer")
SAUER_RANGE_AU = (0.4, 6.0)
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
    if law == SAUER:
        return _sauer_share(radius_squared)
    falls = regime if has_corner(law) else int(law == INVERSE_SQUARE)  # 1 or 0
    share = 1.0 / (falls * radius_squared + (1 - falls))
    slope = -falls * share * share
    return share, slope, -2.0 * share * slope


@formula
def _sauer_share(radius_squared: Any) -> tuple[Any, Any, Any]:
    radius, (nearest, farthest) = radius_squared**0.5, SAUER_RANGE_AU
    inside = 1.0 * (radius > nearest) * (radius < farthest)
    r = inside * radius + nearest * (radius <= nearest) + farthest * (radius >= farthest)
    below = 1.0 + 0.10843 * r - 0.01279 * r**2
    below_slope = 0.10843 - 0.02558 * r
    # The efficiency and two derivatives by r, by the quotient rule; then by r^2.
    n = (1.32077 - 0.10848 / r - 0.11665 / r**2) / below
    n_r = (0.10848 / r**2 + 0.2333 / r**3 - n * below_slope) / below
    n_rr = (-0.21696 / r**3 - 0.6999 / r**4 - 2.0 * n_r * below_slope + 0.02558 * n) / below
    n_s, n_ss = inside * n_r / (2.0 * r), inside * (n_rr - n_r / r) / (4.0 * r**2)
    share = n / radius_squared
    slope = (n_s - share) / radius_squared
    return share, slope, (n_ss - 2.0 * slope) / radius_squared


def rounded_corner(radius_squared: Any, width: float) -> Any:
    """A smooth max(r^2, cap) that never errs low, so it promises no power that is not there."""
    excess = radius_squared - _CAP_RADIUS_SQUARED
    return (radius_squared + _CAP_RADIUS_SQUARED + (excess**2 + width**2) ** 0.5) / 2
