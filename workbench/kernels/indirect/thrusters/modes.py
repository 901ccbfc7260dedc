"""The choice of the number of thrusters, smoothed as the throttle is.

Mode n has the thrust T_n and the flow q_n at the power P. With a = |lv| / m, the start S0 of the
throttle's ramp, and the flow Q of all the thrusters that can be lit, its switching function is

    S_n = S0 + (T_n a + (lm - S0) q_n) / Q

The best mode has the greatest. With one thruster this is the ideal engine's lm + c a. While the
smoothing is above EXACT_MODES, the greatest is replaced by t log(mean of exp(S_n / t)), the corners
of a thruster's power are rounded, and a mode fades into the next lower as its power falls short.
At or below it one whole mode runs, and only the last thruster fades, above its least power, so
that the flight can be flown.

For smoothing over the number of engines, see Taheri, Junkins, Kolmanovsky and Girard, "A novel
approach for optimal trajectory design with multiple operation modes of propulsion system, part 2",
arXiv:1910.09330.
"""

import math
from typing import NamedTuple

from workbench.kernels.forces.gravity_gradient import Matrix
from workbench.kernels.jit import inner, routine
from workbench.kernels.numerics.vectors import Vector, add_scaled, scale, subtract
from workbench.kernels.propulsion.engine import Engine
from workbench.kernels.propulsion.thrusters import (
    FIRST_KW,
    FLOW,
    LAST_KW,
    THRUST,
    Jet,
    Thrusters,
    polynomial,
    rounded_clip,
)

BEST = 0  # in place of a mode: the switching functions decide
EXACT_MODES = 1e-3
_TEMPERATURE = 0.25  # over the smoothing
_ROUNDING, _FADE = 0.04, 0.5  # the most, as shares of a thruster's range and of its least power


class Blend(NamedTuple):
    temperature: float  # t; 0 if one whole mode runs
    rounding: float
    fade_below: float  # this and the next are shares of the least power
    fade_above: float  # of the last thruster alone


class Quadratic(NamedTuple):
    """A function of (a, lm, P), to second order."""

    value: float
    gradient: Vector
    hessian: Matrix


class Choice(NamedTuple):
    switching: Quadratic  # of the mode that runs, or of their blend
    flow: Jet  # Q, by P; it fades with the last thruster
    mode: int
    rival: Quadratic  # the switching function of the best other mode, if one whole mode runs
    rival_mode: int  # or BEST if there is none


@inner
def blend_of(smoothing: float, stretch: float) -> Blend:
    soft = max(smoothing - EXACT_MODES, 0.0)
    rounding, fade = _ROUNDING * soft / (soft + 0.1), _FADE * soft / (soft + 0.3)
    return Blend(_TEMPERATURE * soft * stretch, rounding, fade, min(smoothing, EXACT_MODES))


@inner
def _fade_limits(thrusters: Thrusters, blend: Blend, mode: int) -> tuple[float, float]:
    least = mode * thrusters.curve[0, FIRST_KW]
    return least * (1.0 - blend.fade_below), least * (1.0 + blend.fade_above * (mode == 1))


@inner
def _narrowed(limits: tuple[float, float], inside: float, corner: float) -> tuple[float, float]:
    low, high = limits
    return (max(low, corner), high) if inside >= corner else (low, min(high, corner))


@routine
def corners_about(thrusters: Thrusters, blend: Blend, reference_kw: float) -> tuple[float, float]:
    """The nearest supplies on either side at which some mode's thrust is not smooth."""
    limits, curve = (-math.inf, math.inf), thrusters.curve
    for mode in range(1, thrusters.installed + 1):
        first, last = _fade_limits(thrusters, blend, mode)
        limits = _narrowed(_narrowed(limits, reference_kw, first), reference_kw, last)
        for piece in range(len(curve) if blend.rounding == 0.0 else 0):
            limits = _narrowed(limits, reference_kw, mode * curve[piece, LAST_KW])
    return limits


@inner
def _lit_share(
    thrusters: Thrusters, blend: Blend, mode: int, reference_kw: float, kw: float
) -> Jet:
    """How far a mode is available: a cubic smoothstep across its fade."""
    first, last = _fade_limits(thrusters, blend, mode)
    if not first <= reference_kw < last:
        return (1.0 if reference_kw >= last else 0.0), 0.0, 0.0
    width = last - first
    s = (kw - first) / width
    return s * s * (3.0 - 2.0 * s), 6.0 * s * (1.0 - s) / width, (6.0 - 12.0 * s) / width**2


@inner
def _product(a: Jet, b: Jet) -> Jet:
    return a[0] * b[0], a[1] * b[0] + a[0] * b[1], a[2] * b[0] + 2.0 * a[1] * b[1] + a[0] * b[2]


@inner
def _of_supply(outer: Jet, each: Jet, mode: int) -> Jet:
    """A mode's total by P, from one thruster's by its power, and that by its share of P."""
    return (
        mode * outer[0],
        outer[1] * each[1],
        (outer[2] * each[1] ** 2 + outer[1] * each[2]) / mode,
    )


