"""Izzo's solver of Lambert's problem, for one arc, with GM = 1.

With the chord c, the semiperimeter s, lambda^2 = 1 - c/s and M whole revolutions, x solves

    t sqrt(2/s^3) = T(x) = eta^3 Q/2 + 2 lambda eta + M pi / (1 - x^2)^(3/2)
    y = sqrt(1 - lambda^2 (1 - x^2)),    eta = y - lambda x
    Q = (2 psi - sin 2 psi) / sin^3 psi,    cos psi = lambda + x eta

x is 0 on the ellipse of least energy, 1 on the parabola and above 1 on hyperbolas. Q is Battin's
function. Halley's method finds each root inside a bracket, so it cannot leave its branch.

Izzo (2015), "Revisiting Lambert's problem", Celestial Mechanics and Dynamical Astronomy 121, 1-15.
The velocities follow Gooding (1990), "A procedure for the solution of Lambert's orbital
boundary-value problem", the same journal, 48, 145-165.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array, Indices, inner, kernel, routine
from workbench.kernels.numerics.vectors import (
    Vector,
    add,
    add_scaled,
    cross,
    norm,
    put,
    scale,
    subtract,
    take,
)

SOLVED, TIME_NOT_POSITIVE, COLLINEAR, TOO_SHORT, NOT_CONVERGED = range(5)
LEAST_SINE = 1e-12  # of the transfer angle; below it, rounding decides the plane
_MAX_ITERATIONS = 200


class _Geometry(NamedTuple):
    """All that the time of flight depends on besides x."""

    lam: float  # Lancaster's lambda: negative for a transfer of over half a turn
    chord_ratio: float  # 1 - lambda^2, the chord over the semiperimeter
    revolutions: int


@inner
def _battin_q(one_plus_cosine: float) -> float:
    """Q = (2 psi - sin 2 psi) / sin^3 psi for any conic. psi is halved until a series suffices."""
    factor, total = 1.0, 0.0
    for _ in range(12):
        if abs(one_plus_cosine - 2.0) < 0.05:
            break
        cosine = math.sqrt(0.5 * one_plus_cosine)
        factor /= 2.0 * one_plus_cosine * cosine
        total += 4.0 * factor * cosine
        one_plus_cosine = 1.0 + cosine
    haversine, series = 1.0 - 0.5 * one_plus_cosine, 1.0
    for n in range(10, -1, -1):
        series = 1.0 + series * (haversine * ((n + 3.0) / (n + 2.5)))
    return total + factor * series * (4.0 / 3.0)


@routine
def _flight_time(geometry: _Geometry, x: float) -> tuple[float, float, float]:
    """The scaled time of flight and its first two derivatives by x."""
    lam, chord_ratio, revolutions = geometry
    one_minus_x2 = (1.0 - x) * (1.0 + x)
    y = math.sqrt(chord_ratio + (lam * x) ** 2)
    eta = chord_ratio / (y + lam * x) if lam * x > 0.0 else y - lam * x
    cosine = lam + x * eta
    if x > 2.0 and lam < 0.0:  # Battin's form loses digits to cancellation here
        root = math.sqrt(-one_minus_x2)
        time = (math.asinh(eta * root) / root - x + lam * y) / one_minus_x2
    else:
        one_plus_cosine = 1.0 + cosine if cosine > 0.0 else eta**2 * one_minus_x2 / (1.0 - cosine)
        time = 0.5 * eta**3 * _battin_q(one_plus_cosine) + 2.0 * lam * eta
    if revolutions:
        time += revolutions * math.pi / (one_minus_x2 * math.sqrt(one_minus_x2))
    elif abs(x - 1.0) < 1e-5:  # the derivatives below are 0 / 0 on the parabola
        return time, -0.4 * (1.0 - lam**5), 0.0
    slope = (3.0 * time * x - 2.0 + 2.0 * lam**3 * x / y) / one_minus_x2
    return (
        time,
        slope,
        (3.0 * time + 5.0 * x * slope + 2.0 * chord_ratio * (lam / y) ** 3) / one_minus_x2,
    )


@routine
def _root(geometry: _Geometry, target: float, x: float, slow: float, fast: float) -> float:
    """Solve T(x) = target by Halley's method. T is too long at `slow` and too short at `fast`."""
    for _ in range(_MAX_ITERATIONS):
        if not min(slow, fast) < x < max(slow, fast):
            x = 0.5 * (slow + fast)
        time, slope, curvature = _flight_time(geometry, x)
        residual = time - target
        slow, fast = (x, fast) if residual > 0.0 else (slow, x)
        step = -residual * slope / (slope**2 - 0.5 * residual * curvature)
        if abs(residual) <= 1e-9 * target and abs(step) <= 1e-7 * (1.0 + abs(x)):
            return x + step
        if residual == 0.0 or abs(slow - fast) <= 1e-15 * (1.0 + abs(x)):
            return x
        x += step
    return math.nan


