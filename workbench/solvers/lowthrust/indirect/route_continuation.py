"""Natural-parameter continuation from the solution of one route to that of another.

The routes R(s) join the two as s goes from 0 to 1. A step in s starts from the last solution,
carries its fixed dates to those of R(s), and removes the residuals that the new engine and limits
leave by a Newton homotopy. A step that fails is halved, and one that succeeds is doubled.

The path is first followed with exact switches. Where a burn appears or vanishes that may fail; the
throttle is then smoothed for the rest of the way, and made bang-bang again at the end.

Allgower and Georg (2003), Introduction to Numerical Continuation Methods, SIAM.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np

from workbench.kernels.indirect import problem as p
from workbench.kernels.indirect.newton import ContinuationOptions
from workbench.kernels.jit import Array
from workbench.solvers.lowthrust.indirect import burn_schedule
from workbench.solvers.lowthrust.indirect.barycentre_substitution import trim_final_coast
from workbench.solvers.lowthrust.indirect.finishing import polished, to_bang_bang
from workbench.solvers.lowthrust.indirect.homotopy import (
    HOMOTOPY_PROXIMAL_WEIGHT,
    QUICK,
    RANKING_SMOOTHING,
    setup_of,
)
from workbench.solvers.lowthrust.indirect.interruption import interruptible
from workbench.solvers.lowthrust.indirect.problem_setup import problem_of
from workbench.solvers.lowthrust.indirect.shooting_solution import ROUGH, SHARP, ShootingSolution
from workbench.solvers.lowthrust.indirect.storing import from_stored
from workbench.solvers.lowthrust.indirect.switching_times import optimise_burns
from workbench.solvers.problem import OVERHANG, Route
from workbench.solvers.stored_solution import StoredSolution

Path = Callable[[float], Route]

_MOST_SHOTS = 2500  # past this, a search from nothing is likely to be quicker
_EXACT_STEP = SHARP._replace(first_step=1.0, least_step=0.3, evaluations=25, approach_steps=0)
_SMOOTHED_STEP = ROUGH._replace(least_step=0.02, evaluations=120, backtracks=3, iterations=12)
_TO_SMOOTHED = ROUGH._replace(first_step=0.3, least_step=0.01, evaluations=80)
_EXACT_FAILURES, _SMOOTHED_FAILURES = 2, 5
_SHORT_BURNS = 0.25  # of the flight: an engine that runs for less has thrust in reserve


class _TooLong(Exception):
    """The continuation has used up its shots."""


def continued_along(path: Path, stored: StoredSolution) -> ShootingSolution | None:
    """The exact solution of `path(1)` that `stored`, of `path(0)`, leads to; or None."""
    shots = 0

    def count(more: int) -> None:
        nonlocal shots
        if (shots := shots + more) > _MOST_SHOTS:
            raise _TooLong

    path = cache(path)
    with suppress(_TooLong), interruptible(count):
        solution = _exact_at_end(path, stored)
        if solution and path(1.0).within_revolutions(solution.sweeps):
            return trim_final_coast(path(1.0), solution)
    return None


def _exact_at_end(path: Path, stored: StoredSolution) -> ShootingSolution | None:
    known = from_stored(setup_of(path(0.0)), stored)
    start = known.with_settings(proximal_weight=1e3).corrected(_EXACT_STEP)
    if start is None:
        return None
    exact = setup_of(path(1.0)).settings
    reached, near = _followed(path, 0.0, start, _EXACT_STEP, _EXACT_FAILURES)
    if reached == 1 and (done := _finished(near, exact)):
        return done
    # The last exact solution may be on the brink of losing a burn, so the first is tried too.
    for share, solution in {reached: near, 0.0: start}.items():
        if smoothed := _smoothed(solution):
            share, smoothed = _followed(path, share, smoothed, _SMOOTHED_STEP, _SMOOTHED_FAILURES)
            return to_bang_bang(smoothed, exact) if share == 1 else None
    return None


def _finished(solution: ShootingSolution, exact: p.Settings) -> ShootingSolution | None:
    if solution.settings.smoothing:
        return to_bang_bang(solution, exact) or polished(solution)
    if not solution.is_scheduled:
        return polished(solution)
    rough = optimise_burns(solution)
    return rough and polished(rough)


def _smoothed(solution: ShootingSolution) -> ShootingSolution | None:
    """The same flight with a smoothed throttle, whose ramp is stretched for a strong engine."""
    settings, engine = solution.settings, solution.problem.engine
    burning = solution.propellant * engine.exhaust_speed / engine.thrust / solution.duration
    is_mass = solution.problem.objective == p.FINAL_MASS
    is_strong = is_mass and 0 < burning < _SHORT_BURNS
    reserve = (_SHORT_BURNS / burning - 1) / RANKING_SMOOTHING**0.5 if is_strong else 0.0
    plain = solution.with_unknowns(solution.z[:, : p.COLUMNS].copy()).with_settings(
        proximal_weight=30.0, thrust_reserve=settings.thrust_reserve or reserve
    )
    goal = {"smoothing": RANKING_SMOOTHING, "cost_weight": 1.0 if is_mass else RANKING_SMOOTHING}
    if not solution.is_scheduled and (
        smoothed := plain.continued(None, None, _TO_SMOOTHED, **goal)
    ):
        return smoothed
    return plain.with_settings(**goal).corrected(_TO_SMOOTHED)


def _followed(
    path: Path, share: float, solution: ShootingSolution, options: ContinuationOptions, tries: int
) -> tuple[float, ShootingSolution]:
    """How far along the path the solution gets before so many steps fail, and what it is there."""
    step = 1.0 - share
    while share < 1 and tries:
        goal = 1.0 if share + 1.01 * step >= 1 else share + step
        if moved := _stepped(solution, path(goal), options):
            share, solution, step = goal, moved, 2 * step
        else:
            step, tries = (goal - share) / 2, tries - 1
    return share, solution


def _stepped(
    solution: ShootingSolution, route: Route, options: ContinuationOptions
) -> ShootingSolution | None:
    setup, settings = setup_of(route), solution.settings
    start = replace(setup, problem=_reaching(route, setup, solution.z), ends=solution.ends)
    start = start.with_unknowns(_with_same_impulses(solution, route)).with_settings(
        smoothing=settings.smoothing,
        cost_weight=settings.cost_weight,
        thrust_reserve=settings.thrust_reserve,
    )
    goal = _within_limits(start, route)
    for weight in (HOMOTOPY_PROXIMAL_WEIGHT, 300.0)[: 1 + setup.has_free_boundary]:
        regularised = start.with_settings(proximal_weight=weight)
        moved = regularised.continued(goal, solution.sweeps.copy(), options)
        if moved and moved.has_vanished_arc:
            part_way = moved.without_vanished(regularised)  # at the dates where the arc vanishes
            return part_way and _stepped(part_way, route, options)
        if moved:
            moved = replace(moved, problem=setup.problem)
            return moved.descend(QUICK) if settings.smoothing else moved
    return None


def _reaching(route: Route, setup: ShootingSolution, z: Array) -> p.Problem:
    """The route's problem, with tracks that also cover the dates from which a step starts."""
    stops = list(route.stops)
    met, left = np.r_[z[0, p.START], z[:, p.END]], np.r_[z[:, p.START], z[-1, p.END]]
    for n, stop in enumerate(stops):
        first, last = stop.track.knots[[0, -1]]
        if met[n] < first or left[n] > last:
            span = min(first, met[n] - OVERHANG), max(last, left[n] + OVERHANG)
            stops[n] = replace(stop, track=stop.body.track(*span))
    is_covered = all(new is old for new, old in zip(stops, route.stops, strict=True))
    return setup.problem if is_covered else problem_of(replace(route, stops=tuple(stops)))


