"""The state, costate and variational equations of a flight with real thrusters.

The engine's part of the Hamiltonian is E = Q h(S), for the flow Q and switching function S of
`modes`, and the h of `throttle`. It is a function of a = |lv| / m, lm and the power P(r, t), so

    thrust = -dE/da,    flow = -dE/dlm,    lr' = -(dg/dr) lv - (dE/dP) dP/dr

An array that ages gains from a later launch: dH/d(launch time) = -(dE/dP) dP/dt.
"""

from workbench.kernels.forces.gravity_gradient import matrix_times
from workbench.kernels.indirect.arc import (
    BLOCK,
    MASS,
    MASS_COSTATE,
    NOMINAL_SIZE,
    POSITION,
    POSITION_COSTATE,
    VELOCITY,
    VELOCITY_COSTATE,
    Arc,
    Sensitivity,
    blocks_end,
    field_at,
    primer_at,
    put_kinematic_tangents,
    put_rates,
    put_tangent,
    radius_squared_at,
    tangent,
)
from workbench.kernels.indirect.throttle import optimal_throttle
from workbench.kernels.indirect.thrusters.modes import Choice, Quadratic, choose
from workbench.kernels.jit import Array, inner, routine
from workbench.kernels.numerics.lanes import WIDTH, load, store
from workbench.kernels.numerics.vectors import add_scaled, dot, scale, take
from workbench.kernels.propulsion.thrusters import Supply, supply_in


@inner
def supply_at(arc: Arc, time: float, state: Array) -> Supply:
    engine, age = arc.dynamics.engine, time - arc.dynamics.launch_time
    square = radius_squared_at(state)
    return supply_in(engine.thrusters, engine.power_law, arc.power_regime, square, age)


@inner
def choice_at(arc: Arc, supply: Supply, state: Array) -> Choice:
    dynamics, law = arc.dynamics, arc.dynamics.throttle
    point = primer_at(state) / state[MASS], state[MASS_COSTATE], supply.kw
    start = law.cost_weight - law.smoothing
    return choose(dynamics.engine, dynamics.blend, start, arc.mode, arc.reference_kw, point)


@inner
def engine_term(arc: Arc, choice: Choice) -> Quadratic:
    """E."""
    switching, (flow, flow_slope, flow_curvature) = choice.switching, choice.flow
    throttle, slope, term = optimal_throttle(arc.dynamics.throttle, arc.regime, switching.value)
    gradient, hessian, used = switching.gradient, switching.hessian, -flow * throttle
    by_power = 0.0, 0.0, 1.0
    # The gradients of Q u and of h dQ/dP.
    of_used = add_scaled(scale(flow * slope, gradient), throttle * flow_slope, by_power)
    of_term = add_scaled(scale(-throttle * flow_slope, gradient), term * flow_curvature, by_power)
    last_row = add_scaled(scale(used, hessian[2]), -gradient[2], of_used)
    return Quadratic(
        flow * term,
        add_scaled(scale(used, gradient), term * flow_slope, by_power),
        (
            add_scaled(scale(used, hessian[0]), -gradient[0], of_used),
            add_scaled(scale(used, hessian[1]), -gradient[1], of_used),
            add_scaled(last_row, 1.0, of_term),
        ),
    )


@inner
def sensitivity_of(function: Quadratic, supply: Supply) -> Sensitivity:
    by_primer, by_mass_costate, by_power = function.gradient
    by_square, by_time = by_power * supply.slope, by_power * supply.rate
    return Sensitivity(function.value, by_primer, by_mass_costate, by_square, by_time)


@routine
def thruster_rates(arc: Arc, time: float, state: Array, out: Array) -> None:
    field, supply = field_at(arc.dynamics, time, state), supply_at(arc, time, state)
    term = engine_term(arc, choice_at(arc, supply, state))
    position = take(state, POSITION)
    primer, per_mass = primer_at(state), 1.0 / state[MASS]
    direction = scale(1.0 / primer, take(state, VELOCITY_COSTATE))
    thrust, flow, by_power = -term.gradient[0], -term.gradient[1], term.gradient[2]
    accel, ratio = thrust * per_mass, primer * per_mass
    by_position = matrix_times(field.gradient, take(state, VELOCITY_COSTATE))
    by_position = add_scaled(by_position, 2.0 * by_power * supply.slope, position)
    burning = -flow, -accel * ratio, term.value + thrust * ratio + flow * state[MASS_COSTATE]
    put_rates(state, add_scaled(field.acceleration, -accel, direction), by_position, burning, out)

    for block in range(NOMINAL_SIZE, blocks_end(state), BLOCK):  # d_x is the tangent of x
        put_kinematic_tangents(state, block, out)
        d_position = tangent(state, block, POSITION)
        d_costate = tangent(state, block, VELOCITY_COSTATE)
        d_log_mass = per_mass * load(state, block + MASS * WIDTH)
        d_square, d_primer = 2.0 * dot(position, d_position), dot(direction, d_costate)
        d_ratio = per_mass * d_primer - ratio * d_log_mass
        d_point = d_ratio, load(state, block + MASS_COSTATE * WIDTH), supply.slope * d_square
        d_gradient = matrix_times(term.hessian, d_point)
        d_accel = -per_mass * d_gradient[0] - accel * d_log_mass
        d_by_square = supply.slope * d_gradient[2] + by_power * supply.curvature * d_square

        d_pull = add_scaled(matrix_times(field.gradient, d_position), -accel / primer, d_costate)
        d_pull = add_scaled(d_pull, accel / primer * d_primer - d_accel, direction)
        d_by_position = matrix_times(field.curvature, d_position)
        d_by_position = add_scaled(d_by_position, 1.0, matrix_times(field.gradient, d_costate))
        d_by_position = add_scaled(d_by_position, 2.0 * d_by_square, position)
        d_by_position = add_scaled(d_by_position, 2.0 * by_power * supply.slope, d_position)

        put_tangent(out, block, VELOCITY, d_pull)
        store(out, block + MASS * WIDTH, d_gradient[1])
        put_tangent(out, block, POSITION_COSTATE, scale(-1.0, d_by_position))
        store(out, block + MASS_COSTATE * WIDTH, -(ratio * d_accel + accel * d_ratio))
    if arc.dynamics.engine.thrusters.ageing != 0.0:
        out[blocks_end(state)] = -by_power * supply.rate
