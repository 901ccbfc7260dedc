"""The costate transformation in which Newton's steps and predictors are taken when dates move.

Cartesian costates and v-infinities rotate with the body as its date changes. A straight step misses
that curve, and the error grows along the leg, so a date could move by only days at a time. Nearly
constant instead are the v-infinities in a frame that rotates with the body's longitude, and the
costates le of the equinoctial elements e(x):

    (lr, lv) = (de/dx)' le,    x = (r, v)

de/dx is found by central differences. The unknowns themselves stay Cartesian.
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

_DIFFERENCE_STEP = 1e-5


class Coordinates(NamedTuple):
    is_free: Array  # 1 in the place of each free unknown: a fixed v-infinity must not be rotated
    gradients: Array  # (de/dx)'
    pivots: Indices
    state: Array


@generic
def new_coordinates(z: Array, free: Indices) -> Coordinates:
    is_free = np.zeros(z.shape)
    for place in free:
        is_free[place // z.shape[1], place % z.shape[1]] = 1.0
    return Coordinates(is_free, np.zeros((6, 6)), np.zeros(6, np.int64), np.zeros(6))


@inner
def _rotate(row: Array, first: int, position: Vector, sign: float) -> None:
    """Rotate a vector of the row about z, by `sign` times the longitude of `position`."""
    radius = math.hypot(position[0], position[1])
    cosine, sine, (x, y, z) = position[0] / radius, sign * position[1] / radius, take(row, first)
    put(row, first, (cosine * x - sine * y, sine * x + cosine * y, z))


@routine
def _fill_gradients(work: Coordinates, position: Vector, velocity: Vector, sense: float) -> None:
    state, gradients = work.state, work.gradients
    for i in range(6):
        for side in range(2):
            put(state, 0, position)
            put(state, 3, velocity)
            state[i] += (2 * side - 1) * _DIFFERENCE_STEP
            elements = equinoctial(take(state, 0), take(state, 3), sense)
            for j in range(6):
                derivative = wrapped(elements[j] - gradients[i, j]) / (2.0 * _DIFFERENCE_STEP)
                gradients[i, j] = derivative if side else elements[j]


@routine
def convert(problem: Problem, work: Coordinates, table: Array, to_cartesian: bool) -> None:
    """Change a table of unknowns, in place, to these coordinates or back."""
    sign = 1.0 if to_cartesian else -1.0
    for n in range(len(table)):
        row, leg = table[n], problem.legs[n]
        position, velocity, _, _ = curve_at(problem.curves, leg.origin, row[START])
        leaving = take(row, LEAVING)
        if work.is_free[n, LEAVING]:
            _rotate(row, LEAVING, position, sign)
        if work.is_free[n, ARRIVING]:
            _rotate(row, ARRIVING, curve_at(problem.curves, leg.target, row[END])[0], sign)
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
def copy_table(source: Array, target: Array) -> None:
    for n in range(len(source)):
        for i in range(source.shape[1]):
            target[n, i] = source[n, i]


@routine
def shift(source: Array, share: float, direction: Array, target: Array) -> None:
    """target = source + share direction."""
    for n in range(len(source)):
        for i in range(source.shape[1]):
            target[n, i] = source[n, i] + share * direction[n, i]


@routine
def largest_move(direction: Array) -> float:
    """The largest change of a date or a v-infinity, on which these coordinates depend."""
    largest = 0.0
    for n in range(len(direction)):
        for column in range(LEAVING, START + 1):
            largest = max(largest, abs(direction[n, column]))
        largest = max(largest, abs(direction[n, END]))
    return largest
