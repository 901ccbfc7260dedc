"""The state and costate equations, and their variational equations.

The integrated vector is position, velocity, mass, their costates, the angle swept about the Sun
and the running cost. Blocks of tangents follow: each holds, for the first 14 components, their
derivatives by eight unknowns, one in each lane.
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
from workbench.kernels.propulsion.engine import INVERSE_SQUARE, INVERSE_SQUARE_CAPPED, Engine

POSITION, VELOCITY, MASS = 0, 3, 6
POSITION_COSTATE, VELOCITY_COSTATE, MASS_COSTATE = 7, 10, 13
SWEPT, COST = 14, 15
PHASE, BASE = 14, 16  # the number of states and costates; and with the two integrals
BLOCK = PHASE * WIDTH


class Dynamics(NamedTuple):
    engine: Engine
    throttle: Throttle
    perturbers: Perturbers
    muted: Array
    perturber_share: float  # the share of the perturbers' gravity that acts


class Arc(NamedTuple):
    """The dynamics between two switches, where they are smooth."""

    dynamics: Dynamics
    regime: int
    dimming: bool  # the power falls with the distance


class Control(NamedTuple):
    """What the engine does at one instant."""

    switching_function: float
    primer: float  # the length of the velocity costate
    costate_direction: Vector  # the velocity costate's direction, opposite to the thrust
    most_flow: float
    dimming: float  # the gradient of log(most_flow) is this times the position
    throttle: float
    slope: float
    hamiltonian_term: float


@inner
def primer_at(state: Array) -> float:
    costate = take(state, VELOCITY_COSTATE)
    return math.sqrt(dot(costate, costate) + 1e-200)


@inner
def switching_function_at(engine: Engine, state: Array) -> float:
    return state[MASS_COSTATE] + engine.exhaust_speed * primer_at(state) / state[MASS]


@inner
def arc_at(dynamics: Dynamics, state: Array) -> Arc:
    law, position = dynamics.engine.power_law, take(state, POSITION)
    dimming = law == INVERSE_SQUARE or (law == INVERSE_SQUARE_CAPPED and norm(position) > 1.0)
    return Arc(
        dynamics,
        regime_at(dynamics.throttle, switching_function_at(dynamics.engine, state)),
        dimming,
    )


@inner
def arc_in(dynamics: Dynamics, regime: int, state: Array) -> Arc:
    arc = arc_at(dynamics, state)
    return arc if regime == FREE else Arc(dynamics, regime, arc.dimming)


@inner
def control_at(arc: Arc, state: Array) -> Control:
    engine, position = arc.dynamics.engine, take(state, POSITION)
    switching_function, primer = switching_function_at(engine, state), primer_at(state)
    power = 1.0 / dot(position, position) if arc.dimming else 1.0
    throttle, slope, hamiltonian_term = optimal_throttle(
        arc.dynamics.throttle, arc.regime, switching_function
    )
    costate_direction = scale(1.0 / primer, take(state, VELOCITY_COSTATE))
    most_flow = power * engine.thrust / engine.exhaust_speed
    dimming = -2.0 * power if arc.dimming else 0.0
    return Control(
        switching_function,
        primer,
        costate_direction,
        most_flow,
        dimming,
        throttle,
        slope,
        hamiltonian_term,
    )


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
    control = control_at(arc_in(dynamics, regime, state), state)
    gravity = _field_at(dynamics, time, state).acceleration
    drift = dot(take(state, POSITION_COSTATE), take(state, VELOCITY))
    return (
        control.most_flow * control.hamiltonian_term
        + drift
        + dot(take(state, VELOCITY_COSTATE), gravity)
    )


@inner
def tangent(state: Array, block: int, first: int) -> Vector:
    at = block + first * WIDTH
    return load(state, at), load(state, at + WIDTH), load(state, at + 2 * WIDTH)


@inner
def _put_tangent(out: Array, block: int, first: int, vector: Vector) -> None:
    at = block + first * WIDTH
    store(out, at, vector[0])
    store(out, at + WIDTH, vector[1])
    store(out, at + 2 * WIDTH, vector[2])


@inner
def switching_tangent(engine: Engine, control: Control, state: Array, block: int) -> Lanes:
    d_primer = dot(control.costate_direction, tangent(state, block, VELOCITY_COSTATE))
    d_mass, per_mass = load(state, block + MASS * WIDTH), 1.0 / state[MASS]
    reach = engine.exhaust_speed * per_mass * (d_primer - control.primer * per_mass * d_mass)
    return load(state, block + MASS_COSTATE * WIDTH) + reach


@inner
def _tangent_rates(
    engine: Engine, control: Control, field: GravityField, state: Array, block: int, out: Array
) -> None:
    position, per_mass = take(state, POSITION), 1.0 / state[MASS]
    d_position, d_costate = tangent(state, block, POSITION), tangent(state, block, VELOCITY_COSTATE)
    d_log_mass = per_mass * load(state, block + MASS * WIDTH)
    d_log_power = control.dimming * dot(position, d_position)
    d_switching, d_primer = (
        switching_tangent(engine, control, state, block),
        dot(control.costate_direction, d_costate),
    )
    flow = control.most_flow * control.throttle
    d_flow = control.most_flow * control.slope * d_switching + flow * d_log_power
    push = engine.exhaust_speed * per_mass * flow
    d_push = engine.exhaust_speed * per_mass * d_flow - push * d_log_mass

    turning = push / control.primer
    d_acceleration = add_scaled(matrix_times(field.gradient, d_position), -turning, d_costate)
    d_acceleration = add_scaled(
        d_acceleration, turning * d_primer - d_push, control.costate_direction
    )
    d_force = add_scaled(
        matrix_times(field.curvature, d_position), 1.0, matrix_times(field.gradient, d_costate)
    )
    dimming = control.most_flow * control.dimming
    d_hamiltonian_term = (
        2.0 * control.hamiltonian_term * d_log_power - control.throttle * d_switching
    )
    d_force = add_scaled(d_force, dimming * d_hamiltonian_term, position)
    d_force = add_scaled(d_force, dimming * control.hamiltonian_term, d_position)
    d_worth = control.primer * (d_push - push * d_log_mass) + push * d_primer

    _put_tangent(out, block, POSITION, tangent(state, block, VELOCITY))
    _put_tangent(out, block, VELOCITY, d_acceleration)
    store(out, block + MASS * WIDTH, -d_flow)
    _put_tangent(out, block, POSITION_COSTATE, scale(-1.0, d_force))
    _put_tangent(out, block, VELOCITY_COSTATE, scale(-1.0, tangent(state, block, POSITION_COSTATE)))
    store(out, block + MASS_COSTATE * WIDTH, -per_mass * d_worth)


@equations_of(Arc)
@inner
def state_costate_rates(arc: Arc, time: float, state: Array, out: Array) -> None:
    """Hamilton's equations, with the thrust along the primer."""
    engine, control, field = (
        arc.dynamics.engine,
        control_at(arc, state),
        _field_at(arc.dynamics, time, state),
    )
    position, velocity = take(state, POSITION), take(state, VELOCITY)
    flow = control.most_flow * control.throttle
    push = engine.exhaust_speed * flow / state[MASS]
    force = matrix_times(field.gradient, take(state, VELOCITY_COSTATE))
    force = add_scaled(
        force, control.most_flow * control.dimming * control.hamiltonian_term, position
    )
    for block in range(BASE, len(state), BLOCK):
        _tangent_rates(engine, control, field, state, block, out)
    put(out, POSITION, velocity)
    put(out, VELOCITY, add_scaled(field.acceleration, -push, control.costate_direction))
    out[MASS] = -flow
    put(out, POSITION_COSTATE, scale(-1.0, force))
    put(out, VELOCITY_COSTATE, scale(-1.0, take(state, POSITION_COSTATE)))
    out[MASS_COSTATE] = -push * control.primer / state[MASS]
    out[SWEPT] = norm(cross(position, velocity)) / dot(position, position)
    out[COST] = control.most_flow * (
        control.hamiltonian_term + control.throttle * control.switching_function
    )
