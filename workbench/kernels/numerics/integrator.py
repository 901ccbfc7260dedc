"""DOP853: Dormand and Prince's explicit Runge-Kutta method of order 8, for y' = f(t, y).

    k_i = f(t + c_i h, y + h sum over j < i of a_ij k_j),    y(t + h) = y + h sum of b_i k_i

A step has 12 stages. Embedded estimates of orders 5 and 3 control its size, and further stages give
a dense output of order 7. See Hairer, Norsett and Wanner, Solving Ordinary Differential Equations
I: Nonstiff Problems, 2nd edition, Springer (1993), chapter II. The coefficients are scipy's.

A model is a named tuple of parameters whose equations are registered with `equations_of`. Kernels
call `propagate` or `trace` with it; those that watch for events take single steps with `advance`.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from workbench.kernels.jit import (
    INNER_OPTIONS,
    Array,
    Function,
    Indices,
    describes,
    generic,
    inner,
    routine,
)
from workbench.kernels.numerics.lanes import WIDTH, load, splat, store
from workbench.kernels.numerics.track import Track

ORDER = 8  # coefficients in the polynomial of a step
MAX_STEPS = 200_000
_STAGES, _DENSE_STAGES = 12, 16
_FIRST_WEIGHTED = 5  # stages 1 to 4 have no weight in the error estimates or the dense output


class Stepper(NamedTuple):
    """The work arrays of one integration, padded to whole lanes."""

    state: Array  # at the start of the step
    trial: Array  # at its end
    slopes: Array  # a row for each stage; row 0 is the rate at the start, row 12 at the end
    scratch: Array
    polynomial: Array  # (ORDER, size), filled by `interpolate`
    controlled: int  # the error is measured on this many leading components
    tolerance: float  # absolute and relative


def rates(model: Any, time: float, state: Array, out: Array) -> None:
    """Write the derivative of the state. Inside kernels only."""
    raise TypeError(f"no equations are registered for {type(model).__name__}")


def equations_of(model_class: type) -> Callable[[Function], Function]:
    """Register an `inner` or `routine` function as the `rates` of a model class."""

    def register(function: Function) -> Function:
        @overload(rates, jit_options=INNER_OPTIONS, strict=False)
        def choose(model: Any, time: Any, state: Any, out: Any) -> Any:
            if describes(model, model_class):
                return lambda model, time, state, out: function(model, time, state, out)
            return None

        return function

    return register


def _tableau() -> tuple[Array, Array, Array, Array, Indices]:
    """Nodes, stage weights, the two error estimates and the weights of the dense output.

    The last table lists the earlier stages that have a weight in each stage, and then -1.
    """
    from scipy.integrate import DOP853 as method  # slow to import, and needed only to compile

    weights = np.zeros((_DENSE_STAGES, _DENSE_STAGES))
    weights[:_STAGES, :_STAGES], weights[_STAGES, :_STAGES] = method.A, method.B
    weights[_STAGES + 1 :] = method.A_EXTRA
    # Hairer's nested form, with factors s and 1 - s in turn, is multiplied out into powers of s.
    rise, (start, end) = weights[_STAGES], np.eye(_DENSE_STAGES)[[0, _STAGES]]
    nested = [rise, start - rise, 2 * rise - start - end, *method.D]
    dense, factor = np.zeros((ORDER, _DENSE_STAGES)), np.ones(1)
    for level, row in enumerate(nested):
        factor = np.convolve(factor, [1, -1] if level % 2 else [0, 1])
        dense[: len(factor)] += np.outer(factor, row)
    weighted = np.full(weights.shape, -1, np.int64)
    for stage, row in enumerate(weights):
        weighted[stage, : np.count_nonzero(row)] = np.flatnonzero(row)
    nodes, errors = np.r_[method.C, 1.0, method.C_EXTRA], np.array([method.E5, method.E3])
    return nodes, weights, errors, dense, weighted


@overload(_tableau, jit_options=INNER_OPTIONS, strict=False)
def _constant_tableau() -> Any:
    """Inside kernels, `_tableau` returns constants that were computed at compile time."""
    nodes, weights, errors, dense, weighted = _tableau()
    return lambda: (nodes, weights, errors, dense, weighted)


@generic
def new_stepper(size: int, controlled: int, tolerance: float) -> Stepper:
    padded = -(-size // WIDTH) * WIDTH
    return Stepper(
        np.zeros(padded),
        np.zeros(padded),
        np.zeros((_DENSE_STAGES, padded)),
        np.zeros(padded),
        np.zeros((ORDER, padded)),
        controlled,
        tolerance,
    )


@inner
def _weighted_slopes(slopes: Array, weights: Array, row: int, count: int, offset: int) -> Any:
    """The sum of the first `count` slopes, weighted by a row, for the lanes at an offset."""
    total = weights[row, 0] * load(slopes, offset)
    for stage in range(_FIRST_WEIGHTED, count):
        total += weights[row, stage] * load(slopes, stage * slopes.shape[1] + offset)
    return total


@inner
def _stage_state(stepper: Stepper, stage: int, step: float, point: Array) -> None:
    """Write the state at a stage into `point`. Four sums at once hide the latency of each."""
    _, weights, _, _, weighted = _tableau()
    slopes, state, size, row = stepper.slopes, stepper.state, len(point), np.uintp(stage)
    whole = size - size % (4 * WIDTH)
    for offset in range(0, whole, 4 * WIDTH):
        a = b = c = d = splat(0.0)
        for earlier in weighted[row]:
            if earlier < 0:
                break
            weight, at = weights[row, np.uintp(earlier)], earlier * size + offset
            a, b = a + weight * load(slopes, at), b + weight * load(slopes, at + WIDTH)
            c += weight * load(slopes, at + 2 * WIDTH)
            d += weight * load(slopes, at + 3 * WIDTH)
        store(point, offset, load(state, offset) + step * a)
        store(point, offset + WIDTH, load(state, offset + WIDTH) + step * b)
        store(point, offset + 2 * WIDTH, load(state, offset + 2 * WIDTH) + step * c)
        store(point, offset + 3 * WIDTH, load(state, offset + 3 * WIDTH) + step * d)
    for offset in range(whole, size, WIDTH):
        a = splat(0.0)
        for earlier in weighted[row]:
            if earlier < 0:
                break
            a += weights[row, np.uintp(earlier)] * load(slopes, earlier * size + offset)
        store(point, offset, load(state, offset) + step * a)


@routine
def _evaluate_stages(
    model: Any, stepper: Stepper, time: float, step: float, first: int, last: int
) -> None:
    """Fill the slopes of the stages from `first` up to, but not including, `last`."""
    nodes = _tableau()[0]
    for stage in range(first, last):
        point = stepper.trial if stage == _STAGES else stepper.scratch
        _stage_state(stepper, stage, step, point)
        rates(model, time + nodes[stage] * step, point, stepper.slopes[stage])


@inner
def _error_norm(stepper: Stepper, step: float) -> float:
    """DOP853's error, from the fifth- and third-order estimates; 1 is the tolerance."""
    errors = _tableau()[2]
    fifth, third = 0.0, 0.0
    for offset in range(0, stepper.controlled, WIDTH):
        for row in range(2):
            estimate = _weighted_slopes(stepper.slopes, errors, row, _STAGES + 1, offset)
            store(stepper.polynomial, row * len(stepper.state) + offset, estimate)
    for i in range(stepper.controlled):
        weight = 1.0 / (1.0 + max(abs(stepper.state[i]), abs(stepper.trial[i])))
        fifth += (weight * stepper.polynomial[0, i]) ** 2
        third += (weight * stepper.polynomial[1, i]) ** 2
    blend = math.sqrt((fifth + 0.01 * third) * stepper.controlled) + 1e-300
    return abs(step) * fifth / (blend * stepper.tolerance)


