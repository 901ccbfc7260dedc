"""Izzo's time equation T(x) of `kernels.lambert.izzo`, solved for eight arcs at once in SIMD lanes.

With the residual d = T(x) - target and the derivatives T1, T2 and T3, Householder's step is

    x = x - d (T1^2 - d T2/2) / (T1 (T1^2 - d T2) + T3 d^2/6)

Nothing here branches by lane or calls a trigonometric function, and so nothing is bracketed. A root
that does not converge comes back as NaN, for the caller to pass to the bracketed solver. The
initial guesses are approximated here so that they need only square roots.

Izzo (2015), "Revisiting Lambert's problem", Celestial Mechanics and Dynamical Astronomy 121, 1-15.
"""

import math

from workbench.kernels.jit import Array, inner, routine
from workbench.kernels.numerics.lane_math import absolute, any_positive, if_positive, sqrt
from workbench.kernels.numerics.lanes import WIDTH, Lanes, load, store

# The rows of the table that these functions work in. Each column is one arc.
LAM, TIME, X, ERROR, QUICKEST_X, QUICKEST_TIME, ROWS = range(7)
NO_ARC = 1e30  # the x of an arc whose time is too short for its revolutions
_TOLERANCE = 1e-3  # a relative error of the time; one step of fourth order then leaves 1e-12
_SERIES_LIMIT = 0.12  # twelve terms are good to 1e-11 there, and to 1e-16 on any ellipse
_MAX_STEPS = 6


@inner
def row(table: Array, index: int, column: int) -> Lanes:
    return load(table, index * table.shape[1] + column)


@inner
def set_row(table: Array, index: int, column: int, lanes: Lanes) -> None:
    store(table, index * table.shape[1] + column, lanes)


@inner
def _battin_q(cosine: Lanes) -> Lanes:
    """Q = (2 psi - sin 2 psi) / sin^3 psi, by Q(psi) = (Q(psi/2) + 4 c) / 4 c^3, c = cos(psi/2)."""
    half = sqrt(0.5 + 0.5 * cosine)
    quarter = sqrt(0.5 + 0.5 * half)
    eighth = sqrt(0.5 + 0.5 * quarter)
    haversine = 0.5 - 0.5 * eighth
    series = if_positive(haversine + _SERIES_LIMIT, 1.0, math.nan)
    for n in range(10, -1, -1):
        series = 1.0 + series * (haversine * ((n + 3.0) / (n + 2.5)))
    third, second = eighth * (2.0 + 2.0 * quarter), quarter * (2.0 + 2.0 * half)
    total = 4.0 / 3.0 * series + 4.0 * (eighth + third * (quarter + second * half))
    return total / (third * second * half * (2.0 + 2.0 * cosine))


