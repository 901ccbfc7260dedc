"""The state and costate equations of Pontryagin's principle, and their variational equations.

With gravity g(r, t), the engine's full thrust T and flow q, its exhaust speed c and a throttle u:

    r' = v                          lr' = -(dg/dr) lv - h(S) dq/dr
    v' = g - u (T / m) lv / |lv|    lv' = -lr
    m' = -u q                       lm' = -u T |lv| / m^2

    S = lm + c |lv| / m             H = lr . v + lv . g + q h(S)

lr, lv and lm are the costates, and -lv is Lawden's primer vector. S is the switching function, and
h(S) the least over u of the running cost per unit flow, less u S; `throttle` gives u and h. These
are the equations of the ideal engine, and `thrusters.equations` has those of real thrusters. Either
may have the penalty of `limits.sun_distance` in its Hamiltonian.

Lawden (1963), Optimal Trajectories for Space Navigation, Butterworths.
"""

from typing import NamedTuple

from workbench.kernels.forces.gravity_gradient import GravityField, matrix_times
from workbench.kernels.indirect.arc import (
    BLOCK,
    COST,
    MASS,
    MASS_COSTATE,
    NOMINAL_SIZE,
    POSITION,
    POSITION_COSTATE,
    VELOCITY,
    VELOCITY_COSTATE,
    Arc,
    Dynamics,
    Sensitivity,
    blocks_end,
    field_at,
    has_thrusters,
    primer_at,
    put_kinematic_tangents,
    put_rates,
    put_tangent,
    radius_squared_at,
    tangent,
)
from workbench.kernels.indirect.limits.sun_distance import SunPenalty, penalty_at
from workbench.kernels.indirect.throttle import COAST, FREE, optimal_throttle, regime_at
from workbench.kernels.indirect.thrusters.equations import (
    choice_at,
    engine_term,
    sensitivity_of,
    supply_at,
    thruster_rates,
)
from workbench.kernels.indirect.thrusters.modes import BEST
from workbench.kernels.jit import Array, inner, routine
from workbench.kernels.numerics.integrator import equations_of
from workbench.kernels.numerics.lanes import WIDTH, load, splat, store
from workbench.kernels.numerics.vectors import (
    Vector,
    add_scaled,
    dot,
    put,
    scale,
    take,
)
from workbench.kernels.propulsion.engine import ON, Engine, Performance, performance_in
from workbench.kernels.propulsion.power import power_regime


class Control(NamedTuple):
    """What the ideal engine does at one instant."""

    switching_function: float
    primer: float  # the length of the velocity costate
    per_primer: float
    costate_direction: Vector  # the velocity costate's direction, opposite to the thrust
    full: Performance  # what the engine would give at full throttle
    throttle: float
    throttle_slope: float  # by the switching function
    hamiltonian_term: float  # h


@inner
def switching_function_at(engine: Engine, state: Array) -> float:
    return state[MASS_COSTATE] + engine.exhaust_speed * (1.0 / state[MASS]) * primer_at(state)


@routine
def with_best_mode(arc: Arc, time: float, state: Array) -> Arc:
    """An arc of real thrusters with its mode chosen, and its regime too if that is FREE."""
    dynamics, regime, power, is_near_sun, reference_kw, _ = arc
    arc = Arc(dynamics, regime, power, is_near_sun, reference_kw, BEST)
    choice = choice_at(arc, supply_at(arc, time, state), state)
    if regime == FREE:
        regime = regime_at(dynamics.throttle, choice.switching.value)
    has_rivals = dynamics.engine.thrusters.installed > 1 and dynamics.blend.temperature == 0.0
    mode = choice.mode if has_rivals and regime != COAST else BEST
    return Arc(dynamics, regime, power, is_near_sun, reference_kw, mode)


