"""Propagation of one leg, with location of the `events` that end each arc.

The crossings of an event function g are found on the integrator's dense output by the Illinois
method. The roots of g' are found too, so that an arc shorter than a step is not missed.

Dowell and Jarratt (1971), "A modified regula falsi method for computing the root of an equation",
BIT 11, 168-174.
"""

import math
from typing import NamedTuple

from workbench.kernels.indirect.arc import (
    MASS,
    NOMINAL_SIZE,
    PHASE_SIZE,
    POSITION,
    VELOCITY_COSTATE,
    Arc,
    Dynamics,
    has_thrusters,
    primer_at,
)
from workbench.kernels.indirect.costate_equations import arc_in, control_at
from workbench.kernels.indirect.flight.events import (
    NO_EVENT,
    POWER,
    event_bounds,
    event_function,
    is_watched,
    next_arc,
)
from workbench.kernels.indirect.throttle import COAST, FREE, PARTIAL, optimal_throttle
from workbench.kernels.indirect.thrusters.equations import choice_at, supply_at
from workbench.kernels.jit import Array, inner, routine
from workbench.kernels.numerics.integrator import (
    Stepper,
    accept,
    accept_part,
    advance,
    interpolate_first,
    restart,
    state_within,
)
from workbench.kernels.numerics.vectors import norm, put, scale, take

# The log has a row for each sample: the states and costates, then these columns. The last three
# are filled only for real thrusters.
LOG_TIME, LOG_SWITCHING, LOG_THRUST = range(PHASE_SIZE, PHASE_SIZE + 3)
LOG_THROTTLE, LOG_RUNNING, LOG_EXHAUST_SPEED, LOG_COLUMNS = range(LOG_THRUST + 3, LOG_THRUST + 7)
_SAMPLES_A_STEP, _SAMPLES_ON_A_RAMP = 2, 6
_SUBINTERVALS = 8  # of a step that is searched for a switch
_HIDDEN_RATE = 0.004  # times |g| and the step: bounds an extremum that g' at the ends does not show
_LEAST_MASS, _NEAREST_AU = 1e-3, 0.01


class _Step(NamedTuple):
    """A step that has been taken, in which an event is sought."""

    event: int
    time: float  # at its start
    length: float


@inner
def _event_within(arc: Arc, stepper: Stepper, step: _Step, at: float) -> tuple[float, float]:
    state_within(stepper, at, NOMINAL_SIZE, stepper.scratch)
    function, rate = event_function(arc, step.event, step.time + at * step.length, stepper.scratch)
    return function.value, rate


@routine
def _root(
    arc: Arc, stepper: Stepper, step: _Step, order: int, level: float, a: float, b: float
) -> float:
    """The fraction of the step, from a to b, at which g (order 0) or g' (order 1) is `level`."""
    fa = _event_within(arc, stepper, step, a)[order] - level
    fb = _event_within(arc, stepper, step, b)[order] - level
    if fa * fb >= 0.0:
        return a
    for _ in range(60):
        c = b - fb * (b - a) / (fb - fa)
        fc = _event_within(arc, stepper, step, c)[order] - level
        if fc == 0.0 or abs(c - b) < (1e-13 if order == 0 else 1e-5):
            return c
        a, fa = (b, fb) if fc * fb < 0.0 else (a, 0.5 * fa)
        b, fb = c, fc
    return b


@inner
def _may_cross(arc: Arc, stepper: Stepper, step: _Step) -> bool:
    """Whether g may have left its bounds during the step, even if it is back inside them."""
    low, high = event_bounds(arc, step.event)
    first, rate_before = event_function(arc, step.event, step.time, stepper.state)
    last, rate_after = event_function(arc, step.event, step.time + step.length, stepper.trial)
    before, after = first.value, last.value
    margin = _HIDDEN_RATE * abs(before)
    if rate_before * rate_after < 0.0:
        margin += 0.5 * max(abs(rate_before), abs(rate_after))
    margin *= abs(step.length)
    return min(before, after) - margin < low or max(before, after) + margin > high


@routine
def _crossing(arc: Arc, stepper: Stepper, step: _Step) -> tuple[float, bool]:
    """The fraction of the step at which g first crosses a bound, or infinity, and if it rises."""
    low, high = event_bounds(arc, step.event)
    rate_b = event_function(arc, step.event, step.time, stepper.state)[1]
    for i in range(_SUBINTERVALS):
        a, b, rate_a = i / _SUBINTERVALS, (i + 1) / _SUBINTERVALS, rate_b
        value, rate_b = _event_within(arc, stepper, step, b)
        if rate_a * rate_b < 0.0:  # a short arc may lie about an extremum
            a = _root(arc, stepper, step, 1, 0.0, a, b)
            extreme = _event_within(arc, stepper, step, a)[0]
            if extreme > high if rate_a * step.length > 0.0 else extreme < low:
                a, b, value = i / _SUBINTERVALS, a, extreme
        if not low <= value <= high:
            level = high if value > high else low
            return _root(arc, stepper, step, 0, level, a, b), value > high
    return math.inf, False