@inner
def _between_branches(geometry: _Geometry, target: float) -> float:
    """An x with T(x) <= target, sought towards the minimum of T. NaN if there is none."""
    x, low, high = 0.0, 0.0, 1.0
    for _ in range(_MAX_ITERATIONS):
        time, slope, curvature = _flight_time(geometry, x)
        if time <= target:
            return x
        low, high = (x, high) if slope < 0.0 else (low, x)
        step = -slope / curvature
        if abs(slope) < 1e-9 or high - low < 1e-12:
            break
        x = x + step if low < x + step < high else 0.5 * (low + high)
    return math.nan


@inner
def _zero_revolution_guess(geometry: _Geometry, target: float) -> float:
    """Izzo's initial guess of x for an arc with no whole revolution."""
    lam = geometry.lam
    least_energy = math.acos(lam) + lam * math.sqrt(geometry.chord_ratio)
    parabolic = 2.0 / 3.0 * (1.0 - lam**3)
    if target >= least_energy:
        return (least_energy / target) ** (2.0 / 3.0) - 1.0
    if target < parabolic:
        return 1.0 + 2.5 * parabolic * (parabolic - target) / (target * (1.0 - lam**5))
    return 2.0 ** (math.log(target / least_energy) / math.log(parabolic / least_energy)) - 1.0


@inner
def _solve(geometry: _Geometry, target: float, branch: int) -> tuple[int, float]:
    """A status, and the x at which the scaled time of flight equals the target."""
    if geometry.revolutions == 0:
        guess, slow, fast = _zero_revolution_guess(geometry, target), -1.0, 2.0 + 2.0 / target
    else:
        whole_turns = geometry.revolutions * math.pi
        fast = _between_branches(geometry, target) if target > whole_turns else math.nan
        if math.isnan(fast):
            return TOO_SHORT, math.nan
        ratio = 8.0 * target / whole_turns if branch else (whole_turns + math.pi) / (8.0 * target)
        ratio **= 2.0 / 3.0
        guess, slow = (ratio - 1.0) / (ratio + 1.0), 1.0 if branch else -1.0
    x = _root(geometry, target, guess, slow, fast)
    return NOT_CONVERGED if math.isnan(x) else SOLVED, x


@routine
def lambert_arc(
    r1: Vector, r2: Vector, time: float, revolutions: int, prograde: bool, branch: int
) -> tuple[int, Vector, Vector]:
    """A status and the velocities at both ends, which are NaN unless the status is SOLVED.

    With whole revolutions there are two arcs: branch 0 is the one with the smaller orbit.
    Prograde is anticlockwise about +z; in a plane that holds the z axis, it is the short way.
    """
    unsolved = (math.nan, math.nan, math.nan)
    radius1, radius2, chord = norm(r1), norm(r2), norm(subtract(r2, r1))
    unit1, unit2, pole = scale(1.0 / radius1, r1), scale(1.0 / radius2, r2), cross(r1, r2)
    area = norm(pole)
    if not time > 0.0:
        return TIME_NOT_POSITIVE, unsolved, unsolved
    if not area > LEAST_SINE * radius1 * radius2:
        return COLLINEAR, unsolved, unsolved
    sense = 1.0 if (pole[2] >= -1e-16 * radius1 * radius2) == prograde else -1.0
    pole = scale(sense / area, pole)
    semiperimeter, mean_radius = 0.5 * (radius1 + radius2 + chord), math.sqrt(radius1 * radius2)
    lam = sense * min(0.5 * mean_radius * norm(add(unit1, unit2)) / semiperimeter, 1.0)
    geometry = _Geometry(lam, chord / semiperimeter, revolutions)
    status, x = _solve(geometry, time * math.sqrt(2.0 / semiperimeter**3), branch)
    # Gooding's radial and transverse components, which stay finite at half a turn
    y, gamma = math.sqrt(geometry.chord_ratio + (lam * x) ** 2), math.sqrt(0.5 * semiperimeter)
    shared, opposed = gamma * (lam * y - x), gamma * (lam * y + x) * (radius1 - radius2) / chord
    momentum = gamma * (y + lam * x) * mean_radius * norm(subtract(unit2, unit1)) / chord
    v1 = add_scaled(scale(shared - opposed, unit1), momentum, cross(pole, unit1))
    v2 = add_scaled(scale(-shared - opposed, unit2), momentum, cross(pole, unit2))
    return status, scale(1.0 / radius1, v1), scale(1.0 / radius2, v2)


@kernel
def lambert_arcs(
    r1: Array, r2: Array, times: Array, revolutions: int, prograde: bool, branch: int
) -> tuple[Indices, Array, Array]:
    """`lambert_arc` for each row of two contiguous (n, 3) arrays of positions."""
    count = len(times)
    status, v1, v2 = np.empty(count, np.int64), np.empty((count, 3)), np.empty((count, 3))
    for row in range(count):
        status[row], leaving, arriving = lambert_arc(
            take(r1[row], 0), take(r2[row], 0), times[row], revolutions, prograde, branch
        )
        put(v1[row], 0, leaving)
        put(v2[row], 0, arriving)
    return status, v1, v2
