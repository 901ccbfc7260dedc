"""Initial guesses of a route: the dates and v-infinities that minimise an estimate of its cost.

A guess is a table of unknowns with only those columns filled. Each leg's delta-v comes from
`gramian_estimate`. With the exhaust speed c, the full flow q and the leg's time t, an empirical
form of the rocket equation gives its mean throttle u and its final mass:

    b = delta-v / c,    u = m b / ((1 + b/2) q t),    m <- m / (1 + b (0.65 + 0.3 min(u, 1)))

Limits, and u above 0.9, enter as quadratic penalties. The minimiser is BFGS, with forward
differences and a backtracking line search.

Nocedal and Wright (2006), Numerical Optimization, 2nd edition.
"""

import math

import numpy as np

from workbench.kernels.indirect.boundary_conditions import impact_payoff, revolution_penalty
from workbench.kernels.indirect.encounter_conditions import slow_assist_penalty
from workbench.kernels.indirect.gramian_estimate import leg_estimate
from workbench.kernels.indirect.limits.launch import within_declination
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
from workbench.kernels.indirect.thrusters.modes import all_lit, blend_of
from workbench.kernels.jit import Array, Indices, inner, kernel, routine
from workbench.kernels.numerics.references import by_reference
from workbench.kernels.numerics.vectors import add, dot, norm, put, scale, subtract, take
from workbench.kernels.propulsion.engine import ON, Engine, performance
from workbench.kernels.propulsion.power import power_regime
from workbench.kernels.propulsion.thrusters import FIRST_KW, supply_in
from workbench.kernels.twobody.flyby import turn_limit_rad

_DATE_PENALTY, _SPEED_PENALTY, _DISTANCE_PENALTY = 3.0, 300.0, 100.0
_DATE_UNIT, _SPEED_UNIT = 3.0, 0.15  # in which the cost's curvature is about 1
_SMOOTHING = 0.004  # rounds the delta-v off at zero
_VECTORS = 5  # that BFGS keeps
_LEAST_LIT = 0.1  # the least share of a leg for which a thruster is taken to have power


@inner
def _violation_squared(value: float, low: float, high: float) -> float:
    """The squared distance of a value from an interval."""
    return (value - min(max(value, low), high)) ** 2


@inner
def _join(problem: Problem, z: Array, n: int) -> float:
    """Make leg n start as the one before it ends. Returns the penalty on the encounter's limits."""
    leg, arriving, leaving = problem.legs[n], take(z[n - 1], ARRIVING), take(z[n], LEAVING)
    if leg.gap_least == leg.gap_most:
        z[n, START] = z[n - 1, END] + leg.gap_least
    if leg.encounter == FLYBY:
        put(z[n], LEAVING, arriving)
    if leg.encounter != ASSIST:
        return _DATE_PENALTY * _violation_squared(
            z[n, START] - z[n - 1, END], leg.gap_least, leg.gap_most
        )
    speed = norm(arriving)
    put(z[n], LEAVING, scale(speed / norm(leaving), leaving))
    turn = math.acos(min(max(dot(arriving, leaving) / (speed * norm(leaving)), -1.0), 1.0))
    max_turn = turn_limit_rad(speed**2, leg.gm_over_periapsis)
    return (
        _SPEED_PENALTY * speed**2 * _violation_squared(turn, 0.0, max_turn)
        + slow_assist_penalty(speed)[0]
    )


@inner
def _full_output(engine: Engine, radius_squared: float, since_launch: float) -> tuple[float, float]:
    """The flow and the exhaust speed. Part of a leg may have power where its mean has none."""
    thrusters, law = engine.thrusters, engine.power_law
    if not thrusters.installed:
        return performance(engine, radius_squared, ON).flow, engine.exhaust_speed
    kw = supply_in(
        thrusters, law, power_regime(law, radius_squared), radius_squared, since_launch
    ).kw
    thrust, flow = all_lit(thrusters, blend_of(1.0, 1.0), kw, kw)
    lit = min(max(kw / thrusters.curve[0, FIRST_KW], _LEAST_LIT), 1.0)
    speed = engine.exhaust_speed
    return lit * flow[0] * engine.thrust / speed, speed * thrust[0] / flow[0]


