"""The moves of basin hopping: new plans from good ones, which need not be flights.

Yam, Di Lorenzo and Izzo (2011), "Low-thrust trajectory design as a constrained global optimization
problem", Proceedings of the Institution of Mechanical Engineers G 225, 1243-1251.
"""

from itertools import pairwise

import numpy as np
from numpy.random import Generator

from workbench.kernels.jit import Array
from workbench.sky.body import DAY
from workbench.solvers.impulsive.dsm import plans as p
from workbench.solvers.impulsive.dsm.broken_arcs import each_branch, with_a_broken_leg
from workbench.solvers.problem import Route, least_time_between

_SHIFTS = np.array([15, 50, 150]) * DAY
_KICK = 0.04  # 1.2 km/s


def hops(route: Route, ranked: Array, count: int, random: Generator) -> Array:
    """Each takes one move from a plan, and the better plans are taken more often."""
    moves = [_redated, _redated, _kicked]
    moves += [_with_burns_moved, _broken, _broken] * bool(route.max_burns) + [_spliced] * (
        route.leg_count > 1
    )
    found = []
    for move in moves:
        first, second = (len(ranked) * random.random((2, count // len(moves) + 1)) ** 2).astype(int)
        found.append(move(route, ranked[first], ranked[second], random))
    return np.concatenate(found)


def _with_burns_moved(route: Route, plans: Array, _others: Array, random: Generator) -> Array:
    first, last = p.burn_windows(route, plans)
    burns, plan = p.burns_of(plans).copy(), np.arange(len(plans))
    for _ in range(1 + (route.leg_count > 2)):
        leg, burn = (random.integers(size, size=len(plans)) for size in burns.shape[1:3])
        share = (1.2 * random.random(len(plans)) - 0.1).clip(0, 1)  # the ends are often best
        burns[plan, leg, burn] = 0.0
        burns[plan, leg, burn, 0] = first[plan, leg] + share * (last - first)[plan, leg]
    return p.with_burns(plans, burns)


def _broken(route: Route, plans: Array, others: Array, random: Generator) -> Array:
    """Half keep their dates."""
    plans[::2] = _redated(route, plans[::2], others, random)
    return with_a_broken_leg(route, plans, random)


def _kicked(route: Route, plans: Array, others: Array, random: Generator) -> Array:
    """The v-infinities at one body change, and may be mirrored in the ecliptic."""
    rows, stop = np.arange(len(plans)), random.integers(route.leg_count + 1, size=len(plans))
    kicks, mirror = random.normal(0, _KICK, (len(plans), 3)), np.ones((len(plans), 3))
    mirror[:, 2] = random.choice([1, -1], len(plans))
    for leg, vinf in (stop, p.LEAVING), (stop - 1, p.ARRIVING):
        at = (leg >= 0) & (leg < route.leg_count)
        plans[rows[at], leg[at], vinf] = mirror[at] * plans[rows[at], leg[at], vinf] + kicks[at]
    return plans


def _spliced(route: Route, plans: Array, others: Array, random: Generator) -> Array:
    """The first legs of one plan, and the last of whichever other starts them nearest in time."""
    for plan in plans:
        leg = random.integers(1, route.leg_count)
        gaps = abs(others[:, leg, p.START] - plan[leg, p.START]) + random.exponential(
            1, len(others)
        )
        gaps[(others[:, leg:] == plan[leg:]).all(axis=(1, 2))] = np.inf
        plan[leg:] = others[gaps.argmin(), leg:]
    return _rejoined(route, plans, plans[..., [p.START, p.END]], random)


def _redated(route: Route, plans: Array, _others: Array, random: Generator) -> Array:
    """Some dates in a row move together."""
    dates = plans[..., [p.START, p.END]].reshape(len(plans), -1)
    first, last = np.sort(random.integers(dates.shape[1], size=(2, len(plans), 1)), axis=0)
    shifts = random.normal(size=(len(plans), 1)) * random.choice(_SHIFTS, (len(plans), 1))
    stops = (np.arange(dates.shape[1]) + 1) // 2
    dates += shifts * ((stops >= (first + 1) // 2) & (stops <= (last + 1) // 2))
    return _rejoined(route, plans, dates.reshape(len(plans), -1, 2), random)


def _rejoined(route: Route, plans: Array, dates: Array, random: Generator) -> Array:
    """Plans on other dates. Half of the legs that change take the Lambert arc most like them."""
    moved = on_dates(route, plans, dates)
    for n in range(route.leg_count):
        changes = (moved[:, n, : p.END + 1] != plans[:, n, : p.END + 1]).any(axis=1)
        rows = np.flatnonzero(changes & (random.random(len(plans)) < 0.5))
        moved[rows, n] = _on_nearest_arcs(route, n, moved[rows, n])
    return moved


def on_dates(route: Route, plans: Array, dates: Array) -> Array:
    """The dates, which are (plan, leg, start or end), are first put in order and in their windows.

    A burn keeps its share of its leg, and a v-infinity turns with its body.
    """
    new, stops = plans.copy(), route.stops
    reached = launch = dates[:, 0, 0].clip(*stops[0].window)
    gaps = [least_time_between(*pair) for pair in pairwise(stops)]
    for n, (origin, target) in enumerate(pairwise(stops)):
        start = new[:, n, p.START] = reached + (dates[:, n, 0] - reached).clip(*origin.stay)
        latest = np.minimum(launch + route.duration[1] - sum(gaps[n + 1 :]), target.window[1])
        earliest = np.maximum(start + gaps[n] - origin.stay[0], target.window[0])
        reached = new[:, n, p.END] = np.maximum(np.minimum(dates[:, n, 1], latest), earliest)
        for stop, date, vinf in (origin, p.START, p.LEAVING), (target, p.END, p.ARRIVING):
            before, after = (
                stop.track(each[:, n, date].clip(*stop.track.knots[[0, -1]]))
                for each in (plans, new)
            )
            turn = (after[:, 0] + 1j * after[:, 1]) / (before[:, 0] + 1j * before[:, 1])
            level = (plans[:, n, vinf.start] + 1j * plans[:, n, vinf.start + 1]) * turn / abs(turn)
            new[:, n, vinf.start], new[:, n, vinf.start + 1] = level.real, level.imag
    (first, last), (new_first, new_last) = (p.burn_windows(route, each) for each in (plans, new))
    shares = (p.burns_of(plans)[..., 0] - first[..., None]) / (last - first).clip(1e-9)[..., None]
    p.burns_of(new)[..., 0] = (
        new_first[..., None] + shares.clip(0, 1) * (new_last - new_first)[..., None]
    )
    return new


def _on_nearest_arcs(route: Route, n: int, legs: Array) -> Array:
    origins, targets = (
        route.stops[n].track(legs[:, p.START]),
        route.stops[n + 1].track(legs[:, p.END]),
    )
    vinf = slice(p.LEAVING.start, p.ARRIVING.stop)
    wanted, least = legs[:, vinf].copy(), np.full(len(legs), np.inf)
    for leaving, arriving in each_branch(origins, targets, legs[:, p.END] - legs[:, p.START]):
        own = np.hstack([leaving - origins[:, 3:], arriving - targets[:, 3:]])
        better = (distance := np.linalg.norm(own - wanted, axis=1)) < least
        legs[better, vinf], least[better] = own[better], distance[better]
    p.burns_of(legs)[..., 1:] = 0.0
    return legs