@routine
def _output(
    thrusters: Thrusters, blend: Blend, mode: int, reference_kw: float, kw: float, lower: tuple
) -> tuple[Jet, Jet]:
    """A mode's thrust and flow, faded into those of the `lower` mode."""
    lit = _lit_share(thrusters, blend, mode, reference_kw, kw) if mode > 1 else (1.0, 0.0, 0.0)
    if lit[0] == 0.0 and lit[2] == 0.0:
        return lower
    curve = thrusters.curve
    least, most = curve[0, FIRST_KW], curve[-1, LAST_KW]
    if blend.rounding > 0.0:
        each = rounded_clip(kw / mode, least, most, blend.rounding * max(most - least, 1e-3 * most))
        reference_kw = mode * each[0]
    elif mode * least <= reference_kw < mode * most:
        each = kw / mode, 1.0, 0.0
    else:
        each = (most if reference_kw >= mode * most else least), 0.0, 0.0
    piece = 0
    while piece < len(curve) - 1 and reference_kw >= mode * curve[piece, LAST_KW]:
        piece += 1
    thrust = _of_supply(polynomial(curve, piece, THRUST, each[0]), each, mode)
    flow = _of_supply(polynomial(curve, piece, FLOW, each[0]), each, mode)
    return (
        add_scaled(lower[0], 1.0, _product(lit, subtract(thrust, lower[0]))),
        add_scaled(lower[1], 1.0, _product(lit, subtract(flow, lower[1]))),
    )


@inner
def all_lit(thrusters: Thrusters, blend: Blend, reference_kw: float, kw: float) -> tuple[Jet, Jet]:
    """The thrust and flow of as many thrusters as can be lit, and at least one, in rated units."""
    output = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
    whole = int(min(reference_kw / thrusters.curve[0, FIRST_KW] - 1e-9, thrusters.installed))
    for mode in range(max(whole, 1), thrusters.installed + 1):
        output = _output(thrusters, blend, mode, reference_kw, kw, output)
    return output


@inner
def _mixed(first: Vector, second: Vector, share: float) -> Vector:
    return add_scaled(first, share, subtract(second, first))


@inner
def _soft_maximum(a: Quadratic, b: Quadratic, temperature: float) -> Quadratic:
    """t log(exp(a / t) + exp(b / t))."""
    lesser = math.exp(-abs(b.value - a.value) / temperature)
    share = (1.0 if b.value > a.value else lesser) / (1.0 + lesser)  # of b
    change = subtract(b.gradient, a.gradient)
    spread = scale(share * (1.0 - share) / temperature, change)
    return Quadratic(
        max(a.value, b.value) + temperature * math.log1p(lesser),
        add_scaled(a.gradient, share, change),
        (
            add_scaled(_mixed(a.hessian[0], b.hessian[0], share), change[0], spread),
            add_scaled(_mixed(a.hessian[1], b.hessian[1], share), change[1], spread),
            add_scaled(_mixed(a.hessian[2], b.hessian[2], share), change[2], spread),
        ),
    )


@inner
def _switching(thrust: Jet, flow: Jet, primer: float, excess: float, start: float) -> Quadratic:
    """S_n, from T_n / Q and q_n / Q, a, lm - S0 and S0."""
    gain = add_scaled(scale(primer, thrust), excess, flow)
    hessian = (0.0, 0.0, thrust[1]), (0.0, 0.0, flow[1]), (thrust[1], flow[1], gain[2])
    return Quadratic(start + gain[0], (thrust[0], flow[0], gain[1]), hessian)


@routine
def choose(
    engine: Engine, blend: Blend, start: float, mode: int, reference_kw: float, point: Vector
) -> Choice:
    """The choice at a point (a, lm, P), or a given `mode`, for a ramp that starts at `start`."""
    thrusters, (primer, mass_costate, kw) = engine.thrusters, point
    flow = all_lit(thrusters, blend, reference_kw, kw)[1]
    inverse = 1.0 / flow[0]
    per_flow = inverse, -flow[1] * inverse**2, (2.0 * flow[1] ** 2 * inverse - flow[2]) * inverse**2
    zero = 0.0, 0.0, 0.0
    best = rival = Quadratic(-math.inf, zero, (zero, zero, zero))
    best_mode, rival_mode, output, is_soft = BEST, BEST, (zero, zero), blend.temperature > 0.0
    for n in range(1, thrusters.installed + 1):
        if not is_soft and n > 1 and reference_kw < n * thrusters.curve[0, FIRST_KW]:
            break
        # If one more could run at full power too, it would give more at the same exhaust speed.
        most_kw = (n + 1) * thrusters.curve[-1, LAST_KW]
        if not is_soft and n < thrusters.installed and reference_kw >= most_kw:
            continue
        output = _output(thrusters, blend, n, reference_kw, kw, output)
        thrust = scale(engine.exhaust_speed, _product(output[0], per_flow))
        own = _switching(thrust, _product(output[1], per_flow), primer, mass_costate - start, start)
        if is_soft:
            best_mode = n if own.value > rival.value else best_mode
            rival = own if own.value > rival.value else rival
            best = own if n == 1 else _soft_maximum(best, own, blend.temperature)
        elif n == mode or (mode == BEST and not own.value < best.value):
            best, best_mode = own, n
        elif own.value > rival.value:
            rival, rival_mode = own, n
    if is_soft and thrusters.installed > 1:
        mean = best.value - blend.temperature * math.log(thrusters.installed)
        best = Quadratic(mean, best.gradient, best.hessian)
    flow = _product(flow, _lit_share(thrusters, blend, 1, reference_kw, kw))
    rated_flow = engine.thrust / engine.exhaust_speed
    return Choice(best, scale(rated_flow, flow), best_mode, rival, rival_mode)
