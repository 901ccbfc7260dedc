"""Multiple shooting, one arc for each leg: the residuals of a route and their Jacobian.

With the unknowns z and the final states and costates y of the legs:

    F(z) = B(z, y(z)),    dF/dz = dB/dz + (dB/dy) (dy/dz)

The tangents dy/dz come from the variational equations. The `boundary_conditions` B are cheap
algebra, and are differenced along those tangents. The launch date also sets the age of the array
on every leg; that small part of its column comes from flying the legs again.

Bryson and Ho (1975), Applied Optimal Control.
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
    Dynamics,
    blocks_end,
    rate_of,
    tangent_of,
)
from workbench.kernels.indirect.boundary_conditions import (
    boundary_conditions,
    dynamics_of,
    end_regimes,
    start_state,
)
from workbench.kernels.indirect.costate_equations import arc_in, engine_part
from workbench.kernels.indirect.events import SWITCHING, event_function
from workbench.kernels.indirect.problem import (
    AGEING,
    COLUMNS,
    END,
    FIRST_EDGE,
    LAST_EDGE,
    LEAVING,
    LONGITUDE,
    NEVER,
    START,
    START_MASS,
    Problem,
    Settings,
    curve_at,
)
from workbench.kernels.indirect.switching import LOG_COLUMNS, fly
from workbench.kernels.indirect.throttle import COAST, FULL
from workbench.kernels.jit import Array, Indices, generic, inner, routine
from workbench.kernels.numerics.integrator import Stepper, new_stepper, restart
from workbench.kernels.numerics.lanes import WIDTH, store
from workbench.kernels.twobody.equinoctial import wrapped

_DIFFERENCE_STEP, _AGE_STEP = 1e-6, 1e-4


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
    no_log: Array
    last_lane: int  # of START and END, the last column that has a tangent to integrate
    plain_stepper: Stepper  # with no tangents
    later_ends: Array  # `ends`, were the array a little younger


@inner
def _has_lane(column: int, columns: int, last_lane: int) -> bool:
    """Whether an unknown of a leg has a tangent to integrate, and so a SIMD lane."""
    return 0 <= column <= START or column == last_lane or COLUMNS <= column < columns


@generic
def new_shot(problem: Problem, z: Array, free: Indices, tolerance: float) -> Shot:
    (legs, columns), most, last_lane = z.shape, 0, START
    for leg in range(legs):
        last_lane = END if problem.legs[leg].last_coast else last_lane
    for leg in range(legs):
        lanes = 0
        for place in free:
            lanes += _has_lane(place - leg * columns, columns, last_lane)
        most = max(most, lanes)
    ages = problem.engine.thrusters.ageing != 0.0
    size = NOMINAL_SIZE + WIDTH * ages
    stepper = new_stepper(size + BLOCK * -(-most // WIDTH), PHASE_SIZE, tolerance)
    return Shot(
        free,
        stepper,
        np.zeros((legs, columns)),
        np.zeros((len(free), columns)),
        np.zeros((legs, columns)),
        np.zeros((legs, columns)),
        np.zeros((1 + legs, columns)),
        np.zeros((len(free), len(free))),
        np.zeros((0, LOG_COLUMNS)),
        last_lane,
        new_stepper(size, PHASE_SIZE, tolerance) if ages else stepper,
        np.zeros((legs, columns)),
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
        lane += _has_lane(column, columns, shot.last_lane)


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
        if not _has_lane(column, columns, shot.last_lane):
            continue
        store(stepper.scratch, 0, tangent_of(function, state, NOMINAL_SIZE + lane // WIDTH * BLOCK))
        shot.end_tangents[j, slot] = stepper.scratch[lane % WIDTH]
        if column == switch:  # a later switch keeps the old rates for longer
            shot.end_tangents[j, slot] += rate
            for i in range(PHASE_SIZE):
                state[_lane(lane, i)] += before[i] - stepper.slopes[0, i]
        lane += 1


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
        has_lane = _has_lane(column, columns, shot.last_lane)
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
    dynamics = dynamics_of(problem, settings, launch)
    leg, columns, regime = problem.legs[n], z.shape[1], end_regimes(z[n])[0]
    time, last, rows = z[n, START] + leg.first_coast, z[n, END] - leg.last_coast, 0
    if not last > time:
        return 0
    _start_leg(problem, dynamics, COAST if leg.first_coast else regime, z, n, shot)
    if leg.first_coast:
        rows = fly(dynamics, COAST, shot.stepper, z[n, START], time, log, rows)
        if rows == 0:
            return 0
        _switch(dynamics, (COAST, regime), time, n, (START, FIRST_EDGE), shot)
    for switch in range(COLUMNS + (regime == FULL), columns + 1):
        is_last = switch == columns or z[n, switch] == NEVER
        until = last if is_last else z[n, switch]
        rows = fly(dynamics, regime, shot.stepper, time, until, log, rows)
        if is_last or rows == 0:
            break
        _switch(dynamics, (regime, FULL + COAST - regime), until, n, (switch, switch), shot)
        time, regime = until, FULL + COAST - regime
    if leg.last_coast and rows > 0:
        _switch(dynamics, (regime, COAST), last, n, (END, LAST_EDGE), shot)
        rows = fly(dynamics, COAST, shot.stepper, last, z[n, END], log, rows)
    _keep_end(dynamics, n, shot)
    return rows


@inner
def _sets_age(problem: Problem, place: int) -> bool:
    return place == START and problem.engine.thrusters.ageing != 0.0


@routine
def shoot(
    problem: Problem, settings: Settings, z: Array, proximal_centre: Array, shot: Shot
) -> bool:
    """Fill `shot.residuals`. Returns false if a leg cannot be flown."""
    launch, ages = z[0, START], False
    for place in shot.free:
        ages |= _sets_age(problem, place)
    later = Shot(shot.free[:0], shot.plain_stepper, shot.later_ends, *shot[3:])
    for n in range(len(z)):
        if fly_leg(problem, settings, launch, z, n, shot, shot.no_log) == 0:
            return False
        if ages and fly_leg(problem, settings, launch + _AGE_STEP, z, n, later, shot.no_log) == 0:
            return False
    boundary_conditions(
        problem, settings, z, proximal_centre, shot.ends, shot.scratch[0], shot.residuals
    )
    return True


@routine
def differentiate(
    problem: Problem, settings: Settings, z: Array, proximal_centre: Array, shot: Shot
) -> None:
    """Fill `shot.jacobian` after `shoot`, by central differences of the conditions."""
    nominal_ends, free, columns = shot.scratch[1:], shot.free, z.shape[1]
    for n in range(len(z)):
        for i in range(columns):
            nominal_ends[n, i] = shot.ends[n, i]
    for j in range(len(free)):
        n, column = free[j] // columns, free[j] % columns
        value, largest = z[n, column], 1.0
        sets_age = _sets_age(problem, free[j])
        moved = range(len(z)) if sets_age else range(n, n + 1)  # the legs whose ends move
        for i in range(MASS):
            largest = max(largest, 0.1 * abs(shot.end_tangents[j, i]))
        for side in range(2):
            delta = (1 - 2 * side) * _DIFFERENCE_STEP / largest
            z[n, column] = value + delta
            rounded_delta = z[n, column] - value
            for leg in moved:
                for i in range(columns):
                    slope = shot.end_tangents[j, i] if leg == n else 0.0
                    if sets_age:
                        slope += (shot.later_ends[leg, i] - nominal_ends[leg, i]) / _AGE_STEP
                    shot.ends[leg, i] = nominal_ends[leg, i] + rounded_delta * slope
            boundary_conditions(
                problem,
                settings,
                z,
                proximal_centre,
                shot.ends,
                shot.scratch[0],
                shot.trial_residuals,
            )
            for row in range(len(free)):
                leg, condition = free[row] // columns, free[row] % columns
                change = shot.trial_residuals[leg, condition] - shot.residuals[leg, condition]
                half = 0.5 * (wrapped(change) if condition == LONGITUDE else change) / rounded_delta
                shot.jacobian[row, j] = half + (shot.jacobian[row, j] if side else 0.0)
        z[n, column] = value
        for leg in moved:
            for i in range(columns):
                shot.ends[leg, i] = nominal_ends[leg, i]
