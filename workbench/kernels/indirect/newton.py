"""Damped Newton iterations on the conditions of a route."""

import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.indirect.coordinates import (
    Coordinates,
    convert,
    largest_move,
    new_coordinates,
    shift,
)
from workbench.kernels.indirect.costate_equations import SWEPT
from workbench.kernels.indirect.problem import LONGITUDE, Problem, Settings
from workbench.kernels.indirect.shooting import Shot, differentiate, new_shot, shoot
from workbench.kernels.jit import Array, Indices, generic, inner, routine
from workbench.kernels.numerics.linear_algebra import factorise, substitute
from workbench.kernels.twobody.equinoctial import wrapped

_DIVERGED = 1e5  # costates this large mean that the thrust cannot do it
_STRAIGHT = 1e-4  # a date or a velocity that moves less than this moves in a straight line


class ContinuationOptions(NamedTuple):
    integration: float  # tolerances
    residual: float
    first_step: float = 1.0
    least_step: float = 4e-3  # as a share of the way that is left
    iterations: int = 8  # of Newton's method in one step
    evaluations: int = 400  # in all
    path_residual: float = 3e-4  # the residual that is good enough before the goal
    backtracks: int = 2  # steps of Newton's method that may be shortened
    trust_radius: float = 0.01  # the longest of its steps that is taken unchecked
    approach_steps: int = 0  # after the goal has failed, steps to take before it is tried again
    max_cost: float = math.inf  # give up once the cost is above this


class Corrector(NamedTuple):
    shot: Shot
    proximal_centre: Array
    offset: Array  # the error of the first point
    aimed: Array  # the angle that each leg should sweep, within half a turn; NaN for the nearest
    pivots: Indices
    error: Array
    step: Array
    coordinates: Coordinates
    origin: Array  # of the step, and its whole length, as tables
    direction: Array


@generic
def new_corrector(start: Array, free: Indices, aimed: Array, tolerance: float) -> Corrector:
    return Corrector(
        new_shot(start, free, tolerance),
        start,
        np.zeros(start.shape),
        aimed.copy(),
        np.zeros(len(free), np.int64),
        np.zeros(len(free)),
        np.zeros(len(free)),
        new_coordinates(start, free),
        np.zeros(start.shape),
        np.zeros(start.shape),
    )


@inner
def _length(vector: Array) -> float:
    total = 0.0
    for value in vector:
        total += value * value
    return math.sqrt(total)


@routine
def longitude_error(work: Corrector, n: int) -> float:
    """How far leg n ends ahead of its target, whole turns included.

    Were it wrapped, a long step could land on another number of revolutions unnoticed.
    """
    error, swept = work.shot.residuals[n, LONGITUDE], work.shot.ends[n, SWEPT]
    if math.isnan(work.aimed[n]):
        work.aimed[n] = swept - wrapped(error)
    turns = math.floor((swept - work.aimed[n] - error) / (2.0 * math.pi) + 0.5)
    return error + 2.0 * math.pi * turns


@routine
def _fill_error(work: Corrector, remaining: float) -> float:
    columns = work.offset.shape[1]
    for j in range(len(work.error)):
        n, column = work.shot.free[j] // columns, work.shot.free[j] % columns
        error = longitude_error(work, n) if column == LONGITUDE else work.shot.residuals[n, column]
        work.error[j] = error - remaining * work.offset[n, column]
    return _length(work.error)


@routine
def _set_step(problem: Problem, work: Corrector, z: Array) -> bool:
    """Set the origin and direction of Newton's step. Returns whether they are in `coordinates`."""
    free, columns, origin, direction = work.shot.free, z.shape[1], work.origin, work.direction
    shift(z, -1.0, z, direction)
    for j in range(len(work.step)):
        direction[free[j] // columns, free[j] % columns] = -work.step[j]
    shift(z, 0.0, z, origin)
    if not largest_move(direction) > _STRAIGHT:
        return False
    nudge = _STRAIGHT / largest_move(direction)
    shift(origin, nudge, direction, z)
    shift(origin, -nudge, direction, direction)
    convert(problem, work.coordinates, z, False)
    convert(problem, work.coordinates, direction, False)
    convert(problem, work.coordinates, origin, False)
    for n in range(len(z)):
        for i in range(columns):
            direction[n, i] = (z[n, i] - direction[n, i]) / (2.0 * nudge)
    return True


@routine
def _move(problem: Problem, work: Corrector, is_curved: bool, z: Array, share: float) -> None:
    shift(work.origin, share, work.direction, z)
    if is_curved:
        convert(problem, work.coordinates, z, True)


@routine
def correct(
    problem: Problem,
    settings: Settings,
    work: Corrector,
    z: Array,
    remaining: float,
    options: ContinuationOptions,
) -> tuple[bool, int]:
    """Damped Newton iterations on `z`. Returns whether they converged, and the flights made."""
    shot, goal = work.shot, options.residual if remaining == 0.0 else options.path_residual
    last_size, share, backtracks, is_curved = math.inf, 1.0, 0, False
    for evaluations in range(1, options.iterations + 1):
        flown = shoot(problem, settings, z, work.proximal_centre, shot)
        size = _fill_error(work, remaining) if flown else math.inf
        if size <= goal and remaining == 0.0:
            return True, evaluations
        improved = size < last_size
        if evaluations > 1 and flown and not improved:  # Deuflhard's test, which ignores scaling
            substitute(shot.jacobian, work.pivots, work.error)
            improved = _length(work.error) < (1.0 - 0.5 * share) * _length(work.step)
        if not improved:
            backtracks += 1
            if evaluations == 1 or backtracks > options.backtracks:
                return False, evaluations
            share *= 0.4
            _move(problem, work, is_curved, z, share)
            continue
        last_size, share = _fill_error(work, remaining), 1.0
        differentiate(problem, settings, z, work.proximal_centre, shot)
        factorise(shot.jacobian, work.pivots)
        for j in range(len(work.step)):
            work.step[j] = work.error[j]
        substitute(shot.jacobian, work.pivots, work.step)
        if not _length(work.step) < _DIVERGED:
            return size <= goal, evaluations
        is_curved = _set_step(problem, work, z)
        _move(problem, work, is_curved, z, 1.0)
        if size <= goal and _length(work.step) <= options.trust_radius:
            return True, evaluations
    return False, options.iterations
