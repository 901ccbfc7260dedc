"""The cells of a sweep over one leg, each started from a neighbour where that works."""

import math
from collections.abc import Sequence

from workbench.errors import Status
from workbench.kernels.compiled import Array
from workbench.kernels.indirect import problem as p
from workbench.kernels.indirect.newton import Effort
from workbench.solvers.indirect.fastest import slowed
from workbench.solvers.indirect.finishing import finished, polished, verified
from workbench.solvers.indirect.fixed import beginnings, bounded
from workbench.solvers.indirect.ladder import COMPARED_WIDTH, merit
from workbench.solvers.indirect.plane import Cell, Plane
from workbench.solvers.indirect.point import ROUGH, Point
from workbench.solvers.indirect.schedule import has_vanished_arc, redated
from workbench.solvers.indirect.search import search
from workbench.solvers.indirect.seeds import (
    Seed,
    allows,
)
from workbench.solvers.indirect.switching_times import has_right_burns, settled

_SLIGHT_WIDTH = 0.005
_SHORT_STEP = Effort(1e-12, 3e-9, least_step=0.3, iterations=14, flights=20, setbacks=3)
_SCHEDULED_STEP = Effort(1e-9, 1e-7, least_step=0.2, flights=25)
_LONG_STEP = ROUGH._replace(first_step=0.5, least_step=0.03, flights=60)


def shifted(
    plane: Plane, trail: Sequence[Array], start: float, end: float, bound: float
) -> Point | None:
    """An exact solution moved to other dates: as it is if they are near, or else smoothed.

    `trail` ends with that solution, after any that led to it along the row. The point is left
    smoothed if that shows that it cannot cost less than `bound`.
    """
    saved, trail = trail[-1], [z[:, : p.COLUMNS].copy() for z in trail]
    z = trail[-1]
    exact, same_start = plane.posed.settings, z[0, p.START] == start
    point = Point(plane.posed.problem, plane.posed.free, z, exact._replace(stiffness=1.0), z[:, :0])
    if same_start:
        near = point.moved(_dated(_extrapolated(trail), start, end), effort=_SHORT_STEP)
        if done := near and (polished if near.has_choices else verified)(near):
            return done
    if saved.shape[1] > p.COLUMNS and (
        done := _rescheduled(point.with_unknowns(saved), start, end)
    ):
        return done
    for width in (_SLIGHT_WIDTH, COMPARED_WIDTH) if same_start else (COMPARED_WIDTH,):
        smooth = point.moved(effort=_LONG_STEP, width=width, price=exact.price or width)
        there = smooth and smooth.moved(_dated(smooth.z, start, end), effort=_LONG_STEP)
        if there:
            return (
                finished(there, exact, bound) if there.cost < bound or there.has_choices else there
            )
    return None


def _rescheduled(point: Point, start: float, end: float) -> Point | None:
    """Burns whose times are unknowns, moved to other dates."""
    near = point.moved(redated(point.z, start, end), effort=_SCHEDULED_STEP)
    rough = near and not has_vanished_arc(near.z) and settled(near)
    done = polished(rough) if rough else None
    return done if done and has_right_burns(done) else None


def _extrapolated(trail: Sequence[Array]) -> Array:
    """The next of some evenly spaced solutions, by a parabola if they lie near one."""
    if len(trail) < 3:
        return trail[-1]
    before, step = trail[-2] - trail[-3], trail[-1] - trail[-2]
    costates = (0, slice(p.START_MASS))
    bend, stride = (step - before)[costates], step[costates]
    return trail[-1] + 2 * step - before if 4 * bend @ bend < stride @ stride else trail[-1]


def _dated(z: Array, start: float, end: float) -> Array:
    goal = z.copy()
    goal[0, p.START], goal[0, p.END] = start, end
    return goal


def solve_row(plane: Plane, dates: tuple[float, Array]) -> list[Cell]:
    """The cells of one departure, for arrivals in rising order."""
    start, ends = dates
    latest: dict[int, list[Array]] = {}  # each family's exact solutions in the cells before
    floors: dict[int, float] = {}  # and a lower bound on its cost
    places = list(zip(ends.tolist(), plane.seeds(start, ends), strict=True))[::-1]
    best = [_best(plane, (start, end), seeds, latest, floors) for end, seeds in places][::-1]
    cells = [plane.cell(point) for point in best]
    return cells if all(best) else _explained(plane, start, ends, cells)


def _best(
    plane: Plane,
    dates: tuple[float, float],
    seeds: dict[int, Seed],
    latest: dict[int, list[Array]],
    floors: dict[int, float],
) -> Point | None:
    best = None
    if not plane.can_wait:
        floors.clear()
    for family in sorted(
        latest.keys() | seeds.keys(), key=lambda f: (f not in latest, floors.get(f, 0), f)
    ):
        bound, before = best.cost if best else math.inf, latest.pop(family, [])
        if floors.get(family, -math.inf) >= bound:
            continue
        point = shifted(plane, before, *dates, bound) if before else None
        if point is None and family in seeds:
            points = (
                bounded(first, plane.posed, bound)
                for first in beginnings(plane.posed, seeds[family])
            )
            point = min(filter(None, points), key=lambda point: point.cost, default=None)
        floors[family] = 0.99 * point.cost if point else math.inf
        if point and point.check and allows(plane.route, point.sweeps):
            latest[family] = [*before[-2:], point.z]
            best = point if best is None or merit(point) < merit(best) else best
    return best


def _explained(plane: Plane, start: float, ends: Array, cells: list[Cell]) -> list[Cell]:
    """Compare the unsolved cells with the fastest flight, and start the longer ones from it."""
    late = plane.hurried.stops[-1].window[1]
    route = plane.hurried.between(
        start, (start + plane.hurried.duration[0], min(late, start + plane.hurried.duration[1]))
    )
    found = search(route, thoroughness=0.3)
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
    points = filter(None, (shifted(plane, [z], start, end, bound) for z in sources))
    allowed = (point for point in points if point.check and allows(plane.route, point.sweeps))
    return plane.cell(min(allowed, key=merit, default=None))
