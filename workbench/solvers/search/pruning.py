"""Which flights of a search may yet be the best, or the best of another kind.

Each function takes points in order of merit and returns places among them. The margins are times
the least propellant; docs/indirect.md has the evidence for them.
"""

import math
from collections.abc import Iterable

import numpy as np

from workbench.kernels.indirect import problem as p
from workbench.solvers.lowthrust.indirect.barycentre_substitution import has_free_earth_date
from workbench.solvers.lowthrust.indirect.homotopy import mass_spent, objective_value
from workbench.solvers.lowthrust.indirect.shooting_solution import ShootingSolution
from workbench.solvers.problem import FIXED, Objective, Route
from workbench.solvers.search.distinct_flights import differences, distinct_flights
from workbench.solvers.search.interface import Findings

_ENERGY, SMOOTHED_MARGIN, FINAL_MARGIN, ALTERNATIVE_MARGIN = 1.25, 1.06, 1.008, 1.5
# 18 m/s: what the Earth's motion about the barycentre may give to one flight and not another.
BARYCENTRE_ERROR = 6e-4
_MOST_COMPARED, _MOST_WITHOUT_MARGIN = 40, 8
_ON_THE_EDGE = 1e-3


def next_starts(
    route: Route, starts: list[ShootingSolution], waiting: set[int], least: float, optima: int
) -> list[int]:
    """The waiting least-energy flights to take further, when the best so far has spent `least`."""
    if route.objective is not Objective.FINAL_MASS or not waiting:
        return sorted(waiting)
    if math.isinf(least):
        ceiling, others = _ENERGY * mass_spent(starts[min(waiting)]), []
    else:
        ceiling, others = SMOOTHED_MARGIN * least, _of_other_kinds(route, starts, 2 * optima - 1)
    ceiling += BARYCENTRE_ERROR / route.engine.exhaust_speed
    return [n for n in sorted(waiting) if mass_spent(starts[n]) <= ceiling or n in others]


def contenders(
    route: Route, ranked: list[ShootingSolution], margin: float, most: int, optima: int
) -> list[int]:
    """At most so many within a margin of the best, and the best of so many kinds."""
    if not ranked:
        return []
    close: Iterable[int] = range(min(len(ranked), most, _MOST_WITHOUT_MARGIN))
    if route.objective is Objective.FINAL_MASS:
        costs = np.array([mass_spent(solution) for solution in ranked])
        doubt = BARYCENTRE_ERROR / route.engine.exhaust_speed if has_free_earth_date(route) else 0
        least = costs[0] + doubt
        close = np.flatnonzero(costs <= margin * least + 1e-9)[:most].tolist()
    return sorted({*close, *_of_other_kinds(route, ranked, optima)})


def _of_other_kinds(route: Route, ranked: list[ShootingSolution], optima: int) -> list[int]:
    places = list(range(min(len(ranked), _MOST_COMPARED if optima > 1 else 1)))
    if route.objective is Objective.FINAL_MASS:
        places = [
            n
            for n in places
            if mass_spent(ranked[n]) <= ALTERNATIVE_MARGIN * mass_spent(ranked[0]) + 0.01
        ]
    return distinct_flights(route, places, lambda n: ranked[n].geometry)[:optima]


def better_but_unfinished(found: Findings[ShootingSolution]) -> list[ShootingSolution]:
    """The smoothed flights that could not be finished, and clearly beat all that were."""
    if not found.exact or found.exact[0].problem.objective not in (p.FINAL_MASS, p.TIME):
        return []
    best = found.exact[0]
    margin = 0.002 * mass_spent(best) + BARYCENTRE_ERROR / best.problem.engine.exhaust_speed
    margin = 0.01 * best.duration + 1e-3 if best.problem.objective == p.TIME else margin
    return [one for one in found.smoothed if objective_value(one) < objective_value(best) - margin]


def without_edge_optima(route: Route, ranked: list[ShootingSolution]) -> list[int]:
    """All but those that only the edge of their part keeps from a better one in the next part."""
    return [
        n
        for n, solution in enumerate(ranked)
        if not any(_leans_towards(route, solution, better) for better in ranked[:n])
    ]


def _leans_towards(route: Route, solution: ShootingSolution, other: ShootingSolution) -> bool:
    own, next_part = solution.problem.legs[0], other.problem.legs[0]
    edges = (
        (own["start_late"], next_part["start_early"]),
        (own["start_early"], next_part["start_late"]),
    )
    if own["start_early"] == next_part["start_early"]:
        return False
    start = solution.z[0, p.START]
    if not any(
        abs(edge - shared) < FIXED and abs(start - edge) < _ON_THE_EDGE for edge, shared in edges
    ):
        return False
    return not differences(route, other.geometry, solution.geometry)
