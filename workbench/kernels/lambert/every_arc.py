"""Every Lambert arc between two sets of dates that is slow enough at both ends.

Unlike `grid`, it keeps each branch, with its v-infinities as vectors, for a route to join at its
assists. An arc that the lanes cannot solve lies within a hair of a half turn, and is left out.
"""

from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array, Indices, inner, kernel, routine
from workbench.kernels.lambert.geometry import (
    DURATION,
    GEOMETRY_ROWS,
    TARGET,
    fill_geometry,
    vinf_components,
)
from workbench.kernels.lambert.izzo_lanes import find_quickest, find_roots, set_row
from workbench.kernels.numerics.lanes import WIDTH
from workbench.kernels.numerics.vectors import (
    Vector,
    add_scaled,
    cross,
    norm,
    put,
    scale,
    take,
)

# The columns of an arc. BRANCH is twice its revolutions, plus 1 for the larger orbit.
START, END, BRANCH, LEAVING, ARRIVING, COLUMNS = 0, 1, 2, 3, 6, 9
_VINF = GEOMETRY_ROWS  # six more rows of the table
_BATCH = 4 * WIDTH


class Rules(NamedTuple):
    most_leaving: float  # v-infinity
    most_arriving: float
    revolutions: int
    sense: float  # 1 for prograde arcs, and -1 for retrograde ones


@inner
def _cartesian(components: Vector, position: Vector, pole: Vector) -> Vector:
    radial = scale(1.0 / norm(position), position)
    level = add_scaled(scale(components[0], radial), components[1], cross(pole, radial))
    return add_scaled(level, components[2], pole)


@routine
def _keep_slow(
    table: Array, origin: Array, columns: int, rules: Rules, arcs: Array, count: int
) -> int:
    """Add the slow arcs of the table after `count` others. Their END is their column."""
    start = take(origin, 0)
    for column in range(0, _BATCH, WIDTH):
        first, last = vinf_components(table, column, 1.0 / norm(start))
        for axis in range(3):
            set_row(table, _VINF + axis, column, first[axis])
            set_row(table, _VINF + 3 + axis, column, last[axis])
    for column in range(min(columns, len(arcs) - count)):
        leaving, arriving = take(table[:, column], _VINF), take(table[:, column], _VINF + 3)
        if norm(leaving) < rules.most_leaving and norm(arriving) < rules.most_arriving:
            end = take(table[:, column], TARGET)
            pole = cross(start, end)
            pole = scale((rules.sense if pole[2] > 0.0 else -rules.sense) / norm(pole), pole)
            arcs[count, END] = column
            put(arcs[count], LEAVING, _cartesian(leaving, start, pole))
            put(arcs[count], ARRIVING, _cartesian(arriving, end, pole))
            count += 1
    return count


@kernel
def every_arc(origins: Array, targets: Array, ends: Indices, rules: Rules, arcs: Array) -> int:
    """Fill `arcs`, as far as it has room, and return how many there are.

    A row of `origins` or `targets` is a state and its time, and START and END number those rows.
    Origin i is joined to the targets from `ends[i, 0]` to before `ends[i, 1]`.
    """
    table, count = np.zeros((_VINF + 6, _BATCH)), 0
    for i in range(len(origins)):
        for first in range(ends[i, 0], ends[i, 1], _BATCH):
            columns = min(_BATCH, ends[i, 1] - first)
            for column in range(_BATCH):
                target = targets[first + min(column, columns - 1)]
                table[DURATION, column] = target[6] - origins[i, 6]
                for axis in range(6):
                    table[TARGET + axis, column] = target[axis]
            for turns in range(
                1 + min(fill_geometry(table, origins[i], rules.sense), rules.revolutions)
            ):
                if turns:
                    find_quickest(table, turns)
                for branch in range(2 if turns else 1):
                    find_roots(table, turns, branch)
                    before = count
                    count = _keep_slow(table, origins[i], columns, rules, arcs, count)
                    for n in range(before, count):
                        arcs[n, START], arcs[n, BRANCH] = i, 2 * turns + branch
                        arcs[n, END] += first
    return count
