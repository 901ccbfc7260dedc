"""The damped Newton method on the residuals F of a route: the corrector of `continuation`.

    dz = -J(z)^-1 F(z),    z <- z + a dz

A step is accepted if |F| falls, or if it passes the natural monotonicity test, which does not
depend on the scaling of F:

    |J(z)^-1 F(z + a dz)| < (1 - a/2) |dz|

Otherwise the damping factor a, at first 1, is multiplied by 0.4. A step that moves a date or a
v-infinity is taken in `coordinates`.

The Jacobian needs less precision than F. So a solution of a coarse integration can be refined by
the chord method, which keeps J, and integrates finely but with no tangents.

Deuflhard (2004), Newton Methods for Nonlinear Problems, Springer.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.indirect.arc import PHASE_SIZE, SWEPT
from workbench.kernels.indirect.coordinates import (
    Coordinates,
    convert,
    largest_move,
    new_coordinates,
    shift,
)
from workbench.kernels.indirect.flight.leg import Shot, new_shot
from workbench.kernels.indirect.problem import LONGITUDE, Problem, Settings
from workbench.kernels.indirect.shooting import differentiate, shoot
from workbench.kernels.jit import Array, Indices, generic, inner, routine
from workbench.kernels.numerics.linear_algebra import factorise, substitute
from workbench.kernels.twobody.equinoctial import wrapped

_DIVERGED = 1e5  # a step this long in the costates means that the thrust is too low
_CHORD_STEPS = 4
_COARSE_ERROR = 500.0  # times the tolerance: a smaller residual may be the integration's own
_LINEAR_MOVE = 1e-4  # dates and v-infinities that move less need no change of coordinates


class ContinuationOptions(NamedTuple):
    integration: float  # the integrator's tolerance
    residual: float  # the tolerance on |F| at the goal
    first_step: float = 1.0  # in the homotopy parameter s
    least_step: float = 4e-3  # as a share of 1 - s
    iterations: int = 8  # of Newton's method in one step
    evaluations: int = 400  # of F, in all
    path_residual: float = 3e-4  # on |F| before the goal; well below what a short burn changes
    backtracks: int = 2  # how often a correction may be damped
    trust_radius: float = 0.01  # the longest last Newton step that is accepted without evaluating F
    approach_steps: int = 0  # after the goal has failed, steps to take before it is tried again
    max_cost: float = math.inf  # give up once the cost is above this
    refined_integration: float = 0.0  # if not 0, the goal is then solved to this and the next
    refined_residual: float = 0.0


class Corrector(NamedTuple):
    """The work arrays of Newton's method."""

    shot: Shot
    proximal_centre: Array
    initial_residuals: Array  # F at the start of the path
    # The angle that each leg should sweep, within half a turn; NaN for the nearest.
    target_sweeps: Array
    pivots: Indices
    error: Array
    step: Array
    coordinates: Coordinates
    origin: Array  # z before the step
    direction: Array  # the undamped step, as a table


@generic
def new_corrector(
    problem: Problem,
    start: Array,
    free: Indices,
    target_sweeps: Array,
    tolerance: float,
    logs: Array,
) -> Corrector:
    return Corrector(
        new_shot(problem, start, free, tolerance, logs),
        start,
        np.zeros(start.shape),
        target_sweeps.copy(),
        np.zeros(len(free), np.int64),
        np.zeros(len(free)),
        np.zeros(len(free)),
        new_coordinates(start, free),
        np.zeros(start.shape),
        np.zeros(start.shape),
    )


@inner
def _norm(vector: Array) -> float:
    total = 0.0
    for value in vector:
        total += value * value
    return math.sqrt(total)


@routine
def longitude_error(work: Corrector, n: int) -> float:
    """The longitude by which leg n ends ahead of its target, whole revolutions included.

    Were it wrapped, a long step could land on another number of revolutions unnoticed.
    """
    error, swept = work.shot.residuals[n, LONGITUDE], work.shot.ends[n, SWEPT]
    if math.isnan(work.target_sweeps[n]):
        work.target_sweeps[n] = swept - wrapped(error)
    turns = math.floor((swept - work.target_sweeps[n] - error) / (2.0 * math.pi) + 0.5)
    return error + 2.0 * math.pi * turns


@routine
def _fill_error(work: Corrector, remaining: float) -> float:
    """Fill the residuals of the Newton homotopy, where `remaining` is 1 - s. Returns their norm."""
    columns = work.initial_residuals.shape[1]
    for j in range(len(work.error)):
        n, column = work.shot.free[j] // columns, work.shot.free[j] % columns
        error = longitude_error(work, n) if column == LONGITUDE else work.shot.residuals[n, column]
        work.error[j] = error - remaining * work.initial_residuals[n, column]
    return _norm(work.error)


