"""Propagation of one leg, with event location at each switch of the throttle or the power law.

An event function g is the switching function S, or r^2 for a corner of the power law:

    S' = -c lv . lr / (|lv| m),    (r^2)' = 2 r . v

Its crossings are found on the integrator's dense output by the Illinois method. The roots of g'
are found too, so that an arc shorter than a step is not missed. Where the rates jump from f1 to
f2, so does each tangent dy, because the unknowns move the time of the switch:

    dy2 = dy1 + (f2 - f1) (dg/dy . dy1) / g'

Russell (2007), "Primer vector theory applied to global low-thrust trade studies", Journal of
Guidance, Control, and Dynamics 30, 460-472. Dowell and Jarratt (1971), "A modified regula falsi
method for computing the root of an equation", BIT 11, 168-174.
"""

import math

from workbench.kernels.indirect.costate_equations import (
    BLOCK,
    MASS,
    NOMINAL_SIZE,
    PHASE_SIZE,
    POSITION,
    POSITION_COSTATE,
    VELOCITY,
    VELOCITY_COSTATE,
    Arc,
    Dynamics,
    arc_in,
    control_at,
    primer_at,
    switching_function_at,
    switching_tangent,
    tangent,
)
from workbench.kernels.indirect.throttle import FREE, PARTIAL, next_regime, regime_bounds
from workbench.kernels.jit import Array, inner, routine
from workbench.kernels.numerics.integrator import (
    Stepper,
    accept,
    advance,
    interpolate,
    restart,
    state_within,
)
from workbench.kernels.numerics.lanes import WIDTH, load, store
from workbench.kernels.numerics.vectors import dot, norm, put, scale, take
from workbench.kernels.propulsion.engine import Engine
from workbench.kernels.propulsion.power import has_corner, regime_limits

# The log has a row for each sample: the states and costates, then these columns.
LOG_TIME, LOG_SWITCHING, LOG_THRUST = range(PHASE_SIZE, PHASE_SIZE + 3)
LOG_COLUMNS = LOG_THRUST + 3
_SWITCHING, _DISTANCE, _NO_EVENT = range(3)  # the events
_SAMPLES_A_STEP, _SAMPLES_ON_A_RAMP = 2, 6
_SUBINTERVALS = 8  # of a step that is searched for a switch
_HIDDEN_RATE = 0.004  # times |g| and the step: bounds an extremum that g' at the ends does not show
_LEAST_MASS, _NEAREST_AU = 1e-3, 0.01


@inner
def _event_function(engine: Engine, event: int, state: Array) -> tuple[float, float]:
    """The event function g and its rate."""
    if event == _DISTANCE:
        position = take(state, POSITION)
        return dot(position, position), 2.0 * dot(position, take(state, VELOCITY))
    costate_product = dot(take(state, VELOCITY_COSTATE), take(state, POSITION_COSTATE))
    rate = -engine.exhaust_speed * costate_product / (primer_at(state) * state[MASS])
    return switching_function_at(engine, state), rate


@routine
def _event_within(engine: Engine, event: int, stepper: Stepper, at: float) -> tuple[float, float]:
    state_within(stepper, at, NOMINAL_SIZE, stepper.scratch)
    return _event_function(engine, event, stepper.scratch)


@routine
def _root(
    engine: Engine, event: int, stepper: Stepper, order: int, level: float, a: float, b: float
) -> float:
    """The fraction of the step, from a to b, at which g (order 0) or g' (order 1) is `level`."""
    fa = _event_within(engine, event, stepper, a)[order] - level
    fb = _event_within(engine, event, stepper, b)[order] - level
    if fa * fb >= 0.0:
        return a
    for _ in range(60):
        c = b - fb * (b - a) / (fb - fa)
        fc = _event_within(engine, event, stepper, c)[order] - level
        if fc == 0.0 or abs(c - b) < (1e-13 if order == 0 else 1e-5):
            return c
        a, fa = (b, fb) if fc * fb < 0.0 else (a, 0.5 * fa)
        b, fb = c, fc
    return b


@inner
def _bounds(arc: Arc, event: int) -> tuple[float, float]:
    if event == _SWITCHING:
        return regime_bounds(arc.dynamics.throttle, arc.regime)
    return regime_limits(arc.power_regime)


@inner
def _may_cross(arc: Arc, event: int, stepper: Stepper, step: float) -> bool:
    """Whether g may have left its bounds during the step, even if it is back inside them."""
    low, high = _bounds(arc, event)
    before, rate_before = _event_function(arc.dynamics.engine, event, stepper.state)
    after, rate_after = _event_function(arc.dynamics.engine, event, stepper.trial)
    margin = _HIDDEN_RATE * abs(before)
    if rate_before * rate_after < 0.0:
        margin += 0.5 * max(abs(rate_before), abs(rate_after))
    margin *= abs(step)
    return min(before, after) - margin < low or max(before, after) + margin > high


