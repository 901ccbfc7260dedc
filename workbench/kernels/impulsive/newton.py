"""The method of multipliers, with a damped Newton's method for each augmented Lagrangian L.

With the rows' Jacobian J, the Hessian H of their weighted sum and the curvature D of L in the rows,

    (H + J' D J + damping) step = -J' weights

The step ends where L is least along it with the rows taken as linear, so that it stops on a limit
that it meets. Second-order corrections, with the same factors, then return the rows to their
linear values, which lets a long step follow a curved constraint. H takes the weights that the last
step foresaw, as in sequential quadratic programming: those of L itself magnify any error in a row.

Nocedal and Wright (2006), Numerical Optimization, 2nd edition, Springer, sections 15.6 and 17.4.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.impulsive.augmented_lagrangian import Point, curvature_times, lagrangian
from workbench.kernels.impulsive.derivatives import SCRATCH_ROWS, differentiate, evaluate
from workbench.kernels.impulsive.program import Program
from workbench.kernels.jit import Array, inner, kernel, routine
from workbench.kernels.numerics.cholesky import cholesky, cholesky_solve

VALUE, RESIDUAL, ITERATIONS, FIGURES = range(4)  # what is told of each solution
_LEAST_DAMPING, _ROUNDING = 1e-9, 1e-13
_CORRECTIONS, _SHORTENINGS, _FREE_STAGES, _LATE_ITERATIONS = 4, 6, 5, 12
# The rows of `_Work.by_unknown` and of `_Work.by_row`.
_STEP, _TRIAL, _CORRECTED, _METRIC = range(4)
_RATES, _TRIED, _PULL, _LAST, _ESTIMATE = range(5)


class Schedule(NamedTuple):
    first_penalty: float
    most_penalty: float
    stages: int  # updates of the multipliers
    iterations: int  # in each of the first stages
    precision: float  # a stage ends when a step foresees a fall of less than this over the penalty
    tolerance: float  # on the rows


class _Work(NamedTuple):
    by_unknown: Array
    by_row: Array
    jacobian: Array
    hessian: Array
    stiffness: Array  # D J
    matrix: Array
    factor: Array
    scratch: Array
    here: Point
    there: Point


@inner
def _dot(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@inner
def _copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@routine
def _assemble(program: Program, work: _Work) -> None:
    """The lower triangle of H + J' D J."""
    jacobian, stiffness, pull = work.jacobian, work.stiffness, work.by_row[_PULL]
    for i in range(len(jacobian)):
        curvature_times(program.terms, work.here, jacobian[i], pull)
        for row in range(len(pull)):
            stiffness[row, i] = pull[row]
        _copy(work.hessian[i], work.matrix[i])
        for row in range(len(pull)):
            entry = jacobian[i, row]
            if entry != 0.0:
                for j in range(i + 1):
                    work.matrix[i, j] += entry * stiffness[row, j]


@routine
def _descent(work: _Work, weights: Array, step: Array) -> None:
    for i in range(len(step)):
        step[i] = -_dot(work.jacobian[i], weights)
    cholesky_solve(work.factor, step)


@routine
def _model_minimum(
    program: Program, work: _Work, rows: Array, penalty: float, bend: float, longest: float
) -> float:
    """The share of the step, by bisection. `bend` is the second derivative of the smooth part."""
    rates, tried = work.by_row[_RATES], work.by_row[_TRIED]
    low, high, share = 0.0, longest, longest
    close = -0.1 * _dot(work.here.weights, rates)
    for _ in range(30):
        for row in range(len(rows)):
            tried[row] = rows[row] + share * rates[row]
        lagrangian(program.terms, tried, work.by_row[_LAST], penalty, work.there)
        slope = _dot(work.there.weights, rates) + share * bend
        if abs(slope) < close or (slope < 0.0 and share == longest):
            break
        low, high = (share, high) if slope < 0.0 else (low, share)
        share = 0.5 * (low + high)
    return share


@routine
def _corrected_trial(
    program: Program, work: _Work, x: Array, rows: Array, penalty: float, share: float, goal: float
) -> float:
    """The least value after a share of the step and its corrections, at the row `_TRIAL`."""
    trial, corrected = work.by_unknown[_TRIAL], work.by_unknown[_CORRECTED]
    tried, pull, least = work.by_row[_TRIED], work.by_row[_PULL], math.inf
    for i in range(len(x)):
        corrected[i] = x[i] + share * work.by_unknown[_STEP, i]
    for _ in range(_CORRECTIONS + 1):
        evaluate(program, corrected, tried, work.scratch)
        value = lagrangian(program.terms, tried, work.by_row[_LAST], penalty, work.there)
        if not value < least:
            break
        least = value
        _copy(corrected, trial)
        if value < goal:
            break
        for row in range(len(rows)):
            tried[row] -= rows[row] + share * work.by_row[_RATES, row]
        curvature_times(program.terms, work.here, tried, pull)
        _descent(work, pull, corrected)
        for i in range(len(x)):
            corrected[i] += trial[i]
    return least


