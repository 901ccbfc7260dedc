"""The coordinates in which Newton's steps and predictors are taken when dates move.

Cartesian costates and v-infinities turn with the body as its date changes. A straight step misses
that curve, and the miss grows along the leg, so that a date could move by only days at a time. The
costates of the equinoctial elements, and velocities in a frame that turns with the body, are
nearly constant instead. The unknowns themselves stay Cartesian.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.indirect.problem import (
    ARRIVING,
    COSTATES,
    END,
    LEAVING,
    START,
    Problem,
    curve_at,
)
from workbench.kernels.jit import Array, Indices, generic, inner, routine
from workbench.kernels.numerics.linear_algebra import factorise, substitute
from workbench.kernels.numerics.vectors import Vector, add, put, take
from workbench.kernels.twobody.equinoctial import equinoctial, wrapped

_NUDGE = 1e-5


class Coordinates(NamedTuple):
    turning: Array  # 1 in the place of each free unknown: a fixed velocity must not turn
    gradients: Array  # of the elements by the state, a column each
    pivots: Indices
    state: Array


@generic
def new_coordinates(z: Array, free: Indices) -> Coordinates:
    turning = np.zeros(z.shape)
    for place in free:
        turning[place // z.shape[1], place % z.shape[1]] = 1.0
    return Coordinates(turning, np.zeros((6, 6)), np.zeros(6, np.int64), np.zeros(6))


@inner
def _turn(row: Array, first: int, position: Vector, way: float) -> None:
    radius = math.hypot(position[0], position[1])
    cosine, sine, (x, y, z) = position[0] / radius, way * position[1] / radius, take(row, first)
    put(row, first, (cosine * x - sine * y, sine * x + cosine * y, z))


@routine
def _fill_gradients(work: Coordinates, position: Vector, velocity: Vector, sense: float) -> None:
    state, gradients = work.state, work.gradients
    for i in range(6):
        for side in range(2):
            put(state, 0, position)
            put(state, 3, velocity)
            state[i] += (2 * side - 1) * _NUDGE
            elements = equinoctial(take(state, 0), take(state, 3), sense)
            for j in range(6):
                rise = wrapped(elements[j] - gradients[i, j]) / (2.0 * _NUDGE)
                gradients[i, j] = rise if side else elements[j]


@routine
def convert(problem: Problem, work: Coordinates, table: Array, to_cartesian: bool) -> None:
    """Change a table of unknowns, in place, to these coordinates or back."""
    way = 1.0 if to_cartesian else -1.0
    for n in range(len(table)):
        row, leg = table[n], problem.legs[n]
        position, velocity, _, _ = curve_at(problem.curves, leg.origin, row[START])
        leaving = take(row, LEAVING)
        if work.turning[n, LEAVING]:
            _turn(row, LEAVING, position, way)
        if work.turning[n, ARRIVING]:
            _turn(row, ARRIVING, curve_at(problem.curves, leg.target, row[END])[0], way)
        leaving = take(row, LEAVING) if to_cartesian else leaving
        _fill_gradients(work, position, add(velocity, leaving), problem.sense)
        for i in range(6):
            work.state[i] = row[COSTATES + i]
        if not to_cartesian:
            factorise(work.gradients, work.pivots)
            substitute(work.gradients, work.pivots, work.state)
        for i in range(6):
            total = 0.0
            for j in range(6):
                total += work.gradients[i, j] * work.state[j]
            row[COSTATES + i] = total if to_cartesian else work.state[i]


@routine
def shift(source: Array, share: float, direction: Array, target: Array) -> None:
    """target = source + share direction."""
    for n in range(len(source)):
        for i in range(source.shape[1]):
            target[n, i] = source[n, i] + share * direction[n, i]


@routine
def largest_move(direction: Array) -> float:
    """Of a date or a leaving velocity, on which these coordinates depend."""
    largest = 0.0
    for n in range(len(direction)):
        for column in range(LEAVING, START + 1):
            largest = max(largest, abs(direction[n, column]))
        largest = max(largest, abs(direction[n, END]))
    return largest