@routine
def _set_step(problem: Problem, work: Corrector, z: Array) -> bool:
    """Set the origin and direction of Newton's step. Returns whether they are in `coordinates`."""
    free, columns, origin, direction = work.shot.free, z.shape[1], work.origin, work.direction
    shift(z, -1.0, z, direction)
    for j in range(len(work.step)):
        direction[free[j] // columns, free[j] % columns] = -work.step[j]
    shift(z, 0.0, z, origin)
    if not largest_move(direction) > _LINEAR_MOVE:
        return False
    delta = _LINEAR_MOVE / largest_move(direction)
    shift(origin, delta, direction, z)
    shift(origin, -delta, direction, direction)
    convert(problem, work.coordinates, z, False)
    convert(problem, work.coordinates, direction, False)
    convert(problem, work.coordinates, origin, False)
    for n in range(len(z)):
        for i in range(columns):
            direction[n, i] = (z[n, i] - direction[n, i]) / (2.0 * delta)
    return True


@routine
def _take_step(
    problem: Problem, work: Corrector, is_transformed: bool, z: Array, damping: float
) -> None:
    shift(work.origin, damping, work.direction, z)
    if is_transformed:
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
    """Iterate on `z` in place. Returns whether it converged, and the number of evaluations of F."""
    shot, tolerance = work.shot, options.residual if remaining == 0.0 else options.path_residual
    last_norm, damping, backtracks, is_transformed = math.inf, 1.0, 0, False
    for evaluations in range(1, options.iterations + 1):
        flown = shoot(problem, settings, z, work.proximal_centre, shot)
        residual_norm = _fill_error(work, remaining) if flown else math.inf
        if residual_norm <= tolerance and remaining == 0.0:
            return True, evaluations
        improved = residual_norm < last_norm
        if evaluations > 1 and flown and not improved:  # the natural monotonicity test
            substitute(shot.jacobian, work.pivots, work.error)
            improved = _norm(work.error) < (1.0 - 0.5 * damping) * _norm(work.step)
        if not improved:
            backtracks += 1
            if evaluations == 1 or backtracks > options.backtracks:
                return False, evaluations
            damping *= 0.4
            _take_step(problem, work, is_transformed, z, damping)
            continue
        last_norm, damping = _fill_error(work, remaining), 1.0
        differentiate(problem, settings, z, work.proximal_centre, shot)
        factorise(shot.jacobian, work.pivots)
        for j in range(len(work.step)):
            work.step[j] = work.error[j]
        substitute(shot.jacobian, work.pivots, work.step)
        if not _norm(work.step) < _DIVERGED:
            return residual_norm <= tolerance, evaluations
        is_transformed = _set_step(problem, work, z)
        _take_step(problem, work, is_transformed, z, 1.0)
        if residual_norm <= tolerance and _norm(work.step) <= options.trust_radius:
            return True, evaluations
    return False, options.iterations


@inner
def _fill_wrapped_error(work: Corrector, residuals: Array) -> float:
    free, columns = work.shot.free, residuals.shape[1]
    for j in range(len(work.error)):
        error = residuals[free[j] // columns, free[j] % columns]
        work.error[j] = wrapped(error) if free[j] % columns == LONGITUDE else error
    return _norm(work.error)


@routine
def _chord_step(work: Corrector, z: Array, ends: Array) -> None:
    """Also moves the legs' final states along their tangents."""
    free, columns = work.shot.free, z.shape[1]
    substitute(work.shot.jacobian, work.pivots, work.error)
    for j in range(len(work.error)):
        z[free[j] // columns, free[j] % columns] -= work.error[j]
        for i in range(PHASE_SIZE):
            ends[free[j] // columns, i] -= work.error[j] * work.shot.end_tangents[j, i]


@routine
def refine(
    problem: Problem, settings: Settings, work: Corrector, plain: Shot, z: Array, tolerance: float
) -> bool:
    """The chord method on `z`, at which `work` has just converged. Returns whether it converges.

    The step from a residual within `tolerance` is taken but not flown: the caller verifies it.
    """
    shot, last_norm = work.shot, math.inf
    differentiate(problem, settings, z, work.proximal_centre, shot)
    factorise(shot.jacobian, work.pivots)
    if _fill_wrapped_error(work, shot.residuals) > _COARSE_ERROR * shot.stepper.tolerance:
        _chord_step(work, z, plain.ends)
    for _ in range(_CHORD_STEPS):
        if not shoot(problem, settings, z, work.proximal_centre, plain):
            break
        residual_norm = _fill_wrapped_error(work, plain.residuals)
        if not residual_norm < 0.2 * last_norm:
            break
        _chord_step(work, z, plain.ends)
        if residual_norm <= tolerance:
            return True
        last_norm = residual_norm
    return False