@routine
def _iterate(
    program: Program, work: _Work, x: Array, rows: Array, penalty: float, damping: float
) -> tuple[float, float, float]:
    """One step, in place. Returns the value, the fall that was foreseen, and the next damping."""
    step, metric, rates = work.by_unknown[_STEP], work.by_unknown[_METRIC], work.by_row[_RATES]
    estimate = work.by_row[_ESTIMATE]
    value = lagrangian(program.terms, rows, work.by_row[_LAST], penalty, work.here)
    differentiate(program, x, estimate, work.jacobian, work.hessian, work.scratch)
    _assemble(program, work)
    longest = 0.0
    while not longest > 0.5:
        if not damping < 1e8:
            return value, 0.0, damping
        if cholesky(work.matrix, metric, damping, work.factor):
            _descent(work, work.here.weights, step)
            longest = 1.0
            for i in range(len(x)):
                longest = min(longest, program.scales[i] / abs(step[i]))
        damping *= 1.0 if longest > 0.5 else 5.0
    bend = 0.0
    for row in range(len(rows)):
        rates[row] = 0.0
    for i in range(len(x)):
        bend += step[i] * (_dot(work.hessian[i], step) + damping * metric[i] * step[i])
        for row in range(len(rows)):
            rates[row] += work.jacobian[i, row] * step[i]
    fall = -0.5 * _dot(work.here.weights, rates)
    share = _model_minimum(program, work, rows, penalty, bend, longest)
    curvature_times(program.terms, work.here, rates, estimate)
    for row in range(len(rows)):
        estimate[row] = work.there.weights[row] + (1.0 - share) * estimate[row]
    for shortened in range(_SHORTENINGS):
        goal = value - 0.8 * share * fall + _ROUNDING
        reached = _corrected_trial(program, work, x, rows, penalty, share, goal)
        if reached < value - 0.05 * share * fall + _ROUNDING:
            _copy(work.by_unknown[_TRIAL], x)
            evaluate(program, x, rows, work.scratch)
            factor = 3.0**shortened if shortened else 0.2 if reached < goal else 0.7
            return reached, fall, damping * factor
        share *= 0.35
    return value, fall, damping * 1e3


@routine
def _minimise(
    program: Program, schedule: Schedule, work: _Work, x: Array, rows: Array, figures: Array
) -> None:
    last, penalty, damping = work.by_row[_LAST], schedule.first_penalty, 1e-3
    for row in range(len(last)):
        last[row] = work.by_row[_ESTIMATE, row] = 0.0
    evaluate(program, x, rows, work.scratch)
    for stage in range(schedule.stages):
        # Late stages only close the gaps, and are kept from creeping along a level valley.
        least = (
            _LEAST_DAMPING
            if stage < _FREE_STAGES
            else min(10.0 ** (stage - _FREE_STAGES - 2), 10.0)
        )
        for _ in range(schedule.iterations if stage < _FREE_STAGES else _LATE_ITERATIONS):
            _, fall, damping = _iterate(program, work, x, rows, penalty, max(damping, least))
            figures[ITERATIONS] += 1
            if not fall > max(schedule.precision / penalty, _ROUNDING):
                break
        figures[VALUE] = lagrangian(program.terms, rows, last, penalty, work.here)
        residual = 0.0
        for row in range(len(last)):
            residual = max(residual, abs(work.here.multipliers[row] - last[row]) / penalty)
            last[row] = work.here.multipliers[row]
        figures[RESIDUAL] = residual
        if not (residual > schedule.tolerance and figures[VALUE] < math.inf):
            break
        penalty, damping = min(10.0 * penalty, schedule.most_penalty), min(damping, 1.0)


@kernel
def minimise_each(
    program: Program, schedule: Schedule, unknowns: Array
) -> tuple[Array, Array, Array]:
    """Minimise from each row of `unknowns`, in place.

    Returns `FIGURES` for each, and the totals and the weights of the program's rows.
    """
    (count, size), length = unknowns.shape, program.row_count
    points, squares = np.zeros((10, length)), np.zeros((3 * size, size))
    width = max(program.elements.inputs.shape[1], program.elements.outputs.shape[1], 7)
    work = _Work(
        np.zeros((4, size)),
        np.zeros((5, length)),
        np.zeros((size, length)),
        squares[:size],
        np.zeros((length, size)),
        squares[size : 2 * size],
        squares[2 * size :],
        np.zeros((SCRATCH_ROWS, width)),
        Point(points[0], points[1], points[2], points[3], points[4]),
        Point(points[5], points[6], points[7], points[8], points[9]),
    )
    for i in range(size):
        work.by_unknown[_METRIC, i] = 1.0 / program.scales[i] ** 2
    figures, totals = np.zeros((count, FIGURES)), np.zeros((count, length))
    weights = np.zeros((count, length))
    for n in range(count):
        _minimise(program, schedule, work, unknowns[n], totals[n], figures[n])
        _copy(work.here.totals, totals[n])
        _copy(work.here.weights, weights[n])
    return figures, totals, weights
