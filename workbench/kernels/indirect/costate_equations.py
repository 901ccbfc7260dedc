"""The state and costate equations of Pontryagin's principle, and their variational equations.

With gravity g(r, t), the engine's full thrust T and flow q, its exhaust speed c and a throttle u:

    r' = v                          lr' = -(dg/dr) lv - h(S) dq/dr
    v' = g - u (T / m) lv / |lv|    lv' = -lr
    m' = -u q                       lm' = -u T |lv| / m^2

    S = lm + c |lv| / m             H = lr . v + lv . g + q h(S)

lr, lv and lm are the costates, and -lv is Lawden's primer vector. S is the switching function, and
h(S) the least over u of the running cost per unit flow, less u S; `throttle` gives u and h. These
equations take c as constant, and T and q as free of the launch date.

The integrated vector is position, velocity, mass, their costates, the angle swept about the Sun
and the running cost. Blocks of tangents (columns of the sensitivity matrix) follow: each holds the
derivatives of the first 14 components by eight unknowns, one in each SIMD lane.

Lawden (1963), Optimal Trajectories for Space Navigation, Butterworths.
"""

import math
from typing import NamedTuple

from workbench.kernels.forces.gravity_gradient import (
    GravityField,
    matrix_times,
    perturbed,
    solar_field,
)
from workbench.kernels.forces.perturbers import Perturbers
from workbench.kernels.indirect.throttle import FREE, Throttle, optimal_throttle, regime_at
from workbench.kernels.jit import Array, inner, routine
from workbench.kernels.numerics.integrator import equations_of
from workbench.kernels.numerics.lanes import WIDTH, Lanes, load, store
from workbench.kernels.numerics.vectors import (
    Vector,
    add_scaled,
    cross,
    dot,
    norm,
    put,
    scale,
    take,
)
from workbench.kernels.propulsion.engine import ON, Engine, Performance, performance_in
from workbench.kernels.propulsion.power import power_regime

POSITION, VELOCITY, MASS = 0, 3, 6
POSITION_COSTATE, VELOCITY_COSTATE, MASS_COSTATE = 7, 10, 13
SWEPT, COST = 14, 15
PHASE_SIZE, NOMINAL_SIZE = 14, 16  # states and costates, without and with the two integrals
BLOCK = PHASE_SIZE * WIDTH


class Dynamics(NamedTuple):
    engine: Engine
    launch_time: float
    throttle: Throttle
    perturbers: Perturbers
    muted: Array  # 1 for each perturber that does not pull at close range
    perturber_share: float  # the share of the perturbers' gravity that acts


class Arc(NamedTuple):
    """The dynamics between two switches, where they are smooth."""

    dynamics: Dynamics
    regime: int  # of the throttle
    power_regime: int


class Control(NamedTuple):
    """What the engine does at one instant."""

    switching_function: float
    primer: float  # the length of the velocity costate
    costate_direction: Vector  # the velocity costate's direction, opposite to the thrust
    full: Performance  # what the engine would give at full throttle
    throttle: float
    throttle_slope: float  # by the switching function
    hamiltonian_term: float  # h


@inner
def primer_at(state: Array) -> float:
    costate = take(state, VELOCITY_COSTATE)
    return math.sqrt(dot(costate, costate) + 1e-200)


@inner
def switching_function_at(engine: Engine, state: Array) -> float:
    return state[MASS_COSTATE] + engine.exhaust_speed * primer_at(state) / state[MASS]


@inner
def arc_in(dynamics: Dynamics, regime: int, state: Array) -> Arc:
    """The arc that starts at a state. If `regime` is FREE, the switching function decides it."""
    if regime == FREE:
        regime = regime_at(dynamics.throttle, switching_function_at(dynamics.engine, state))
    position = take(state, POSITION)
    return Arc(dynamics, regime, power_regime(dynamics.engine.power_law, dot(position, position)))


@inner
def control_at(arc: Arc, time: float, state: Array) -> Control:
    dynamics, position = arc.dynamics, take(state, POSITION)
    switching, primer = switching_function_at(dynamics.engine, state), primer_at(state)
    radius_squared, since_launch = dot(position, position), time - dynamics.launch_time
    full = performance_in(dynamics.engine, arc.power_regime, radius_squared, ON)
    throttle, slope, term = optimal_throttle(dynamics.throttle, arc.regime, switching)
    direction = scale(1.0 / primer, take(state, VELOCITY_COSTATE))
    return Control(switching, primer, direction, full, throttle, slope, term)


@inner
def _field_at(dynamics: Dynamics, time: float, state: Array) -> GravityField:
    position, costate = take(state, POSITION), take(state, VELOCITY_COSTATE)
    field = solar_field(position, costate)
    if dynamics.perturber_share == 0.0 or len(dynamics.muted) == 0:
        return field
    table, muted = dynamics.perturbers, dynamics.muted
    return perturbed(field, table, muted, dynamics.perturber_share, time, position, costate)


