"""Propagating a sampled thrust history, by Cowell's method in km, s and kg.

    r'' = -GM r / |r|^3 + sum over p of GM_p ((r_p - r) / |r_p - r|^3 - r_p / |r_p|^3) + T / m
    m'  = -|T| / c for the ideal engine, and -q for thrusters

The integrator is the 5(4) pair of Dormand and Prince, stopped at every sample. T and the flow q are
the polynomials through the nearest samples that no jump separates. The leg is integrated from its
first sample to its end, which gives the miss (the global error), and afresh from each sample, which
gives the defects (the local errors). Those do not grow with the length or sensitivity of the leg.

Keep all compiled code of the audit in this file: numba's cache follows only kernels' imports.

Dormand and Prince (1980), "A family of embedded Runge-Kutta formulae", Journal of Computational
and Applied Mathematics 6, 19-26.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array, inner, kernel, routine
from workbench.kernels.numerics.lanes import Lanes, gathered, scattered, splat
from workbench.kernels.units import AU_KM, DAY_S, SPEED_KM_S, SUN_GM_KM3_S2

JD_RESOLUTION_S = 2.0**-31 * DAY_S  # 40 microseconds
_TOLERANCE = 1e-11  # of a step, in au and in the circular speed at 1 au
_MOST_STEPS = 20_000  # between two samples
_LEAST_NODE_GAP = 0.02  # of an interval: closer nodes would magnify the rounding of dates
# A planet that the route meets does not pull within 0.01 au, and pulls in full from 0.011 au.
_FADE_KM2 = ((0.01 * AU_KM) ** 2, (0.011 * AU_KM) ** 2)

Vector = tuple[float, float, float]
State = tuple[float, float, float, float, float, float, float]
# Two states, flown from the leg's start and from the last sample: their positions and masses, and
# their velocities. Kept apart, these let a stage start before the one before it has ended.
Pair = tuple[Lanes, Lanes]


class Forces(NamedTuple):
    kg_per_newton_s: float  # 1 / c of the ideal engine; 0 where the flow is sampled instead
    first_jd: float  # of the table
    planets: Array  # canonical states, by day and by planet
    gm_km3_s2: Array
    met: Array  # 1 for a planet that the route meets
    takes_impulses: bool = False  # whether the velocity may jump between two samples at one time


class Flown(NamedTuple):
    """All are NaN if the samples are out of order, are not finite, or cannot be flown."""

    miss_km: Vector  # at the last sample, flown from the first
    miss_km_s: Vector
    miss_kg: float
    defect_km: float  # summed over the intervals, less what the rounding of dates explains
    defect_km_s: float
    defect_kg: float
    rounding_km_s: float  # the delta-v that the rounding of dates leaves in doubt
    swept_rad: float
    delta_v_km_s: float


@inner
def _length(x: float, y: float, z: float) -> float:
    return math.sqrt(x * x + y * y + z * z)


@inner
def _fit_thrust(jd: Array, thrust_n: Array, flow: Array, k: int, most: int, fit: Array) -> int:
    """Newton's form of the thrust from sample k to k + 1. Returns the number of its terms.

    A row of `fit` is a node, in seconds from sample k, and divided differences of thrust and flow.
    """
    if _coasts(thrust_n, k):
        return 0
    gap, terms = _LEAST_NODE_GAP * (jd[k + 1] - jd[k]), 0
    early, late, first, last, sample = k, k + 1, k, k + 1, k
    while True:
        fit[terms, 0] = (jd[sample] - jd[k]) * DAY_S
        for axis in range(3):
            fit[terms, 1 + axis] = thrust_n[sample, axis]
        fit[terms, 4] = flow[sample] if len(flow) else 0.0
        terms += 1
        if terms == 1:
            sample = k + 1
            continue
        if terms == most:
            break
        while first > 0 and jd[first - 1] < jd[first] and jd[early] - jd[first] < gap:
            first -= 1
        while last < len(jd) - 1 and jd[last + 1] > jd[last] and jd[last] - jd[late] < gap:
            last += 1
        before, after = jd[early] - jd[first] >= gap, jd[last] - jd[late] >= gap
        if before and (not after or jd[k] - jd[first] <= jd[last] - jd[k + 1]):
            sample = early = first
        elif after:
            sample = late = last
        else:
            break
    for order in range(1, terms):
        for row in range(terms - 1, order - 1, -1):
            inverse = 1.0 / (fit[row, 0] - fit[row - order, 0])
            for axis in range(1, 5):
                fit[row, axis] = (fit[row, axis] - fit[row - 1, axis]) * inverse
    return terms


@inner
def _coasts(thrust_n: Array, k: int) -> bool:
    total = 0.0
    for axis in range(3):
        total += abs(thrust_n[k, axis]) + abs(thrust_n[k + 1, axis])
    return total == 0.0


@inner
def _planet_km(planets: Array, body: int, axis: int, day: float) -> float:
    """Hermite's cubic between two days."""
    row = max(min(int(day), len(planets) - 2), 0)
    s, a, b = day - row, planets[row, body], planets[row + 1, body]
    rise = (b[axis] - a[axis]) * AU_KM
    leaving, arriving = a[3 + axis] * SPEED_KM_S * DAY_S, b[3 + axis] * SPEED_KM_S * DAY_S
    bend = (1.0 - s) * (leaving - rise) + s * (rise - arriving)
    return a[axis] * AU_KM + s * (rise + (1.0 - s) * bend)


