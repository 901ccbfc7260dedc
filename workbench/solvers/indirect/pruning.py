"""Which flights of a search may yet be the best, or the best of another kind.

Each function takes points in order of merit and returns places among them. The margins are times
the least propellant; docs/indirect.md has the evidence for them.
"""

import math
from collections.abc import Iterable

import numpy as np

from workbench.kernels.indirect import problem as p
from workbench.solvers.distinction import differences, distinct
from workbench.solvers.indirect.ladder import spent
from workbench.solvers.indirect.point import Point
from workbench.solvers.indirect.wobble import wobbles
from workbench.solvers.route import FIXED, Objective, Route

_ENERGY, SMOOTHED, SHARP, ALTERNATIVE = 1.25, 1.06, 1.008, 1.5
RIPPLE = 6e-4  # 18 m/s: what the Moon's swing of the Earth may give to one flight and not another
_MOST_COMPARED, _MOST_WITHOUT_MARGIN = 40, 8
_ON_THE_EDGE = 1e-3


def next_starts(
    route: Route, starts: list[Point], waiting: set[int], least: float, kinds: int
) -> list[int]:
    """The waiting least-energy flights to take further, when the best so far has spent `least`."""
    if route.objective is not Objective.FINAL_MASS or not waiting:
        return sorted(waiting)
    if math.isinf(least):
        ceiling, others = _ENERGY * spent(starts[min(waiting)]), []
    else:
        ceiling, others = SMOOTHED * least, _of_other_kinds(route, starts, 2 * kinds - 1)
    ceiling += RIPPLE / route.engine.exhaust_speed
    return [n for n in sorted(waiting) if spent(starts[n]) <= ceiling or n in others]


def contenders(
    route: Route, ranked: list[Point], margin: float, most: int, kinds: int
) -> list[int]:
    """At most so many within a margin of the best, and the best of so many kinds."""
    if not ranked:
        return []
    close: Iterable[int] = range(min(len(ranked), most, _MOST_WITHOUT_MARGIN))
    if route.objective is Objective.FINAL_MASS:
        costs = np.array([spent(point) for point in ranked])
        least = costs[0] + RIPPLE / route.engine.exhaust_speed * wobbles(route)
        close = np.flatnonzero(costs <= margin * least + 1e-9)[:most].tolist()
    return sorted({*close, *_of_other_kinds(route, ranked, kinds)})


def _of_other_kinds(route: Route, ranked: list[Point], kinds: int) -> list[int]:
    places = list(range(min(len(ranked), _MOST_COMPARED if kinds > 1 else 1)))
    if route.objective is Objective.FINAL_MASS:
        places = [n for n in places if spent(ranked[n]) <= ALTERNATIVE * spent(ranked[0]) + 0.01]
    return distinct(route, places, lambda n: ranked[n].outline)[:kinds]


def not_held_back(route: Route, ranked: list[Point]) -> list[int]:
    """All but those that only the edge of their part keeps from a better one in the next part."""
    return [
        n
        for n, point in enumerate(ranked)
        if not any(_leans_towards(route, point, better) for better in ranked[:n])
    ]


def _leans_towards(route: Route, point: Point, other: Point) -> bool:
    own, next_part = point.problem.legs[0], other.problem.legs[0]
    edges = (
        (own["start_late"], next_part["start_early"]),
        (own["start_early"], next_part["start_late"]),
    )
    if own["start_early"] == next_part["start_early"]:
        return False
    start = point.z[0, p.START]
    if not any(
        abs(edge - shared) < FIXED and abs(start - edge) < _ON_THE_EDGE for edge, shared in edges
    ):
        return False
    return not differences(route, other.outline, point.outline)
