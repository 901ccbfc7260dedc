"""Rough routes: dates and v-infinities that minimise a closed-form estimate of the cost.

A sketch is a table of unknowns with only those columns filled. Limits enter as penalties.
"""

import math

import numpy as np

from workbench.kernels.indirect.boundary_conditions import impact_payoff, revolution_penalty
from workbench.kernels.indirect.encounter_conditions import slow_assist_penalty
from workbench.kernels.indirect.gramian_estimate import leg_estimate
from workbench.kernels.indirect.problem import (
    ARRIVING,
    ASSIST,
    COLUMNS,
    END,
    FINAL_MASS,
    FLYBY,
    LEAVING,
    START,
    TIME,
    Problem,
    curve_at,
    launch_mass_at,
)
from workbench.kernels.jit import Array, Indices, generic, inner, kernel, routine
from workbench.kernels.numerics.vectors import add, dot, norm, put, scale, take
from workbench.kernels.propulsion.engine import ON, performance
from workbench.kernels.twobody.flyby import turn_limit_rad

_DATE_PENALTY, _SPEED_PENALTY = 3.0, 300.0
_DATE_UNIT, _SPEED_UNIT = 3.0, 0.15  # in which the cost's curvature is about 1
_SMOOTHING = 0.004  # rounds the delta-v off at zero


@inner
def _beyond(value: float, low: float, high: float) -> float:
    return (value - min(max(value, low), high)) ** 2


@inner
def _join(problem: Problem, z: Array, n: int) -> float:
    """Make leg n start as the one before it ends. Returns the penalty for what cannot be made."""
    leg, arriving, leaving = problem.legs[n], take(z[n - 1], ARRIVING), take(z[n], LEAVING)
    if leg.gap_least == leg.gap_most:
        z[n, START] = z[n - 1, END] + leg.gap_least
    if leg.encounter == FLYBY:
        put(z[n], LEAVING, arriving)
    if leg.encounter != ASSIST:
        return _DATE_PENALTY * _beyond(z[n, START] - z[n - 1, END], leg.gap_least, leg.gap_most)
    speed = norm(arriving)
    put(z[n], LEAVING, scale(speed / norm(leaving), leaving))
    turn = math.acos(min(max(dot(arriving, leaving) / (speed * norm(leaving)), -1.0), 1.0))
    most = turn_limit_rad(speed**2, leg.gm_over_periapsis)
    return _SPEED_PENALTY * speed**2 * _beyond(turn, 0.0, most) + slow_assist_penalty(speed)[0]


@routine
def _cost(problem: Problem, vinf_max: float, turns: Indices, z: Array, sweeps: Array) -> float:
    engine, first, vinf = problem.engine, problem.legs[0], norm(take(z[0], LEAVING))
    mass, duration = (
        launch_mass_at(problem.curves, problem.launch_mass, min(vinf, vinf_max))[0],
        z[-1, END] - z[0, START],
    )
    penalty = _SPEED_PENALTY * _beyond(vinf, 0.0, vinf_max)
    penalty += _DATE_PENALTY * _beyond(duration, first.gap_least, first.gap_most)
    for n in range(len(z)):
        leg = problem.legs[n]
        penalty += _join(problem, z, n) if n > 0 else 0.0
        penalty += _DATE_PENALTY * _beyond(z[n, START], leg.start_early, leg.start_late)
        penalty += _DATE_PENALTY * _beyond(z[n, END], leg.end_early, leg.end_late)
        origin = curve_at(problem.curves, leg.origin, z[n, START])
        target = curve_at(problem.curves, leg.target, z[n, END])
        start = origin[0], add(origin[1], take(z[n], LEAVING))
        end, time = (target[0], add(target[1], take(z[n], ARRIVING))), z[n, END] - z[n, START]
        delta_v, sweeps[n], distance = leg_estimate(start, end, time, turns[n], problem.sense)
        if not (time > 0.0 and sweeps[n] > 0.0):
            return math.inf
        penalty += 0.1 * revolution_penalty(problem, origin, target, sweeps[n])[0]
        full = performance(engine, distance**2, z[n, START] + 0.5 * time - z[0, START], ON)
        burnt = math.hypot(delta_v, _SMOOTHING) / full.exhaust_speed
        load = mass * burnt / (1.0 + 0.5 * burnt) / (full.flow * time)
        # With thrust to spare, the burns gather where they do most, and cost less than steady ones.
        mass /= 1.0 + burnt * (0.65 + 0.3 * min(load, 1.0))
        penalty += 2.0 * burnt * _beyond(load, 0.0, 0.9)
    if problem.objective == FINAL_MASS:
        return penalty + 1.0 / mass - 1.0
    if problem.objective == TIME:
        return penalty + 0.5 * duration * engine.thrust / engine.exhaust_speed
    return penalty - mass * impact_payoff(problem, z[-1])[0] / engine.exhaust_speed


