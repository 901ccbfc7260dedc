"""The events that end an arc, and the arc that follows each.

An event function g is the switching function S; r^2, at a corner of the power law or the edge of
the penalty near the Sun; the thrusters' power P, at a corner of their curve; or the lead of the
running mode's S over the next best. For the ideal engine,

    S' = -c lv . lr / (|lv| m),    (r^2)' = 2 r . v

Where the rates jump from f1 to f2, so does each tangent dy, because the unknowns move the time of
the switch:

    dy2 = dy1 + (f2 - f1) (dg/dy . dy1) / g'

Russell (2007), "Primer vector theory applied to global low-thrust trade studies", Journal of
Guidance, Control, and Dynamics 30, 460-472.
"""

import math

from workbench.kernels.indirect.arc import (
    BLOCK,
    MASS,
    NOMINAL_SIZE,
    PHASE_SIZE,
    POSITION,
    POSITION_COSTATE,
    VELOCITY,
    VELOCITY_COSTATE,
    Arc,
    Sensitivity,
    blocks_end,
    has_thrusters,
    primer_at,
    radius_squared_at,
    rate_of,
    tangent_of,
)
from workbench.kernels.indirect.costate_equations import (
    engine_part,
    switching_function_at,
    with_best_mode,
)
from workbench.kernels.indirect.throttle import COAST, FREE, next_regime, regime_bounds
from workbench.kernels.indirect.thrusters.cutoff import jump_costates
from workbench.kernels.indirect.thrusters.equations import (
    choice_at,
    engine_term,
    sensitivity_of,
    supply_at,
)
from workbench.kernels.indirect.thrusters.modes import BEST, corners_about
from workbench.kernels.jit import Array, inner, routine
from workbench.kernels.numerics.integrator import Stepper, restart
from workbench.kernels.numerics.lanes import WIDTH, load, store
from workbench.kernels.numerics.vectors import dot, take
from workbench.kernels.propulsion.power import has_corner, regime_limits

SWITCHING, DISTANCE, NEAR_SUN, POWER, MODE, NO_EVENT = range(6)
_PAST_THE_CORNER = 1e-12
_NO_RIVAL = 1.0  # the lead of a mode that is the only one


@inner
def is_watched(arc: Arc, event: int, is_scheduled: bool) -> bool:
    dynamics = arc.dynamics
    if event == SWITCHING:
        return not is_scheduled
    if event == DISTANCE:
        return has_corner(dynamics.engine.power_law)
    if event == NEAR_SUN:
        return dynamics.sun_penalty.edge > 0.0
    return has_thrusters(dynamics) if event == POWER else arc.mode != BEST


@inner
def event_bounds(arc: Arc, event: int) -> tuple[float, float]:
    """The values of g between which the arc lasts."""
    dynamics = arc.dynamics
    if event == SWITCHING:
        return regime_bounds(dynamics.throttle, arc.regime)
    if event == DISTANCE:
        return regime_limits(arc.power_regime)
    if event == NEAR_SUN:
        edge = dynamics.sun_penalty.edge
        return (-math.inf, edge) if arc.is_near_sun else (edge, math.inf)
    if event == POWER:
        return corners_about(dynamics.engine.thrusters, dynamics.blend, arc.reference_kw)
    return 0.0, math.inf


@routine
def _thruster_event(arc: Arc, event: int, time: float, state: Array) -> tuple[Sensitivity, float]:
    supply = supply_at(arc, time, state)
    if event == POWER:
        power = Sensitivity(supply.kw, 0.0, 0.0, supply.slope, supply.rate)
        return power, rate_of(power, state, 0.0, 0.0)
    choice = choice_at(arc, supply, state)
    own = sensitivity_of(choice.switching, supply)
    if event == SWITCHING:  # the terms of its own thrust and flow cancel
        return own, rate_of(own, state, 0.0, 0.0)
    if choice.rival_mode == BEST:
        return Sensitivity(_NO_RIVAL, 0.0, 0.0, 0.0, 0.0), 0.0
    other, gradient = sensitivity_of(choice.rival, supply), engine_term(arc, choice).gradient
    lead = Sensitivity(
        own[0] - other[0],
        own[1] - other[1],
        own[2] - other[2],
        own[3] - other[3],
        own[4] - other[4],
    )
    return lead, rate_of(lead, state, -gradient[0], -gradient[1])


