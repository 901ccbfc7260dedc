"""A quick search of one leg for the least propellant, for when there are very many to search.

It climbs the indirect method's ladder, but drops most starts at each rung: at the least energy,
which is quick to find and ranks them nearly as the propellant does, and again before the finish.
"""

import math
from dataclasses import replace

import numpy as np

from workbench.solvers.indirect.fixed import beginnings
from workbench.solvers.indirect.ladder import blank, comparable, merit
from workbench.solvers.indirect.point import Point
from workbench.solvers.indirect.search import Findings, exact_from, unlike
from workbench.solvers.indirect.seeds import Seed, allows, distinct, random_seeds
from workbench.solvers.indirect.wobble import steadied
from workbench.solvers.route import FIXED, Meeting, Objective, Route

_SKETCHES_A_YEAR, _LEAST_SKETCHES = 12, 32
_STARTS, _SHORTER_STARTS, _RIVALS, _FINALISTS = 5, 2, 3, 3
HOPELESS = 1.15  # times the tank: if the likeliest start needs more, no other is followed
_WORTH_FINISHING = 1.06  # times the tank; the finish saves a few percent
_CLOSE = 1.005  # times the least propellant: a rival this near may yet win


def suits(route: Route) -> bool:
    is_plain = route.leg_count == 1 and route.objective is Objective.FINAL_MASS
    return is_plain and route.has_free_dates


def glance(route: Route) -> Findings:
    """Flights that clearly need more than the tank holds are not finished."""
    steady, tank = steadied(route), _tank(route)
    posed = blank(steady)
    starts = [point for seed in _seeds(steady, posed) for point in beginnings(posed, seed)]
    smoothed = _smoothed(route, posed, _rivals(starts), tank)
    affordable = [point for point in smoothed if point.propellant <= _WORTH_FINISHING * tank]
    return Findings(_exact(route, affordable[:_FINALISTS]), smoothed)


def _tank(route: Route) -> float:
    return math.inf if route.propellant_limit is None else route.propellant_limit


def _seeds(route: Route, posed: Point) -> list[Seed]:
    years = np.ptp(route.stops[0].window) / (2 * math.pi)
    count = _LEAST_SKETCHES + round(_SKETCHES_A_YEAR * years)
    anywhere = random_seeds(route, posed, count, 0)
    if not _may_wait(route):
        return distinct(anywhere + random_seeds(route, posed, count, 1), _STARTS + _SHORTER_STARTS)
    longest = replace(route, duration=(route.duration[1],) * 2)
    seeds = distinct(random_seeds(longest, blank(longest), count, 1), _STARTS)
    # A planet may turn the target before the longest flight arrives, so a shorter one can win.
    least = min((seed.estimate for seed in seeds), default=math.inf)
    return seeds + distinct([seed for seed in anywhere if seed.estimate < least], _SHORTER_STARTS)


def _may_wait(route: Route) -> bool:
    """Whether any flight can become one of the longest, by coasting beside its target."""
    start, end = route.stops
    in_time = start.window[1] + route.duration[1] <= end.window[1] + FIXED
    return in_time and end.meeting is Meeting.RENDEZVOUS and np.ptp(route.duration) > FIXED


def _rivals(starts: list[Point]) -> list[Point]:
    """Those of least energy, and then the one that burns least, with no two alike."""
    by_energy = unlike(sorted(starts, key=lambda point: point.cost))
    return unlike(by_energy[:_RIVALS] + sorted(starts, key=merit)[:1])


def _smoothed(route: Route, posed: Point, rivals: list[Point], tank: float) -> list[Point]:
    found: list[Point] = []
    for tried, start in enumerate(rivals, 1):
        point = comparable(start, posed.settings)
        found += [point] if point and allows(route, point.sweeps) else []
        if tried == 1 and (point or start).propellant > HOPELESS * tank:
            break
    return unlike(sorted(found, key=merit))


def _exact(route: Route, smoothed: list[Point]) -> list[Point]:
    exact: list[Point] = []
    for rough in smoothed:
        if exact and merit(rough) > _CLOSE * merit(smoothed[0]):
            break
        if done := exact_from(route, blank(route), rough):
            exact.append(done)
    return exact