@routine
def arc_in(dynamics: Dynamics, regime: int, time: float, state: Array) -> Arc:
    """The arc that starts at a state. If `regime` is FREE, the switching function decides it."""
    square = radius_squared_at(state)
    power, is_near_sun = (
        power_regime(dynamics.engine.power_law, square),
        square < dynamics.sun_penalty.edge,
    )
    if has_thrusters(dynamics):
        supply = supply_at(Arc(dynamics, regime, power, is_near_sun, 0.0, BEST), time, state)
        return with_best_mode(
            Arc(dynamics, regime, power, is_near_sun, supply.kw, BEST), time, state
        )
    if regime == FREE:
        regime = regime_at(dynamics.throttle, switching_function_at(dynamics.engine, state))
    return Arc(dynamics, regime, power, is_near_sun, 0.0, BEST)


@inner
def control_at(arc: Arc, state: Array) -> Control:
    dynamics = arc.dynamics
    switching, primer = switching_function_at(dynamics.engine, state), primer_at(state)
    full = performance_in(dynamics.engine, arc.power_regime, radius_squared_at(state), ON)
    throttle, slope, term = optimal_throttle(dynamics.throttle, arc.regime, switching)
    per_primer = 1.0 / primer
    direction = scale(per_primer, take(state, VELOCITY_COSTATE))
    return Control(switching, primer, per_primer, direction, full, throttle, slope, term)


@routine
def _thrusters_part(arc: Arc, time: float, state: Array) -> Sensitivity:
    supply = supply_at(arc, time, state)
    return sensitivity_of(engine_term(arc, choice_at(arc, supply, state)), supply)


@routine
def engine_part(arc: Arc, time: float, state: Array) -> Sensitivity:
    """Of the Hamiltonian. Its first two derivatives are minus the thrust and minus the flow."""
    if has_thrusters(arc.dynamics):
        return _thrusters_part(arc, time, state)
    _, _, _, _, full, throttle, _, term = control_at(arc, state)
    thrust, flow = throttle * full.thrust, throttle * full.flow
    return Sensitivity(full.flow * term, -thrust, -flow, full.flow_slope * term, 0.0)


@routine
def hamiltonian(dynamics: Dynamics, regime: int, time: float, state: Array) -> float:
    arc, gravity = (
        arc_in(dynamics, regime, time, state),
        field_at(dynamics, time, state).acceleration,
    )
    coasting = dot(take(state, POSITION_COSTATE), take(state, VELOCITY))
    coasting += dot(take(state, VELOCITY_COSTATE), gravity)
    if arc.is_near_sun:
        coasting += penalty_at(dynamics.sun_penalty, radius_squared_at(state))[0]
    return coasting + engine_part(arc, time, state).value


@inner
def _variational_rates(
    control: Control, field: GravityField, per_mass: float, state: Array, block: int, out: Array
) -> None:
    """The equations above, differentiated along one block of tangents. d_x is the tangent of x."""
    _, primer, per_primer, direction, full, throttle, throttle_slope, term = control
    position = take(state, POSITION)
    put_kinematic_tangents(state, block, out)
    d_position, d_costate = tangent(state, block, POSITION), tangent(state, block, VELOCITY_COSTATE)
    d_log_mass = per_mass * load(state, block + MASS * WIDTH)
    d_radius_squared, d_primer = 2.0 * dot(position, d_position), dot(direction, d_costate)
    d_ratio = per_mass * (d_primer - primer * d_log_mass)  # of |lv| / m
    d_switching = load(state, block + MASS_COSTATE * WIDTH) + full.exhaust_speed * d_ratio
    d_flow = (
        full.flow * throttle_slope * d_switching + throttle * full.flow_slope * d_radius_squared
    )
    d_thrust = (
        full.thrust * throttle_slope * d_switching + throttle * full.thrust_slope * d_radius_squared
    )
    accel = throttle * full.thrust * per_mass  # the size of the thrust's acceleration
    d_accel = per_mass * d_thrust - accel * d_log_mass
    store(out, block + MASS * WIDTH, -d_flow)
    store(out, block + MASS_COSTATE * WIDTH, -(primer * per_mass * d_accel + accel * d_ratio))

    d_acceleration = add_scaled(
        matrix_times(field.gradient, d_position), -accel * per_primer, d_costate
    )
    d_acceleration = add_scaled(d_acceleration, accel * per_primer * d_primer - d_accel, direction)
    put_tangent(out, block, VELOCITY, d_acceleration)
    # dH/dr = (dg/dr) lv + 2 h(S) r dq/d(r^2), and dh/dS = -u
    d_by_square = (
        full.flow_curvature * term * d_radius_squared - full.flow_slope * throttle * d_switching
    )
    d_gradient = matrix_times(field.curvature, d_position)
    d_gradient = add_scaled(d_gradient, 1.0, matrix_times(field.gradient, d_costate))
    d_gradient = add_scaled(d_gradient, 2.0 * d_by_square, position)
    d_gradient = add_scaled(d_gradient, 2.0 * full.flow_slope * term, d_position)
    put_tangent(out, block, POSITION_COSTATE, scale(-1.0, d_gradient))