def _with_same_impulses(solution: ShootingSolution, route: Route) -> Array:
    """A schedule's burns, stretched for the route's engine, unless they would then overlap."""
    if not solution.is_scheduled:
        return solution.z
    ratio = solution.problem.engine.thrust / route.engine.thrust
    z = burn_schedule.stretched(solution.z, ratio)
    return solution.z if solution.with_unknowns(z).has_vanished_arc else z


def _within_limits(start: ShootingSolution, route: Route) -> Array:
    """The unknowns with each date in its window, and zero for what the route no longer has."""
    z = start.z.copy()
    is_fixed = np.ones(z.shape, bool)
    is_fixed.flat[start.free] = False
    for columns in (slice(p.LEAVING, p.START), slice(p.GAP_MULTIPLIER, p.COLUMNS)):
        z[:, columns][is_fixed[:, columns]] = 0.0
    time = np.clip(z[0, p.START], *route.stops[0].window)
    duration = time + np.array(route.duration)
    for n, stop in enumerate(route.stops[1:]):
        end = np.clip(z[n, p.END], *duration) if n == len(z) - 1 else z[n, p.END]
        end = np.clip(end, *stop.window)
        stay = z[n + 1, p.START] - z[n, p.END] if n < len(z) - 1 else 0.0
        z[n] = burn_schedule.redated(z[n : n + 1], time, end)[0]
        time = end + np.clip(stay, *stop.stay)
    return z
