"""The one continuation that carries a solution from one problem to another.

Along the way from 0 to 1 the settings and the fixed unknowns move evenly to their goals, and
whatever error the first point has is taken away evenly (a Newton homotopy).
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.compiled import Array, Indices, inner, kernel, routine
from workbench.kernels.equinoctial import wrapped
from workbench.kernels.indirect.conditions import prize
from workbench.kernels.indirect.dynamics import COST, MASS, SWEPT
from workbench.kernels.indirect.newton import Corrector, Effort, correct, new_corrector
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
from workbench.kernels.indirect.shooting import shoot

_LARGEST_SWING_RAD = 2.0  # in one step, so that the count of revolutions is not lost
_RUNG = 0.35  # the least share of the way that is left after one of `Effort.rungs`


class Outcome(NamedTuple):
    reached: float  # 1 if the goal was reached
    z: Array  # the last point that was solved
    settings: Settings  # and its settings
    ends: Array
    cost: float
    flights: int


@routine
def _copy(source: Array, target: Array) -> None:
    for n in range(len(source)):
        for i in range(source.shape[1]):
            target[n, i] = source[n, i]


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
def _set_offset(work: Corrector, sweeps: Array) -> float:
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
    work = new_corrector(start, free, effort.integration)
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
        converged, made = correct(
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
