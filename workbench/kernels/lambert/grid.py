"""A porkchop grid: the Lambert arc of least delta-v for each departure and duration.

`izzo_lanes` solves every branch, eight cells at once, and `geometry` gives the v-infinities.
The cost is the `escape_burn` of each v-infinity. Arcs that are nearly degenerate, or that do not
converge, go to the bracketed solver in `izzo`.

Izzo (2015), "Revisiting Lambert's problem", Celestial Mechanics and Dynamical Astronomy 121, 1-15.
"""

import math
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
from workbench.kernels.lambert.izzo import lambert_arc
from workbench.kernels.lambert.izzo_lanes import (
    NO_ARC,
    X,
    find_quickest,
    find_roots,
    row,
    set_row,
)
from workbench.kernels.numerics.lane_math import any_positive, if_positive
from workbench.kernels.numerics.lanes import WIDTH, splat
from workbench.kernels.numerics.vectors import dot, norm, subtract, take
from workbench.kernels.twobody.escape import escape_burn

# The layers of a solved grid. ARC counts 2 x revolutions + branch, from -1 down if retrograde.
DELTA_V, LEAVING_SQUARED, ARRIVING_SQUARED, ARC, LAYERS = range(5)
# More rows of the table: the best arcs so far, and two of squared v-infinities from `izzo`.
_BEST = GEOMETRY_ROWS
_FALLBACK = _BEST + LAYERS
_BATCH = 16 * WIDTH  # columns at a time, so that the table stays in the fastest cache


class CostModel(NamedTuple):
    """Which arcs count, and what they cost. A circular speed of 0 means no parking orbit."""

    leaving_circular: float
    arriving_circular: float
    arriving_weight: float  # 0 for an intercept
    max_revolutions: int
    retrograde_too: bool


@routine
def _solve_bracketed(table: Array, first: int, origin: Array, arc: int) -> None:
    """Solve again those of eight columns whose root is NaN, into the rows _FALLBACK."""
    index = arc if arc >= 0 else -1 - arc
    for column in range(first, first + WIDTH):
        if math.isnan(table[X, column]):
            target, time = table[TARGET:, column], table[DURATION, column]
            _, v1, v2 = lambert_arc(
                take(origin, 0), take(target, 0), time, index // 2, arc >= 0, index % 2
            )
            table[_FALLBACK, column] = norm(subtract(v1, take(origin, 3))) ** 2
            table[_FALLBACK + 1, column] = norm(subtract(v2, take(target, 3))) ** 2


@routine
def _keep_cheaper(table: Array, origin: Array, cost_model: CostModel, arc: int) -> None:
    over_radius1 = 1.0 / norm(take(origin, 0))
    for column in range(0, table.shape[1], WIDTH):
        x = row(table, X, column)
        first, last = vinf_components(table, column, over_radius1)
        leaving, arriving = dot(first, first), dot(last, last)
        unconverged = if_positive(x + 2.0, 0.0, 1.0)
        if any_positive(unconverged):
            _solve_bracketed(table, column, origin, arc)
            leaving = if_positive(unconverged, row(table, _FALLBACK, column), leaving)
            arriving = if_positive(unconverged, row(table, _FALLBACK + 1, column), arriving)
        cost = escape_burn(leaving, cost_model.leaving_circular)
        cost += cost_model.arriving_weight * escape_burn(arriving, cost_model.arriving_circular)
        saving = if_positive(x - 0.5 * NO_ARC, 0.0, row(table, _BEST + DELTA_V, column) - cost)
        candidate = cost, leaving, arriving, splat(float(arc))
        for layer in range(LAYERS):
            kept = if_positive(saving, candidate[layer], row(table, _BEST + layer, column))
            set_row(table, _BEST + layer, column, kept)


@inner
def _solve_batch(table: Array, origin: Array, cost_model: CostModel) -> None:
    for layer in range(LAYERS):
        for column in range(0, table.shape[1], WIDTH):
            set_row(table, _BEST + layer, column, splat(math.inf))
    for retrograde in range(1 + cost_model.retrograde_too):
        most = fill_geometry(table, origin, 1.0 - 2.0 * retrograde)
        for revolutions in range(1 + min(most, cost_model.max_revolutions)):
            if revolutions:
                find_quickest(table, revolutions)
            for branch in range(2 if revolutions else 1):
                find_roots(table, revolutions, branch)
                arc = 2 * revolutions + branch
                _keep_cheaper(table, origin, cost_model, -1 - arc if retrograde else arc)


@kernel
def solve_grid(
    origins: Array,
    targets: Array,
    arrival: Indices,
    durations: Array,
    cost_model: CostModel,
    out: Array,
) -> None:
    """Cell (i, j) flies from `origins[i]` to `targets[arrival[i, j]]` in `durations[j]`.

    `out` (layers, i, j) takes as many layers as it has. A cell with no arc is infinite in each.
    """
    count = len(durations)
    batches = -(-count // _BATCH)
    width = WIDTH * -(-count // (batches * WIDTH))
    table = np.zeros((_FALLBACK + 2, width))
    for i in range(len(origins)):
        for first in range(0, count, width):
            for column in range(width):
                j = min(first + column, count - 1)
                table[DURATION, column], target = durations[j], np.uint64(arrival[i, j])
                for axis in range(6):
                    table[TARGET + axis, column] = targets[target, axis]
            _solve_batch(table, origins[i], cost_model)
            for layer in range(len(out)):
                source, cells = table[_BEST + layer], out[layer, i, first:]
                for column in range(min(width, count - first)):
                    cells[column] = source[column]