@inner
def restart(model: Any, stepper: Stepper, time: float) -> None:
    """Call after setting `stepper.state`, or changing the model, and before the next step."""
    _evaluate_stages(model, stepper, time, 0.0, 0, 1)


@inner
def advance(
    model: Any, stepper: Stepper, time: float, step: float, end: float
) -> tuple[float, float]:
    """Take one step towards `end`, leaving the new state in `stepper.trial`.

    Returns the new time, which is NaN if no step meets the tolerance, and the next step to try.
    """
    growth = 6.0
    for _ in range(60):
        last = abs(step) * 1.01 >= abs(end - time)
        taken = end - time if last else math.copysign(step, end - time)
        _evaluate_stages(model, stepper, time, taken, 1, _STAGES + 1)
        error = _error_norm(stepper, taken)
        factor = 0.9 / math.sqrt(math.sqrt(math.sqrt(error + 1e-300)))
        if error <= 1.0:
            return (end, step) if last else (time + taken, taken * min(factor, growth))
        step, growth = taken * (factor if factor > 0.2 else 0.2), 1.0
        if time + step == time:
            break
    return math.nan, step


@inner
def accept(stepper: Stepper) -> None:
    """Make the end of the step the start of the next."""
    size = len(stepper.state)
    for offset in range(0, size, WIDTH):
        store(stepper.state, offset, load(stepper.trial, offset))
        store(stepper.slopes, offset, load(stepper.slopes, _STAGES * size + offset))