@routine
def _third_body(forces: Forces, day: float, rx: float, ry: float, rz: float) -> Vector:
    """The planets' acceleration of the spacecraft, less that of the Sun."""
    ax, ay, az = 0.0, 0.0, 0.0
    for body in range(len(forces.gm_km3_s2)):
        px = _planet_km(forces.planets, body, 0, day)
        py = _planet_km(forces.planets, body, 1, day)
        pz = _planet_km(forces.planets, body, 2, day)
        x, y, z = px - rx, py - ry, pz - rz
        square = x * x + y * y + z * z
        direct = forces.gm_km3_s2[body] / (square * math.sqrt(square))
        if forces.met[body] and square < _FADE_KM2[1]:
            s = (square - _FADE_KM2[0]) / (_FADE_KM2[1] - _FADE_KM2[0])
            direct = direct * s * s * s * (10.0 + s * (6.0 * s - 15.0)) if s > 0.0 else 0.0
        square = px * px + py * py + pz * pz
        indirect = forces.gm_km3_s2[body] / (square * math.sqrt(square))
        ax += direct * x - indirect * px
        ay += direct * y - indirect * py
        az += direct * z - indirect * pz
    return ax, ay, az


class _Interval(NamedTuple):
    """From one sample to the next. Times count in seconds from the first."""

    forces: Forces
    fit: Array
    terms: int
    day: float  # of the planets' table


@inner
def _engine(interval: _Interval, time: float) -> tuple[float, float, float, float]:
    """The thrust in N, and the flow in kg/s."""
    fit, tx, ty, tz, flow = interval.fit, 0.0, 0.0, 0.0, 0.0
    for row in range(interval.terms - 1, -1, -1):
        since = time - fit[row, 0]
        tx, ty, tz = tx * since + fit[row, 1], ty * since + fit[row, 2], tz * since + fit[row, 3]
        flow = flow * since + fit[row, 4]
    return tx, ty, tz, flow + _length(tx, ty, tz) * interval.forces.kg_per_newton_s


@inner
def _mean_exhaust_km_s(interval: _Interval, span: float) -> float:
    """The impulse over the propellant, by Gauss's rule of two points."""
    if interval.forces.kg_per_newton_s:
        return 1e-3 / interval.forces.kg_per_newton_s
    a = _engine(interval, span * (0.5 - math.sqrt(1 / 12)))
    b = _engine(interval, span * (0.5 + math.sqrt(1 / 12)))
    return 1e-3 * (_length(a[0], a[1], a[2]) + _length(b[0], b[1], b[2])) / (a[3] + b[3])


@inner
def _packed(a: State, b: State) -> Pair:
    return (
        gathered((a[0], a[1], a[2], a[6], b[0], b[1], b[2], b[6])),
        gathered((a[3], a[4], a[5], 0.0, b[3], b[4], b[5], 0.0)),
    )


@inner
def _unpacked(pair: Pair) -> tuple[State, State]:
    r, v = scattered(pair[0]), scattered(pair[1])
    return (r[0], r[1], r[2], v[0], v[1], v[2], r[3]), (r[4], r[5], r[6], v[4], v[5], v[6], r[7])


@inner
def _for_axes(first: float, second: float) -> Lanes:
    """A factor for the three axes of each flight of a pair."""
    return gathered((first, first, first, 0.0, second, second, second, 0.0))


