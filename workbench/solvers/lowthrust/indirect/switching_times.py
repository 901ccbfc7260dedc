"""Switching-time optimisation: from a smoothed throttle to bang-bang control.

Each peak of the throttle becomes a full burn of the same impulse. Its start and end t_i join the
unknowns, with the conditions S(t_i) = 1 on the switching function. Pontryagin's principle also
needs S > 1 in burns and S < 1 in coasts. Where that fails most, a short arc is inserted, and it is
kept if the cost falls.
"""

import numpy as np

from workbench.kernels.indirect.arc import MASS
from workbench.kernels.indirect.flight.switching import (
    LOG_SWITCHING,
    LOG_THROTTLE,
    LOG_THRUST,
    LOG_TIME,
)
from workbench.kernels.indirect.newton import ContinuationOptions
from workbench.kernels.indirect.problem import START
from workbench.kernels.jit import Array
from workbench.solvers.lowthrust.bang_bang import full_burns
from workbench.solvers.lowthrust.indirect import burn_schedule
from workbench.solvers.lowthrust.indirect.shooting_solution import (
    STATIONARY,
    DescentOptions,
    ShootingSolution,
)

_STEP = ContinuationOptions(1e-9, 1e-7, least_step=1.0, iterations=9)
_START = _STEP._replace(least_step=0.03, evaluations=60)
_DESCENT = DescentOptions(2e-5, 60, _STEP)
_SIGN_TOLERANCE = 2e-5  # of S - 1: a new arc would save less than this share of the propellant
_NEW_ARC, _NEW_IMPULSE = 0.01, 1e-4  # at most half a day, and 3 m/s
_MOST_NEW_ARCS = 6
_FULL_THROTTLE = 0.995  # counts as 1: the mean between two samples is inexact under a power law


def solve_switching_times(smoothed: ShootingSolution) -> ShootingSolution | None:
    """Replace a smoothed throttle by full burns of the same impulse, and optimise them."""
    logs = smoothed.logs()
    if not logs:
        return None
    z = burn_schedule.with_burns(smoothed.schedule, [_burns(smoothed, log) for log in logs])
    solution = _solved(smoothed.with_settings(smoothing=0.0).with_schedule(z))
    return solution and optimise_burns(solution)


def optimise_burns(solution: ShootingSolution) -> ShootingSolution | None:
    """The best burns nearby, with arcs inserted where S - 1 has the wrong sign."""
    solution = solution.descend(_DESCENT)
    length = min(_NEW_ARC, _NEW_IMPULSE / solution.problem.engine.thrust)
    for _ in range(_MOST_NEW_ARCS):
        logs = solution.logs()
        if not logs:
            return None
        wrong = [_wrong_sign(log) for log in logs]
        leg = int(np.argmax([values.max() for values in wrong]))
        if wrong[leg].max() < _SIGN_TOLERANCE:
            break
        time = logs[leg][wrong[leg].argmax(), LOG_TIME]
        added = _solved(
            solution.with_schedule(burn_schedule.with_arc(solution.schedule, leg, time, length))
        )
        better = added and added.descend(_DESCENT)
        if better is None or better.cost > solution.cost - 1e-9:
            break
        solution = better
    return solution


def has_right_burns(solution: ShootingSolution) -> bool:
    """Whether the sign of S - 1 agrees with the burns throughout."""
    logs = solution.logs()
    return bool(logs) and sign_error(logs) < STATIONARY


def sign_error(logs: list[Array]) -> float:
    """The largest |S - 1| at a sample where its sign disagrees with the thrust."""
    return max(0.0, *(float(_wrong_sign(log).max()) for log in logs))


def _wrong_sign(log: Array) -> Array:
    return np.where(log[:, LOG_THRUST:LOG_THROTTLE].any(axis=1), -1, 1) * log[:, LOG_SWITCHING]


def _solved(solution: ShootingSolution) -> ShootingSolution | None:
    for proximal_weight in (3.0, 100.0):
        if solved := solution.with_settings(proximal_weight=proximal_weight).corrected(_START):
            return solved.without_vanished(solution)
    return None


def _burns(solution: ShootingSolution, log: Array) -> burn_schedule.Burns:
    """The full burns that match the propellant flow of a sampled leg."""
    engine, times = solution.problem.engine, log[:, LOG_TIME]
    lasts = np.diff(times) > 1e-9
    if engine.is_ideal:
        log, times = log[np.r_[True, lasts]], times[np.r_[True, lasts]]
        flow = engine.at((log[:, :3] ** 2).sum(axis=1), times - solution.z[0, START]).flow
        throttle = -2 * np.diff(log[:, MASS]) / (np.diff(times) * (flow[:-1] + flow[1:]))
    else:  # the flow depends on the mode too
        throttle = ((log[:-1, LOG_THROTTLE] + log[1:, LOG_THROTTLE]) / 2)[lasts]
        times = times[np.r_[True, lasts]]
    throttle[throttle > _FULL_THROTTLE] = 1.0
    throttle[throttle < 1e-6 * throttle.max()] = 0.0
    return full_burns(times, throttle)
