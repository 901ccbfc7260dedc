"""Pruning a multistart: which solutions may yet be the best, or a distinct local optimum.

Functions take solutions in order of merit, and return indices into them. A solution is kept if

    propellant <= margin * least propellant

give or take `BARYCENTRE_ERROR`. The margin narrows as the smoothing falls. The margins are
measured, and docs/theory/searches.md has the evidence.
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
from workbench.solvers.search.ranking import distinct_solutions

_ENERGY_MARGIN, SMOOTHED_MARGIN, FINAL_MARGIN, ALTERNATIVE_MARGIN = 1.25, 1.06, 1.008, 1.5
# 18 m/s: what the Earth's motion about the barycentre may give to one flight and not another.
BARYCENTRE_ERROR = 6e-4
_MOST_COMPARED, _MOST_WITHOUT_MARGIN = 40, 8
_ON_THE_EDGE = 1e-3


def next_starts(
    route: Route, starts: list[ShootingSolution], waiting: set[int], least: float, optima: int
) -> list[int]:
    """The waiting minimum-energy solutions to continue, when the best so far burns `least`."""
    if route.objective is not Objective.FINAL_MASS or not waiting:
        return sorted(waiting)
    if math.isinf(least):
        ceiling, others = _ENERGY_MARGIN * mass_spent(starts[min(waiting)]), []
    else:
        ceiling, others = SMOOTHED_MARGIN * least, _distinct_optima(route, starts, 2 * optima - 1)
    ceiling += BARYCENTRE_ERROR / route.engine.exhaust_speed
    return [n for n in sorted(waiting) if mass_spent(starts[n]) <= ceiling or n in others]


def contenders(
    route: Route, ranked: list[ShootingSolution], margin: float, most: int, optima: int
) -> list[int]:
    """Up to `most` solutions within a margin of the best, and the best distinct `optima`."""
    if not ranked:
        return []
    close: Iterable[int] = range(min(len(ranked), most, _MOST_WITHOUT_MARGIN))
    if route.objective is Objective.FINAL_MASS:
        costs = np.array([mass_spent(solution) for solution in ranked])
        allowance = (
            BARYCENTRE_ERROR / route.engine.exhaust_speed if has_free_earth_date(route) else 0
        )
        least = costs[0] + allowance
        close = np.flatnonzero(costs <= margin * least + 1e-9)[:most].tolist()
    return sorted({*close, *_distinct_optima(route, ranked, optima)})


def _distinct_optima(route: Route, ranked: list[ShootingSolution], optima: int) -> list[int]:
    indices = list(range(min(len(ranked), _MOST_COMPARED if optima > 1 else 1)))
    if route.objective is Objective.FINAL_MASS:
        indices = [
            n
            for n in indices
            if mass_spent(ranked[n]) <= ALTERNATIVE_MARGIN * mass_spent(ranked[0]) + 0.01
        ]
    return distinct_flights(route, indices, lambda n: ranked[n].geometry)[:optima]


def better_but_unfinished(found: Findings[ShootingSolution]) -> list[ShootingSolution]:
    """The smoothed flights that could not be finished, and clearly beat all that were."""
    if not found.exact or found.exact[0].problem.objective not in (p.FINAL_MASS, p.TIME):
        return []
    best = found.exact[0]
    margin = 0.002 * mass_spent(best) + BARYCENTRE_ERROR / best.problem.engine.exhaust_speed
    margin = 0.01 * best.duration + 1e-3 if best.problem.objective == p.TIME else margin
    better = [
        one for one in found.smoothed if objective_value(one) < objective_value(best) - margin
    ]
    # One that eases a limit may seem better than the exact flight that it became.
    return [
        one
        for one in better
        if one.is_flyable or not any(_became(one, each) for each in found.exact)
    ]


def _became(smoothed: ShootingSolution, exact: ShootingSolution) -> bool:
    return len(distinct_solutions([exact, smoothed])) == 1


def without_edge_optima(route: Route, ranked: list[ShootingSolution]) -> list[int]:
    """All but those held at their subwindow's edge, beside a better copy in the next one."""
    return [
        n
        for n, solution in enumerate(ranked)
        if not any(_is_edge_copy(route, solution, better) for better in ranked[:n])
    ]


def _is_edge_copy(route: Route, solution: ShootingSolution, other: ShootingSolution) -> bool:
    own, neighbour = solution.problem.legs[0], other.problem.legs[0]
    edges = (
        (own["start_late"], neighbour["start_early"]),
        (own["start_early"], neighbour["start_late"]),
    )
    if own["start_early"] == neighbour["start_early"]:
        return False
    start = solution.z[0, p.START]
    if not any(
        abs(edge - shared) < FIXED and abs(start - edge) < _ON_THE_EDGE for edge, shared in edges
    ):
        return False
    return not differences(route, other.geometry, solution.geometry)