@inner
def _gravity_over_distance(y: State) -> float:
    square = y[0] * y[0] + y[1] * y[1] + y[2] * y[2]
    return -SUN_GM_KM3_S2 / (square * square) * math.sqrt(square)


@inner
def _rates(interval: _Interval, time: float, y: Pair) -> Pair:
    (a, b), forces = _unpacked(y), interval.forces
    velocity = y[1]
    acceleration = _for_axes(_gravity_over_distance(a), _gravity_over_distance(b)) * y[0]
    if interval.terms:
        tx, ty, tz, flow = _engine(interval, time)
        velocity -= gathered((0.0, 0.0, 0.0, flow, 0.0, 0.0, 0.0, flow))
        thrust = gathered((tx, ty, tz, 0.0, tx, ty, tz, 0.0))
        acceleration += _for_axes(1e-3 / a[6], 1e-3 / b[6]) * thrust
    if len(forces.gm_km3_s2):
        day = interval.day + time * (1 / DAY_S)
        first = _third_body(forces, day, a[0], a[1], a[2])
        second = _third_body(forces, day, b[0], b[1], b[2])
        acceleration += gathered((*first, 0.0, *second, 0.0))
    return velocity, acceleration


@inner
def _plus(y: State, w: float, k: State) -> State:
    return (
        y[0] + w * k[0],
        y[1] + w * k[1],
        y[2] + w * k[2],
        y[3] + w * k[3],
        y[4] + w * k[4],
        y[5] + w * k[5],
        y[6] + w * k[6],
    )


@inner
def _moved(y: Pair, w: float, k: Pair) -> Pair:
    return y[0] + w * k[0], y[1] + w * k[1]


@inner
def _size(e: State) -> float:
    return _length(e[0], e[1], e[2]) * (1 / AU_KM) + _length(e[3], e[4], e[5]) * (1 / SPEED_KM_S)


@inner
def _plus_two(y: Pair, v: float, j: Pair, w: float, k: Pair) -> Pair:
    return _moved(_moved(y, v, j), w, k)


@inner
def _step(interval: _Interval, t: float, h: float, y: Pair) -> tuple[Pair, float]:
    """The states after h seconds, and their larger error over the tolerance."""
    k1 = _rates(interval, t, y)
    k2 = _rates(interval, t + 0.2 * h, _moved(y, 0.2 * h, k1))
    k3 = _rates(interval, t + 0.3 * h, _plus_two(y, 3 / 40 * h, k1, 9 / 40 * h, k2))
    z = _plus_two(y, 44 / 45 * h, k1, -56 / 15 * h, k2)
    k4 = _rates(interval, t + 0.8 * h, _moved(z, 32 / 9 * h, k3))
    z = _plus_two(y, 19372 / 6561 * h, k1, -25360 / 2187 * h, k2)
    k5 = _rates(interval, t + 8 / 9 * h, _plus_two(z, 64448 / 6561 * h, k3, -212 / 729 * h, k4))
    z = _plus_two(y, 9017 / 3168 * h, k1, -355 / 33 * h, k2)
    z = _plus_two(z, 46732 / 5247 * h, k3, 49 / 176 * h, k4)
    k6 = _rates(interval, t + h, _moved(z, -5103 / 18656 * h, k5))
    z = _plus_two(y, 35 / 384 * h, k1, 500 / 1113 * h, k3)
    z = _moved(_plus_two(z, 125 / 192 * h, k4, -2187 / 6784 * h, k5), 11 / 84 * h, k6)
    e = _plus_two((splat(0.0), splat(0.0)), 71 / 57600, k1, -71 / 16695, k3)
    e = _plus_two(e, 71 / 1920, k4, -17253 / 339200, k5)
    e = _plus_two(e, 22 / 525, k6, -1 / 40, _rates(interval, t + h, z))
    whole, restarted = _unpacked(e)
    first, second = _size(whole), _size(restarted)
    error = second if second > first or second != second else first  # NaN stays NaN
    return z, h * error * (1 / _TOLERANCE)


