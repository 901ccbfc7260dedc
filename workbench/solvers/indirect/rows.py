"""The cells of a sweep over one leg, each started from a neighbour where that works.

A family is a number of revolutions, counted so that it stays the same from cell to cell.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from workbench.errors import Status
from workbench.kernels.compiled import Array
from workbench.kernels.indirect import problem as p
from workbench.solvers.indirect.fastest import hurried, slowed
from workbench.solvers.indirect.fixed import beginnings, bounded
from workbench.solvers.indirect.ladder import COMPARED_WIDTH, blank, finished, merit, polished
from workbench.solvers.indirect.point import ROUGH, SHARP, Point
from workbench.solvers.indirect.search import search
from workbench.solvers.indirect.seeds import (
    Seed,
    allows,
    distinct,
    plausible,
    random_seeds,
    revolution_seeds,
)
from workbench.solvers.route import Route

_SLIGHT_WIDTH = 0.005
_SHORT_STEP = SHARP._replace(first_step=1.0, least_step=0.3, flights=20, setbacks=3)
_LONG_STEP = ROUGH._replace(first_step=0.5, least_step=0.03, flights=60)


class Cell(NamedTuple):
    status: Status
    z: Array | None = None
    merit: float = math.inf
    family: int = 0
    final_mass: float = math.nan
    misses: tuple[float, float, float] = (math.nan,) * 3  # position, velocity and optimality
    propellant: float = math.nan
    arrival_speed: float = math.nan


@dataclass(frozen=True)
class Plane:
    """One leg, whose windows cover every departure and arrival of a grid."""

    route: Route

    @cached_property
    def posed(self) -> Point:
        dates = np.zeros((1, p.COLUMNS), bool)
        dates[0, [p.START, p.END, p.GAP_MULTIPLIER]] = True
        return blank(self.route).holding(dates)

    @cached_property
    def _longitudes(self) -> list[tuple[Array, Array]]:
        tables = []
        for stop in self.route.stops:
            x, y = stop.track.coefficients[:, 0, :2].T
            tables.append(
                (stop.track.knots[:-1], np.unwrap(np.arctan2(y, x)) * self.posed.problem.sense)
            )
        return tables

    @cached_property
    def hurried(self) -> Route:
        return hurried(self.route)

    @property
    def can_wait(self) -> bool:
        """Whether the spacecraft can coast beside the target, so that longer is never dearer."""
        return self.posed.problem.matches_velocity and not len(self.route.muted)

    def family(self, start: float, end: float, swept: float) -> int:
        origin, target = self._longitudes
        return round((swept - np.interp(end, *target) + np.interp(start, *origin)) / (2 * math.pi))

    def seeds(self, start: float, end: float) -> dict[int, Seed]:
        """The plausible families, most promising first."""
        route, posed = self.route.between(start, end), self.posed
        seeds = (
            distinct(random_seeds(route, posed, 8, 0), 4)
            if posed.has_choices
            else revolution_seeds(route, posed)
        )
        found: dict[int, Seed] = {}
        for seed in plausible(route, seeds):
            found.setdefault(self.family(start, end, seed.sweeps[0]), seed)
        return found

    def cell(self, point: Point | None) -> Cell:
        if point is None:
            return Cell(Status.NOT_CONVERGED)
        check = point.check or point.verification()
        family = self.family(point.z[0, p.START], point.z[0, p.END], point.sweeps[0])
        misses = check.position_miss, check.velocity_miss, max(check.optimality.values())
        speed = math.hypot(*point.z[0, p.ARRIVING : p.END])
        return Cell(
            Status.SOLVED,
            point.z,
            merit(point),
            family,
            point.final_mass,
            misses,
            point.propellant,
            speed,
        )


def shifted(
    plane: Plane, z: Array, start: float, end: float, bound: float = math.inf
) -> Point | None:
    """An exact solution moved to other dates: as it is if they are near, or else smoothed.

    It is left smoothed if that shows that it cannot cost less than `bound`.
    """
    exact, same_start = plane.posed.settings, z[0, p.START] == start
    point = replace(plane.posed, z=z).given(stiffness=1.0)
    if same_start:
        near = point.moved(_dated(z, start, end), effort=_SHORT_STEP)
        if done := near and polished(near):
            return done
    for width in (_SLIGHT_WIDTH, COMPARED_WIDTH) if same_start else (COMPARED_WIDTH,):
        smooth = point.moved(effort=_LONG_STEP, width=width, price=exact.price or width)
        there = smooth and smooth.moved(_dated(smooth.z, start, end), effort=_LONG_STEP)
        if there:
            return finished(there, exact) if there.cost < bound or there.has_choices else there
    return None


def _dated(z: Array, start: float, end: float) -> Array:
    goal = z.copy()
    goal[0, p.START], goal[0, p.END] = start, end
    return goal


def solve_row(plane: Plane, dates: tuple[float, Array]) -> list[Cell]:
    """The cells of one departure, for arrivals in rising order."""
    start, ends = dates
    latest: dict[int, Array] = {}  # each family's exact solution in the cell before
    floors: dict[int, float] = {}  # and a lower bound on its cost
    best = [_best(plane, start, end, latest, floors) for end in ends[::-1]][::-1]
    cells = [plane.cell(point) for point in best]
    return cells if all(best) else _explained(plane, start, ends, cells)


def _best(
    plane: Plane, start: float, end: float, latest: dict[int, Array], floors: dict[int, float]
) -> Point | None:
    seeds, best = plane.seeds(start, end), None
    if not plane.can_wait:
        floors.clear()
    for family in sorted(
        latest.keys() | seeds.keys(), key=lambda f: (f not in latest, floors.get(f, 0), f)
    ):
        bound, before = best.cost if best else math.inf, latest.pop(family, None)
        if floors.get(family, -math.inf) >= bound:
            continue
        point = None if before is None else shifted(plane, before, start, end, bound)
        if point is None and family in seeds:
            points = (
                bounded(first, plane.posed, bound)
                for first in beginnings(plane.posed, seeds[family])
            )
            point = min(filter(None, points), key=lambda point: point.cost, default=None)
        floors[family] = 0.99 * point.cost if point else math.inf
        if point and point.settings.width == 0 and allows(plane.route, point.sweeps):
            latest[family] = point.z
            best = point if best is None or merit(point) < merit(best) else best
    return best


def _explained(plane: Plane, start: float, ends: Array, cells: list[Cell]) -> list[Cell]:
    """Compare the unsolved cells with the fastest flight, and start the longer ones from it."""
    late = plane.hurried.stops[-1].window[1]
    route = plane.hurried.between(
        start, (start + plane.hurried.duration[0], min(late, start + plane.hurried.duration[1]))
    )
    found = search(route, thoroughness=0.5)
    if (fastest := found.best_flyable) is None:
        return cells
    soonest = min(
        fastest.z[0, p.END],
        *(end for end, cell in zip(ends, cells, strict=True) if cell.z is not None),
        math.inf,
    )
    retries = 2 if found.smoothed else 0
    for n, end in enumerate(ends):
        if cells[n].z is None and end < soonest:
            cells[n] = Cell(Status.TOO_SHORT)
        elif cells[n].z is None and retries:
            retries -= 1
            cells[n] = plane.cell(
                slowed(plane.route.between(start, end), plane.posed, found.smoothed[0])
            )
    return cells


def from_neighbours(plane: Plane, task: tuple[float, float, float, Sequence[Array]]) -> Cell:
    """The best that some neighbours' solutions lead to at these dates, below a cost."""
    start, end, bound, sources = task
    points = filter(None, (shifted(plane, z, start, end, bound) for z in sources))
    allowed = (point for point in points if point.check and allows(plane.route, point.sweeps))
    return plane.cell(min(allowed, key=merit, default=None))