@routine
def _cost(problem: Problem, vinf_max: float, turns: Indices, z: Array, sweeps: Array) -> float:
    """The estimated objective with its penalties. Fills `sweeps` with the angle of each leg."""
    engine, first, vinf = problem.engine, problem.legs[0], norm(take(z[0], LEAVING))
    mass, duration = (
        min(launch_mass_at(problem.curves, problem.launch_mass, min(vinf, vinf_max))[0], 1.0),
        z[-1, END] - z[0, START],
    )
    penalty = _SPEED_PENALTY * _violation_squared(vinf, 0.0, vinf_max)
    forbidden = subtract(
        take(z[0], LEAVING), within_declination(problem.launch, take(z[0], LEAVING))
    )
    too_fast = _violation_squared(norm(take(z[-1], ARRIVING)), 0.0, problem.arrival_vinf_max)
    penalty += _SPEED_PENALTY * (dot(forbidden, forbidden) + too_fast)
    penalty += _DATE_PENALTY * _violation_squared(duration, first.gap_least, first.gap_most)
    for n in range(len(z)):
        leg = problem.legs[n]
        penalty += _join(problem, z, n) if n > 0 else 0.0
        penalty += _DATE_PENALTY * _violation_squared(z[n, START], leg.start_early, leg.start_late)
        penalty += _DATE_PENALTY * _violation_squared(z[n, END], leg.end_early, leg.end_late)
        origin = curve_at(problem.curves, leg.origin, z[n, START])
        target = curve_at(problem.curves, leg.target, z[n, END])
        for body in (origin, target):
            inside = _violation_squared(norm(body[0]), problem.min_sun_distance, math.inf)
            penalty += _DISTANCE_PENALTY * inside
        start = origin[0], add(origin[1], take(z[n], LEAVING))
        end, time = (target[0], add(target[1], take(z[n], ARRIVING))), z[n, END] - z[n, START]
        delta_v, sweeps[n], distance = leg_estimate(start, end, time, turns[n], problem.sense)
        powered_time, mass = time - leg.first_coast - leg.last_coast, mass + leg.mass_change
        if not (powered_time > 0.0 and sweeps[n] > 0.0 and mass > 0.0):
            return math.inf
        penalty += 0.1 * revolution_penalty(problem, origin, target, sweeps[n])[0]
        flow, speed = _full_output(engine, distance**2, z[n, START] + 0.5 * time - z[0, START])
        log_mass_ratio = math.sqrt(delta_v**2 + _SMOOTHING**2) / speed
        mean_throttle = mass * log_mass_ratio / (1.0 + 0.5 * log_mass_ratio) / (flow * powered_time)
        # With thrust to spare, burns concentrate where they are efficient, and beat steady thrust.
        mass /= 1.0 + log_mass_ratio * (0.65 + 0.3 * min(mean_throttle, 1.0))
        penalty += 2.0 * log_mass_ratio * _violation_squared(mean_throttle, 0.0, 0.9)
    if problem.objective == FINAL_MASS:
        return penalty + 1.0 / mass - 1.0
    if problem.objective == TIME:
        return penalty + 0.5 * duration * engine.thrust / engine.exhaust_speed
    return penalty - mass * impact_payoff(problem, z[-1])[0] / engine.exhaust_speed


