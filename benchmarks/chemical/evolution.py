"""The rival: self-adaptive differential evolution, with restarts, on the usual MGA-1DSM encoding.

Each leg leaves by its v-infinity, coasts, and burns onto the nearest Lambert arc to its end. An
assist is a turn and a plane. Every point of the unit cube is then a flight within the limits. It
shares the bodies' tracks, Kepler's equation and the Lambert solver with the product, and no more.

Brest, Greiner, Boskovic, Mernik and Zumer (2006), "Self-adapting control parameters in differential
evolution", IEEE Transactions on Evolutionary Computation 10, 646-657.
"""

import math
from typing import Any

import numba
import numpy as np

import workbench as wb
from workbench.kernels.jit import Array, generic, inner, routine
from workbench.kernels.lambert.izzo import lambert_arc
from workbench.kernels.numerics.track import Track, component, locate
from workbench.kernels.numerics.vectors import Vector, add, add_scaled, cross, norm, scale, subtract
from workbench.kernels.twobody.kepler import propagate_kepler
from workbench.kernels.units import SPEED_KM_S
from workbench.sky.body import DAY
from workbench.solvers.problem import Objective
from workbench.studies.common.low_thrust import route_of

# A stop's columns. GRAVITY is GM over the lowest periapsis, and FREE the v-infinity that is free.
STAYS, LEAST_STAY, MOST_STAY, COAST, GRAVITY, FREE, PARKING, FIRST_KNOT, LAST_KNOT = range(9)
_GENES = 6  # of a leg: its share of the time, its stay, its burn's time, and three of leaving
_MOST_VINF, _STALL = 0.4, 400


@routine
def _state(tracks: Track, stop: Array, time: float) -> tuple[Vector, Vector]:
    k = locate(tracks.knots, int(stop[FIRST_KNOT]), int(stop[LAST_KNOT]), time)
    x, y = component(tracks, k, 0, time)[0], component(tracks, k, 1, time)[0]
    z, u = component(tracks, k, 2, time)[0], component(tracks, k, 3, time)[0]
    return (x, y, z), (u, component(tracks, k, 4, time)[0], component(tracks, k, 5, time)[0])


@inner
def _turned(vector: Vector, angle: float, plane: float) -> Vector:
    along = scale(1 / norm(vector), vector)
    level = cross(along, (0.0, 0.0, 1.0))
    level = scale(1 / norm(level), level)
    aside = add_scaled(scale(math.cos(plane), level), math.sin(plane), cross(along, level))
    return add_scaled(scale(math.cos(angle), along), math.sin(angle), aside)


@inner
def _end_burn(stop: Array, speed: float) -> float:
    if stop[PARKING]:
        return math.sqrt(speed**2 + 2 * stop[PARKING] ** 2) - stop[PARKING]
    return max(speed - stop[FREE], 0.0)


@routine
def _delta_v(tracks: Track, stops: Array, windows: Array, x: Array) -> float:
    """`windows` holds those of the launch and of the duration."""
    now = windows[0] + x[-1] * (windows[1] - windows[0])
    spare, shares = windows[2] + x[-2] * (windows[3] - windows[2]), 0.0
    for n in range(len(stops) - 1):
        stay = stops[n, LEAST_STAY] + x[_GENES * n + 1] * (
            stops[n, MOST_STAY] - stops[n, LEAST_STAY]
        )
        spare -= stay + stops[n, COAST] + stops[n + 1, COAST] + DAY
        shares += x[_GENES * n] + 1e-6
    if spare < 0:
        return 10.0 - spare
    total, vinf = 0.0, (1.0, 0.0, 0.0)
    for n in range(len(stops) - 1):
        stop, genes = stops[n], x[_GENES * n :]
        now += stop[LEAST_STAY] + genes[1] * (stop[MOST_STAY] - stop[LEAST_STAY])
        position, velocity = _state(tracks, stop, now)
        if n == 0 or stop[STAYS]:
            # A third of the range is the free v-infinity exactly, where an optimum often lies.
            over = max(3 * genes[3] - 2, 0.0) if stop[FREE] and not stop[PARKING] else genes[3]
            speed = min(3 * genes[3], 1.0) * stop[FREE] * (not stop[PARKING]) + _MOST_VINF * over
            vinf = scale(speed, _turned(velocity, math.pi * genes[4], 2 * math.pi * genes[5]))
            total += _end_burn(stop, speed)
        elif stop[GRAVITY]:
            most = 2 * math.asin(1 / (1 + norm(vinf) ** 2 / stop[GRAVITY]))
            vinf = scale(norm(vinf), _turned(vinf, most * genes[4], 4 * math.pi * genes[5]))
        free = DAY + spare * (genes[0] + 1e-6) / shares
        coast, end = stop[COAST] + genes[2] * free, now + stop[COAST] + free + stops[n + 1, COAST]
        position, velocity = propagate_kepler(position, add(velocity, vinf), coast)
        target, least, best = _state(tracks, stops[n + 1], end), 10.0, velocity
        for arc in range(1, 8):
            status, first, last = lambert_arc(
                position, target[0], end - now - coast, arc // 2, True, arc % 2
            )
            if status:
                break
            arriving = subtract(last, target[1])
            cost = norm(subtract(first, velocity)) + _end_burn(stops[n + 1], norm(arriving))
            least, best = (cost, arriving) if cost < least else (least, best)
        total, vinf, now = total + least, best, end
    return total if total == total else 100.0


