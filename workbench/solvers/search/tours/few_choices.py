"""Sequences that are few enough to search one by one, as the routes of transfers are.

The beams' estimate is linear about a coast or a known flight, and may miss a body that takes most
of the engine to reach. That matters only where there is little else to choose.
"""

import math
from collections.abc import Sequence
from itertools import permutations

import numpy as np

from workbench.errors import InputError
from workbench.sky.body import Body
from workbench.solvers.problem import least_time_between
from workbench.solvers.search.multistart import search
from workbench.solvers.search.tours.problem import NO_STEM, Itinerary, TourRules
from workbench.solvers.search.tours.solving import course_of, route_within

_MOST_SEQUENCES, _MOST_FLYBYS, _MOST_OPTIMA = 12, 3, 2


def few_sequences(rules: TourRules, candidates: int) -> list[tuple[int, ...]]:
    """Every sequence, if there are few; or else each order of the required bodies alone."""
    flybys, is_open, required = rules.flybys or 1, not rules.has_target, range(rules.required)
    if flybys <= _MOST_FLYBYS and math.perm(candidates, flybys + is_open) <= _MOST_SEQUENCES:
        every = permutations(range(candidates), flybys + is_open)
        if allowed := [one for one in every if set(required) <= set(one[:flybys])]:
            return allowed
    return [*permutations(required)] if 0 < len(required) <= _MOST_FLYBYS and not is_open else []


def searched(rules: TourRules, task: tuple[tuple[int, ...], Sequence[Body]]) -> list[Itinerary]:
    """The best local optima of one sequence, on any dates."""
    numbers, bodies = task
    origin, target = rules.route.stops
    stops = len(numbers) + rules.has_target + 1
    gap = least_time_between(origin, target)
    between = [(origin.window[0] + gap, target.window[1] - gap)] * (stops - 2)
    try:
        route = route_within(rules, bodies, np.array([origin.window, *between, target.window]))
    except InputError:  # a body cannot be followed so far
        return []
    return [
        Itinerary(numbers, *course_of(solution), solution.launch_mass, math.nan, NO_STEM)
        for solution in search(route, finish=False).smoothed[:_MOST_OPTIMA]
    ]
