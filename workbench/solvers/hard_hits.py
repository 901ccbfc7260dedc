"""Powered intercepts that pay by their speed, started from the cheapest intercepts.

Over more than a revolution or so, the estimate behind the indirect method's own starts promises
any speed at all. The cheapest intercept of each number of revolutions is a start that can be flown.
"""

import math
from dataclasses import replace

from workbench.solvers.indirect.fixed import beginnings
from workbench.solvers.indirect.ladder import blank, comparable, merit
from workbench.solvers.indirect.point import Point
from workbench.solvers.indirect.search import exact_from
from workbench.solvers.indirect.seeds import Seed, allows, distinct, random_seeds
from workbench.solvers.indirect.wobble import steadied
from workbench.solvers.route import Objective, Route

_SKETCHES, _FAMILIES, _OTHERS = 48, 4, 8


def hardest_hit(route: Route) -> Point | None:
    """The best that can be finished, for a route of one leg with narrow windows.

    A family that gains by diving ever closer to the Sun has no optimum, and cannot be finished.
    """
    steady, posed = steadied(route), blank(route)
    for seeds in _cheapest(steady):
        smoothed = _smoothed(steady, seeds)
        exact = next(filter(None, (exact_from(route, posed, point) for point in smoothed)), None)
        if exact or not smoothed:
            return exact
    return None


def _cheapest(route: Route) -> tuple[list[Seed], list[Seed]]:
    """The cheapest seed of each number of revolutions, and some others."""
    thrifty = replace(route, objective=Objective.FINAL_MASS)
    seeds = distinct(random_seeds(thrifty, blank(thrifty), _SKETCHES, 0), _SKETCHES)
    families: dict[int, int] = {}
    for place, seed in enumerate(seeds):
        families.setdefault(round((seed.sweeps[0] - seeds[0].sweeps[0]) / (2 * math.pi)), place)
    firsts = list(families.values())[:_FAMILIES]
    others = [seed for place, seed in enumerate(seeds) if place not in firsts]
    return [seeds[place] for place in firsts], others[:_OTHERS]


def _smoothed(route: Route, seeds: list[Seed]) -> list[Point]:
    posed = blank(route)
    starts = [point for seed in seeds for point in beginnings(posed, seed)]
    points = filter(None, (comparable(start, posed.settings) for start in starts))
    return sorted((point for point in points if allows(route, point.sweeps)), key=merit)