@inner
def _first_switch(
    arc: Arc, is_scheduled: bool, stepper: Stepper, time: float, length: float
) -> tuple[int, float, bool]:
    """The first event of the step, the fraction at which it occurs, and whether g is rising."""
    first, earliest, rising, interpolated = NO_EVENT, 1.0, False, False
    for event in range(NO_EVENT if has_thrusters(arc.dynamics) else POWER):
        step = _Step(event, time, length)
        if not (is_watched(arc, event, is_scheduled) and _may_cross(arc, stepper, step)):
            continue
        if not interpolated:
            interpolate_first(arc, stepper, time, length, NOMINAL_SIZE)
            interpolated = True
        at, upwards = _crossing(arc, stepper, step)
        if at <= earliest:
            first, earliest, rising = event, at, upwards
    return first, earliest, rising


@inner
def _log_thrusters(arc: Arc, time: float, state: Array, entry: Array) -> tuple[float, float]:
    """Returns the switching function, which is kept off where there is no power, and the thrust."""
    choice, law = choice_at(arc, supply_at(arc, time, state), state), arc.dynamics.throttle
    switching, (by_primer, by_mass_costate, _), _ = choice.switching
    entry[LOG_THROTTLE] = optimal_throttle(law, arc.regime, switching)[0]
    is_lit = choice.flow[0] != 0.0 or choice.flow[2] != 0.0
    runs = is_lit and arc.regime != COAST
    entry[LOG_RUNNING] = choice.mode if runs else 0.0
    entry[LOG_EXHAUST_SPEED] = by_primer / by_mass_costate if runs else math.nan
    switching = switching if is_lit else min(switching, law.cost_weight - law.smoothing)
    return switching, entry[LOG_THROTTLE] * choice.flow[0] * by_primer


@routine
def _log_sample(arc: Arc, time: float, state: Array, entry: Array) -> None:
    for i in range(PHASE_SIZE):
        entry[i] = state[i]
    if has_thrusters(arc.dynamics):
        switching, thrust = _log_thrusters(arc, time, state, entry)
    else:
        control = control_at(arc, state)
        switching, thrust = control.switching_function, control.throttle * control.full.thrust
    law, direction = (
        arc.dynamics.throttle,
        scale(1.0 / primer_at(state), take(state, VELOCITY_COSTATE)),
    )
    entry[LOG_TIME], entry[LOG_SWITCHING] = time, switching - (law.cost_weight - law.smoothing)
    put(entry, LOG_THRUST, scale(-thrust, direction))


@inner
def _logged(arc: Arc, time: float, state: Array, log: Array, row: int) -> int:
    if row < len(log):
        _log_sample(arc, time, state, log[row])
    return row + 1


@routine
def fly(
    dynamics: Dynamics,
    regime: int,
    stepper: Stepper,
    time: float,
    end: float,
    log: Array,
    rows: int,
) -> int:
    """Propagate `stepper.state` to `end`, and add samples to the `rows` taken so far.

    Returns their new number, or 0 if the flight fails. Samples are taken only if the log has rows,
    and kept only as far as it has room.
    """
    arc, state = arc_in(dynamics, regime, time, stepper.state), stepper.state
    restart(arc, stepper, time)
    step, rows = 2.0 * stepper.tolerance**0.125, _logged(arc, time, state, log, rows)
    span = min(abs(end - time), 200.0)
    switches_left = 30.0 + 8.0 * span  # a throttle that chatters is no solution
    thrusters = dynamics.engine.thrusters
    switches_left += thrusters.installed * (len(thrusters.curve) + 2) * (2.0 + 0.5 * span)
    for _ in range(int(600.0 + 300.0 * span)):
        radius = norm(take(state, POSITION))
        if not (state[MASS] > _LEAST_MASS and radius > _NEAREST_AU and switches_left > 0.0):
            break
        if time == end:
            return rows
        longest = 0.7 * radius * math.sqrt(radius)
        reached, step = advance(arc, stepper, time, min(abs(step), longest), end)
        if math.isnan(reached):
            break
        taken = reached - time
        event, fraction, rising = _first_switch(arc, regime != FREE, stepper, time, taken)
        if event != NO_EVENT:
            reached = time + fraction * taken
        if len(log) > 0:
            interpolate_first(arc, stepper, time, taken, NOMINAL_SIZE)
            samples = _SAMPLES_ON_A_RAMP if arc.regime == PARTIAL else _SAMPLES_A_STEP
            samples = samples if abs(reached - time) > 1e-6 else 1
            for sample in range(1, samples + 1):
                state_within(stepper, fraction * sample / samples, NOMINAL_SIZE, stepper.scratch)
                when = reached if sample == samples else time + fraction * taken * sample / samples
                rows = _logged(arc, when, stepper.scratch, log, rows)
        if event == NO_EVENT:
            accept(stepper)
        else:
            accept_part(stepper, fraction, taken)
            arc = next_arc(arc, regime != FREE, stepper, reached, event, rising)
            rows, switches_left = _logged(arc, reached, state, log, rows), switches_left - 1.0
        time = reached
    return 0
