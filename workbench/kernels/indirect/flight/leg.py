"""One leg and its tangents, across its forced coasts, scheduled switches and touch points.

Each of those happens at a time that an unknown sets. If that time is later by dt, the old rates f1
hold for longer before the new ones f2, so that unknown's tangent gains f1 - f2.
"""

from typing import NamedTuple

import numpy as np

from workbench.kernels.indirect.arc import (
    BLOCK,
    MASS,
    NOMINAL_SIZE,
    PHASE_SIZE,
    POSITION,
    POSITION_COSTATE,
    VELOCITY,
    VELOCITY_COSTATE,
    Dynamics,
    blocks_end,
    rate_of,
    tangent_of,
)
from workbench.kernels.indirect.boundary_conditions import (
    dynamics_of,
    end_regimes,
    start_state,
)
from workbench.kernels.indirect.costate_equations import arc_in, engine_part
from workbench.kernels.indirect.flight.events import SWITCHING, event_function
from workbench.kernels.indirect.flight.switching import fly
from workbench.kernels.indirect.problem import (
    AGEING,
    COLUMNS,
    END,
    FIRST_EDGE,
    LAST_EDGE,
    LEAVING,
    NEVER,
    START,
    START_MASS,
    TOUCHES,
    Problem,
    Settings,
    curve_at,
)
from workbench.kernels.indirect.throttle import COAST, FULL
from workbench.kernels.jit import Array, Indices, generic, inner, routine
from workbench.kernels.numerics.integrator import Stepper, new_stepper, restart
from workbench.kernels.numerics.lanes import WIDTH, store
from workbench.kernels.numerics.references import by_reference
from workbench.kernels.numerics.vectors import add_scaled, dot, put, take

FLIGHT_SETTINGS = 7  # the numbers, other than its unknowns, on which a flight depends


class Shot(NamedTuple):
    """The work arrays and outcome of flying a route once."""

    free: Indices  # the indices of the free unknowns in their flattened table, ascending
    stepper: Stepper
    ends: Array  # a row for each leg, laid out as `problem` says
    end_tangents: Array  # for each free unknown, the derivative of its leg's row of `ends`
    residuals: Array  # of the boundary conditions
    trial_residuals: Array  # the same at a difference step
    scratch: Array
    jacobian: Array
    logs: Array  # for each leg; one with no rows takes no samples
    rows: Indices  # samples taken on each leg, or 0 if it could not be flown
    last_lane: int  # of START and END, the last column that has a tangent to integrate
    plain_stepper: Stepper  # with no tangents
    has_later_ends: bool  # whether the array ages from a launch time that is free
    later_ends: Array  # `ends`, were the array a little younger
    free_numbers: Indices  # a table of each unknown's place in `free`, or -1
    nominal_z: Array  # the unknowns, while they are differenced
    flown_at: Array  # the unknowns and settings that `ends` are of; NaN if there are none


@inner
def has_lane_for(column: int, columns: int, last_lane: int) -> bool:
    """Whether an unknown of a leg has a tangent to integrate, and so a SIMD lane."""
    return 0 <= column <= START or column == last_lane or TOUCHES <= column < columns


