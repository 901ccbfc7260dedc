"""Real thrusters: the power that they get, and their thrust and flow against it.

    P = (array x share(r) x (1 - loss)^years - platform) x (1 - margin)

The n thrusters that run share P equally. Each needs its least power, and takes all of its share up
to its greatest. Power is in kW.
"""

from typing import Any, NamedTuple

import numpy as np

from workbench.kernels.jit import Array, formula
from workbench.kernels.propulsion.power import power_share

# A thruster's curve has a row for each piece: its first and last power, then the coefficients of
# its thrust and of its flow in powers of the kW above the first, with the constant term first.
TERMS = 5
FIRST_KW, LAST_KW, THRUST, FLOW = 0, 1, 2, 2 + TERMS
CURVE_COLUMNS = FLOW + TERMS

Jet = tuple[Any, Any, Any]  # a value, and its first two derivatives


class Thrusters(NamedTuple):
    """Identical thrusters and their power. The curve is in units of the engine's rated figures."""

    installed: int  # 0 for the ideal engine
    curve: Array
    array_kw: float  # at 1 au on the day of launch, after the margin
    platform_kw: float  # after the margin
    ageing: float  # the logarithm of the share of the array's power that a unit of time leaves

    @property
    def least_kw(self) -> float:
        return float(self.curve[0, FIRST_KW])

    @property
    def most_kw(self) -> float:
        return float(self.curve[-1, LAST_KW])


NO_THRUSTERS = Thrusters(0, np.zeros((0, CURVE_COLUMNS)), 0.0, 0.0, 0.0)


class Supply(NamedTuple):
    """The power for the thrusters, two derivatives by r^2, and its rate at a fixed distance."""

    kw: Any
    slope: Any
    curvature: Any
    rate: Any


@formula
def supply_in(
    thrusters: Thrusters, law: int, regime: Any, radius_squared: Any, since_launch: Any
) -> Supply:
    """In a given regime of the power law. It is negative if the platform itself goes short."""
    share, slope, curvature = power_share(law, regime, radius_squared)
    array_kw = thrusters.array_kw * np.e ** (thrusters.ageing * since_launch)
    return Supply(
        array_kw * share - thrusters.platform_kw,
        array_kw * slope,
        array_kw * curvature,
        array_kw * share * thrusters.ageing,
    )


@formula
def polynomial(curve: Array, piece: int, first: int, each_kw: Any) -> Jet:
    """The THRUST or FLOW of one thruster, by a piece of its curve, even beyond its ends."""
    above = each_kw - curve[piece, FIRST_KW]
    value = slope = curvature = 0.0 * above
    for term in range(TERMS - 1, -1, -1):
        curvature = curvature * above + 2.0 * slope
        slope = slope * above + value
        value = value * above + curve[piece, first + term]
    return value, slope, curvature


@formula
def rounded_clip(each_kw: Any, least: float, most: float, width: float) -> Jet:
    """A thruster's power held within its limits, with both corners rounded over a width."""
    low, high = each_kw - least, each_kw - most
    low_root, high_root = (low * low + width**2) ** 0.5, (high * high + width**2) ** 0.5
    return (
        0.5 * (least + most + low_root - high_root),
        0.5 * (low / low_root - high / high_root),
        0.5 * width**2 * (1.0 / low_root**3 - 1.0 / high_root**3),
    )


def operating_point(thrusters: Thrusters, each_kw: Any, rounding: float = 0.0) -> tuple[Any, Any]:
    """One thruster's thrust and flow, for arrays or symbols, as if it never went out.

    `rounding` is a share of its range of power, over which the two corners are smoothed.
    """
    least, most, curve = thrusters.least_kw, thrusters.most_kw, thrusters.curve
    if rounding:
        each_kw = rounded_clip(each_kw, least, most, rounding * ((most - least) or most))[0]
    else:
        each_kw = np.fmin(np.fmax(each_kw, least), most)
    thrust = flow = 0.0
    for piece in range(len(curve)):
        begun = each_kw >= curve[piece, FIRST_KW] if piece else 1.0
        thrust += begun * (polynomial(curve, piece, THRUST, each_kw)[0] - thrust)
        flow += begun * (polynomial(curve, piece, FLOW, each_kw)[0] - flow)
    return thrust, flow


def curve_of_fits(least_kw: float, most_kw: float, thrust: Array, flow: Array) -> Array:
    """From two polynomials in kW, with the constant term first."""
    curve = np.zeros((1, CURVE_COLUMNS))
    curve[0, [FIRST_KW, LAST_KW]] = least_kw, most_kw
    for first, fit in ((THRUST, thrust), (FLOW, flow)):
        shifted = np.polynomial.Polynomial(fit)(np.polynomial.Polynomial([least_kw, 1.0])).coef
        curve[0, first : first + len(shifted)] = shifted
    return curve


def curve_of_points(power_kw: Array, thrust: Array, flow: Array) -> Array:
    """Monotone cubics (PCHIP) through operating points in rising order of power."""
    from scipy.interpolate import PchipInterpolator

    if len(power_kw) == 1:
        return curve_of_fits(power_kw[0], power_kw[0], thrust, flow)
    curve = np.zeros((len(power_kw) - 1, CURVE_COLUMNS))
    curve[:, FIRST_KW], curve[:, LAST_KW] = power_kw[:-1], power_kw[1:]
    for first, values in ((THRUST, thrust), (FLOW, flow)):
        curve[:, first : first + 4] = PchipInterpolator(power_kw, values).c[::-1].T
    return curve