@inner
def _flight_time(lam: Lanes, x: Lanes, revolutions: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The scaled time of flight and its first three derivatives by x."""
    one_minus_x2 = 1.0 - x * x
    y = sqrt(1.0 - lam * lam * one_minus_x2)
    eta, inverse = y - lam * x, 1.0 / (y * one_minus_x2)
    over_y, reciprocal = inverse * one_minus_x2, inverse * y
    time = eta * (0.5 * eta * eta * _battin_q(lam + x * eta) + 2.0 * lam)
    if revolutions:
        time += revolutions * math.pi * reciprocal * sqrt(reciprocal)
    ratio = lam * over_y
    lam_term = 2.0 * (1.0 - lam * lam) * ratio * ratio * ratio
    first = (3.0 * time * x - 2.0 + 2.0 * lam * lam * ratio * x) * reciprocal
    second = (3.0 * time + 5.0 * x * first + lam_term) * reciprocal
    third = (7.0 * x * second + 8.0 * first - 3.0 * lam_term * ratio * ratio * x) * reciprocal
    return time, first, second, third


@inner
def _two_thirds_power(ratio: Lanes) -> Lanes:
    """An approximation of ratio^(2/3), by one step of Halley's method from the square root."""
    root = sqrt(ratio)
    return root * (1.0 + 2.0 * root) / (2.0 + root)


@inner
def _zero_revolution_guess(lam: Lanes, target: Lanes) -> Lanes:
    """The initial x of an arc with no whole revolution."""
    size = absolute(lam)
    angle = sqrt(1.0 - size) * (0.5 * math.pi - size * (0.2 - 0.045 * size))  # about acos(size)
    least_energy = if_positive(lam, angle, math.pi - angle) + lam * sqrt(1.0 - lam * lam)
    parabolic, ratio = 2.0 / 3.0 * (1.0 - lam * lam * lam), least_energy / target
    quick = (ratio - 1.0) * parabolic / (least_energy - parabolic)
    return if_positive(ratio - 1.0, quick, _two_thirds_power(ratio) - 1.0)


@inner
def _multi_revolution_guess(table: Array, column: int, side: float) -> Lanes:
    """The initial x with whole revolutions: T^(-2/3) is nearly a parabola about the least time."""
    x = row(table, QUICKEST_X, column)
    ratio = row(table, QUICKEST_TIME, column) / row(table, TIME, column)
    return if_positive(ratio - 1.0, NO_ARC, x + (side - x) * sqrt(1.0 - _two_thirds_power(ratio)))


@inner
def _step(table: Array, column: int, revolutions: int) -> None:
    """One Householder step. Row ERROR stays positive until the time and its slope converge."""
    x, target = row(table, X, column), row(table, TIME, column)
    time, first, second, third = _flight_time(row(table, LAM, column), x, revolutions)
    residual, square = time - target, first * first
    denominator = first * (square - residual * second) + third * residual * residual * (1.0 / 6.0)
    improved = x - residual * (square - 0.5 * residual * second) / denominator
    error = absolute(residual) * (square + absolute(second) * target) - _TOLERANCE * target * square
    set_row(table, X, column, if_positive(x - 0.5 * NO_ARC, x, improved))
    set_row(table, ERROR, column, if_positive(x - 0.5 * NO_ARC, 0.0, error))


@routine
def find_quickest(table: Array, revolutions: int) -> None:
    """Fill rows QUICKEST_X and QUICKEST_TIME with the minimum of T(x), by Halley's method."""
    for column in range(0, table.shape[1], WIDTH):
        lam = row(table, LAM, column)
        x = 2.0 / (3.0 * math.pi * (revolutions + 0.5) - 3.0 * lam)
        for _ in range(_MAX_STEPS):
            time, first, second, third = _flight_time(lam, x, revolutions)
            step = first * second / (0.5 * first * third - second * second)
            x, error = x + step, absolute(first) - 1e-4
            if not any_positive(error):
                break
        set_row(table, QUICKEST_X, column, x)
        least = if_positive(error, math.nan, time + 0.5 * first * step)
        set_row(table, QUICKEST_TIME, column, least)


@routine
def find_roots(table: Array, revolutions: int, branch: int) -> None:
    """Fill row X. Each pass is a separate loop, so that the processor overlaps its columns."""
    side = 2.0 * branch - 1.0
    for column in range(0, table.shape[1], WIDTH):
        if revolutions:
            guess = _multi_revolution_guess(table, column, side)
        else:
            guess = _zero_revolution_guess(row(table, LAM, column), row(table, TIME, column))
        set_row(table, X, column, guess)
        set_row(table, ERROR, column, NO_ARC - guess)
    for _ in range(_MAX_STEPS):
        for column in range(0, table.shape[1], WIDTH):
            if any_positive(row(table, ERROR, column)):
                _step(table, column, revolutions)
    for column in range(0, table.shape[1], WIDTH):
        x = if_positive(row(table, ERROR, column), math.nan, row(table, X, column))
        off_branch = side * (row(table, QUICKEST_X, column) - x) if revolutions else -1.0 - x
        set_row(
            table, X, column, if_positive(x - 0.5 * NO_ARC, x, if_positive(off_branch, math.nan, x))
        )