@inner
def interpolate(model: Any, stepper: Stepper, time: float, step: float) -> None:
    """Fill `stepper.polynomial` for the step just taken from `time`, before it is accepted."""
    interpolate_first(model, stepper, time, step, len(stepper.state))


@routine
def interpolate_first(model: Any, stepper: Stepper, time: float, step: float, count: int) -> None:
    """`interpolate`, for the first `count` components only."""
    _evaluate_stages(model, stepper, time, step, _STAGES + 1, _DENSE_STAGES)
    dense, size = _tableau()[3], len(stepper.state)
    for offset in range(0, count, WIDTH):
        store(stepper.polynomial, offset, load(stepper.state, offset))
        for power in range(1, ORDER):
            term = step * _weighted_slopes(stepper.slopes, dense, power, _DENSE_STAGES, offset)
            store(stepper.polynomial, power * size + offset, term)


@inner
def state_within(stepper: Stepper, fraction: float, count: int, out: Array) -> None:
    """The first `count` components at a fraction of an interpolated step. `out` is padded."""
    for offset in range(0, count, WIDTH):
        value = splat(0.0)
        for power in range(ORDER - 1, -1, -1):
            value = value * fraction + load(stepper.polynomial, power * len(stepper.state) + offset)
        store(out, offset, value)


@inner
def accept_part(stepper: Stepper, fraction: float, step: float) -> None:
    """Move the state, of 16 components or more, along a fraction of an interpolated step."""
    dense, weights = _tableau()[3], stepper.polynomial
    for stage in range(_DENSE_STAGES):
        weight = 0.0
        for power in range(ORDER - 1, 0, -1):
            weight = (weight + dense[power, stage]) * fraction
        weights[0, stage] = step * weight
    for offset in range(0, len(stepper.state), WIDTH):
        rise = _weighted_slopes(stepper.slopes, weights, 0, _DENSE_STAGES, offset)
        store(stepper.state, offset, load(stepper.state, offset) + rise)


@generic
def begin(model: Any, state: Array, time: float, controlled: int, tolerance: float) -> Stepper:
    """A stepper that is ready to advance from a state."""
    stepper = new_stepper(len(state), controlled, tolerance)
    for i in range(len(state)):
        stepper.state[i] = state[i]
    restart(model, stepper, time)
    return stepper


@generic
def propagate(
    model: Any, state: Array, start: float, end: float, controlled: int, tolerance: float
) -> Array:
    """The state at `end`, forwards or backwards; all NaN if the integration fails."""
    stepper = begin(model, state, start, controlled, tolerance)
    time, step = start, 1e-2 * (end - start)
    for _ in range(MAX_STEPS):
        if time == end or math.isnan(time):
            break
        time, step = advance(model, stepper, time, step, end)
        accept(stepper)
    final = np.empty(len(state))
    for i in range(len(state)):
        final[i] = stepper.state[i] if time == end else math.nan
    return final


@generic
def with_room(table: Array, rows: int) -> Array:
    """The table itself if it has a row after the first `rows`, or else a longer copy."""
    if rows < len(table):
        return table
    longer = np.empty((2 * rows, *table.shape[1:]))
    source, target = table.reshape(-1), longer.reshape(-1)
    for i in range(len(source)):
        target[i] = source[i]
    return longer


@generic
def trace(
    model: Any,
    state: Array,
    start: float,
    end: float,
    controlled: int,
    tolerance: float,
    most_steps: int = MAX_STEPS,
) -> Track:
    """The whole path. If the integration fails, the last knot falls short of `end`."""
    stepper = begin(model, state, start, controlled, tolerance)
    knots: Array = np.empty(64)
    coefficients: Array = np.empty((64, ORDER, len(state)))
    knots[0], step, count = start, 1e-2 * (end - start), 0
    while knots[count] != end and count < most_steps:
        time, step = advance(model, stepper, knots[count], step, end)
        if math.isnan(time):
            break
        interpolate(model, stepper, knots[count], time - knots[count])
        for power in range(ORDER):
            for i in range(len(state)):
                coefficients[count, power, i] = stepper.polynomial[power, i]
        accept(stepper)
        count += 1
        knots, coefficients = with_room(knots, count), with_room(coefficients, count)
        knots[count] = time
    return Track(knots[: count + 1], coefficients[:count])
