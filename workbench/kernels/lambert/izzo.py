"""Lambert's problem for one arc, in Izzo's variables, with GM = 1.

The unknown x is 0 on the ellipse of least energy, 1 on the parabola and above 1 on hyperbolas.
Each root is bracketed, so the iteration cannot leave its branch.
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


class _Shape(NamedTuple):
    """All that the time of flight depends on besides x."""

    lam: float  # Lancaster's lambda: negative for a transfer of over half a turn
    chord_ratio: float  # 1 - lambda^2, the chord over the semiperimeter
    revolutions: int


@inner
def _battin_q(one_plus_cosine: float) -> float:
    """(2 psi - sin 2 psi) / sin^3 psi for any conic, by halving psi until a series serves."""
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
def _flight_time(shape: _Shape, x: float) -> tuple[float, float, float]:
    """The scaled time of flight and its first two derivatives by x."""
    lam, chord_ratio, revolutions = shape
    bound = (1.0 - x) * (1.0 + x)
    y = math.sqrt(chord_ratio + (lam * x) ** 2)
    eta = chord_ratio / (y + lam * x) if lam * x > 0.0 else y - lam * x
    cosine = lam + x * eta
    if x > 2.0 and lam < 0.0:  # Battin's form cancels here
        root = math.sqrt(-bound)
        time = (math.asinh(eta * root) / root - x + lam * y) / bound
    else:
        one_plus_cosine = 1.0 + cosine if cosine > 0.0 else eta**2 * bound / (1.0 - cosine)
        time = 0.5 * eta**3 * _battin_q(one_plus_cosine) + 2.0 * lam * eta
    if revolutions:
        time += revolutions * math.pi / (bound * math.sqrt(bound))
    elif abs(x - 1.0) < 1e-5:  # the derivatives below are 0 / 0 on the parabola
        return time, -0.4 * (1.0 - lam**5), 0.0
    slope = (3.0 * time * x - 2.0 + 2.0 * lam**3 * x / y) / bound
    return time, slope, (3.0 * time + 5.0 * x * slope + 2.0 * chord_ratio * (lam / y) ** 3) / bound


@routine
def _root(shape: _Shape, wanted: float, x: float, slow: float, fast: float) -> float:
    """Halley's method, between an x that takes too long and one that is too quick."""
    for _ in range(_MAX_ITERATIONS):
        if not min(slow, fast) < x < max(slow, fast):
            x = 0.5 * (slow + fast)
        time, slope, curvature = _flight_time(shape, x)
        late = time - wanted
        slow, fast = (x, fast) if late > 0.0 else (slow, x)
        step = -late * slope / (slope**2 - 0.5 * late * curvature)
        if abs(late) <= 1e-9 * wanted and abs(step) <= 1e-7 * (1.0 + abs(x)):
            return x + step
        if late == 0.0 or abs(slow - fast) <= 1e-15 * (1.0 + abs(x)):
            return x
        x += step
    return math.nan


@inner
def _between_branches(shape: _Shape, wanted: float) -> float:
    """An x that is quicker than wanted, sought towards the quickest. NaN if there is none."""
    x, low, high = 0.0, 0.0, 1.0
    for _ in range(_MAX_ITERATIONS):
        time, slope, curvature = _flight_time(shape, x)
        if time <= wanted:
            return x
        low, high = (x, high) if slope < 0.0 else (low, x)
        step = -slope / curvature
        if abs(slope) < 1e-9 or high - low < 1e-12:
            break
        x = x + step if low < x + step < high else 0.5 * (low + high)
    return math.nan


@inner
def _direct_guess(shape: _Shape, wanted: float) -> float:
    lam = shape.lam
    least_energy = math.acos(lam) + lam * math.sqrt(shape.chord_ratio)
    parabolic = 2.0 / 3.0 * (1.0 - lam**3)
    if wanted >= least_energy:
        return (least_energy / wanted) ** (2.0 / 3.0) - 1.0
    if wanted < parabolic:
        return 1.0 + 2.5 * parabolic * (parabolic - wanted) / (wanted * (1.0 - lam**5))
    return 2.0 ** (math.log(wanted / least_energy) / math.log(parabolic / least_energy)) - 1.0


@inner
def _solve(shape: _Shape, wanted: float, branch: int) -> tuple[int, float]:
    if shape.revolutions == 0:
        guess, slow, fast = _direct_guess(shape, wanted), -1.0, 2.0 + 2.0 / wanted
    else:
        whole_turns = shape.revolutions * math.pi
        fast = _between_branches(shape, wanted) if wanted > whole_turns else math.nan
        if math.isnan(fast):
            return TOO_SHORT, math.nan
        ratio = 8.0 * wanted / whole_turns if branch else (whole_turns + math.pi) / (8.0 * wanted)
        ratio **= 2.0 / 3.0
        guess, slow = (ratio - 1.0) / (ratio + 1.0), 1.0 if branch else -1.0
    x = _root(shape, wanted, guess, slow, fast)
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
    out1, out2, pole = scale(1.0 / radius1, r1), scale(1.0 / radius2, r2), cross(r1, r2)
    area = norm(pole)
    if not time > 0.0:
        return TIME_NOT_POSITIVE, unsolved, unsolved
    if not area > LEAST_SINE * radius1 * radius2:
        return COLLINEAR, unsolved, unsolved
    way = 1.0 if (pole[2] >= -1e-16 * radius1 * radius2) == prograde else -1.0
    pole = scale(way / area, pole)
    semiperimeter, mean_radius = 0.5 * (radius1 + radius2 + chord), math.sqrt(radius1 * radius2)
    lam = way * min(0.5 * mean_radius * norm(add(out1, out2)) / semiperimeter, 1.0)
    shape = _Shape(lam, chord / semiperimeter, revolutions)
    status, x = _solve(shape, time * math.sqrt(2.0 / semiperimeter**3), branch)
    # Gooding's radial and transverse components, which stay finite at half a turn
    y, gamma = math.sqrt(shape.chord_ratio + (lam * x) ** 2), math.sqrt(0.5 * semiperimeter)
    shared, opposed = gamma * (lam * y - x), gamma * (lam * y + x) * (radius1 - radius2) / chord
    momentum = gamma * (y + lam * x) * mean_radius * norm(subtract(out2, out1)) / chord
    v1 = add_scaled(scale(shared - opposed, out1), momentum, cross(pole, out1))
    v2 = add_scaled(scale(-shared - opposed, out2), momentum, cross(pole, out2))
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
