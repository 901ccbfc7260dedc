"""From a smoothed flight to exact burns, full precision and stationary dates."""

import math
from dataclasses import replace

from workbench.kernels.indirect.newton import Effort
from workbench.kernels.indirect.problem import Settings
from workbench.solvers.flight import ALLOWED_MISS
from workbench.solvers.indirect.ladder import LADDER_STIFFNESS, QUICK, THOROUGH, carried, merit
from workbench.solvers.indirect.point import EXACT, SHARP, Patience, Point
from workbench.solvers.indirect.switching_times import has_right_burns, scheduled

_LAST_WIDTHS = (1e-3, 1e-4, 1e-5, 0.0)  # a width w costs less than w times the propellant
_GOOD_MISS = (3.0, 6e-4)  # km and m/s
_SHARPLY = Patience(2e-4, 20, SHARP._replace(first_step=1.0, least_step=1.0, setbacks=5))
_BRIEFLY = SHARP._replace(flights=50)
_NARROWING = Effort(1e-8, 2e-6, first_step=0.5, flights=120, rungs=2)
_SCHEDULED_WIDTHS = (0.03, 0.006, 0.001)
_MUCH_RESERVE = 10.0
_FINE = Effort(1e-12, 1e-7, 0.5, least_step=1e-3, iterations=14, on_the_way=1e-5, setbacks=5)


def released(point: Point, posed: Point) -> Point:
    """A `comparable` point with less smoothing still, and then free of its part of the window."""
    if posed.settings.price:
        point = _narrowest(point, _SCHEDULED_WIDTHS[0])
    return replace(point, problem=posed.problem).given(stiffness=10.0).descended(THOROUGH)


def finished(point: Point, exact: Settings, bound: float = math.inf) -> Point | None:
    """From any smoothing to exact switches, full precision and stationary dates.

    Smoothing lowers the cost, so a point with no choices is returned unfinished, and with no
    `check`, as soon as it costs more than `bound`.
    """
    if point.settings.width == 0:
        return polished(point)
    if not exact.price:
        sharp = carried(point, _SHARPLY, SHARP, width=0.0, price=0.0)
        return (sharp and polished(sharp)) or _finished_finely(point, exact)
    if not point.has_choices and point.settings.reserve < _MUCH_RESERVE:
        sharpest = point.settings._replace(width=0.0)
        outcome = point.towards(sharpest, effort=_BRIEFLY._replace(ceiling=bound))
        if outcome.cost > bound:
            return point.at(outcome)
        if outcome.reached == 1 and (done := polished(point.at(outcome))):
            return done
        point = point.at(outcome) if 0 < outcome.reached < 1 else point
    return _on_schedule(point) or _finished_finely(point, exact)


def _on_schedule(point: Point) -> Point | None:
    """Solve for the switching times, from ever less smoothing until the burns are right."""
    found = []
    for width in _SCHEDULED_WIDTHS:
        sharper = _narrowest(point, width)
        if sharper is point and width < _SCHEDULED_WIDTHS[0]:
            continue
        point, rough = sharper, scheduled(sharper)
        if done := rough and polished(rough):
            found.append(done)
            if has_right_burns(done):
                break
    return min(found, key=merit, default=None)


def _narrowest(point: Point, width: float) -> Point:
    """As near to a width as continuation gets."""
    if point.settings.width <= width:
        return point
    start = point.given(stiffness=LADDER_STIFFNESS)
    outcome = start.towards(start.settings._replace(width=width), effort=_NARROWING)
    return start.at(outcome).descended(QUICK) if outcome.reached else point


def _finished_finely(point: Point, exact: Settings) -> Point | None:
    """An arc that is all but singular, or about to vanish, may keep a trace of smoothing."""
    rungs = [point]
    for width in (width for width in _LAST_WIDTHS if width < point.settings.width):
        sharper = carried(rungs[-1], _SHARPLY, _FINE, width=width, price=exact.price or width)
        if sharper is None:
            break
        rungs.append(sharper)
    faint = (rung for rung in rungs[::-1] if rung.settings.width <= _LAST_WIDTHS[0])
    return next(filter(None, map(polished, faint)), None)


def verified(point: Point) -> Point | None:
    """A point that has been solved finely, polished further only if it needs that."""
    check = point.verification()
    return replace(point, check=check) if check.within(*_GOOD_MISS) else polished(point)


def polished(point: Point) -> Point | None:
    """Solve to full precision, with a finer integration if the answer is sensitive to it."""
    point = replace(point, check=None)
    for effort in (EXACT, EXACT._replace(integration=1e-14, residual=3e-9)):
        precise = _precise(point, effort)
        if precise is None:
            break
        check = precise.verification()
        point = replace(precise, check=check)
        if check.within(*_GOOD_MISS):
            break
    return point if point.check and point.check.within(*ALLOWED_MISS["indirect"]) else None


def _precise(point: Point, effort: Effort) -> Point | None:
    if not (point.has_choices or point.is_scheduled):
        return point.moved(effort=effort) or point.resolved(effort._replace(least_step=0.01))
    for stiffness in (1.0, 1e2, 1e4):
        precise = point.given(stiffness=stiffness).moved(effort=effort)
        if precise := precise and precise.without_vanished(point):
            detour = effort._replace(first_step=0.3, least_step=0.02, on_the_way=1e-7, flights=80)
            return precise.descended(Patience(1e-7, 40, effort._replace(iterations=8), detour))
    return None
