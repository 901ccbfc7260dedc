"""The best flight between fixed dates, over every plausible number of revolutions."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from workbench.kernels.indirect import problem as p
from workbench.solvers.indirect.finishing import finished
from workbench.solvers.indirect.ladder import (
    COMPARED_WIDTH,
    least_energy,
    merit,
    narrowed,
    throttled,
)
from workbench.solvers.indirect.point import ROUGH, Point
from workbench.solvers.indirect.seeds import Seed, allows, plausible, revolution_seeds
from workbench.solvers.route import Route

_KICKS = 0.03 * np.vstack([np.eye(3), -np.eye(3)])
_FIRST_DETOURS = 3


def best_between(route: Route, posed: Point, margin: float) -> tuple[list[Point], list[Point]]:
    """For a rendezvous with no v-infinity: the flights found, and any that could not be finished.

    Both are in order, the best first. A flight is dropped once it is known to cost more than
    `margin` times the best. The unlikely is tried only if the likely fails.
    """
    start, end = (stop.window[0] for stop in route.stops)
    (seeds,) = revolution_seeds(route, posed, start, np.array([end]))
    likely = plausible(route, seeds)
    exact, unfinished = list[Point](), []
    for starts, tried in (
        (beginnings, likely),
        (beginnings, seeds[len(likely) : 3]),
        (detours, likely[:2]),
    ):
        for first in (point for seed in tried for point in starts(posed, seed)):
            bound = margin * min((point.cost for point in exact), default=math.inf)
            flyable = _flyable(first, posed, bound)
            if flyable is None or flyable.cost >= bound or not allows(route, flyable.sweeps):
                continue
            found = finished(flyable, posed.settings, bound)
            if found is None:
                unfinished.append(flyable)
            elif found.check and found.cost < bound and allows(route, found.sweeps):
                exact.append(found)
        if exact:
            break
    return sorted(exact, key=merit), sorted(unfinished, key=merit)


def bounded(point: Point, posed: Point, bound: float) -> Point | None:
    """Finish a least-energy solution, or stop short if it cannot beat a cost."""
    relaxed = _flyable(point, posed, bound)
    return finished(relaxed, posed.settings, bound) if relaxed and relaxed.cost < bound else relaxed


def _flyable(point: Point, posed: Point, bound: float) -> Point | None:
    """Every relaxation lowers the cost, so a point that is too dear already is left as it is."""
    relaxed = throttled(point, posed.settings) if point.cost < bound else point
    if relaxed and relaxed.has_choices and relaxed.cost < bound < math.inf:
        return narrowed(relaxed, posed.settings, COMPARED_WIDTH) or relaxed
    return relaxed


def beginnings(posed: Point, seed: Seed) -> Iterator[Point]:
    """The least-energy solutions of a seed: two if a perturber can be passed on either side.

    One failed continuation does not show that a family is empty, so a few detours follow it.
    """
    first = least_energy(posed, seed.sketch, seed.sweeps)
    if first:
        yield first
    perturbed = len(posed.problem.muted) > 0
    second = least_energy(posed, seed.sketch, seed.sweeps, pull=0.0) if perturbed else None
    if second and (first is None or not math.isclose(first.cost, second.cost, rel_tol=1e-3)):
        yield second
    if not (first or second or posed.has_choices):
        yield from islice(detours(posed, seed, _FIRST_DETOURS), 1)


def detours(posed: Point, seed: Seed, most: int | None = None) -> Iterator[Point]:
    """Other ways to the least energy: leave with a kick or arrive late, and then take that back."""
    changes = np.zeros((2 + len(_KICKS), p.COLUMNS))
    changes[:2, p.END] = 0.5, 1.5
    changes[2:, p.LEAVING : p.START] = _KICKS
    late = posed.problem.curves.track.knots[posed.problem.curves.firsts[2] - 1]
    costs: list[float] = []
    for change in changes[:most]:
        sketch = seed.sketch + change
        sketch[0, p.END] = min(sketch[0, p.END], late)
        aside = least_energy(posed, sketch, seed.sweeps)
        if aside is None:
            continue
        goal = aside.z + seed.sketch - sketch
        point = aside.moved(goal, effort=ROUGH._replace(first_step=0.3, flights=120))
        if point and not any(math.isclose(point.cost, cost, rel_tol=1e-3) for cost in costs):
            costs.append(point.cost)
            yield point
