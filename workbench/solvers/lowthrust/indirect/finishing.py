"""The end of the homotopy: bang-bang control, full precision and stationary dates.

Three ways to zero smoothing are tried, as far as each applies: continuation straight to it,
`switching_times`, and continuation by factors of ten.
"""

import math
from dataclasses import replace

from workbench.kernels.indirect.newton import ContinuationOptions
from workbench.kernels.indirect.problem import MOST_TOUCHES, Settings
from workbench.solvers.lowthrust.indirect.homotopy import (
    HOMOTOPY_PROXIMAL_WEIGHT,
    QUICK,
    THOROUGH,
    continue_to,
    objective_value,
)
from workbench.solvers.lowthrust.indirect.shooting_solution import (
    EXACT,
    ROUGH,
    SHARP,
    DescentOptions,
    ShootingSolution,
)
from workbench.solvers.lowthrust.indirect.switching_times import (
    has_right_burns,
    solve_switching_times,
)
from workbench.solvers.lowthrust.indirect.touch_points import kept_from_sun
from workbench.solvers.trajectory import ALLOWED_MISS

_LAST_SMOOTHINGS = (1e-3, 1e-4, 1e-5, 0.0)  # a smoothing e wastes under e of the propellant
GOOD_MISS = (3.0, 6e-4)  # km and m/s
_BANG_BANG_DESCENT = DescentOptions(
    2e-4, 20, SHARP._replace(first_step=1.0, least_step=1.0, backtracks=5)
)
_NEARLY_EXACT = 0.004
_QUICK_STAGES = (
    (0.1, ROUGH._replace(first_step=0.3, evaluations=80, backtracks=0)),
    (0.03, ROUGH._replace(first_step=0.5, evaluations=40, backtracks=0)),
    (0.0, SHARP._replace(evaluations=30, backtracks=1)),
)
_SMOOTHING_CONTINUATION = ContinuationOptions(
    1e-8, 2e-6, first_step=0.5, evaluations=120, approach_steps=2
)
_SCHEDULED_SMOOTHINGS = (0.03, 0.006, 0.001)
_LARGE_THRUST_RESERVE = 10.0
_FINE_CONTINUATION = ContinuationOptions(
    1e-12, 1e-7, 0.5, least_step=1e-3, iterations=14, path_residual=1e-5, backtracks=5
)


def free_of_subwindow(solution: ShootingSolution, setup: ShootingSolution) -> ShootingSolution:
    """Reduce the smoothing further, then optimise over the whole launch window of `setup`."""
    solution = kept_from_sun(solution) or solution
    if setup.settings.cost_weight:
        solution = _least_smoothed(solution, _SCHEDULED_SMOOTHINGS[0])
    return (
        replace(solution, problem=setup.problem)
        .with_settings(proximal_weight=10.0)
        .descend(THOROUGH)
    )


def to_bang_bang(
    solution: ShootingSolution, exact: Settings, bound: float = math.inf
) -> ShootingSolution | None:
    """From any smoothing to exact switches, full precision and stationary dates.

    Smoothing lowers the cost, so a solution with no free date or v-infinity is returned
    unfinished, and with no `check`, as soon as it costs more than `bound`.
    """
    solution = kept_from_sun(solution) or solution
    if solution.settings.smoothing == 0:
        return polished(solution)
    if not exact.cost_weight:
        bang_bang = continue_to(solution, _BANG_BANG_DESCENT, SHARP, smoothing=0.0, cost_weight=0.0)
        return (bang_bang and polished(bang_bang)) or _by_fine_continuation(solution, exact)
    if not solution.has_free_boundary and solution.settings.thrust_reserve < _LARGE_THRUST_RESERVE:
        for smoothing, options in _QUICK_STAGES:
            if smoothing >= solution.settings.smoothing:
                continue
            goal = solution.settings._replace(smoothing=smoothing)
            outcome = solution.continue_towards(goal, options=options._replace(max_cost=bound))
            if outcome.cost > bound:
                return solution.at(outcome)
            if smoothing == 0 and outcome.reached == 1 and (done := polished(solution.at(outcome))):
                return done
            # A path that stalls far from zero may be at a fold, and lead to poorer burns.
            if outcome.reached and (smoothing or 0 < outcome.settings.smoothing < _NEARLY_EXACT):
                solution = solution.at(outcome)
            if outcome.reached < 1:
                break
    return _by_switching_times(solution) or _by_fine_continuation(solution, exact)


