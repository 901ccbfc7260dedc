"""The cheapest Lambert arc in each cell of a grid of departures and durations."""

import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array, Indices, inner, kernel, routine
from workbench.kernels.lambert.izzo import lambert_arc
from workbench.kernels.lambert.izzo_lanes import (
    LAM,
    NO_ARC,
    ROWS,
    TIME,
    X,
    find_quickest,
    find_roots,
    row,
    set_row,
)
from workbench.kernels.numerics.lane_math import absolute, any_positive, if_positive, sqrt
from workbench.kernels.numerics.lanes import WIDTH, Lanes, splat
from workbench.kernels.numerics.vectors import Vector, add, cross, dot, norm, scale, subtract, take
from workbench.kernels.twobody.escape import escape_burn

# The layers of a solved grid. ARC counts 2 x revolutions + branch, from -1 down if retrograde.
DELTA_V, LEAVING_SQUARED, ARRIVING_SQUARED, ARC, LAYERS = range(5)
# More rows of the table: the best arcs so far, the target's state, and the arcs' geometry.
_BEST, _TARGET = ROWS, ROWS + LAYERS
_DURATION, _GAMMA, _RHO, _SIGMA, _OVER_RADIUS = range(_TARGET + 6, _TARGET + 11)
_LEAVING, _ARRIVING = (
    _OVER_RADIUS + 1,
    _OVER_RADIUS + 4,
)  # the bodies' velocities, in the arc's axes
_REDONE = _ARRIVING + 3  # two rows: the squared speeds that the careful solver found
_BATCH = 16 * WIDTH  # columns at a time, so that the table stays in the fastest cache
_LEAST_SINE = 1e-6  # arcs nearer than this to a straight line go to the careful solver


class Pricing(NamedTuple):
    """Which arcs count, and what they cost. A circular speed of 0 means no parking orbit."""

    leaving_circular: float
    arriving_circular: float
    arriving_weight: float  # 0 for an intercept
    max_revolutions: int
    retrograde_too: bool


@inner
def _vector(table: Array, first: int, column: int) -> Vector:
    return row(table, first, column), row(table, first + 1, column), row(table, first + 2, column)


@inner
def _resolve(table: Array, first: int, column: int, v: Vector, out: Vector, pole: Vector) -> None:
    set_row(table, first, column, dot(v, out))
    set_row(table, first + 1, column, dot(v, cross(pole, out)))
    set_row(table, first + 2, column, dot(v, pole))


@routine
def _lay_out(table: Array, origin: Array, sense: float) -> int:
    """Fill the geometry, and return the most revolutions that any column may have time for."""
    radius1, most = norm(take(origin, 0)), 0
    r1 = splat(origin[0]), splat(origin[1]), splat(origin[2])
    out1 = scale(1.0 / radius1, r1)
    for column in range(0, table.shape[1], WIDTH):
        r2 = _vector(table, _TARGET, column)
        radius2, across = sqrt(dot(r2, r2)), subtract(r2, r1)
        chord, over_radius2 = sqrt(dot(across, across)), 1.0 / radius2
        out2 = scale(over_radius2, r2)
        pole, bisector = cross(out1, out2), add(out1, out2)
        sine, way = sqrt(dot(pole, pole)), if_positive(pole[2], sense, -sense)
        semiperimeter, product = 0.5 * (radius1 + radius2 + chord), radius1 * radius2
        gamma, width = sqrt(0.5 * semiperimeter), sqrt(product * dot(bisector, bisector))
        over_semiperimeter, over_chord = 1.0 / semiperimeter, 1.0 / chord
        lam = 0.5 * way * width * over_semiperimeter
        time = 2.0 * gamma * row(table, _DURATION, column) * over_semiperimeter * over_semiperimeter
        set_row(table, LAM, column, if_positive(absolute(pole[2]) - _LEAST_SINE, lam, math.nan))
        set_row(table, TIME, column, time)
        set_row(table, _GAMMA, column, gamma)
        set_row(table, _RHO, column, (radius1 - radius2) * over_chord)
        set_row(table, _SIGMA, column, 2.0 * product * sine * over_chord / width)
        set_row(table, _OVER_RADIUS, column, over_radius2)
        pole = scale(way / sine, pole)
        _resolve(table, _LEAVING, column, take(origin, 3), out1, pole)
        _resolve(table, _ARRIVING, column, _vector(table, _TARGET + 3, column), out2, pole)
        while most < 100 and any_positive(time - (most + 1) * math.pi):
            most += 1
    return most


@inner
def _excess_squared(body: Vector, radial: Lanes, transverse: Lanes) -> Lanes:
    excess = radial - body[0], transverse - body[1], body[2]
    return dot(excess, excess)


