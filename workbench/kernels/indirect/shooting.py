"""Multiple shooting, one arc for each leg: the residuals of a route and their Jacobian.

With the unknowns z and the final states and costates y of the legs:

    F(z) = B(z, y(z)),    dF/dz = dB/dz + (dB/dy) (dy/dz)

The tangents dy/dz come from the variational equations. The `boundary_conditions` B are cheap
algebra, and are differenced along those tangents.

Bryson and Ho (1975), Applied Optimal Control.
"""

from typing import NamedTuple

import numpy as np

from workbench.kernels.indirect.boundary_conditions import (
    boundary_conditions,
    dynamics_of,
    end_regimes,
    start_state,
)
from workbench.kernels.indirect.costate_equations import (
    BLOCK,
    MASS,
    NOMINAL_SIZE,
    PHASE_SIZE,
    POSITION,
    POSITION_COSTATE,
    VELOCITY,
    Dynamics,
    arc_in,
    control_at,
    switching_tangent,
)
from workbench.kernels.indirect.problem import (
    COLUMNS,
    END,
    LEAVING,
    LONGITUDE,
    NEVER,
    START,
    START_MASS,
    Problem,
    Settings,
    curve_at,
)
from workbench.kernels.indirect.switching import LOG_COLUMNS, fly, switching_with_rate
from workbench.kernels.indirect.throttle import COAST, FULL
from workbench.kernels.jit import Array, Indices, generic, inner, routine
from workbench.kernels.numerics.integrator import Stepper, new_stepper, restart
from workbench.kernels.numerics.lanes import WIDTH, store
from workbench.kernels.twobody.equinoctial import wrapped

_DIFFERENCE_STEP = 1e-6


class Shot(NamedTuple):
    """The work arrays and outcome of flying a route once."""

    free: Indices  # the indices of the free unknowns in their flattened table, ascending
    stepper: Stepper
    ends: Array  # the final state of each leg, then the switching function at any scheduled times
    end_tangents: Array  # for each free unknown, the derivative of its leg's row of `ends`
    residuals: Array  # of the boundary conditions
    trial_residuals: Array  # the same at a difference step
    scratch: Array
    jacobian: Array
    no_log: Array


@inner
def _has_lane(column: int, columns: int) -> bool:
    """Whether an unknown of a leg has a tangent to integrate, and so a SIMD lane."""
    return 0 <= column <= START or COLUMNS <= column < columns


@generic
def new_shot(z: Array, free: Indices, tolerance: float) -> Shot:
    (legs, columns), most = z.shape, 0
    for leg in range(legs):
        lanes = 0
        for place in free:
            lanes += _has_lane(place - leg * columns, columns)
        most = max(most, lanes)
    size = NOMINAL_SIZE + columns - COLUMNS
    return Shot(
        free,
        new_stepper(NOMINAL_SIZE + BLOCK * -(-most // WIDTH), PHASE_SIZE, tolerance),
        np.zeros((legs, size)),
        np.zeros((len(free), size)),
        np.zeros((legs, columns)),
        np.zeros((legs, columns)),
        np.zeros((2, size)),
        np.zeros((len(free), len(free))),
        np.zeros((0, LOG_COLUMNS)),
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
    restart(arc_in(dynamics, regime, state), shot.stepper, z[n, START])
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
        lane += _has_lane(column, columns)


@routine
def _switch(dynamics: Dynamics, regime: int, z: Array, n: int, switch: int, shot: Shot) -> None:
    """Enter a regime at a scheduled time. Stores the switching function there, and its tangents."""
    stepper, columns, slot = shot.stepper, z.shape[1], NOMINAL_SIZE + switch - COLUMNS
    state, before = stepper.state, stepper.trial
    for i in range(PHASE_SIZE):
        before[i] = stepper.slopes[0, i]
    arc = arc_in(dynamics, regime, state)
    restart(arc, stepper, z[n, switch])
    switching_function, rate = switching_with_rate(dynamics.engine, state)
    control, lane = control_at(arc, z[n, switch], state), 0
    shot.ends[n, slot] = switching_function - dynamics.throttle.cost_weight
    for j in range(len(shot.free)):
        column = shot.free[j] - n * columns
        if column == switch:  # a later switch keeps the old rates for longer
            shot.end_tangents[j, slot] = rate
            for i in range(PHASE_SIZE):
                state[_lane(lane, i)] = before[i] - stepper.slopes[0, i]
        elif _has_lane(column, columns):
            block = NOMINAL_SIZE + lane // WIDTH * BLOCK
            store(stepper.scratch, 0, switching_tangent(control, state, block))
            shot.end_tangents[j, slot] = stepper.scratch[lane % WIDTH]
        lane += _has_lane(column, columns)


@routine
def fly_leg(problem: Problem, settings: Settings, z: Array, n: int, shot: Shot, log: Array) -> int:
    """Fill row n of `shot.ends` and its tangents. Returns what `fly` does."""
    dynamics = dynamics_of(problem, settings, z[0, START])
    state, columns = shot.stepper.state, z.shape[1]
    time, regime, rows = z[n, START], end_regimes(z[n])[0], 0
    _start_leg(problem, dynamics, regime, z, n, shot)
    for switch in range(COLUMNS + (regime == FULL), columns + 1):
        is_last = switch == columns or z[n, switch] == NEVER
        until = z[n, END] if is_last else z[n, switch]
        rows = fly(dynamics, regime, shot.stepper, time, until, log, rows)
        if is_last or rows == 0:
            break
        time, regime = until, FULL + COAST - regime
        _switch(dynamics, regime, z, n, switch, shot)
    for i in range(NOMINAL_SIZE):
        shot.ends[n, i] = state[i]
    lane = 0
    for j in range(len(shot.free)):
        column = shot.free[j] - n * columns
        if _has_lane(column, columns):
            for i in range(PHASE_SIZE):
                shot.end_tangents[j, i] = state[_lane(lane, i)]
            lane += 1
        elif column == END:
            for i in range(PHASE_SIZE):
                shot.end_tangents[j, i] = shot.stepper.slopes[0, i]
    return rows


@routine
def shoot(
    problem: Problem, settings: Settings, z: Array, proximal_centre: Array, shot: Shot
) -> bool:
    """Fill `shot.residuals`. Returns false if a leg cannot be flown."""
    for n in range(len(z)):
        if not z[n, END] > z[n, START] or fly_leg(problem, settings, z, n, shot, shot.no_log) == 0:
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
    nominal_end, free, columns = shot.scratch[1], shot.free, z.shape[1]
    for j in range(len(free)):
        n, column = free[j] // columns, free[j] % columns
        value, largest = z[n, column], 1.0
        for i in range(len(nominal_end)):
            nominal_end[i] = shot.ends[n, i]
        for i in range(MASS):
            largest = max(largest, 0.1 * abs(shot.end_tangents[j, i]))
        for side in range(2):
            delta = (1 - 2 * side) * _DIFFERENCE_STEP / largest
            z[n, column] = value + delta
            rounded_delta = z[n, column] - value
            for i in range(len(nominal_end)):
                shot.ends[n, i] = nominal_end[i] + rounded_delta * shot.end_tangents[j, i]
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
        for i in range(len(nominal_end)):
            shot.ends[n, i] = nominal_end[i]
