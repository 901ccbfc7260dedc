"""A quick look at one leg's least propellant, to tell which of very many deserve a full search.

It climbs the indirect method's ladder only as far as a smoothed throttle, and drops most starts at
the least energy, which is quick to find and ranks them nearly as the propellant does.
"""

import math

import numpy as np

from workbench.solvers.indirect.fixed import beginnings
from workbench.solvers.indirect.ladder import blank, comparable, merit
from workbench.solvers.indirect.point import Point
from workbench.solvers.indirect.search import unlike
from workbench.solvers.indirect.seeds import allows, distinct, random_seeds
from workbench.solvers.indirect.wobble import steadied
from workbench.solvers.route import Objective, Route

_SKETCHES_A_YEAR, _LEAST_SKETCHES = 24, 64
_STARTS, _RIVALS = 7, 3
_HOPELESS = 1.25  # times the tank: if the likeliest start needs more, no other is followed


def suits(route: Route) -> bool:
    is_plain = route.leg_count == 1 and route.objective is Objective.FINAL_MASS
    return is_plain and route.has_free_dates


def glance(route: Route) -> Point | None:
    """A smoothed flight: the first found that fits the tank, or else the cheapest."""
    steady = steadied(route)
    posed, years = blank(steady), np.ptp(route.stops[0].window) / (2 * math.pi)
    count = _LEAST_SKETCHES + round(_SKETCHES_A_YEAR * years)
    seeds = distinct(random_seeds(steady, posed, count, 0), _STARTS)
    tank = math.inf if route.propellant_limit is None else route.propellant_limit
    starts: list[Point] = []
    for seed in seeds:
        starts += beginnings(posed, seed)
        if len(starts) == 1 and starts[0].propellant <= tank:
            point = comparable(starts[0], posed.settings)
            if point and point.propellant <= tank and allows(route, point.sweeps):
                return point
    found: list[Point] = []
    for tried, start in enumerate(unlike(sorted(starts, key=merit))[:_RIVALS]):
        point = comparable(start, posed.settings)
        found += [point] if point and allows(route, point.sweeps) else []
        if found and found[-1].propellant <= tank:
            break
        if tried == 0 and (point or start).propellant > _HOPELESS * tank:
            break
    return min(found, key=merit, default=None)