@routine
def event_function(arc: Arc, event: int, time: float, state: Array) -> tuple[Sensitivity, float]:
    """The event function g and its rate."""
    if event == DISTANCE or event == NEAR_SUN:  # noqa: SIM109
        square = Sensitivity(radius_squared_at(state), 0.0, 0.0, 1.0, 0.0)
        return square, 2.0 * dot(take(state, POSITION), take(state, VELOCITY))
    if has_thrusters(arc.dynamics):
        return _thruster_event(arc, event, time, state)
    engine = arc.dynamics.engine
    costate_product = dot(take(state, VELOCITY_COSTATE), take(state, POSITION_COSTATE))
    rate = -engine.exhaust_speed * costate_product / (primer_at(state) * state[MASS])
    switching = switching_function_at(engine, state)
    return Sensitivity(switching, engine.exhaust_speed, 1.0, 0.0, 0.0), rate


@inner
def _arc_after(
    arc: Arc, is_scheduled: bool, time: float, state: Array, event: int, rising: bool
) -> Arc:
    dynamics, regime, power_regime, is_near_sun, reference_kw, mode = arc
    if event == SWITCHING:
        regime = next_regime(dynamics.throttle, regime, rising)
    elif event == DISTANCE:
        power_regime += 1 if rising else -1
    elif event == NEAR_SUN:
        is_near_sun = not rising
    elif event == POWER:
        low, high = event_bounds(arc, event)
        reference_kw = high * (1.0 + _PAST_THE_CORNER) if rising else low * (1.0 - _PAST_THE_CORNER)
        regime = regime if is_scheduled else FREE  # S jumps if a mode is won or lost
    else:
        mode = choice_at(arc, supply_at(arc, time, state), state).rival_mode
    after = Arc(dynamics, regime, power_regime, is_near_sun, reference_kw, mode)
    chooses = event == POWER or (event == SWITCHING and (regime == COAST or arc.regime == COAST))
    return with_best_mode(after, time, state) if chooses and has_thrusters(dynamics) else after


@routine
def next_arc(
    arc: Arc, is_scheduled: bool, stepper: Stepper, time: float, event: int, rising: bool
) -> Arc:
    """Start the next arc, and apply the jumps to the costates and the tangents."""
    dynamics, state, rates_before = arc.dynamics, stepper.state, stepper.trial
    has_jump = len(state) >= BLOCK and not (
        event == SWITCHING and dynamics.throttle.smoothing > 0.0
    )
    if has_jump:
        restart(arc, stepper, time)
        for i in range(PHASE_SIZE):
            rates_before[i] = stepper.slopes[0, i]
    function, rate = event_function(arc, event, time, state)
    before, arc = arc, _arc_after(arc, is_scheduled, time, state, event, rising)
    if event == POWER and dynamics.blend.temperature == 0.0:
        parts = engine_part(before, time, state), engine_part(arc, time, state)
        supply, ageing = supply_at(arc, time, state), dynamics.engine.thrusters.ageing
        jump_costates(parts[0], parts[1], supply, ageing, state, rates_before)
    restart(arc, stepper, time)
    if not has_jump:
        return arc
    for block in range(NOMINAL_SIZE, blocks_end(state), BLOCK):
        time_advance = tangent_of(function, state, block) / rate
        for i in range(PHASE_SIZE):
            at = block + i * WIDTH
            store(
                state, at, load(state, at) + (stepper.slopes[0, i] - rates_before[i]) * time_advance
            )
    restart(arc, stepper, time)
    return arc