@inner
def _integrate(interval: _Interval, span: float, step: float, y: Pair) -> tuple[Pair, float]:
    """The states after `span` seconds, and the step to try next, which is NaN if it fails."""
    time = 0.0
    for _ in range(_MOST_STEPS):
        pieces = max(np.ceil((span - time) / step), 1.0)
        taken = (span - time) / pieces
        trial, error = _step(interval, time, taken, y)
        if not error < math.inf:
            break
        if error <= 1.0 and pieces == 1.0 and time == 0.0:
            return trial, math.inf
        step = taken * min(max(0.9 * error**-0.2, 0.2), 10.0)
        if error <= 1.0:
            if pieces == 1.0:
                return trial, step
            y, time = trial, time + taken
    return y, math.nan


@inner
def _sample(states: Array, k: int) -> State:
    row = states[k]
    return row[0], row[1], row[2], row[3], row[4], row[5], row[6]


@inner
def _excess(value: float, allowance: float) -> float:
    """How far a value is above an allowance. NaN stays NaN."""
    return 0.0 if value <= allowance else value - allowance


@kernel
def fly(
    jd: Array,
    states: Array,
    thrust_n: Array,
    flow_kg_s: Array,
    forces: Forces,
    nodes: int,
    variation_km_s: Vector,
) -> Flown:
    """Integrate a leg with its first velocity varied. The thrust is fitted to `nodes` samples.

    `flow_kg_s` is empty for the ideal engine.
    """
    variation = 0.0, 0.0, 0.0, variation_km_s[0], variation_km_s[1], variation_km_s[2], 0.0
    whole, fit = _plus(_sample(states, 0), 1.0, variation), np.empty((nodes, 5))
    step, km, km_s, kg, rounding, swept, delta_v = DAY_S, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    for k in range(len(jd) - 1):
        a, b, span = _sample(states, k), _sample(states, k + 1), (jd[k + 1] - jd[k]) * DAY_S
        restarted = a
        if span > 0.0:
            terms = _fit_thrust(jd, thrust_n, flow_kg_s, k, nodes, fit)
            interval = _Interval(forces, fit, terms, jd[k] - forces.first_jd)
            pair, step = _integrate(interval, span, step, _packed(whole, a))
            whole, restarted = _unpacked(pair)
            if terms:
                delta_v += _mean_exhaust_km_s(interval, span) * math.log(a[6] / b[6])
        elif forces.takes_impulses:
            jump = 0.0, 0.0, 0.0, b[3] - a[3], b[4] - a[4], b[5] - a[5], 0.0
            whole, restarted = _plus(whole, 1.0, jump), _plus(a, 1.0, jump)
        leaving = _length(thrust_n[k, 0], thrust_n[k, 1], thrust_n[k, 2])
        arriving = _length(thrust_n[k + 1, 0], thrust_n[k + 1, 1], thrust_n[k + 1, 2])
        if not (span >= 0.0 and b[6] > 0.0 and step > 0.0 and leaving + arriving < math.inf):
            km = math.nan
            break
        impulse = 1e-3 * max(leaving, arriving) * JD_RESOLUTION_S
        square = b[0] * b[0] + b[1] * b[1] + b[2] * b[2]
        gravity_km_s = SUN_GM_KM3_S2 / square * JD_RESOLUTION_S
        d = _plus(restarted, -1.0, b)
        km += _excess(_length(d[0], d[1], d[2]), _length(b[3], b[4], b[5]) * JD_RESOLUTION_S)
        km_s += _excess(_length(d[3], d[4], d[5]), gravity_km_s + impulse / b[6])
        flow = max(flow_kg_s[k], flow_kg_s[k + 1]) if len(flow_kg_s) else 0.0
        kg += _excess(abs(d[6]), 1e3 * impulse * forces.kg_per_newton_s + flow * JD_RESOLUTION_S)
        if span == 0.0 or k == 0 or k == len(jd) - 2:
            rounding += impulse / b[6]
        across = _length(
            a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
        )
        swept += math.atan2(across, a[0] * b[0] + a[1] * b[1] + a[2] * b[2])
    zero_or_nan = 0.0 * (km + km_s + kg) if len(jd) > 1 else math.nan
    miss = _plus(whole, zero_or_nan - 1.0, _sample(states, len(jd) - 1))
    return Flown(
        (miss[0], miss[1], miss[2]),
        (miss[3], miss[4], miss[5]),
        miss[6],
        km + zero_or_nan,
        km_s + zero_or_nan,
        kg + zero_or_nan,
        rounding + zero_or_nan,
        swept + zero_or_nan,
        delta_v + zero_or_nan,
    )
