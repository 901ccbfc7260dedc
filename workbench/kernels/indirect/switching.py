"""Flying one leg, with every switch of the throttle or the power law found exactly."""

import math

from workbench.kernels.indirect.costate_equations import (
    BASE,
    BLOCK,
    MASS,
    PHASE,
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

# A row of the log: the states and costates, then these.
LOG_TIME, LOG_SWITCHING, LOG_THRUST, LOG_COLUMNS = PHASE, PHASE + 1, PHASE + 2, PHASE + 5
_SWITCHING, _DISTANCE, _NOTHING = range(3)  # what is watched
_SAMPLES_A_STEP, _SAMPLES_ON_A_RAMP = 2, 6
_PARTS = 8  # of a step that is searched for a switch
_HIDDEN_RATE = 0.004  # bounds a bump that the rates at the ends of a step do not show
_LEAST_MASS, _NEAREST_AU = 1e-3, 0.01


@inner
def _event_function(engine: Engine, watched: int, state: Array) -> tuple[float, float]:
    """The watched quantity and its rate."""
    if watched == _DISTANCE:
        position = take(state, POSITION)
        return dot(position, position), 2.0 * dot(position, take(state, VELOCITY))
    closing = dot(take(state, VELOCITY_COSTATE), take(state, POSITION_COSTATE))
    rate = -engine.exhaust_speed * closing / (primer_at(state) * state[MASS])
    return switching_function_at(engine, state), rate


@routine
def _event_within(engine: Engine, watched: int, stepper: Stepper, at: float) -> tuple[float, float]:
    state_within(stepper, at, BASE, stepper.scratch)
    return _event_function(engine, watched, stepper.scratch)


@routine
def _root(
    engine: Engine, watched: int, stepper: Stepper, part: int, level: float, a: float, b: float
) -> float:
    """Where in the step the value (part 0) or rate (part 1) is `level`, by the Illinois method."""
    fa = _event_within(engine, watched, stepper, a)[part] - level
    fb = _event_within(engine, watched, stepper, b)[part] - level
    if fa * fb >= 0.0:
        return a
    for _ in range(60):
        c = b - fb * (b - a) / (fb - fa)
        fc = _event_within(engine, watched, stepper, c)[part] - level
        if fc == 0.0 or abs(c - b) < (1e-13 if part == 0 else 1e-5):
            return c
        a, fa = (b, fb) if fc * fb < 0.0 else (a, 0.5 * fa)
        b, fb = c, fc
    return b


@inner
def _bounds(arc: Arc, watched: int) -> tuple[float, float]:
    if watched == _SWITCHING:
        return regime_bounds(arc.dynamics.throttle, arc.regime)
    return regime_limits(arc.power_regime)


@inner
def _is_near(arc: Arc, watched: int, stepper: Stepper, step: float) -> bool:
    """Whether the watched quantity may have left its bounds, even if it is back inside them."""
    low, high = _bounds(arc, watched)
    before, leaving = _event_function(arc.dynamics.engine, watched, stepper.state)
    after, arriving = _event_function(arc.dynamics.engine, watched, stepper.trial)
    reach = _HIDDEN_RATE * abs(before)
    if leaving * arriving < 0.0:
        reach += 0.5 * max(abs(leaving), abs(arriving))
    reach *= abs(step)
    return min(before, after) - reach < low or max(before, after) + reach > high


@routine
def _crossing(arc: Arc, watched: int, stepper: Stepper, step: float) -> tuple[float, bool]:
    """The fraction of the step at which a bound is first passed, or infinity; and if upwards."""
    engine, (low, high) = arc.dynamics.engine, _bounds(arc, watched)
    arriving = _event_function(engine, watched, stepper.state)[1]
    for part in range(_PARTS):
        a, b, leaving = part / _PARTS, (part + 1) / _PARTS, arriving
        value, arriving = _event_within(engine, watched, stepper, b)
        if leaving * arriving < 0.0:  # a short arc may start and end about a turning point
            a = _root(engine, watched, stepper, 1, 0.0, a, b)
            extreme = _event_within(engine, watched, stepper, a)[0]
            if extreme > high if leaving * step > 0.0 else extreme < low:
                a, b, value = part / _PARTS, a, extreme
        if not low <= value <= high:
            level = high if value > high else low
            return _root(engine, watched, stepper, 0, level, a, b), value > high
    return math.inf, False


@routine
def _first_switch(
    arc: Arc, is_held: bool, stepper: Stepper, time: float, step: float
) -> tuple[int, float, bool]:
    """What switches first in the step, at what fraction of it, and whether it was rising."""
    first, earliest, rising, interpolated = _NOTHING, 1.0, False, False
    for watched in range(2 if has_corner(arc.dynamics.engine.power_law) else 1):
        if (is_held and watched == _SWITCHING) or not _is_near(arc, watched, stepper, step):
            continue
        if not interpolated:
            interpolate(arc, stepper, time, step)
            interpolated = True
        at, upwards = _crossing(arc, watched, stepper, step)
        if at <= earliest:
            first, earliest, rising = watched, at, upwards
    return first, earliest, rising


@routine
def _switched(arc: Arc, stepper: Stepper, time: float, watched: int, rising: bool) -> Arc:
    """Start the next arc. Tangents jump, since the unknowns move the time of the switch."""
    dynamics, state, before = arc.dynamics, stepper.state, stepper.trial
    restart(arc, stepper, time)
    for i in range(PHASE):
        before[i] = stepper.slopes[0, i]
    if watched == _SWITCHING:
        arc = Arc(dynamics, next_regime(dynamics.throttle, arc.regime, rising), arc.power_regime)
    else:
        arc = Arc(dynamics, arc.regime, arc.power_regime + (1 if rising else -1))
    restart(arc, stepper, time)
    if len(state) == BASE or (watched == _SWITCHING and dynamics.throttle.smoothing > 0.0):
        return arc
    control, rate = (
        control_at(arc, time, state),
        _event_function(dynamics.engine, watched, state)[1],
    )
    for block in range(BASE, len(state), BLOCK):
        if watched == _SWITCHING:
            earlier = switching_tangent(control, state, block) / rate
        else:
            earlier = 2.0 / rate * dot(take(state, POSITION), tangent(state, block, POSITION))
        for i in range(PHASE):
            at = block + i * WIDTH
            store(state, at, load(state, at) + (stepper.slopes[0, i] - before[i]) * earlier)
    restart(arc, stepper, time)
    return arc


@routine
def _log_sample(arc: Arc, time: float, state: Array, log: Array, row: int) -> int:
    if row < len(log):
        control, entry = control_at(arc, time, state), log[row]
        for i in range(PHASE):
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
    """Carry `stepper.state` to `end`, and add samples to the `rows` taken so far.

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
        watched, fraction, rising = _first_switch(arc, regime != FREE, stepper, time, taken)
        if watched != _NOTHING:
            reached = time + fraction * taken
        if len(log) > 0:
            interpolate(arc, stepper, time, taken)
            parts = _SAMPLES_ON_A_RAMP if arc.regime == PARTIAL else _SAMPLES_A_STEP
            parts = parts if abs(reached - time) > 1e-6 else 1
            for part in range(1, parts + 1):
                state_within(stepper, fraction * part / parts, BASE, stepper.scratch)
                when = reached if part == parts else time + fraction * taken * part / parts
                rows = _log_sample(arc, when, stepper.scratch, log, rows)
        if watched == _NOTHING:
            accept(stepper)
        else:
            state_within(stepper, fraction, len(state), state)
            arc = _switched(arc, stepper, reached, watched, rising)
            rows, switches_left = _log_sample(arc, reached, state, log, rows), switches_left - 1.0
        time = reached
    return 0