@routine
def hamiltonian(dynamics: Dynamics, regime: int, time: float, state: Array) -> float:
    control = control_at(arc_in(dynamics, regime, state), time, state)
    gravity = _field_at(dynamics, time, state).acceleration
    coasting = dot(take(state, POSITION_COSTATE), take(state, VELOCITY))
    coasting += dot(take(state, VELOCITY_COSTATE), gravity)
    return coasting + control.full.flow * control.hamiltonian_term


@inner
def tangent(state: Array, block: int, first: int) -> Vector:
    """A block's tangents of the vector that starts at component `first`."""
    at = block + first * WIDTH
    return load(state, at), load(state, at + WIDTH), load(state, at + 2 * WIDTH)


@inner
def _put_tangent(out: Array, block: int, first: int, vector: Vector) -> None:
    at = block + first * WIDTH
    store(out, at, vector[0])
    store(out, at + WIDTH, vector[1])
    store(out, at + 2 * WIDTH, vector[2])


@inner
def switching_tangent(control: Control, state: Array, block: int) -> Lanes:
    """The derivatives of the switching function by a block's unknowns."""
    d_primer = dot(control.costate_direction, tangent(state, block, VELOCITY_COSTATE))
    d_mass, per_mass = load(state, block + MASS * WIDTH), 1.0 / state[MASS]
    d_ratio = per_mass * (d_primer - control.primer * per_mass * d_mass)  # of |lv| / m
    return load(state, block + MASS_COSTATE * WIDTH) + control.full.exhaust_speed * d_ratio


@inner
def _variational_rates(
    control: Control, field: GravityField, state: Array, block: int, out: Array
) -> None:
    """The equations above, differentiated along one block of tangents. d_x is the tangent of x."""
    _, primer, direction, full, throttle, throttle_slope, term = control
    position, per_mass = take(state, POSITION), 1.0 / state[MASS]
    d_position, d_costate = tangent(state, block, POSITION), tangent(state, block, VELOCITY_COSTATE)
    d_log_mass = per_mass * load(state, block + MASS * WIDTH)
    d_radius_squared, d_primer = 2.0 * dot(position, d_position), dot(direction, d_costate)
    d_switching = switching_tangent(control, state, block)
    d_flow = (
        full.flow * throttle_slope * d_switching + throttle * full.flow_slope * d_radius_squared
    )
    d_thrust = (
        full.thrust * throttle_slope * d_switching + throttle * full.thrust_slope * d_radius_squared
    )
    accel = throttle * full.thrust * per_mass  # the size of the thrust's acceleration
    d_accel = per_mass * d_thrust - accel * d_log_mass

    d_acceleration = add_scaled(
        matrix_times(field.gradient, d_position), -accel / primer, d_costate
    )
    d_acceleration = add_scaled(d_acceleration, accel / primer * d_primer - d_accel, direction)
    # dH/dr = (dg/dr) lv + 2 h(S) r dq/d(r^2), and dh/dS = -u
    d_by_square = (
        full.flow_curvature * term * d_radius_squared - full.flow_slope * throttle * d_switching
    )
    d_gradient = matrix_times(field.curvature, d_position)
    d_gradient = add_scaled(d_gradient, 1.0, matrix_times(field.gradient, d_costate))
    d_gradient = add_scaled(d_gradient, 2.0 * d_by_square, position)
    d_gradient = add_scaled(d_gradient, 2.0 * full.flow_slope * term, d_position)
    d_by_mass = per_mass * (primer * (d_accel - accel * d_log_mass) + accel * d_primer)

    _put_tangent(out, block, POSITION, tangent(state, block, VELOCITY))
    _put_tangent(out, block, VELOCITY, d_acceleration)
    store(out, block + MASS * WIDTH, -d_flow)
    _put_tangent(out, block, POSITION_COSTATE, scale(-1.0, d_gradient))
    _put_tangent(out, block, VELOCITY_COSTATE, scale(-1.0, tangent(state, block, POSITION_COSTATE)))
    store(out, block + MASS_COSTATE * WIDTH, -d_by_mass)


@equations_of(Arc)
@inner
def state_costate_rates(arc: Arc, time: float, state: Array, out: Array) -> None:
    """Hamilton's equations, with the thrust along the primer."""
    control, field = control_at(arc, time, state), _field_at(arc.dynamics, time, state)
    switching, primer, direction, full, throttle, _, term = control
    position, velocity = take(state, POSITION), take(state, VELOCITY)
    accel = throttle * full.thrust / state[MASS]
    gradient = matrix_times(field.gradient, take(state, VELOCITY_COSTATE))  # dH/dr
    gradient = add_scaled(gradient, 2.0 * full.flow_slope * term, position)
    for block in range(NOMINAL_SIZE, len(state), BLOCK):
        _variational_rates(control, field, state, block, out)
    put(out, POSITION, velocity)
    put(out, VELOCITY, add_scaled(field.acceleration, -accel, direction))
    out[MASS] = -throttle * full.flow
    put(out, POSITION_COSTATE, scale(-1.0, gradient))
    put(out, VELOCITY_COSTATE, scale(-1.0, take(state, POSITION_COSTATE)))
    out[MASS_COSTATE] = -accel * primer / state[MASS]
    out[SWEPT] = norm(cross(position, velocity)) / dot(position, position)
    out[COST] = full.flow * (term + throttle * switching)