@routine
def _scaled_cost(
    problem: Problem,
    vinf_max: float,
    turns: Indices,
    free: Indices,
    x: Array,
    z: Array,
    sweeps: Array,
) -> float:
    """Write the scaled variables `x` into the free unknowns of `z`, and return its cost."""
    for j in range(len(free)):
        z[free[j] // COLUMNS, free[j] % COLUMNS] = x[j] * _unit(free[j])
    return _cost(problem, vinf_max, turns, z, sweeps)


@inner
def _unit(place: int) -> float:
    return _DATE_UNIT if place % COLUMNS == START or place % COLUMNS == END else _SPEED_UNIT


@routine
def _bfgs_update(inverse_hessian: Array, s: Array, y: Array, hy: Array) -> None:
    """The BFGS update of an inverse Hessian H, for a step s that changed the gradient by y."""
    size, sy, yhy = len(s), 0.0, 0.0
    for i in range(size):
        hy[i] = 0.0
        for j in range(size):
            hy[i] += inverse_hessian[i, j] * y[j]
        sy += s[i] * y[i]
        yhy += hy[i] * y[i]
    if sy > 1e-14:
        for i in range(size):
            for j in range(size):
                outer = (1.0 + yhy / sy) * s[i] * s[j]
                inverse_hessian[i, j] += (outer - hy[i] * s[j] - s[i] * hy[j]) / sy


@routine
def _minimise(
    given: Problem,
    vinf_max: float,
    turns: Indices,
    free: Indices,
    steps: int,
    z: Array,
    sweeps: Array,
    work: Array,
) -> float:
    """Improve `z` in place by BFGS, and return its cost. `work` is of zeros."""
    problem, size = by_reference(given), len(free)
    x, trial, gradient, gradient_change, step = work[0], work[1], work[2], work[3], work[4]
    inverse_hessian = work[_VECTORS:]
    for j in range(size):
        x[j], inverse_hessian[j, j] = z[free[j] // COLUMNS, free[j] % COLUMNS] / _unit(free[j]), 1.0
    cost, stalled = _scaled_cost(problem, vinf_max, turns, free, x, z, sweeps), 0
    for _ in range(steps):
        for j in range(size):
            x[j] += 1e-6
            slope = 1e6 * (_scaled_cost(problem, vinf_max, turns, free, x, z, sweeps) - cost)
            x[j] -= 1e-6
            gradient_change[j], gradient[j] = slope - gradient[j], slope
        _bfgs_update(inverse_hessian, step, gradient_change, trial)
        longest = 0.0
        for i in range(size):
            step[i] = 0.0
            for j in range(size):
                step[i] -= inverse_hessian[i, j] * gradient[j]
            longest = max(longest, abs(step[i]))
        shrink, trial_cost = min(1.0, 0.3 / (longest + 1e-300)), cost
        for _ in range(12):
            for j in range(size):
                step[j] *= shrink
                trial[j] = x[j] + step[j]
            trial_cost, shrink = (
                _scaled_cost(problem, vinf_max, turns, free, trial, z, sweeps),
                0.35,
            )
            if trial_cost < cost:
                break
        stalled = stalled + 1 if cost - trial_cost < 1e-6 else 0
        if not trial_cost < cost or stalled > 4:
            break
        cost = trial_cost
        for j in range(size):
            x[j] = trial[j]
    return _scaled_cost(problem, vinf_max, turns, free, x, z, sweeps)


@kernel
def improve_guesses(
    problem: Problem,
    vinf_max: float,
    free: Indices,
    guesses: Array,
    extra_turns: Indices,
    steps: int,
) -> tuple[Array, Array]:
    """Improve each guess in place. Returns their costs, and the angle that each leg sweeps.

    `extra_turns` has a row for each guess, and a column for each leg.
    """
    costs, sweeps = np.empty(len(guesses)), np.zeros((len(guesses), guesses.shape[1]))
    for n in range(len(guesses)):
        turns, work = extra_turns[n], np.zeros((_VECTORS + len(free), len(free)))
        costs[n] = _minimise(problem, vinf_max, turns, free, steps, guesses[n], sweeps[n], work)
    return costs, sweeps
