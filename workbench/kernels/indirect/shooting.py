"""The residuals of a route and their Jacobian.

The flights are differentiated by their variational equations. The conditions at their ends are
cheap algebra, and are differenced along those tangents.
"""

from typing import NamedTuple

import numpy as np

from workbench.kernels.compiled import Array, Indices, generic, inner, routine
from workbench.kernels.equinoctial import wrapped
from workbench.kernels.indirect.conditions import conditions, dynamics_of, start_state
from workbench.kernels.indirect.dynamics import (
    BASE,
    BLOCK,
    MASS,
    PHASE,
    POSITION,
    POSITION_COSTATE,
    VELOCITY,
    arc_at,
)
from workbench.kernels.indirect.problem import (
    COLUMNS,
    END,
    LEAVING,
    LONGITUDE,
    START,
    START_MASS,
    Problem,
    Settings,
    curve_at,
)
from workbench.kernels.indirect.switching import LOG_COLUMNS, fly
from workbench.kernels.integrator import Stepper, new_stepper, restart
from workbench.kernels.lanes import WIDTH

_NUDGE = 1e-6


class Shot(NamedTuple):
    """The work arrays and outcome of flying a route once."""

    free: Indices  # the places of the unknowns in their flattened table, rising
    stepper: Stepper
    ends: Array  # the final state of each leg
    end_tangents: Array  # for each free unknown, the derivative of its leg's final state
    conditions: Array
    nudged: Array
    scratch: Array
    jacobian: Array
    no_log: Array


@generic
def new_shot(legs: int, free: Indices, tolerance: float) -> Shot:
    most = 0
    for leg in range(legs):
        lanes = 0
        for place in free:
            lanes += 0 <= place - leg * COLUMNS <= START
        most = max(most, lanes)
    return Shot(
        free,
        new_stepper(BASE + BLOCK * -(-most // WIDTH), PHASE, tolerance),
        np.zeros((legs, BASE)),
        np.zeros((len(free), PHASE)),
        np.zeros((legs, COLUMNS)),
        np.zeros((legs, COLUMNS)),
        np.zeros((2, BASE)),
        np.zeros((len(free), len(free))),
        np.zeros((0, LOG_COLUMNS)),
    )


@inner
def _lane(lane: int, index: int) -> int:
    return BASE + lane // WIDTH * BLOCK + index * WIDTH + lane % WIDTH


@routine
def fly_leg(problem: Problem, settings: Settings, z: Array, n: int, shot: Shot, log: Array) -> int:
    """Fill row n of `shot.ends` and its tangents. Returns what `fly` does."""
    dynamics, state = dynamics_of(problem, settings), shot.stepper.state
    position, velocity, drift, pull = curve_at(problem.curves, problem.legs[n].origin, z[n, START])
    for i in range(len(state)):
        state[i] = 0.0
    start_state(z[n], position, velocity, state)
    restart(arc_at(dynamics, state), shot.stepper, z[n, START])
    lane = 0
    for place in shot.free:
        column = place - n * COLUMNS
        if column == START:  # a later start moves with the body, and flies for less time
            for i in range(PHASE):
                state[_lane(lane, i)] = -shot.stepper.slopes[0, i]
            for i in range(3):
                state[_lane(lane, POSITION + i)] += drift[i]
                state[_lane(lane, VELOCITY + i)] += pull[i]
        elif 0 <= column < START:
            index = VELOCITY + column - LEAVING if column >= LEAVING else POSITION_COSTATE + column
            state[_lane(lane, MASS if column == START_MASS else index)] = 1.0
        lane += 0 <= column <= START
    rows, lane = fly(dynamics, shot.stepper, z[n, START], z[n, END], log), 0
    for i in range(BASE):
        shot.ends[n, i] = state[i]
    for j in range(len(shot.free)):
        column = shot.free[j] - n * COLUMNS
        if 0 <= column <= START:
            for i in range(PHASE):
                shot.end_tangents[j, i] = state[_lane(lane, i)]
            lane += 1
        elif column == END:
            for i in range(PHASE):
                shot.end_tangents[j, i] = shot.stepper.slopes[0, i]
    return rows


@routine
def shoot(problem: Problem, settings: Settings, z: Array, anchor: Array, shot: Shot) -> bool:
    """Fill `shot.conditions`; false if a leg cannot be flown."""
    for n in range(len(z)):
        if not z[n, END] > z[n, START] or fly_leg(problem, settings, z, n, shot, shot.no_log) == 0:
            return False
    conditions(problem, settings, z, anchor, shot.ends, shot.scratch[0], shot.conditions)
    return True


@routine
def differentiate(
    problem: Problem, settings: Settings, z: Array, anchor: Array, shot: Shot
) -> None:
    """Fill `shot.jacobian` for the last flight, by central differences of the conditions."""
    kept, free = shot.scratch[1], shot.free
    for j in range(len(free)):
        n, column = free[j] // COLUMNS, free[j] % COLUMNS
        value, largest = z[n, column], 1.0
        for i in range(PHASE):
            kept[i] = shot.ends[n, i]
        for i in range(MASS):
            largest = max(largest, 0.1 * abs(shot.end_tangents[j, i]))
        for side in range(2):
            nudge = (1 - 2 * side) * _NUDGE / largest
            z[n, column] = value + nudge
            moved = z[n, column] - value
            for i in range(PHASE):
                shot.ends[n, i] = kept[i] + moved * shot.end_tangents[j, i]
            conditions(problem, settings, z, anchor, shot.ends, shot.scratch[0], shot.nudged)
            for row in range(len(free)):
                leg, condition = free[row] // COLUMNS, free[row] % COLUMNS
                change = shot.nudged[leg, condition] - shot.conditions[leg, condition]
                half = 0.5 * (wrapped(change) if condition == LONGITUDE else change) / moved
                shot.jacobian[row, j] = half + (shot.jacobian[row, j] if side else 0.0)
        z[n, column] = value
        for i in range(PHASE):
            shot.ends[n, i] = kept[i]
