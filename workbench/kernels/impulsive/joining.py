"""Dynamic programming over arcs: the cheapest way to reach each arc from those of the leg before.

The cost of a join is an estimate of the burn that would mend the mismatch of two v-infinities, a
and b: their difference in speed, and the turn beyond what the planet gives,

    (|a| - |b|),    min(|a|, |b|) max(|a/|a| - b/|b|| - 2 sin(d / 2), 0)

with d the largest turn. A label is an arc with its cost so far, and the date on which its path set
out. It is dropped if a cheaper one on the same date could be mended into it for less.

Bellome, Sanchez, Felicetti and Kemble (2023), "Multiobjective design of gravity-assist trajectories
via graph transcription and dynamic programming", Journal of Spacecraft and Rockets 60, 1381-1399.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array, Indices, inner, kernel
from workbench.kernels.numerics.vectors import Vector, add_scaled, dot, norm, scale, take
from workbench.kernels.twobody.flyby import turn_limit_cosine


class Labels(NamedTuple):
    costs: Array
    vinf: Array
    origins: Array  # the date on which the path set out


class Prices(NamedTuple):
    """In delta-v, for a unit of each mismatch."""

    speed: float
    turn: float
    time: float
    gm_over_periapsis: float  # 0 where the body gives no turn


@inner
def _mending(prices: Prices, a: Vector, b: Vector, reach: float) -> float:
    """`reach` is the chord of the turn that is free."""
    first, second = norm(a) + 1e-12, norm(b) + 1e-12
    chord = norm(add_scaled(scale(1.0 / first, a), -1.0 / second, b))
    turn = prices.turn * min(first, second) * max(chord - reach, 0.0)
    return math.sqrt((prices.speed * (first - second)) ** 2 + turn**2)


@kernel
def undominated(
    labels: Labels, order: Indices, dates: Indices, prices: Prices, count: int, most: int
) -> Indices:
    """The best labels of each of `count` dates, padded with -1.

    `order` lists labels by rising cost. Label n serves from `dates[n, 0]` to before `dates[n, 1]`.
    """
    kept, sizes = np.empty((count, most), np.int64), np.zeros(count, np.int64)
    for date in range(count):
        for k in range(most):
            kept[date, k] = -1
    for n in order:
        for date in range(dates[n, 0], dates[n, 1]):
            is_needed = sizes[date] < most
            for k in range(sizes[date] if is_needed else 0):
                other = kept[date, k]
                cost = labels.costs[other] - labels.costs[n]
                cost += prices.time * abs(labels.origins[other] - labels.origins[n])
                a, b = take(labels.vinf[other], 0), take(labels.vinf[n], 0)
                if cost <= 0.0 and cost + _mending(prices, a, b, 0.0) <= 0.0:
                    is_needed = False
                    break
            if is_needed:
                kept[date, sizes[date]] = n
                sizes[date] += 1
    return kept


@kernel
def cheapest_joins(
    labels: Labels, kept: Indices, dates: Indices, vinf: Array, origins: Array, prices: Prices
) -> tuple[Array, Indices]:
    """For each arc, the least cost of reaching it, and the label that does; -1 if none does.

    An arc has the index of its date, its v-infinity, and a window for the origin of its path.
    """
    costs, parents = np.empty(len(dates)), np.empty(len(dates), np.int64)
    for n in range(len(dates)):
        own, least, parent = take(vinf[n], 0), math.inf, -1
        cosine = turn_limit_cosine(dot(own, own) + 1e-24, prices.gm_over_periapsis + 1e-60)[0]
        reach = math.sqrt(2.0 - 2.0 * cosine)
        for label in kept[dates[n]]:
            if label < 0 or labels.costs[label] >= least:
                break
            origin = labels.origins[label]
            cost = prices.time * max(origins[n, 0] - origin, origin - origins[n, 1], 0.0)
            cost += labels.costs[label] + _mending(prices, take(labels.vinf[label], 0), own, reach)
            if cost < least:
                least, parent = cost, label
        costs[n], parents[n] = least, parent
    return costs, parents


@kernel
def followed_by(first: Array, second: Array) -> Array:
    """The least cost of two stages in a row. Each is a table over its start and its length.

    total[i, t] = min over m of first[i, m] + second[i + m, t - m]
    """
    total = np.empty((len(first), second.shape[1]))
    for i in range(len(first)):
        for t in range(total.shape[1]):
            total[i, t] = math.inf
        for m in range(min(first.shape[1], total.shape[1], len(second) - i)):
            cost, after, least = first[i, m], second[i + m], total[i, m:]
            for t in range(len(least) if cost < math.inf else 0):
                least[t] = cost + after[t] if cost + after[t] < least[t] else least[t]
    return total
