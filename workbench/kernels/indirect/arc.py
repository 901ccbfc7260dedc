"""The integrated vector, the dynamics between two switches, and derivatives along the flight.

The vector is position, velocity, mass, their costates, the angle swept about the Sun and the
running cost. Blocks of tangents (columns of the sensitivity matrix) follow: each holds the
derivatives of the first 14 components by eight unknowns, one in each SIMD lane. If the array ages,
the integral of dH/d(launch time) comes last, padded to a whole lane.
"""

import math
from typing import NamedTuple

from workbench.kernels.forces.gravity_gradient import GravityField, perturbed, solar_field
from workbench.kernels.forces.perturbers import Perturbers
from workbench.kernels.indirect.limits.sun_distance import SunPenalty
from workbench.kernels.indirect.throttle import Throttle
from workbench.kernels.indirect.thrusters.modes import Blend
from workbench.kernels.jit import Array, inner
from workbench.kernels.numerics.lanes import WIDTH, Lanes, gathered, load, store
from workbench.kernels.numerics.vectors import Vector, cross, dot, norm, scale, take
from workbench.kernels.propulsion.engine import Engine

POSITION, VELOCITY, MASS = 0, 3, 6
POSITION_COSTATE, VELOCITY_COSTATE, MASS_COSTATE = 7, 10, 13
SWEPT, COST = 14, 15
PHASE_SIZE, NOMINAL_SIZE = 14, 16  # states and costates, without and with the two integrals
BLOCK = PHASE_SIZE * WIDTH


class Dynamics(NamedTuple):
    engine: Engine
    launch_time: float
    throttle: Throttle
    blend: Blend
    sun_penalty: SunPenalty
    perturbers: Perturbers
    muted: Array  # 1 for each perturber that does not pull at close range
    perturber_share: float  # the share of the perturbers' gravity that acts


class Arc(NamedTuple):
    """The dynamics between two switches, where they are smooth."""

    dynamics: Dynamics
    regime: int  # of the throttle
    power_regime: int
    is_near_sun: bool  # whether the `sun_penalty` applies
    reference_kw: float  # a supply between the same two corners of the thrusters as the arc's
    mode: int  # the number of thrusters that run, or BEST


class Sensitivity(NamedTuple):
    """A function of |lv| / m, the mass costate, r^2 and time, with its partial derivatives."""

    value: float
    by_primer: float  # by |lv| / m
    by_mass_costate: float
    by_square: float
    by_time: float


@inner
def blocks_end(state: Array) -> int:
    """A bound for a range of the blocks' offsets, which leaves out the integral of ageing."""
    return len(state) - WIDTH


@inner
def has_thrusters(dynamics: Dynamics) -> bool:
    return dynamics.engine.thrusters.installed > 0


@inner
def primer_at(state: Array) -> float:
    costate = take(state, VELOCITY_COSTATE)
    return math.sqrt(dot(costate, costate) + 1e-200)


@inner
def radius_squared_at(state: Array) -> float:
    return dot(take(state, POSITION), take(state, POSITION))


@inner
def field_at(dynamics: Dynamics, time: float, state: Array) -> GravityField:
    position, costate = take(state, POSITION), take(state, VELOCITY_COSTATE)
    field = solar_field(position, costate)
    if dynamics.perturber_share == 0.0 or len(dynamics.muted) == 0:
        return field
    table, muted = dynamics.perturbers, dynamics.muted
    return perturbed(field, table, muted, dynamics.perturber_share, time, position, costate)


@inner
def tangent(state: Array, block: int, first: int) -> Vector:
    """A block's tangents of the vector that starts at component `first`."""
    at = block + first * WIDTH
    return load(state, at), load(state, at + WIDTH), load(state, at + 2 * WIDTH)


@inner
def put_tangent(out: Array, block: int, first: int, vector: Vector) -> None:
    at = block + first * WIDTH
    store(out, at, vector[0])
    store(out, at + WIDTH, vector[1])
    store(out, at + 2 * WIDTH, vector[2])


@inner
def put_kinematic_tangents(state: Array, block: int, out: Array) -> None:
    """Of r' = v and lv' = -lr, which no engine changes."""
    put_tangent(out, block, POSITION, tangent(state, block, VELOCITY))
    put_tangent(out, block, VELOCITY_COSTATE, scale(-1.0, tangent(state, block, POSITION_COSTATE)))


@inner
def put_rates(
    state: Array, acceleration: Vector, by_position: Vector, burning: Vector, out: Array
) -> None:
    """All but the tangents' rates, given dH/dr and those of the mass, its costate and the cost.

    They are stored as lanes, since a processor waits long for a lane that was stored in parts.
    """
    position, velocity = take(state, POSITION), take(state, VELOCITY)
    turning = norm(cross(position, velocity)) * (1.0 / dot(position, position))
    x, y, z = scale(-1.0, by_position)
    costate = scale(-1.0, take(state, POSITION_COSTATE))
    store(out, 0, gathered((*velocity, *acceleration, burning[0], x)))
    store(out, WIDTH, gathered((y, z, *costate, burning[1], turning, burning[2])))


@inner
def tangent_of(function: Sensitivity, state: Array, block: int) -> Lanes:
    """The derivatives of a function by a block's unknowns, at a fixed time."""
    primer, per_mass = primer_at(state), 1.0 / state[MASS]
    d_primer = dot(take(state, VELOCITY_COSTATE), tangent(state, block, VELOCITY_COSTATE)) / primer
    d_ratio = per_mass * (d_primer - primer * per_mass * load(state, block + MASS * WIDTH))
    d_square = 2.0 * dot(take(state, POSITION), tangent(state, block, POSITION))
    d_mass_costate = load(state, block + MASS_COSTATE * WIDTH)
    return (
        function.by_primer * d_ratio
        + function.by_mass_costate * d_mass_costate
        + function.by_square * d_square
    )


@inner
def rate_of(function: Sensitivity, state: Array, thrust: float, flow: float) -> float:
    """The total derivative of a function by time, under this thrust and flow."""
    primer, per_mass = primer_at(state), 1.0 / state[MASS]
    primer_rate = -dot(take(state, VELOCITY_COSTATE), take(state, POSITION_COSTATE)) / primer
    burning = primer * per_mass * (function.by_primer * flow - function.by_mass_costate * thrust)
    square_rate = 2.0 * dot(take(state, POSITION), take(state, VELOCITY))
    return (
        per_mass * (function.by_primer * primer_rate + burning)
        + function.by_square * square_rate
        + function.by_time
    )