@inner
def _coasting_variational_rates(field: GravityField, state: Array, block: int, out: Array) -> None:
    """The same with no thrust, which is much less work."""
    put_kinematic_tangents(state, block, out)
    d_position = tangent(state, block, POSITION)
    put_tangent(out, block, VELOCITY, matrix_times(field.gradient, d_position))
    d_gradient = matrix_times(field.curvature, d_position)
    by_costate = matrix_times(field.gradient, tangent(state, block, VELOCITY_COSTATE))
    put_tangent(out, block, POSITION_COSTATE, scale(-1.0, add_scaled(d_gradient, 1.0, by_costate)))
    store(out, block + MASS * WIDTH, splat(0.0))
    store(out, block + MASS_COSTATE * WIDTH, splat(0.0))


@inner
def _coasting_rates(arc: Arc, time: float, state: Array, out: Array) -> None:
    field = field_at(arc.dynamics, time, state)
    gradient = matrix_times(field.gradient, take(state, VELOCITY_COSTATE))
    put_rates(state, field.acceleration, gradient, (0.0, 0.0, 0.0), out)
    for block in range(NOMINAL_SIZE, blocks_end(state), BLOCK):
        _coasting_variational_rates(field, state, block, out)
    if arc.dynamics.engine.thrusters.ageing != 0.0:
        out[blocks_end(state)] = 0.0


@inner
def _ideal_rates(arc: Arc, time: float, state: Array, out: Array) -> None:
    control, field = control_at(arc, state), field_at(arc.dynamics, time, state)
    switching, primer, _, direction, full, throttle, _, term = control
    per_mass = 1.0 / state[MASS]
    accel = throttle * (full.thrust * per_mass)
    gradient = matrix_times(field.gradient, take(state, VELOCITY_COSTATE))  # dH/dr
    gradient = add_scaled(gradient, 2.0 * full.flow_slope * term, take(state, POSITION))
    running_cost = full.flow * (term + throttle * switching)
    burning = -throttle * full.flow, -accel * (primer * per_mass), running_cost
    put_rates(state, add_scaled(field.acceleration, -accel, direction), gradient, burning, out)
    for block in range(NOMINAL_SIZE, len(state), BLOCK):
        _variational_rates(control, field, per_mass, state, block, out)


@routine
def _add_sun_penalty(penalty: SunPenalty, state: Array, out: Array) -> None:
    position = take(state, POSITION)
    value, slope, curvature = penalty_at(penalty, dot(position, position))
    for block in range(NOMINAL_SIZE, blocks_end(state), BLOCK):
        d_position = tangent(state, block, POSITION)
        d_rate = add_scaled(tangent(out, block, POSITION_COSTATE), -2.0 * slope, d_position)
        d_rate = add_scaled(d_rate, -4.0 * curvature * dot(position, d_position), position)
        put_tangent(out, block, POSITION_COSTATE, d_rate)
    put(out, POSITION_COSTATE, add_scaled(take(out, POSITION_COSTATE), -2.0 * slope, position))
    out[COST] += value


@equations_of(Arc)
@inner
def state_costate_rates(arc: Arc, time: float, state: Array, out: Array) -> None:
    """Hamilton's equations, with the thrust along the primer."""
    if arc.regime == COAST:
        _coasting_rates(arc, time, state, out)
    elif has_thrusters(arc.dynamics):
        thruster_rates(arc, time, state, out)
    else:
        _ideal_rates(arc, time, state, out)
    if arc.is_near_sun:
        _add_sun_penalty(arc.dynamics.sun_penalty, state, out)