@routine
def _crossing(arc: Arc, event: int, stepper: Stepper, step: float) -> tuple[float, bool]:
    """The fraction of the step at which g first crosses a bound, or infinity, and if it rises."""
    engine, (low, high) = arc.dynamics.engine, _bounds(arc, event)
    rate_b = _event_function(engine, event, stepper.state)[1]
    for i in range(_SUBINTERVALS):
        a, b, rate_a = i / _SUBINTERVALS, (i + 1) / _SUBINTERVALS, rate_b
        value, rate_b = _event_within(engine, event, stepper, b)
        if rate_a * rate_b < 0.0:  # a short arc may lie about an extremum
            a = _root(engine, event, stepper, 1, 0.0, a, b)
            extreme = _event_within(engine, event, stepper, a)[0]
            if extreme > high if rate_a * step > 0.0 else extreme < low:
                a, b, value = i / _SUBINTERVALS, a, extreme
        if not low <= value <= high:
            level = high if value > high else low
            return _root(engine, event, stepper, 0, level, a, b), value > high
    return math.inf, False


@routine
def _first_switch(
    arc: Arc, is_scheduled: bool, stepper: Stepper, time: float, step: float
) -> tuple[int, float, bool]:
    """The first event of the step, the fraction at which it occurs, and whether g is rising."""
    first, earliest, rising, interpolated = _NO_EVENT, 1.0, False, False
    for event in range(2 if has_corner(arc.dynamics.engine.power_law) else 1):
        if (is_scheduled and event == _SWITCHING) or not _may_cross(arc, event, stepper, step):
            continue
        if not interpolated:
            interpolate(arc, stepper, time, step)
            interpolated = True
        at, upwards = _crossing(arc, event, stepper, step)
        if at <= earliest:
            first, earliest, rising = event, at, upwards
    return first, earliest, rising


@routine
def _next_arc(arc: Arc, stepper: Stepper, time: float, event: int, rising: bool) -> Arc:
    """Start the next arc, and apply the jump to the tangents."""
    dynamics, state, rates_before = arc.dynamics, stepper.state, stepper.trial
    restart(arc, stepper, time)
    for i in range(PHASE_SIZE):
        rates_before[i] = stepper.slopes[0, i]
    if event == _SWITCHING:
        arc = Arc(dynamics, next_regime(dynamics.throttle, arc.regime, rising), arc.power_regime)
    else:
        arc = Arc(dynamics, arc.regime, arc.power_regime + (1 if rising else -1))
    restart(arc, stepper, time)
    if len(state) == NOMINAL_SIZE or (event == _SWITCHING and dynamics.throttle.smoothing > 0.0):
        return arc
    control, rate = (
        control_at(arc, time, state),
        _event_function(dynamics.engine, event, state)[1],
    )
    for block in range(NOMINAL_SIZE, len(state), BLOCK):
        if event == _SWITCHING:
            time_advance = switching_tangent(control, state, block) / rate
        else:
            time_advance = 2.0 / rate * dot(take(state, POSITION), tangent(state, block, POSITION))
        for i in range(PHASE_SIZE):
            at = block + i * WIDTH
            store(
                state, at, load(state, at) + (stepper.slopes[0, i] - rates_before[i]) * time_advance
            )
    restart(arc, stepper, time)
    return arc


@routine
def _log_sample(arc: Arc, time: float, state: Array, log: Array, row: int) -> int:
    if row < len(log):
        control, entry = control_at(arc, time, state), log[row]
        for i in range(PHASE_SIZE):
            entry[i] = state[i]
        law = arc.dynamics.throttle
        entry[LOG_TIME] = time
        entry[LOG_SWITCHING] = control.switching_function - (law.cost_weight - law.smoothing)
        thrust = control.throttle * control.full.thrust
        put(entry, LOG_THRUST, scale(-thrust, control.costate_direction))
    return row + 1


@inner
def switching_with_rate(engine: Engine, state: Array) -> tuple[float, float]:
    return _event_function(engine, _SWITCHING, state)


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
    arc, state = arc_in(dynamics, regime, stepper.state), stepper.state
    restart(arc, stepper, time)
    step, rows = 2.0 * stepper.tolerance**0.125, _log_sample(arc, time, state, log, rows)
    span = min(abs(end - time), 200.0)
    switches_left = 30.0 + 8.0 * span  # a throttle that chatters is no solution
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
        if event != _NO_EVENT:
            reached = time + fraction * taken
        if len(log) > 0:
            interpolate(arc, stepper, time, taken)
            samples = _SAMPLES_ON_A_RAMP if arc.regime == PARTIAL else _SAMPLES_A_STEP
            samples = samples if abs(reached - time) > 1e-6 else 1
            for sample in range(1, samples + 1):
                state_within(stepper, fraction * sample / samples, NOMINAL_SIZE, stepper.scratch)
                when = reached if sample == samples else time + fraction * taken * sample / samples
                rows = _log_sample(arc, when, stepper.scratch, log, rows)
        if event == _NO_EVENT:
            accept(stepper)
        else:
            state_within(stepper, fraction, len(state), state)
            arc = _next_arc(arc, stepper, reached, event, rising)
            rows, switches_left = _log_sample(arc, reached, state, log, rows), switches_left - 1.0
        time = reached
    return 0
