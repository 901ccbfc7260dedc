"""Predictor-corrector continuation, which carries a solution from one problem to another.

As s goes from 0 to 1, the settings and the fixed unknowns move linearly to their goals. The
residuals F of a start z0 that is not a solution are removed at the same time (a Newton homotopy):

    F(z, s) - (1 - s) F(z0, 0) = 0

Each step has a `predictor`, and `newton` corrects it. The step in s grows after a success and
shrinks after a failure.

Allgower and Georg (1990), Numerical Continuation Methods: An Introduction, Springer.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.indirect.arc import COST, MASS, SWEPT
from workbench.kernels.indirect.boundary_conditions import impact_payoff, revolution_penalty
from workbench.kernels.indirect.coordinates import convert, copy_table
from workbench.kernels.indirect.encounter_conditions import slow_assist_penalty
from workbench.kernels.indirect.flight.leg import Shot, new_shot
from workbench.kernels.indirect.limits.launch import FULL_MASS
from workbench.kernels.indirect.newton import (
    ContinuationOptions,
    Corrector,
    correct,
    longitude_error,
    new_corrector,
    refine,
)
from workbench.kernels.indirect.predictor import (
    Predictor,
    extend,
    new_predictor,
    predict,
    start_predictor,
)
from workbench.kernels.indirect.problem import (
    ARRIVING,
    ASSIST,
    END,
    FINAL_MASS,
    LONGITUDE,
    START,
    START_MASS,
    TIME,
    Problem,
    Settings,
    curve_at,
)
from workbench.kernels.indirect.shooting import Flown, recall, shoot
from workbench.kernels.indirect.throttle import ramp_stretch
from workbench.kernels.jit import Array, Indices, formula, inner, kernel, routine
from workbench.kernels.numerics.references import by_reference
from workbench.kernels.numerics.vectors import norm, take

_MAX_LONGITUDE_STEP_RAD = 2.0  # of the target's longitude in one step
_MAX_DATE_STEP = 1.0  # of a date in one step, so that the count of revolutions is not lost
_LEAST_REMAINDER = 0.35  # the least share of 1 - s that an approach step leaves


class ContinuationResult(NamedTuple):
    reached: float  # s: 1 if the goal was reached
    z: Array  # the last solution on the path
    settings: Settings  # and its settings
    ends: Array
    cost: float
    evaluations: int
    is_refined: bool
    shot: Flown  # the last, which need not be of a solution


class _Path(NamedTuple):
    """The tables of a continuation."""

    start: Array
    goal: Array
    trial: Array
    solved: Array  # the last solution
    ends: Array  # and its legs' ends
    predictor: Predictor


@inner
def _between(first: float, last: float, at: float) -> float:
    return first if first == last else (1.0 - at) * first + at * last


@routine
def interpolated(first: Settings, last: Settings, at: float) -> Settings:
    return Settings(
        _between(first.cost_weight, last.cost_weight, at),
        _between(first.smoothing, last.smoothing, at),
        _between(first.overthrottle, last.overthrottle, at),
        _between(first.objective_weight, last.objective_weight, at),
        _between(first.perturber_share, last.perturber_share, at),
        _between(first.vinf_max, last.vinf_max, at),
        _between(first.propellant_limit, last.propellant_limit, at),
        _between(first.proximal_weight, last.proximal_weight, at),
        _between(first.thrust_reserve, last.thrust_reserve, at),
        _between(first.sun_penalty, last.sun_penalty, at),
    )


@routine
def _cost(problem: Problem, settings: Settings, z: Array, ends: Array) -> float:
    """The cost J, with its penalties but without the proximal term."""
    cost = -settings.objective_weight * ends[-1, MASS] * impact_payoff(problem, z[-1])[0]
    for n in range(len(z)):
        origin = curve_at(problem.curves, problem.legs[n].origin, z[n, START])
        target = curve_at(problem.curves, problem.legs[n].target, z[n, END])
        cost += ends[n, COST] + revolution_penalty(problem, origin, target, ends[n, SWEPT])[0]
        if problem.legs[n].encounter == ASSIST:
            cost += slow_assist_penalty(norm(take(z[n - 1], ARRIVING)))[0]
    if problem.objective == TIME:
        cost += settings.objective_weight * (z[-1, END] - z[0, START])
    if problem.objective == FINAL_MASS:
        cost += settings.cost_weight * (1.0 - z[0, START_MASS])
    return cost


@formula
def needs_overthrottle(problem: Problem, settings: Settings, z: Array, ends: Array) -> bool:
    """Whether a leg relies so much on a throttle above 1 that it cannot be flown without.

    With u <= 1, the running cost is at most the propellant burnt times the ramp's stretch. A
    launch that may be lightened can always do without, and a penalty near the Sun adds to the cost.
    """
    if problem.launch.least_mass != FULL_MASS or problem.min_sun_distance:
        return False
    most = 1.6 * ramp_stretch(settings.smoothing, settings.thrust_reserve)
    for n in range(len(z)):
        if ends[n, COST] > most * (z[n, START_MASS] - ends[n, MASS]) + 1e-6:
            return True
    return False


@inner
def _set_initial_residuals(work: Corrector) -> float:
    """Store F(z0, 0), with the revolutions asked for. Returns the longest step allowed in s."""
    copy_table(work.shot.residuals, work.initial_residuals)
    longest = 1.0
    for n in range(len(work.target_sweeps)):
        work.initial_residuals[n, LONGITUDE] = longitude_miss = longitude_error(work, n)
        longest = min(longest, _MAX_LONGITUDE_STEP_RAD / (abs(longitude_miss) + 1e-9))
    return longest


@kernel
def follow_path(
    problem: Problem,
    free: Indices,
    start: Array,
    goal: Array,
    first: Settings,
    last: Settings,
    sweeps: Array,
    is_solved: bool,
    options: ContinuationOptions,
    logs: Array,
    earlier: Flown,
) -> ContinuationResult:
    """Carry `start` to the settings `last` and the fixed unknowns of `goal`.

    `sweeps` holds the angle that each leg should sweep at the start, or NaN for the nearest. The
    numbers of revolutions are kept all the way. `is_solved` says if `start` is a solution.
    Each shot is sampled into the `logs`, if they have rows. An `earlier` flight is not repeated.
    """
    work = new_corrector(problem, start, free, sweeps, options.integration, logs)
    z, solved, ends = np.zeros(start.shape), np.zeros(start.shape), np.zeros(start.shape)
    path = _Path(start, goal, z, solved, ends, new_predictor(start))
    shot = plain = work.shot
    if options.refined_integration:
        plain = new_shot(problem, start, free[:0], options.refined_integration, logs)
    reached, cost, evaluations, is_refined = _follow(
        problem, work, plain, path, earlier, first, last, is_solved, options
    )
    flown = Flown(
        shot.ends, shot.end_tangents, shot.later_ends, shot.flown_at, shot.residuals, shot.rows
    )
    return ContinuationResult(
        reached,
        solved,
        interpolated(first, last, reached),
        ends,
        cost,
        evaluations,
        is_refined,
        flown,
    )


@routine
def _follow(
    given: Problem,
    corrector: Corrector,
    plain: Shot,
    tables: _Path,
    earlier: Flown,
    first: Settings,
    last: Settings,
    is_solved: bool,
    options: ContinuationOptions,
) -> tuple[float, float, int, bool]:
    """Returns s, the cost there, the number of evaluations of F, and whether it is refined."""
    problem, work, path = by_reference(given), by_reference(corrector), by_reference(tables)
    copy_table(path.start, path.solved)
    recall(earlier, work.shot)
    longest, evaluations = 1.0, 0 if is_solved else 1
    if not is_solved:
        if not shoot(problem, first, path.solved, path.start, work.shot):
            return 0.0, math.nan, evaluations, False
        longest = _set_initial_residuals(work)
    reached, evaluations = _advance(problem, work, path, first, last, longest, evaluations, options)
    if reached == 0.0:
        return reached, math.nan, evaluations, False
    settings, z, is_refined = interpolated(first, last, reached), path.trial, False
    if reached == 1.0 and options.refined_integration:
        copy_table(path.solved, z)
        is_refined = refine(problem, last, work, by_reference(plain), z, options.refined_residual)
        if is_refined:
            _keep(z, by_reference(plain), path)
    return reached, _cost(problem, settings, path.solved, path.ends), evaluations, is_refined


@inner
def _keep(z: Array, shot: Shot, path: _Path) -> None:
    copy_table(z, path.solved)
    copy_table(shot.ends, path.ends)


@routine
def _advance(
    problem: Problem,
    work: Corrector,
    path: _Path,
    first: Settings,
    last: Settings,
    longest: float,
    evaluations: int,
    options: ContinuationOptions,
) -> tuple[float, int]:
    """Step along the path. Returns the last s that was solved, and the evaluations of F so far."""
    z, predictor = path.trial, path.predictor
    is_transformed = start_predictor(problem, work.coordinates, path.start, path.goal, predictor)
    for n in range(len(z)):
        date_change = max(abs(predictor.slope[n, START]), abs(predictor.slope[n, END]))
        longest = min(longest, _MAX_DATE_STEP / (date_change + 1e-9))
    reached, step, last_step, approach_steps = 0.0, min(options.first_step, longest), 0.0, 0
    while reached < 1.0 and evaluations < options.evaluations:
        s = 1.0 if reached + 1.1 * step >= 1.0 else reached + step
        if approach_steps > 0:
            s = min(s, 1.0 - _LEAST_REMAINDER * (1.0 - reached))
        step, settings = s - reached, interpolated(first, last, s)
        if not predict(predictor, step, last_step, z):
            copy_table(path.solved, z)  # to the last bit, so that its flight is recognised
        elif is_transformed:
            convert(problem, work.coordinates, z, True)
        converged, shots = correct(problem, settings, work, z, 1.0 - s, options)
        evaluations += shots
        if not converged:
            approach_steps = options.approach_steps if s == 1.0 else approach_steps
            step *= 0.7 if s == 1.0 and reached > 0.5 else 0.4
            if step < options.least_step * (1.0 - reached) or step < 1e-7:
                break
            continue
        _keep(z, work.shot, path)
        if is_transformed and s < 1.0:
            convert(problem, work.coordinates, z, False)
        extend(predictor, z, step, last_step)
        for n in range(len(z)):
            work.target_sweeps[n] = work.shot.ends[n, SWEPT] - longitude_error(work, n)
        reached, last_step, approach_steps = s, step, approach_steps - 1
        step = min(step * (2.0 if shots <= 3 else 1.2), longest)
        if _cost(problem, settings, path.solved, path.ends) > options.max_cost or (
            last.overthrottle < first.overthrottle
            and needs_overthrottle(problem, settings, path.solved, path.ends)
        ):
            break
    return reached, evaluations