@routine
def _cost_along(
    problem: Problem,
    vinf_max: float,
    turns: Indices,
    free: Indices,
    x: Array,
    z: Array,
    sweeps: Array,
) -> float:
    for j in range(len(free)):
        z[free[j] // COLUMNS, free[j] % COLUMNS] = x[j] * _unit(free[j])
    return _cost(problem, vinf_max, turns, z, sweeps)


@inner
def _unit(place: int) -> float:
    return _DATE_UNIT if place % COLUMNS == START or place % COLUMNS == END else _SPEED_UNIT


@routine
def _bfgs_update(inverse: Array, move: Array, change: Array, mapped: Array) -> None:
    """The BFGS update of an inverse Hessian."""
    size, curvature, stretch = len(move), 0.0, 0.0
    for i in range(size):
        mapped[i] = 0.0
        for j in range(size):
            mapped[i] += inverse[i, j] * change[j]
        curvature += move[i] * change[i]
        stretch += mapped[i] * change[i]
    if curvature > 1e-14:
        for i in range(size):
            for j in range(size):
                grown = (1.0 + stretch / curvature) * move[i] * move[j]
                inverse[i, j] += (grown - mapped[i] * move[j] - move[i] * mapped[j]) / curvature


@generic
def _minimise(
    problem: Problem,
    vinf_max: float,
    turns: Indices,
    free: Indices,
    steps: int,
    z: Array,
    sweeps: Array,
) -> float:
    """BFGS with difference gradients and a backtracking line search."""
    size = len(free)
    x, trial, gradient, change, move = np.zeros((5, size))
    inverse = np.zeros((size, size))
    for j in range(size):
        x[j], inverse[j, j] = z[free[j] // COLUMNS, free[j] % COLUMNS] / _unit(free[j]), 1.0
    cost, idle = _cost_along(problem, vinf_max, turns, free, x, z, sweeps), 0
    for _ in range(steps):
        for j in range(size):
            x[j] += 1e-6
            slope = 1e6 * (_cost_along(problem, vinf_max, turns, free, x, z, sweeps) - cost)
            x[j] -= 1e-6
            change[j], gradient[j] = slope - gradient[j], slope
        _bfgs_update(inverse, move, change, trial)
        longest = 0.0
        for i in range(size):
            move[i] = 0.0
            for j in range(size):
                move[i] -= inverse[i, j] * gradient[j]
            longest = max(longest, abs(move[i]))
        shrink, lower = min(1.0, 0.3 / (longest + 1e-300)), cost
        for _ in range(12):
            for j in range(size):
                move[j] *= shrink
                trial[j] = x[j] + move[j]
            lower, shrink = _cost_along(problem, vinf_max, turns, free, trial, z, sweeps), 0.35
            if lower < cost:
                break
        idle = idle + 1 if cost - lower < 1e-6 else 0
        if not lower < cost or idle > 4:
            break
        cost = lower
        for j in range(size):
            x[j] = trial[j]
    return _cost_along(problem, vinf_max, turns, free, x, z, sweeps)


@kernel
def improve_guesses(
    problem: Problem,
    vinf_max: float,
    free: Indices,
    guesses: Array,
    extra_turns: Indices,
    steps: int,
) -> tuple[Array, Array]:
    """Improve each sketch in place. Returns their costs, and the angle that each leg sweeps.

    `extra_turns` has a row for each sketch, and a column for each leg.
    """
    costs, sweeps = np.empty(len(guesses)), np.zeros((len(guesses), guesses.shape[1]))
    for n in range(len(guesses)):
        turns = extra_turns[n]
        costs[n] = _minimise(problem, vinf_max, turns, free, steps, guesses[n], sweeps[n])
    return costs, sweeps
