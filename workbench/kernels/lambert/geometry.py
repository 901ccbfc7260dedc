"""The geometry of many Lambert arcs from one place, and their v-infinities, in SIMD lanes.

The notation is that of `izzo`. With gamma = sqrt(s/2), rho = (r1 - r2)/c and
sigma = sqrt(1 - rho^2), the velocities at the ends are

    radial, at r1:    gamma ((lambda y - x) - rho (lambda y + x)) / r1
    radial, at r2:   -gamma ((lambda y - x) + rho (lambda y + x)) / r2
    transverse:       gamma sigma (y + lambda x) / r

Izzo (2015), "Revisiting Lambert's problem", Celestial Mechanics and Dynamical Astronomy 121, 1-15.
"""

import math

from workbench.kernels.jit import Array, inner, routine
from workbench.kernels.lambert.izzo_lanes import LAM, ROWS, TIME, X, row, set_row
from workbench.kernels.numerics.lane_math import absolute, any_positive, if_positive, sqrt
from workbench.kernels.numerics.lanes import WIDTH, Lanes, splat
from workbench.kernels.numerics.vectors import Vector, add, cross, dot, norm, scale, subtract, take

# More rows of the table: the target's state and the duration, which are given, and the geometry.
TARGET = ROWS
DURATION, _GAMMA, _RHO, _SIGMA, _OVER_RADIUS = range(TARGET + 6, TARGET + 11)
# The bodies' velocities, in radial, transverse and normal components.
_LEAVING, _ARRIVING = _OVER_RADIUS + 1, _OVER_RADIUS + 4
GEOMETRY_ROWS = _ARRIVING + 3
_LEAST_SINE = 1e-6  # of the transfer angle (its z part): below it, the root is left as NaN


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
def fill_geometry(table: Array, origin: Array, sense: float) -> int:
    """Fill the geometry, and return the most revolutions that any column may have time for."""
    radius1, max_revolutions = norm(take(origin, 0)), 0
    r1 = splat(origin[0]), splat(origin[1]), splat(origin[2])
    radial1 = scale(1.0 / radius1, r1)
    for column in range(0, table.shape[1], WIDTH):
        r2 = _vector(table, TARGET, column)
        radius2, chord_vector = sqrt(dot(r2, r2)), subtract(r2, r1)
        chord, over_radius2 = sqrt(dot(chord_vector, chord_vector)), 1.0 / radius2
        radial2 = scale(over_radius2, r2)
        pole, bisector = cross(radial1, radial2), add(radial1, radial2)
        sine, way = sqrt(dot(pole, pole)), if_positive(pole[2], sense, -sense)
        semiperimeter, product = 0.5 * (radius1 + radius2 + chord), radius1 * radius2
        gamma, bisector_length = sqrt(0.5 * semiperimeter), sqrt(product * dot(bisector, bisector))
        over_semiperimeter, over_chord = 1.0 / semiperimeter, 1.0 / chord
        lam = 0.5 * way * bisector_length * over_semiperimeter
        time = 2.0 * gamma * row(table, DURATION, column) * over_semiperimeter * over_semiperimeter
        set_row(table, LAM, column, if_positive(absolute(pole[2]) - _LEAST_SINE, lam, math.nan))
        set_row(table, TIME, column, time)
        set_row(table, _GAMMA, column, gamma)
        set_row(table, _RHO, column, (radius1 - radius2) * over_chord)
        set_row(table, _SIGMA, column, 2.0 * product * sine * over_chord / bisector_length)
        set_row(table, _OVER_RADIUS, column, over_radius2)
        pole = scale(way / sine, pole)
        _resolve(table, _LEAVING, column, take(origin, 3), radial1, pole)
        _resolve(table, _ARRIVING, column, _vector(table, TARGET + 3, column), radial2, pole)
        while max_revolutions < 100 and any_positive(time - (max_revolutions + 1) * math.pi):
            max_revolutions += 1
    return max_revolutions


@inner
def vinf_components(table: Array, column: int, over_radius1: float) -> tuple[Vector, Vector]:
    """The v-infinities at departure and arrival: radial, transverse and normal."""
    lam, x, gamma = row(table, LAM, column), row(table, X, column), row(table, _GAMMA, column)
    y, over_radius2 = sqrt(1.0 - lam * lam * (1.0 - x * x)), row(table, _OVER_RADIUS, column)
    mean_term, rho_term = gamma * (lam * y - x), gamma * (lam * y + x) * row(table, _RHO, column)
    momentum = gamma * (y + lam * x) * row(table, _SIGMA, column)
    origin, target = _vector(table, _LEAVING, column), _vector(table, _ARRIVING, column)
    return (
        _excess(origin, (mean_term - rho_term) * over_radius1, momentum * over_radius1),
        _excess(target, (-mean_term - rho_term) * over_radius2, momentum * over_radius2),
    )


@inner
def _excess(body: Vector, radial: Lanes, transverse: Lanes) -> Vector:
    return radial - body[0], transverse - body[1], 0.0 - body[2]
