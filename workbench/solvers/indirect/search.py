"""The global search over dates, v-infinities and revolutions.

Thousands of sketches are improved under a closed-form estimate. The most promising distinct ones
are solved with some smoothing left, and the best of those are finished exactly.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from workbench.kernels.indirect import problem as p
from workbench.kernels.units import TIME_DAYS
from workbench.solvers.indirect.fastest import from_unhurried
from workbench.solvers.indirect.fixed import beginnings, best_between
from workbench.solvers.indirect.ladder import blank, comparable, finished, merit
from workbench.solvers.indirect.point import Point
from workbench.solvers.indirect.seeds import (
    Seed,
    allows,
    distinct,
    plausible,
    random_seeds,
    signature,
)
from workbench.solvers.indirect.wobble import on_real_earth, steadied, trimmed, wobbles
from workbench.solvers.route import Objective, Route

# Takes the name of a stage, a function and its items, and gives the outcomes in order.
Mapper = Callable[[str, Callable[[Any], Any], list[Any]], Iterable[Any]]
Listener = Callable[[Point], None]
_BATCH = 64
_TIME_MARGIN = 1.6  # a start this much dearer than the best will not be the fastest


class Budget(NamedTuple):
    sketches: int
    candidates: int
    finalists: int


class Findings(NamedTuple):
    exact: list[Point]  # best first
    smoothed: list[Point]  # for another method to start from

    @property
    def best_flyable(self) -> Point | None:
        """A smoothed flight is not optimal, but it keeps every limit."""
        return min(self.exact[:1] + self.smoothed[:1], key=merit, default=None)

    @property
    def overlooked(self) -> list[Point]:
        """The smoothed flights that could not be finished, and clearly beat all that were."""
        if not self.exact or self.exact[0].problem.objective not in (p.FINAL_MASS, p.TIME):
            return []
        best = self.exact[0]
        spent = best.duration if best.problem.objective == p.TIME else best.propellant
        return [one for one in self.smoothed if merit(one) < merit(best) - 0.01 * spent - 1e-3]


def in_turn(stage: str, function: Callable[[Any], Any], items: list[Any]) -> Iterator[Any]:
    return map(function, items)


def budget_of(route: Route, thoroughness: float) -> Budget:
    """More for each year of freedom in the dates, and for each leg."""
    widths = [stop.window[1] - stop.window[0] for stop in route.stops]
    widths[-1] = min(widths[-1], route.duration[1] - route.duration[0])
    widths[1:-1] = [min(width, route.duration[1] / 2) for width in widths[1:-1]]
    cells = float(np.prod([1 + width * TIME_DAYS / 250 for width in widths]))
    legs = route.leg_count
    sketches = min(12 * cells * 4 ** (legs - 1), 4000 * legs)
    candidates = min(3 + 6 * (legs - 1) + 1.2 * legs * cells, 60 * legs)
    finalists = min(3 + cells, 8)
    return Budget(*(max(round(thoroughness * n), 2) for n in (sketches, candidates, finalists)))


def search(
    route: Route,
    mapper: Mapper = in_turn,
    thoroughness: float = 1.0,
    finish: bool = True,
    on_flyable: Listener | None = None,
) -> Findings:
    """`on_flyable` hears of each smoothed flight as it is found."""
    posed = blank(route)
    if not posed.has_choices and route.leg_count == 1 and route.objective is Objective.FINAL_MASS:
        best, unfinished = best_between(route, posed)
        exact = [best] if best else []
        return Findings(exact, sorted(exact + unfinished, key=merit))
    budget, steady = budget_of(route, thoroughness), steadied(route)
    rough = posed if steady is route else blank(steady)
    smoothed = _smoothed(steady, rough, mapper, budget, on_flyable)
    if not finish:
        return Findings([], smoothed)
    return Findings(_exact(route, posed, smoothed, mapper, budget), smoothed)


def hastened(route: Route, mapper: Mapper = in_turn, thoroughness: float = 1.0) -> Findings:
    """A second search for the least time, which starts from the cheapest flights.

    The estimate knows nothing of the tank, so a strong engine's own sketches are far too short.
    """
    budget, steady = budget_of(route, thoroughness), steadied(route)
    rough, seeds = blank(steady), _thrifty_seeds(steady, mapper, budget)
    started = mapper("Hastening the cheapest routes", partial(_hastened, rough), seeds)
    smoothed = _ranked(steady, [_dressed(rough, point) for point in started if point])
    return Findings(_exact(route, blank(route), smoothed, mapper, budget), smoothed)


def _thrifty_seeds(route: Route, mapper: Mapper, budget: Budget) -> list[Seed]:
    thrifty = replace(route, objective=Objective.FINAL_MASS)
    return _sketched(thrifty, blank(thrifty), mapper, budget)


def _sketched(route: Route, posed: Point, mapper: Mapper, budget: Budget) -> list[Seed]:
    size = min(budget.sketches, _BATCH)
    batches = list(range(-(-budget.sketches // size)))
    stage = f"Sketching routes for {route.objective.replace('_', ' ')}"
    sketched = mapper(stage, partial(random_seeds, route, posed, size), batches)
    seeds = distinct([seed for batch in sketched for seed in batch], budget.candidates)
    if route.objective in (Objective.MOMENTUM, Objective.PAYOFF):
        # Over a revolution or more the estimate promises any speed, so start gently as well.
        seeds += _thrifty_seeds(route, mapper, budget)
    return seeds


def _smoothed(
    route: Route, posed: Point, mapper: Mapper, budget: Budget, on_flyable: Listener | None
) -> list[Point]:
    seeds = _sketched(route, posed, mapper, budget)
    likely = len(plausible(route, seeds))
    for kind, tried in {"likely": seeds[:likely], "unlikely": seeds[likely:]}.items():
        solved = mapper(f"Starting the {kind} routes", partial(_started, posed), tried)
        started = _ranked(route, [_dressed(posed, point) for points in solved for point in points])
        if route.objective is Objective.TIME and started:
            ceiling = _TIME_MARGIN * min(point.cost for point in started)
            started = [point for point in started if point.cost <= ceiling]
        limited = mapper(
            f"Solving the {kind} routes", partial(_limited, posed), list(map(_bare, started))
        )
        points = []
        for bare in filter(None, limited):
            points.append(_dressed(posed, bare))
            if on_flyable:
                on_flyable(points[-1])
        if points:
            return _ranked(route, points)
    return []


def _exact(
    route: Route, posed: Point, smoothed: list[Point], mapper: Mapper, budget: Budget
) -> list[Point]:
    """Finish the best few; if none of them can be finished, the next few."""
    for first in range(0, min(len(smoothed), 3 * budget.finalists), budget.finalists):
        finalists = smoothed[first : first + budget.finalists]
        if not route.has_free_dates and route.objective is Objective.FINAL_MASS:
            finalists = [
                point for point in finalists if point.cost <= merit(finalists[0])
            ] or finalists
        stage = f"Finishing the best, round {first // budget.finalists + 1}"
        done = mapper(stage, partial(_finalist, route, posed), list(map(_bare, finalists)))
        if exact := _ranked(route, [_dressed(posed, point) for point in done if point]):
            return exact
    return []


def _bare(point: Point) -> Point:
    """Without its problem, which is large to send between machines or to save."""
    return replace(point, problem=None)  # type: ignore[arg-type]


def _dressed(posed: Point, bare: Point) -> Point:
    return replace(bare, problem=posed.problem)


def _started(posed: Point, seed: Seed) -> list[Point]:
    return [_bare(point) for point in beginnings(posed, seed)]


def _hastened(posed: Point, seed: Seed) -> Point | None:
    point = from_unhurried(posed, seed)
    return point and _bare(point)


def _limited(posed: Point, bare: Point) -> Point | None:
    point = comparable(_dressed(posed, bare), posed.settings)
    return point and _bare(point)


def _finalist(route: Route, posed: Point, bare: Point) -> Point | None:
    exact = exact_from(route, posed, bare)
    return exact and _bare(exact)


def exact_from(route: Route, posed: Point, smoothed: Point) -> Point | None:
    """Finish a solution of the steadied route on the real one, which `posed` holds."""
    point = _dressed(posed, smoothed)
    real = on_real_earth(route, point) if wobbles(route) else point
    exact = real and finished(real, posed.settings)
    return exact and trimmed(route, exact)


def _ranked(route: Route, points: list[Point]) -> list[Point]:
    allowed = [point for point in points if allows(route, point.sweeps)]
    # Of two flights that cost the same, the shorter is better.
    return unlike(sorted(allowed, key=lambda point: (round(merit(point), 8), point.duration)))


def unlike(points: list[Point]) -> list[Point]:
    """Without those that resemble an earlier one."""
    kept: list[Point] = []
    marks: list[np.ndarray] = []
    for point in points:
        mark = signature(point.z, point.sweeps)
        if all(np.abs(mark - other).max() >= 1 for other in marks):
            kept.append(point)
            marks.append(mark)
    return kept