def _by_switching_times(solution: ShootingSolution) -> ShootingSolution | None:
    """Solve for the switching times from ever less smoothing, until they pass `has_right_burns`."""
    found = []
    for smoothing in _SCHEDULED_SMOOTHINGS:
        less_smoothed = _least_smoothed(solution, smoothing)
        if less_smoothed is solution and smoothing < _SCHEDULED_SMOOTHINGS[0]:
            continue
        solution, rough = less_smoothed, solve_switching_times(less_smoothed)
        if done := rough and polished(rough):
            found.append(done)
            if has_right_burns(done):
                break
    return min(found, key=objective_value, default=None)


def _least_smoothed(solution: ShootingSolution, smoothing: float) -> ShootingSolution:
    """The solution as near to this smoothing as continuation gets."""
    if solution.settings.smoothing <= smoothing:
        return solution
    start = solution.with_settings(proximal_weight=HOMOTOPY_PROXIMAL_WEIGHT)
    outcome = start.continue_towards(
        start.settings._replace(smoothing=smoothing), options=_SMOOTHING_CONTINUATION
    )
    return start.at(outcome).descend(QUICK, outcome.shot) if outcome.reached else solution


def _by_fine_continuation(solution: ShootingSolution, exact: Settings) -> ShootingSolution | None:
    """Reduce the smoothing in stages. A nearly singular or vanishing arc may keep up to 1e-3."""
    stages = [solution]
    for smoothing in (
        smoothing for smoothing in _LAST_SMOOTHINGS if smoothing < solution.settings.smoothing
    ):
        less_smoothed = continue_to(
            stages[-1],
            _BANG_BANG_DESCENT,
            _FINE_CONTINUATION,
            smoothing=smoothing,
            cost_weight=exact.cost_weight or smoothing,
        )
        if less_smoothed is None:
            break
        stages.append(less_smoothed)
    nearly_exact = (
        stage for stage in stages[::-1] if stage.settings.smoothing <= _LAST_SMOOTHINGS[0]
    )
    return next(filter(None, map(polished, nearly_exact)), None)


def polished(solution: ShootingSolution) -> ShootingSolution | None:
    """Solve to full precision, again whenever that brings a perihelion inside its limit."""
    kept: ShootingSolution | None = solution
    for _ in range(MOST_TOUCHES):
        precise = kept and _polished(kept)
        kept = precise and kept_from_sun(precise)
        if kept is None or kept is precise:
            return kept
    return None


def _polished(solution: ShootingSolution) -> ShootingSolution | None:
    """Solve to full precision, with a finer integration if the answer is sensitive to it."""
    solution = replace(solution, check=None)
    for options in (EXACT, EXACT._replace(integration=1e-14, residual=3e-9)):
        precise = _precise(solution, options)
        if precise is None:
            break
        check = precise.verification()
        solution = replace(precise, check=check)
        if check.within(*GOOD_MISS):
            break
    return solution if solution.check and solution.check.within(*ALLOWED_MISS["indirect"]) else None


def _precise(solution: ShootingSolution, options: ContinuationOptions) -> ShootingSolution | None:
    """Solve at these tolerances, and descend to stationary dates, v-infinities and burns."""
    if not (solution.has_free_boundary or solution.is_scheduled):
        return solution.continued(options=options) or solution.corrected(
            options._replace(least_step=0.01)
        )
    for proximal_weight in (1.0, 1e2, 1e4):
        precise = solution.with_settings(proximal_weight=proximal_weight).continued(options=options)
        if precise := precise and precise.without_vanished(solution):
            fallback = options._replace(
                first_step=0.3, least_step=0.02, path_residual=1e-7, evaluations=80
            )
            return precise.descend(
                DescentOptions(1e-7, 40, options._replace(iterations=8), fallback)
            )
    return None