@generic
def new_shot(problem: Problem, z: Array, free: Indices, tolerance: float, logs: Array) -> Shot:
    (legs, columns), most, last_lane = z.shape, 0, START
    for leg in range(legs):
        last_lane = END if problem.legs[leg].last_coast else last_lane
    for leg in range(legs):
        lanes = 0
        for place in free:
            lanes += has_lane_for(place - leg * columns, columns, last_lane)
        most = max(most, lanes)
    ages, has_free_launch = problem.engine.thrusters.ageing != 0.0, False
    free_numbers = np.empty((legs, columns), np.int64)
    for place in range(legs * columns):
        free_numbers[place // columns, place % columns] = -1
    for j in range(len(free)):
        has_free_launch |= free[j] == START
        free_numbers[free[j] // columns, free[j] % columns] = j
    size = NOMINAL_SIZE + WIDTH * ages
    stepper = new_stepper(size + BLOCK * -(-most // WIDTH), PHASE_SIZE, tolerance)
    flown_at = np.zeros(z.size + FLIGHT_SETTINGS)
    flown_at[0] = np.nan
    return Shot(
        free,
        stepper,
        np.zeros((legs, columns)),
        np.zeros((len(free), columns)),
        np.zeros((legs, columns)),
        np.zeros((legs, columns)),
        np.zeros((1 + legs, columns)),
        np.zeros((len(free), len(free))),
        logs,
        np.zeros(legs, np.int64),
        last_lane,
        new_stepper(size, PHASE_SIZE, tolerance) if ages else stepper,
        ages and has_free_launch,
        np.zeros((legs, columns)),
        free_numbers,
        np.zeros((legs, columns)),
        flown_at,
    )


@inner
def _lane(lane: int, index: int) -> int:
    """Where a component of a lane's tangent lies in the integrated vector."""
    return NOMINAL_SIZE + lane // WIDTH * BLOCK + index * WIDTH + lane % WIDTH


@routine
def _start_leg(
    problem: Problem, dynamics: Dynamics, regime: int, z: Array, n: int, shot: Shot
) -> None:
    """Set the initial state, costates and tangents of leg n."""
    state, columns = shot.stepper.state, z.shape[1]
    position, velocity, body_velocity, acceleration = curve_at(
        problem.curves, problem.legs[n].origin, z[n, START]
    )
    for i in range(len(state)):
        state[i] = 0.0
    start_state(z[n], position, velocity, state)
    restart(arc_in(dynamics, regime, z[n, START], state), shot.stepper, z[n, START])
    lane = 0
    for place in shot.free:
        column = place - n * columns
        if column == START:  # a later start follows the body, and shortens the flight
            for i in range(PHASE_SIZE):
                state[_lane(lane, i)] = -shot.stepper.slopes[0, i]
            for i in range(3):
                state[_lane(lane, POSITION + i)] += body_velocity[i]
                state[_lane(lane, VELOCITY + i)] += acceleration[i]
        elif 0 <= column < START:
            index = VELOCITY + column - LEAVING if column >= LEAVING else POSITION_COSTATE + column
            state[_lane(lane, MASS if column == START_MASS else index)] = 1.0
        lane += has_lane_for(column, columns, shot.last_lane)


@routine
def _switch(
    dynamics: Dynamics,
    regimes: tuple[int, int],
    time: float,
    n: int,
    place: tuple[int, int],
    shot: Shot,
) -> None:
    """Change from one regime to another at a time that an unknown of leg n sets.

    `place` is the unknown's column, and where in `ends` the switch's value and tangents go: the
    switching function at a scheduled time, and the engine's part of H at the edge of a coast.
    """
    stepper, columns, (switch, slot) = shot.stepper, shot.ends.shape[1], place
    state, before = stepper.state, stepper.trial
    for i in range(PHASE_SIZE):
        before[i] = stepper.slopes[0, i]
    arc = arc_in(dynamics, regimes[1], time, state)
    restart(arc, stepper, time)
    if slot >= COLUMNS:
        function, rate = event_function(arc, SWITCHING, time, state)
        shot.ends[n, slot] = function.value - dynamics.throttle.cost_weight
    else:
        powered = arc if slot == FIRST_EDGE else arc_in(dynamics, regimes[0], time, state)
        function = engine_part(powered, time, state)
        shot.ends[n, slot], rate = function.value, rate_of(function, state, 0.0, 0.0)
    lane = 0
    for j in range(len(shot.free)):
        column = shot.free[j] - n * columns
        if not has_lane_for(column, columns, shot.last_lane):
            continue
        store(stepper.scratch, 0, tangent_of(function, state, NOMINAL_SIZE + lane // WIDTH * BLOCK))
        shot.end_tangents[j, slot] = stepper.scratch[lane % WIDTH]
        if column == switch:  # a later switch keeps the old rates for longer
            shot.end_tangents[j, slot] += rate
            if slot >= COLUMNS and shot.has_later_ends:  # the jump of dE/dS, for AGEING's tangent
                flow_jump = before[MASS] - stepper.slopes[0, MASS]
                shot.end_tangents[j, AGEING] = flow_jump / function.by_mass_costate
            for i in range(PHASE_SIZE):
                state[_lane(lane, i)] += before[i] - stepper.slopes[0, i]
        lane += 1


@routine
def _touch(z: Array, n: int, time: int, shot: Shot) -> None:
    """Apply the jump of a touch point, whose time is in that column, and keep its conditions."""
    state, columns, nu, lane = shot.stepper.state, z.shape[1], z[n, time + 1], 0
    position, velocity = take(state, POSITION), take(state, VELOCITY)
    shot.ends[n, time], shot.ends[n, time + 1] = dot(position, velocity), dot(position, position)
    for j in range(len(shot.free)):
        column, d_radial, d_square = shot.free[j] - n * columns, 0.0, 0.0
        if not has_lane_for(column, columns, shot.last_lane):
            continue
        for i in range(3):
            d_position, d_velocity = (
                state[_lane(lane, POSITION + i)],
                state[_lane(lane, VELOCITY + i)],
            )
            if column == time:
                d_position, d_velocity = velocity[i], shot.stepper.slopes[0, VELOCITY + i]
            d_radial += velocity[i] * d_position + position[i] * d_velocity
            d_square += 2.0 * position[i] * d_position
            d_jump = nu * d_position + (position[i] if column == time + 1 else 0.0)
            state[_lane(lane, POSITION_COSTATE + i)] += 2.0 * d_jump
            if column == time:  # a later jump leaves the primer's old rate for longer
                state[_lane(lane, VELOCITY_COSTATE + i)] += 2.0 * nu * position[i]
        shot.end_tangents[j, time], shot.end_tangents[j, time + 1] = d_radial, d_square
        lane += 1
    put(state, POSITION_COSTATE, add_scaled(take(state, POSITION_COSTATE), 2.0 * nu, position))


@routine
def _fly_arc(
    dynamics: Dynamics,
    regime: int,
    span: tuple[float, float],
    z: Array,
    n: int,
    shot: Shot,
    log: Array,
    rows: int,
) -> int:
    """`fly`, by way of any touch points."""
    time, end = span
    for touch in range(TOUCHES, COLUMNS + 1, 2):
        is_last = touch == COLUMNS or z[n, touch] == 0.0
        until = end if is_last else z[n, touch]
        if not (is_last or time < until <= end):
            continue
        rows = fly(dynamics, regime, shot.stepper, time, until, log, rows)
        if is_last or rows == 0:
            break
        _touch(z, n, touch, shot)
        time = until
    return rows


@inner
def _keep_end(dynamics: Dynamics, n: int, shot: Shot) -> None:
    """Copy the final state of leg n and its tangents."""
    state, columns, lane = shot.stepper.state, shot.ends.shape[1], 0
    for i in range(NOMINAL_SIZE):
        shot.ends[n, i] = state[i]
    if dynamics.engine.thrusters.ageing != 0.0:
        shot.ends[n, AGEING] = state[blocks_end(state)]
    for j in range(len(shot.free)):
        column = shot.free[j] - n * columns
        has_lane = has_lane_for(column, columns, shot.last_lane)
        for i in range(PHASE_SIZE if has_lane or column == END else 0):
            carried = state[_lane(lane, i)] if has_lane else 0.0
            shot.end_tangents[j, i] = carried + (
                shot.stepper.slopes[0, i] if column == END else 0.0
            )
        lane += has_lane


@routine
def fly_leg(
    problem: Problem, settings: Settings, launch: float, z: Array, n: int, shot: Shot, log: Array
) -> int:
    """Fill row n of `shot.ends` and its tangents. Returns what `fly` does."""
    dynamics = by_reference(dynamics_of(problem, settings, launch))
    leg, columns, regime = problem.legs[n], z.shape[1], end_regimes(z[n])[0]
    time, last, rows = z[n, START] + leg.first_coast, z[n, END] - leg.last_coast, 0
    if not last > time:
        return 0
    for touch in range(TOUCHES, COLUMNS, 2):
        if z[n, touch] != 0.0 and not z[n, START] < z[n, touch] < z[n, END]:
            return 0
    _start_leg(problem, dynamics, COAST if leg.first_coast else regime, z, n, shot)
    if leg.first_coast:
        rows = _fly_arc(dynamics, COAST, (z[n, START], time), z, n, shot, log, rows)
        if rows == 0:
            return 0
        _switch(dynamics, (COAST, regime), time, n, (START, FIRST_EDGE), shot)
    for switch in range(COLUMNS + (regime == FULL), columns + 1):
        is_last = switch == columns or z[n, switch] == NEVER
        until = last if is_last else z[n, switch]
        rows = _fly_arc(dynamics, regime, (time, until), z, n, shot, log, rows)
        if is_last or rows == 0:
            break
        _switch(dynamics, (regime, FULL + COAST - regime), until, n, (switch, switch), shot)
        time, regime = until, FULL + COAST - regime
    if leg.last_coast and rows > 0:
        _switch(dynamics, (regime, COAST), last, n, (END, LAST_EDGE), shot)
        rows = _fly_arc(dynamics, COAST, (last, z[n, END]), z, n, shot, log, rows)
    _keep_end(dynamics, n, shot)
    return rows
