"""Choosing the perihelia at which a flight touches its least distance from the Sun.

`kernels.indirect.limits.sun_distance` has the conditions. A pass through the search's penalty
becomes a touch point, with the integral of the penalty's slope as its multiplier. A perihelion that
is later found inside the limit becomes one too.
"""

from collections.abc import Iterator

import numpy as np

from workbench.kernels.indirect import problem as p
from workbench.kernels.indirect.flight.switching import LOG_TIME
from workbench.kernels.indirect.limits.sun_distance import penalty_at, sun_penalty_of
from workbench.kernels.jit import Array
from workbench.kernels.numerics.track import hermite
from workbench.solvers.lowthrust.indirect.homotopy import continue_to
from workbench.solvers.lowthrust.indirect.shooting_solution import ROUGH, ShootingSolution

_STEP = ROUGH._replace(integration=1e-9, iterations=12, backtracks=3, evaluations=150)
_SAME_PASS = 0.2  # in time
_INSIDE = 1e-6  # a dip in r^2 that counts
_DEEP, _STIFFEST = 0.995, 1e3  # a share of the limit on r^2, and of the usual penalty
_NO_MULTIPLIER = 1e-9


def kept_from_sun(solution: ShootingSolution) -> ShootingSolution | None:
    """A nearby solution that keeps the limit with no penalty; itself if it already does."""
    if not solution.problem.min_sun_distance:
        return solution
    solution = _stiffened(solution)
    for _ in range(p.MOST_TOUCHES):
        z = _with_touches(solution)
        if z is None:
            return None
        if not solution.settings.sun_penalty and np.array_equal(z, solution.z):
            return solution
        start = solution.with_unknowns(z).with_settings(sun_penalty=0.0)
        solved = (start.with_settings(proximal_weight=w).corrected(_STEP) for w in (10.0, 1e3))
        touching = next(filter(None, solved), None)
        if (touching := touching and touching.without_vanished(start)) is None:
            return None
        solution = touching
    return None


def _stiffened(solution: ShootingSolution) -> ShootingSolution:
    """Raise the penalty while a pass lies deep in it, which Newton's method cannot lift."""
    deep = _DEEP * solution.problem.min_sun_distance**2
    while 0 < (share := solution.settings.sun_penalty) < _STIFFEST:
        if all((log[:, :3] ** 2).sum(axis=1).min() > deep for log in solution.logs()):
            break
        if (stiffer := continue_to(solution, options=_STEP, sun_penalty=4 * share)) is None:
            break
        solution = stiffer
    return solution


def _with_touches(solution: ShootingSolution) -> Array | None:
    """The unknowns with the touch points that are needed, or None if none would do."""
    limit, z, logs = solution.problem.min_sun_distance**2, solution.z.copy(), solution.logs()
    penalty = sun_penalty_of(solution.problem.min_sun_distance, solution.settings.sun_penalty)
    for row, log in zip(z, logs, strict=False):
        times, squares = log[:, LOG_TIME], (log[:, :3] ** 2).sum(axis=1)
        slopes = -penalty_at(penalty, squares.clip(max=penalty.edge))[1]
        slots = row[p.TOUCHES : p.COLUMNS].reshape(-1, 2)
        touches = [(time, nu) for time, nu in slots.tolist() if nu > _NO_MULTIPLIER]
        perihelia = list(_perihelia(log))
        for time, square in perihelia:
            is_new = all(abs(time - known) > _SAME_PASS for known, _ in touches)
            if is_new and square < max(limit - _INSIDE, penalty.edge):
                nearest = np.abs(times[:, None] - [each for each, _ in perihelia]).min(axis=1)
                touches.append((time, np.trapezoid(slopes * (abs(times - time) == nearest), times)))
        if len(touches) > len(slots) or (
            not penalty.edge and squares[[0, -1]].min() < limit - _INSIDE
        ):
            return None
        slots[:] = sorted(touches) + [(0.0, 0.0)] * (len(slots) - len(touches))
    return z if logs else None


def _perihelia(log: Array) -> Iterator[tuple[float, float]]:
    """The time and r^2 of each, by the cubic through the samples on either side."""
    squares, rates = (log[:, :3] ** 2).sum(axis=1), 2 * (log[:, :3] * log[:, 3:6]).sum(axis=1)
    for n in np.flatnonzero((rates[:-1] < 0) & (rates[1:] >= 0)):
        (first, last), pair = log[n : n + 2, LOG_TIME], slice(n, n + 2)
        time = first + (last - first) * rates[n] / (rates[n] - rates[n + 1])
        if last - first < 1e-9:
            yield time, squares[n]
        else:
            cubic = hermite(log[pair, LOG_TIME], squares[pair, None], rates[pair, None])
            yield time, cubic(time).item()