@generic
def _evolve(
    tracks: Track, stops: Array, windows: Array, size: int, budget: int, random: Any
) -> tuple[float, int]:
    """One run of rand/1/bin, until it stalls. Returns its best, and its evaluations."""
    genes = _GENES * (len(stops) - 1) + 2
    people, trial = random.random((size, genes)), np.empty(genes)
    costs, rates = np.full(size, np.inf), np.full((size, 2), 0.7)
    used, stalled, record = 0, 0, np.inf
    while used < budget and stalled < _STALL:
        for i in range(size):
            weight = 0.1 + 0.9 * random.random() if random.random() < 0.1 else rates[i, 0]
            crossing = 1 - random.random() ** 3 if random.random() < 0.1 else rates[i, 1]
            a, b, c = (
                int(size * random.random()),
                int(size * random.random()),
                int(size * random.random()),
            )
            for k in range(genes):
                gene = people[a, k] + weight * (people[b, k] - people[c, k])
                gene = gene if 0 <= gene <= 1 else (people[i, k] + (gene > 1)) / 2
                trial[k] = gene if used and random.random() < crossing else people[i, k]
            cost = _delta_v(tracks, stops, windows, trial)
            if cost < costs[i] and (b != c or not used):
                people[i], costs[i], rates[i, 0], rates[i, 1] = trial, cost, weight, crossing
        used, stalled = used + size, stalled + 1
        if costs.min() < record - 1e-5:
            record, stalled = costs.min(), 0
    return costs.min(), used


@numba.njit(error_model="numpy")
def _restarts(tracks: Track, stops: Array, windows: Array, budget: int, random: Any) -> float:
    least, run = np.inf, 0
    while budget > 0:
        cost, used = _evolve(tracks, stops, windows, 20 + 15 * (run % 4), budget, random)
        least, budget, run = min(least, cost), budget - used, run + 1
    return least


def evolved_km_s(keys: dict[str, Any], evaluations: int, seed: int = 0) -> float:
    """The least delta-v that it finds for a mission of `random_route`."""
    mission: Any = wb.read_mission(keys)
    route = route_of(mission, mission.sky(), Objective.FINAL_MASS)
    span = route.stops[0].window[0], route.stops[0].window[1] + route.duration[1]
    stops, knots, pieces = [], [], []
    for stop in route.stops:
        track, met = stop.body.track(*span), stop.encounter
        first = sum(map(len, knots))
        knots.append(track.knots)
        pieces.append(
            np.pad(track.coefficients, [(0, 1), (0, 8 - track.coefficients.shape[1]), (0, 0)])
        )
        free = 0.0 if met.matches_velocity else getattr(met, "vinf_max", math.inf)
        gravity, last = getattr(met, "gm_over_periapsis", 0.0), first + len(track.knots) - 1
        stops.append(
            [met.stay[1] > 0, *met.stay, met.coast, gravity, free, met.parking_speed, first, last]
        )
    tracks = Track(np.concatenate(knots), np.concatenate(pieces))
    windows, random = np.r_[route.stops[0].window, route.duration], np.random.default_rng(seed)
    return SPEED_KM_S * _restarts(tracks, np.array(stops, float), windows, evaluations, random)