@inner
def _speeds_squared(table: Array, column: int, over_radius1: float) -> tuple[Lanes, Lanes]:
    lam, x, gamma = row(table, LAM, column), row(table, X, column), row(table, _GAMMA, column)
    y, over_radius2 = sqrt(1.0 - lam * lam * (1.0 - x * x)), row(table, _OVER_RADIUS, column)
    shared, opposed = gamma * (lam * y - x), gamma * (lam * y + x) * row(table, _RHO, column)
    momentum = gamma * (y + lam * x) * row(table, _SIGMA, column)
    origin, target = _vector(table, _LEAVING, column), _vector(table, _ARRIVING, column)
    return (
        _excess_squared(origin, (shared - opposed) * over_radius1, momentum * over_radius1),
        _excess_squared(target, (-shared - opposed) * over_radius2, momentum * over_radius2),
    )


@routine
def _solve_carefully(table: Array, first: int, origin: Array, arc: int) -> None:
    """Redo the columns of one block whose root is NaN. Their speeds go in rows _REDONE."""
    index = arc if arc >= 0 else -1 - arc
    for column in range(first, first + WIDTH):
        if math.isnan(table[X, column]):
            target, time = table[_TARGET:, column], table[_DURATION, column]
            _, v1, v2 = lambert_arc(
                take(origin, 0), take(target, 0), time, index // 2, arc >= 0, index % 2
            )
            table[_REDONE, column] = norm(subtract(v1, take(origin, 3))) ** 2
            table[_REDONE + 1, column] = norm(subtract(v2, take(target, 3))) ** 2


@routine
def _keep_cheaper(table: Array, origin: Array, pricing: Pricing, arc: int) -> None:
    over_radius1 = 1.0 / norm(take(origin, 0))
    for column in range(0, table.shape[1], WIDTH):
        x = row(table, X, column)
        leaving, arriving = _speeds_squared(table, column, over_radius1)
        unsettled = if_positive(x + 2.0, 0.0, 1.0)
        if any_positive(unsettled):
            _solve_carefully(table, column, origin, arc)
            leaving = if_positive(unsettled, row(table, _REDONE, column), leaving)
            arriving = if_positive(unsettled, row(table, _REDONE + 1, column), arriving)
        cost = escape_burn(leaving, pricing.leaving_circular)
        cost += pricing.arriving_weight * escape_burn(arriving, pricing.arriving_circular)
        gain = if_positive(x - 0.5 * NO_ARC, 0.0, row(table, _BEST + DELTA_V, column) - cost)
        offered = cost, leaving, arriving, splat(float(arc))
        for layer in range(LAYERS):
            kept = if_positive(gain, offered[layer], row(table, _BEST + layer, column))
            set_row(table, _BEST + layer, column, kept)


@inner
def _solve_batch(table: Array, origin: Array, pricing: Pricing) -> None:
    for layer in range(LAYERS):
        for column in range(0, table.shape[1], WIDTH):
            set_row(table, _BEST + layer, column, splat(math.inf))
    for retrograde in range(1 + pricing.retrograde_too):
        most = _lay_out(table, origin, 1.0 - 2.0 * retrograde)
        for revolutions in range(1 + min(most, pricing.max_revolutions)):
            if revolutions:
                find_quickest(table, revolutions)
            for branch in range(2 if revolutions else 1):
                find_roots(table, revolutions, branch)
                arc = 2 * revolutions + branch
                _keep_cheaper(table, origin, pricing, -1 - arc if retrograde else arc)


@kernel
def solve_grid(
    origins: Array, targets: Array, arrival: Indices, durations: Array, pricing: Pricing, out: Array
) -> None:
    """Cell (i, j) flies from `origins[i]` to `targets[arrival[i, j]]` in `durations[j]`.

    `out` (layers, i, j) takes as many layers as it has. A cell with no arc is infinite in each.
    """
    count = len(durations)
    batches = -(-count // _BATCH)
    width = WIDTH * -(-count // (batches * WIDTH))
    table = np.zeros((_REDONE + 2, width))
    for i in range(len(origins)):
        for first in range(0, count, width):
            for column in range(width):
                j = min(first + column, count - 1)
                table[_DURATION, column], target = durations[j], np.uint64(arrival[i, j])
                for axis in range(6):
                    table[_TARGET + axis, column] = targets[target, axis]
            _solve_batch(table, origins[i], pricing)
            for layer in range(len(out)):
                source, cells = table[_BEST + layer], out[layer, i, first:]
                for column in range(min(width, count - first)):
                    cells[column] = source[column]
