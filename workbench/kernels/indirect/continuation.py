"""Newton's method, and the one continuation that carries a solution from one problem to another.

Along the way from 0 to 1 the settings and the fixed unknowns move evenly to their goals, and
whatever error the first point has is taken away evenly (a Newton homotopy).
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.compiled import Array, Indices, generic, inner, kernel, routine
from workbench.kernels.equinoctial import wrapped
from workbench.kernels.indirect.conditions import prize
from workbench.kernels.indirect.dynamics import COST, MASS, SWEPT
from workbench.kernels.indirect.problem import (
    COLUMNS,
    END,
    FINAL_MASS,
    LONGITUDE,
    START,
    START_MASS,
    TIME,
    Problem,
    Settings,
)
from workbench.kernels.indirect.shooting import Shot, differentiate, new_shot, shoot
from workbench.kernels.linear import factorise, substitute

_LARGEST_SWING_RAD = 2.0  # in one step, so that the count of revolutions is not lost
_RUNG = 0.35  # the least share of the way that is left after one of `Effort.rungs`
_RUNAWAY = 1e5  # costates this large mean that the thrust cannot do it


class Effort(NamedTuple):
    integration: float  # tolerances
    residual: float
    first_step: float = 1.0
    least_step: float = 4e-3  # as a share of the way that is left
    iterations: int = 8  # of Newton's method in one step
    flights: int = 400  # in all
    on_the_way: float = 3e-4  # the residual that is good enough before the goal
    setbacks: int = 2  # steps of Newton's method that may be shortened
    trusted: float = 0.01  # the longest of its steps that is taken unchecked
    rungs: int = 0  # after the goal has failed, steps to take before it is tried again
    ceiling: float = math.inf  # give up once the cost is above this


class Outcome(NamedTuple):
    reached: float  # 1 if the goal was reached
    z: Array  # the last point that was solved
    settings: Settings  # and its settings
    ends: Array
    cost: float
    flights: int


class _Corrector(NamedTuple):
    shot: Shot
    anchor: Array
    offset: Array  # the error of the first point
    pivots: Indices
    error: Array
    step: Array


@inner
def _length(vector: Array) -> float:
    total = 0.0
    for value in vector:
        total += value * value
    return math.sqrt(total)


@routine
def _copy(source: Array, target: Array) -> None:
    for n in range(len(source)):
        for i in range(source.shape[1]):
            target[n, i] = source[n, i]


@routine
def _fill_error(work: _Corrector, remaining: float) -> float:
    for j in range(len(work.error)):
        n, column = work.shot.free[j] // COLUMNS, work.shot.free[j] % COLUMNS
        error = work.shot.conditions[n, column] - remaining * work.offset[n, column]
        work.error[j] = wrapped(error) if column == LONGITUDE else error
    return _length(work.error)


@routine
def _move(work: _Corrector, z: Array, share: float) -> None:
    for j in range(len(work.step)):
        z[work.shot.free[j] // COLUMNS, work.shot.free[j] % COLUMNS] -= share * work.step[j]


@routine
def _correct(
    problem: Problem,
    settings: Settings,
    work: _Corrector,
    z: Array,
    remaining: float,
    effort: Effort,
) -> tuple[bool, int]:
    """Damped Newton iterations on `z`. Returns whether they converged, and the flights made."""
    shot, goal = work.shot, effort.residual if remaining == 0.0 else effort.on_the_way
    last_size, share, setbacks = math.inf, 1.0, 0
    for flights in range(1, effort.iterations + 1):
        flown = shoot(problem, settings, z, work.anchor, shot)
        size = _fill_error(work, remaining) if flown else math.inf
        if size <= goal and remaining == 0.0:
            return True, flights
        improved = size < last_size
        if flights > 1 and flown and not improved:  # Deuflhard's test, which ignores scaling
            substitute(shot.jacobian, work.pivots, work.error)
            improved = _length(work.error) < (1.0 - 0.5 * share) * _length(work.step)
        if not improved:
            setbacks += 1
            if flights == 1 or setbacks > effort.setbacks:
                return False, flights
            _move(work, z, -0.6 * share)
            share *= 0.4
            continue
        last_size, share = _fill_error(work, remaining), 1.0
        differentiate(problem, settings, z, work.anchor, shot)
        factorise(shot.jacobian, work.pivots)
        for j in range(len(work.step)):
            work.step[j] = work.error[j]
        substitute(shot.jacobian, work.pivots, work.step)
        if not _length(work.step) < _RUNAWAY:
            return size <= goal, flights
        _move(work, z, 1.0)
        if size <= goal and _length(work.step) <= effort.trusted:
            return True, flights
    return False, effort.iterations


@inner
def between(first: Settings, last: Settings, at: float) -> Settings:
    a, b = 1.0 - at, at
    return Settings(
        a * first.price + b * last.price,
        a * first.width + b * last.width,
        a * first.overdrive + b * last.overdrive,
        a * first.weight + b * last.weight,
        a * first.pull + b * last.pull,
        a * first.vinf_max + b * last.vinf_max,
        a * first.propellant_limit + b * last.propellant_limit,
        a * first.stiffness + b * last.stiffness,
    )


@routine
def _cost(problem: Problem, settings: Settings, z: Array, ends: Array) -> float:
    cost = -settings.weight * ends[-1, MASS] * prize(problem, z[-1])[0]
    for n in range(len(z)):
        cost += ends[n, COST]
    if problem.objective == TIME:
        cost += settings.weight * (z[-1, END] - z[0, START])
    if problem.objective == FINAL_MASS:
        cost += settings.price * (1.0 - z[0, START_MASS])
    return cost


@kernel
def overdriven(z: Array, ends: Array) -> bool:
    """Whether a leg leans so hard on a throttle above 1 that it cannot be flown without.

    Up to a throttle of 1, the running cost is at most the propellant burnt.
    """
    for n in range(len(z)):
        if ends[n, COST] > 1.6 * (z[n, START_MASS] - ends[n, MASS]) + 1e-6:
            return True
    return False


@inner
def _set_offset(work: _Corrector, sweeps: Array) -> float:
    """Keep the first error, with the revolutions asked for. Returns the longest step."""
    _copy(work.shot.conditions, work.offset)
    longest = 1.0
    for n in range(len(sweeps)):
        ahead = wrapped(work.offset[n, LONGITUDE])
        if not math.isnan(sweeps[n]):
            surplus = work.shot.ends[n, SWEPT] - sweeps[n]
            ahead = surplus + wrapped(ahead - surplus)
        work.offset[n, LONGITUDE] = ahead
        longest = min(longest, _LARGEST_SWING_RAD / (abs(ahead) + 1e-9))
    return longest


@generic
def _new_corrector(start: Array, free: Indices, tolerance: float) -> _Corrector:
    return _Corrector(
        new_shot(len(start), free, tolerance),
        start,
        np.zeros((len(start), COLUMNS)),
        np.zeros(len(free), np.int64),
        np.zeros(len(free)),
        np.zeros(len(free)),
    )


@kernel
def follow(
    problem: Problem,
    free: Indices,
    start: Array,
    goal: Array,
    first: Settings,
    last: Settings,
    sweeps: Array,
    effort: Effort,
) -> Outcome:
    """Carry `start` to the settings `last` and the fixed unknowns of `goal`.

    If `start` is not a solution, `sweeps` holds the angle that each leg should sweep, or NaN
    for the nearest; otherwise it is empty.
    """
    work = _new_corrector(start, free, effort.integration)
    z, solved, slope = np.zeros(start.shape), np.zeros(start.shape), np.zeros(start.shape)
    ends = np.zeros(work.shot.ends.shape)
    _copy(start, solved)
    reached, longest, flights, rungs, cost = 0.0, 1.0, 0, 0, math.nan
    if len(sweeps) > 0:
        flights += 1
        if not shoot(problem, first, solved, start, work.shot):
            return Outcome(reached, solved, first, ends, cost, flights)
        longest = _set_offset(work, sweeps)
    for n in range(len(z)):
        for i in range(COLUMNS):
            slope[n, i] = goal[n, i] - start[n, i]
    step = min(effort.first_step, longest)
    while reached < 1.0 and flights < effort.flights:
        trying = 1.0 if reached + 1.1 * step >= 1.0 else reached + step
        if rungs > 0:
            trying = min(trying, 1.0 - _RUNG * (1.0 - reached))
        step = trying - reached
        for n in range(len(z)):
            for i in range(COLUMNS):
                z[n, i] = solved[n, i] + step * slope[n, i]  # the secant predictor
        converged, made = _correct(
            problem, between(first, last, trying), work, z, 1.0 - trying, effort
        )
        flights += made
        if not converged:
            rungs = effort.rungs if trying == 1.0 else rungs
            step *= 0.7 if trying == 1.0 and reached > 0.5 else 0.4
            if step < effort.least_step * (1.0 - reached) or step < 1e-7:
                break
            continue
        for n in range(len(z)):
            for i in range(COLUMNS):
                slope[n, i] = (z[n, i] - solved[n, i]) / step
        _copy(z, solved)
        reached, step = trying, min(step * (2.0 if made <= 4 else 1.2), longest)
        rungs -= 1
        _copy(work.shot.ends, ends)
        cost = _cost(problem, between(first, last, reached), solved, ends)
        if cost > effort.ceiling or (last.overdrive < first.overdrive and overdriven(solved, ends)):
            break
    return Outcome(reached, solved, between(first, last, reached), ends, cost, flights)
