"""The global search over dates, v-infinities and revolutions.

The launch window is cut into parts, and each is searched as if it were the mission's own. Sketches
are improved under a closed-form estimate; the promising ones are solved for the least energy, then
with less and less smoothing, and at each stage those that can no longer win are dropped. Only then
may a flight leave its part. The best, and the best of those that differ from it, are made exact.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from workbench.kernels.indirect import problem as p
from workbench.solvers.indirect import pruning
from workbench.solvers.indirect.budget import Budget, budget_of
from workbench.solvers.indirect.fastest import from_unhurried
from workbench.solvers.indirect.finishing import finished, polished, released
from workbench.solvers.indirect.fixed import beginnings, best_between
from workbench.solvers.indirect.ladder import blank, comparable, merit, spent
from workbench.solvers.indirect.point import Point
from workbench.solvers.indirect.seeds import (
    Seed,
    allows,
    departing,
    distinct,
    plausible,
    random_seeds,
    signature,
)
from workbench.solvers.indirect.wobble import on_real_earth, steadied, trimmed
from workbench.solvers.route import Objective, Route, Window

# Takes the name of a stage, a function and its items, and gives the outcomes in order.
Mapper = Callable[[str, Callable[[Any], Any], list[Any]], Iterable[Any]]
Listener = Callable[[Point], None]
_BATCH = 64
_TIME_MARGIN = 1.6  # a start this much dearer than the best will not be the fastest
_MOST_RIVALS = 3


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
        margin = 0.002 * spent(best) + pruning.RIPPLE / best.problem.engine.exhaust_speed
        margin = 0.01 * best.duration + 1e-3 if best.problem.objective == p.TIME else margin
        return [one for one in self.smoothed if merit(one) < merit(best) - margin]


class _Kept(NamedTuple):
    """A point without its problem, which is large to send between machines or to save."""

    point: Point
    departures: Window | None = None  # the part of the launch window that holds it

    def within(self, posed: Point) -> Point:
        return replace(self.point, problem=departing(posed, self.departures).problem)


def in_turn(stage: str, function: Callable[[Any], Any], items: list[Any]) -> Iterator[Any]:
    return map(function, items)


def search(
    route: Route,
    mapper: Mapper = in_turn,
    thoroughness: float = 1.0,
    finish: bool = True,
    on_flyable: Listener | None = None,
    alternatives: bool = False,
) -> Findings:
    """`on_flyable` hears of each smoothed flight as it is found.

    With `alternatives`, dearer flights of other kinds are finished as well.
    """
    posed = blank(route)
    if not posed.has_choices and route.leg_count == 1 and route.objective is Objective.FINAL_MASS:
        exact, unfinished = best_between(route, posed, pruning.ALTERNATIVE if alternatives else 1)
        return Findings(exact, sorted(exact + unfinished, key=merit))
    budget, steady = budget_of(route, thoroughness), steadied(route)
    budget = budget if alternatives else budget._replace(kinds=1)
    rough = posed if steady is route else blank(steady)
    held = _smoothed(steady, rough, mapper, budget, on_flyable)
    smoothed = _released(steady, rough, held, mapper, budget.kinds)
    if not finish:
        return Findings([], smoothed)
    return Findings(_exact(route, posed, smoothed, mapper, budget.kinds), smoothed)


def hastened(route: Route, mapper: Mapper = in_turn, thoroughness: float = 1.0) -> Findings:
    """A second search for the least time, which starts from the cheapest flights.

    The estimate knows nothing of the tank, so a strong engine's own sketches are far too short.
    """
    budget, steady = budget_of(route, thoroughness), steadied(route)
    rough, seeds = blank(steady), _thrifty_seeds(steady, mapper, budget)
    started = mapper("Hastening the cheapest routes", partial(_hastened, rough), seeds)
    smoothed = _ranked(steady, [kept.within(rough) for kept in started if kept])
    return Findings(_exact(route, blank(route), smoothed, mapper, budget.kinds), smoothed)


def _thrifty_seeds(route: Route, mapper: Mapper, budget: Budget) -> list[Seed]:
    thrifty = replace(route, objective=Objective.FINAL_MASS)
    return _sketched(thrifty, blank(thrifty), mapper, budget)


def _sketched(route: Route, posed: Point, mapper: Mapper, budget: Budget) -> list[Seed]:
    batches = -(-budget.sketches // _BATCH)
    windows = np.linspace(*route.stops[0].window, budget.parts + 1).tolist()
    tasks = [(n, tuple(windows[n // batches :][:2])) for n in range(batches * budget.parts)]
    stage = f"Sketching routes for {route.objective.replace('_', ' ')}"
    work = partial(_sketch_batch, route, posed, -(-budget.sketches // batches))
    sketched = [seed for batch in mapper(stage, work, tasks) for seed in batch]
    seeds = distinct(sketched, budget.candidates)
    if route.objective in (Objective.MOMENTUM, Objective.PAYOFF):
        # Over a revolution or more the estimate promises any speed, so start gently as well.
        seeds += _thrifty_seeds(route, mapper, budget)
    return seeds


def _sketch_batch(route: Route, posed: Point, count: int, task: tuple[int, Window]) -> list[Seed]:
    return distinct(random_seeds(route, posed, count, *task), count)


def _smoothed(
    route: Route, posed: Point, mapper: Mapper, budget: Budget, on_flyable: Listener | None
) -> list[_Kept]:
    """The unlikely is tried only if the likely fails."""
    seeds = _sketched(route, posed, mapper, budget)
    likely = len(plausible(route, seeds))
    for kind, tried in {"likely": seeds[:likely], "unlikely": seeds[likely:]}.items():
        solved = mapper(f"Starting the {kind} routes", partial(_started, posed), tried)
        starts = _ranked_within_parts(route, posed, [kept for each in solved for kept in each])
        points = [kept.within(posed) for kept in starts]
        waiting, found, least = set(range(len(starts))), list[_Kept](), math.inf
        while chosen := pruning.next_starts(route, points, waiting, least, budget.kinds):
            done = len(starts) - len(waiting)
            stage = f"Solving the {kind} routes" + (f" after the first {done}" if done else "")
            for kept in mapper(stage, partial(_limited, posed), [starts[n] for n in chosen]):
                if kept and allows(route, kept.point.sweeps):
                    found.append(kept)
                    least = min(least, spent(kept.within(posed)))
                    if on_flyable:
                        on_flyable(kept.within(posed))
            waiting -= set(chosen)
        if found:
            return _ranked_within_parts(route, posed, found)
    return []


def _released(
    route: Route, posed: Point, smoothed: list[_Kept], mapper: Mapper, kinds: int
) -> list[Point]:
    """The smoothed flights, those that matter free of their parts and with less smoothing."""
    points = [kept.within(posed) for kept in smoothed]
    places = pruning.not_held_back(route, points)
    smoothed, points = [smoothed[n] for n in places], [points[n] for n in places]
    places = pruning.contenders(route, points, pruning.SMOOTHED, len(points), 2 * kinds - 1)
    freed = mapper("Refining the best", partial(_freed, posed), [smoothed[n] for n in places])
    for n, kept in zip(places, freed, strict=True):
        points[n] = kept.within(posed) if allows(route, kept.point.sweeps) else points[n]
    return _ranked(route, points)


def _exact(
    route: Route, posed: Point, smoothed: list[Point], mapper: Mapper, kinds: int
) -> list[Point]:
    """Finish the contenders; then any that could beat those, if the best could not be finished."""
    exact: list[Point] = []
    for attempt in range(1, 4):
        places = pruning.contenders(route, smoothed, pruning.SHARP, _MOST_RIVALS, kinds)
        finalists = [_kept(smoothed[n]) for n in places]
        stage = f"Finishing the best, round {attempt}"
        done = mapper(stage, partial(_finalist, route, posed), finalists)
        exact = _ranked(route, exact + [kept.within(posed) for kept in done if kept])
        smoothed = [point for n, point in enumerate(smoothed) if n not in places]
        if not smoothed or (exact and merit(exact[0]) <= merit(smoothed[0])):
            break
        kinds = 1 if exact else kinds + 2
    return exact


def _kept(point: Point, departures: Window | None = None) -> _Kept:
    return _Kept(replace(point, problem=None), departures)  # type: ignore[arg-type]


def _started(posed: Point, seed: Seed) -> list[_Kept]:
    points = beginnings(departing(posed, seed.departures), seed)
    return [_kept(point, seed.departures) for point in points]


def _hastened(posed: Point, seed: Seed) -> _Kept | None:
    point = from_unhurried(posed, seed)
    return _kept(point) if point else None


def _limited(posed: Point, kept: _Kept) -> _Kept | None:
    point = comparable(kept.within(posed), posed.settings)
    return _kept(point, kept.departures) if point else None


def _freed(posed: Point, kept: _Kept) -> _Kept:
    return _kept(released(kept.within(posed), posed))


def _finalist(route: Route, posed: Point, kept: _Kept) -> _Kept | None:
    exact = exact_from(route, posed, kept.point)
    return _kept(exact) if exact else None


def exact_from(route: Route, posed: Point, smoothed: Point) -> Point | None:
    """Finish a solution of the steadied route on the real one, which `posed` holds."""
    real = on_real_earth(route, replace(smoothed, problem=posed.problem))
    exact = real and finished(real, posed.settings)
    return exact and trimmed(route, exact)


def flyable_from(route: Route, smoothed: Point) -> Point | None:
    """A solution of the steadied route on the real one: precise, but as smooth as it is."""
    real = on_real_earth(route, replace(smoothed, problem=blank(route).problem))
    return real and polished(real)


def _ranked_within_parts(route: Route, posed: Point, found: list[_Kept]) -> list[_Kept]:
    points = {id(point := kept.within(posed)): (point, kept) for kept in found}
    ranked = []
    for part in {kept.departures for kept in found}:
        ranked += _ranked(route, [one for one, kept in points.values() if kept.departures == part])
    if route.objective is Objective.TIME and ranked:
        ceiling = _TIME_MARGIN * min(point.cost for point in ranked)
        ranked = [point for point in ranked if point.cost <= ceiling]
    return [points[id(point)][1] for point in sorted(ranked, key=_standing)]


def _ranked(route: Route, points: list[Point]) -> list[Point]:
    return unlike(sorted((one for one in points if allows(route, one.sweeps)), key=_standing))


def _standing(point: Point) -> tuple[float, float, float]:
    """Of two flights that cost the same, the shorter is better."""
    return round(merit(point), 8), point.duration, point.z[0, p.START]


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
