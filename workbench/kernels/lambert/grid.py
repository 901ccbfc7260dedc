"""A porkchop grid: the Lambert arc of least delta-v for each departure and duration.

`izzo_lanes` solves for x on every branch, eight cells at once, in the notation of `izzo`. With
gamma = sqrt(s/2), rho = (r1 - r2)/c and sigma = sqrt(1 - rho^2), the velocities at the ends are

    radial, at r1:    gamma ((lambda y - x) - rho (lambda y + x)) / r1
    radial, at r2:   -gamma ((lambda y - x) + rho (lambda y + x)) / r2
    transverse:       gamma sigma (y + lambda x) / r

The cost is the `escape_burn` of each v-infinity. Arcs that are nearly degenerate, or that do not
converge, go to the bracketed solver in `izzo`.

Izzo (2015), "Revisiting Lambert's problem", Celestial Mechanics and Dynamical Astronomy 121, 1-15.
"""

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
# The bodies' velocities, in radial, transverse and normal components.
_LEAVING, _ARRIVING = _OVER_RADIUS + 1, _OVER_RADIUS + 4
_FALLBACK = _ARRIVING + 3  # two rows: the squared v-infinities from the bracketed solver
_BATCH = 16 * WIDTH  # columns at a time, so that the table stays in the fastest cache
_LEAST_SINE = 1e-6  # of the transfer angle (its z part): below it, use the bracketed solver


class CostModel(NamedTuple):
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
def _resolve(
    table: Array, first: int, column: int, v: Vector, radial: Vector, pole: Vector
) -> None:
    """Store the radial, transverse and normal components of a vector."""
    set_row(table, first, column, dot(v, radial))
    set_row(table, first + 1, column, dot(v, cross(pole, radial)))
    set_row(table, first + 2, column, dot(v, pole))


@routine
def _fill_geometry(table: Array, origin: Array, sense: float) -> int:
    """Fill the geometry, and return the most revolutions that any column may have time for."""
    radius1, max_revolutions = norm(take(origin, 0)), 0
    r1 = splat(origin[0]), splat(origin[1]), splat(origin[2])
    radial1 = scale(1.0 / radius1, r1)
    for column in range(0, table.shape[1], WIDTH):
        r2 = _vector(table, _TARGET, column)
        radius2, chord_vector = sqrt(dot(r2, r2)), subtract(r2, r1)
        chord, over_radius2 = sqrt(dot(chord_vector, chord_vector)), 1.0 / radius2
        radial2 = scale(over_radius2, r2)
        pole, bisector = cross(radial1, radial2), add(radial1, radial2)
        sine, way = sqrt(dot(pole, pole)), if_positive(pole[2], sense, -sense)
        semiperimeter, product = 0.5 * (radius1 + radius2 + chord), radius1 * radius2
        gamma, bisector_length = sqrt(0.5 * semiperimeter), sqrt(product * dot(bisector, bisector))
        over_semiperimeter, over_chord = 1.0 / semiperimeter, 1.0 / chord
        lam = 0.5 * way * bisector_length * over_semiperimeter
        time = 2.0 * gamma * row(table, _DURATION, column) * over_semiperimeter * over_semiperimeter
        set_row(table, LAM, column, if_positive(absolute(pole[2]) - _LEAST_SINE, lam, math.nan))
        set_row(table, TIME, column, time)
        set_row(table, _GAMMA, column, gamma)
        set_row(table, _RHO, column, (radius1 - radius2) * over_chord)
        set_row(table, _SIGMA, column, 2.0 * product * sine * over_chord / bisector_length)
        set_row(table, _OVER_RADIUS, column, over_radius2)
        pole = scale(way / sine, pole)
        _resolve(table, _LEAVING, column, take(origin, 3), radial1, pole)
        _resolve(table, _ARRIVING, column, _vector(table, _TARGET + 3, column), radial2, pole)
        while max_revolutions < 100 and any_positive(time - (max_revolutions + 1) * math.pi):
            max_revolutions += 1
    return max_revolutions


@inner
def _excess_squared(body: Vector, radial: Lanes, transverse: Lanes) -> Lanes:
    excess = radial - body[0], transverse - body[1], body[2]
    return dot(excess, excess)


@inner
def _vinf_squared(table: Array, column: int, over_radius1: float) -> tuple[Lanes, Lanes]:
    """The squared v-infinities at departure and arrival."""
    lam, x, gamma = row(table, LAM, column), row(table, X, column), row(table, _GAMMA, column)
    y, over_radius2 = sqrt(1.0 - lam * lam * (1.0 - x * x)), row(table, _OVER_RADIUS, column)
    mean_term, rho_term = gamma * (lam * y - x), gamma * (lam * y + x) * row(table, _RHO, column)
    momentum = gamma * (y + lam * x) * row(table, _SIGMA, column)
    origin, target = _vector(table, _LEAVING, column), _vector(table, _ARRIVING, column)
    return (
        _excess_squared(origin, (mean_term - rho_term) * over_radius1, momentum * over_radius1),
        _excess_squared(target, (-mean_term - rho_term) * over_radius2, momentum * over_radius2),
    )


@routine
def _solve_bracketed(table: Array, first: int, origin: Array, arc: int) -> None:
    """Solve again those of eight columns whose root is NaN, into the rows _FALLBACK."""
    index = arc if arc >= 0 else -1 - arc
    for column in range(first, first + WIDTH):
        if math.isnan(table[X, column]):
            target, time = table[_TARGET:, column], table[_DURATION, column]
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
        leaving, arriving = _vinf_squared(table, column, over_radius1)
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
        most = _fill_geometry(table, origin, 1.0 - 2.0 * retrograde)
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
                table[_DURATION, column], target = durations[j], np.uint64(arrival[i, j])
                for axis in range(6):
                    table[_TARGET + axis, column] = targets[target, axis]
            _solve_batch(table, origins[i], cost_model)
            for layer in range(len(out)):
                source, cells = table[_BEST + layer], out[layer, i, first:]
                for column in range(min(width, count - first)):
                    cells[column] = source[column]
