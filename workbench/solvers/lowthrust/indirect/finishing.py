"""From a smoothed flight to exact burns, full precision and stationary dates."""

import math
from dataclasses import replace

from workbench.kernels.indirect.newton import ContinuationOptions
from workbench.kernels.indirect.problem import Settings
from workbench.solvers.lowthrust.indirect.homotopy import (
    HOMOTOPY_PROXIMAL_WEIGHT,
    QUICK,
    THOROUGH,
    continue_to,
    objective_value,
)
from workbench.solvers.lowthrust.indirect.shooting_solution import (
    EXACT,
    SHARP,
    DescentOptions,
    ShootingSolution,
)
from workbench.solvers.lowthrust.indirect.switching_times import (
    has_right_burns,
    solve_switching_times,
)
from workbench.solvers.trajectory import ALLOWED_MISS

_LAST_SMOOTHINGS = (1e-3, 1e-4, 1e-5, 0.0)  # a width w costs less than w times the propellant
_GOOD_MISS = (3.0, 6e-4)  # km and m/s
_SHARPLY = DescentOptions(2e-4, 20, SHARP._replace(first_step=1.0, least_step=1.0, backtracks=5))
_BRIEFLY = SHARP._replace(evaluations=50)
_NARROWING = ContinuationOptions(1e-8, 2e-6, first_step=0.5, evaluations=120, approach_steps=2)
_SCHEDULED_SMOOTHINGS = (0.03, 0.006, 0.001)
_MUCH_RESERVE = 10.0
_FINE = ContinuationOptions(
    1e-12, 1e-7, 0.5, least_step=1e-3, iterations=14, path_residual=1e-5, backtracks=5
)


def free_of_subwindow(solution: ShootingSolution, setup: ShootingSolution) -> ShootingSolution:
    """A `comparable` point with less smoothing still, and then free of its part of the window."""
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

    Smoothing lowers the cost, so a point with no choices is returned unfinished, and with no
    `check`, as soon as it costs more than `bound`.
    """
    if solution.settings.smoothing == 0:
        return polished(solution)
    if not exact.cost_weight:
        sharp = continue_to(solution, _SHARPLY, SHARP, smoothing=0.0, cost_weight=0.0)
        return (sharp and polished(sharp)) or _by_fine_continuation(solution, exact)
    if not solution.has_free_boundary and solution.settings.thrust_reserve < _MUCH_RESERVE:
        sharpest = solution.settings._replace(smoothing=0.0)
        outcome = solution.continue_towards(sharpest, options=_BRIEFLY._replace(max_cost=bound))
        if outcome.cost > bound:
            return solution.at(outcome)
        if outcome.reached == 1 and (done := polished(solution.at(outcome))):
            return done
        solution = solution.at(outcome) if 0 < outcome.reached < 1 else solution
    return _by_switching_times(solution) or _by_fine_continuation(solution, exact)


def _by_switching_times(solution: ShootingSolution) -> ShootingSolution | None:
    """Solve for the switching times, from ever less smoothing until the burns are right."""
    found = []
    for smoothing in _SCHEDULED_SMOOTHINGS:
        sharper = _least_smoothed(solution, smoothing)
        if sharper is solution and smoothing < _SCHEDULED_SMOOTHINGS[0]:
            continue
        solution, rough = sharper, solve_switching_times(sharper)
        if done := rough and polished(rough):
            found.append(done)
            if has_right_burns(done):
                break
    return min(found, key=objective_value, default=None)


def _least_smoothed(solution: ShootingSolution, smoothing: float) -> ShootingSolution:
    """As near to a width as continuation gets."""
    if solution.settings.smoothing <= smoothing:
        return solution
    start = solution.with_settings(proximal_weight=HOMOTOPY_PROXIMAL_WEIGHT)
    outcome = start.continue_towards(
        start.settings._replace(smoothing=smoothing), options=_NARROWING
    )
    return start.at(outcome).descend(QUICK) if outcome.reached else solution


def _by_fine_continuation(solution: ShootingSolution, exact: Settings) -> ShootingSolution | None:
    """An arc that is all but singular, or about to vanish, may keep a trace of smoothing."""
    stages = [solution]
    for smoothing in (
        smoothing for smoothing in _LAST_SMOOTHINGS if smoothing < solution.settings.smoothing
    ):
        sharper = continue_to(
            stages[-1],
            _SHARPLY,
            _FINE,
            smoothing=smoothing,
            cost_weight=exact.cost_weight or smoothing,
        )
        if sharper is None:
            break
        stages.append(sharper)
    faint = (stage for stage in stages[::-1] if stage.settings.smoothing <= _LAST_SMOOTHINGS[0])
    return next(filter(None, map(polished, faint)), None)


def verified(solution: ShootingSolution) -> ShootingSolution | None:
    """A point that has been solved finely, polished further only if it needs that."""
    check = solution.verification()
    return replace(solution, check=check) if check.within(*_GOOD_MISS) else polished(solution)


def polished(solution: ShootingSolution) -> ShootingSolution | None:
    """Solve to full precision, with a finer integration if the answer is sensitive to it."""
    solution = replace(solution, check=None)
    for options in (EXACT, EXACT._replace(integration=1e-14, residual=3e-9)):
        precise = _precise(solution, options)
        if precise is None:
            break
        check = precise.verification()
        solution = replace(precise, check=check)
        if check.within(*_GOOD_MISS):
            break
    return solution if solution.check and solution.check.within(*ALLOWED_MISS["indirect"]) else None


def _precise(solution: ShootingSolution, options: ContinuationOptions) -> ShootingSolution | None:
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
