"""Natural-parameter continuation in the dates, from cell to cell of a launch-window map.

Along a row, each family is followed from the latest arrival to the earliest. Its unknowns z are
predicted from the last three cells, and corrected by Newton's method:

    z(k+1) = 3 z(k) - 3 z(k-1) + z(k-2),    or z(k) if the costates' path bends sharply

If that fails, as when a burn appears or vanishes, the throttle is smoothed for the step and made
bang-bang again after it. A family that is lost restarts from an initial guess.

Allgower and Georg (2003), Introduction to Numerical Continuation Methods, SIAM.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from workbench.errors import Status
from workbench.kernels.indirect import problem as p
from workbench.kernels.indirect.newton import ContinuationOptions
from workbench.kernels.jit import Array
from workbench.solvers.lowthrust.indirect.burn_schedule import redated
from workbench.solvers.lowthrust.indirect.finishing import polished, to_bang_bang
from workbench.solvers.lowthrust.indirect.homotopy import (
    RANKING_SMOOTHING,
    objective_value,
    pruning_bound,
)
from workbench.solvers.lowthrust.indirect.minimum_time import extend_flight_time
from workbench.solvers.lowthrust.indirect.shooting_solution import ROUGH, ShootingSolution
from workbench.solvers.lowthrust.indirect.starts import InitialGuess, minimum_energy_starts
from workbench.solvers.lowthrust.indirect.switching_times import has_right_burns, optimise_burns
from workbench.solvers.lowthrust.indirect.touch_points import kept_from_sun
from workbench.solvers.search.launch_window.date_grid import UNVERIFIED, Cell, DateGrid
from workbench.solvers.search.multistart import search
from workbench.solvers.search.ranking import best_flyable
from workbench.solvers.search.revolutions import finish_below

_SLIGHT_SMOOTHING = 0.005
_SHORT_STEP = ContinuationOptions(
    1e-9,
    1e-5,
    least_step=0.3,
    iterations=10,
    evaluations=10,
    backtracks=3,
    refined_integration=1e-13,
    refined_residual=3e-7,
)
_SCHEDULED_STEP = ContinuationOptions(1e-9, 1e-7, least_step=0.2, evaluations=25)
_LONG_STEP = ROUGH._replace(first_step=0.5, least_step=0.03, evaluations=60)


def continued_to_dates(
    grid: DateGrid, history: Sequence[Array], start: float, end: float, bound: float
) -> ShootingSolution | None:
    """An exact solution moved to other dates: as it is if they are near, or else smoothed.

    `history` ends with that solution, after any that led to it along the row. The result is left
    smoothed if that shows that it cannot cost less than `bound`.
    """
    saved, history = history[-1], [z[:, : p.COLUMNS] for z in history]
    z = history[-1].copy()
    exact, same_start = grid.setup.settings, z[0, p.START] == start
    solution = grid.setup.with_unknowns(z).with_settings(proximal_weight=1.0)
    if same_start and (done := _stepped(solution, _with_dates(_extrapolated(history), start, end))):
        return done
    if saved.shape[1] > p.COLUMNS and (
        done := _rescheduled(solution.with_unknowns(saved), start, end)
    ):
        return done
    for smoothing in (_SLIGHT_SMOOTHING, RANKING_SMOOTHING) if same_start else (RANKING_SMOOTHING,):
        smooth = solution.continued(
            options=_LONG_STEP, smoothing=smoothing, cost_weight=exact.cost_weight or smoothing
        )
        moved = smooth and smooth.continued(_with_dates(smooth.z, start, end), options=_LONG_STEP)
        if moved:
            return (
                to_bang_bang(moved, exact, bound)
                if moved.cost < bound or moved.has_free_boundary
                else moved
            )
    return None


def _stepped(solution: ShootingSolution, goal: Array) -> ShootingSolution | None:
    """A short step with the same burns. Its flight is verified when the cell is audited."""
    options = _SHORT_STEP
    if solution.has_free_boundary:
        options = options._replace(refined_integration=0.0)
    outcome = solution.continue_towards(goal=goal, options=options)
    if outcome.reached < 1:
        return None
    near = solution.at(outcome)
    is_exact = outcome.is_refined and kept_from_sun(near) is near
    return replace(near, check=UNVERIFIED) if is_exact else polished(near)


def _rescheduled(solution: ShootingSolution, start: float, end: float) -> ShootingSolution | None:
    """Continue a solution whose switching times are unknowns to other dates."""
    near = solution.continued(redated(solution.z, start, end), options=_SCHEDULED_STEP)
    rough = near and not near.has_vanished_arc and optimise_burns(near)
    done = polished(rough) if rough else None
    return done if done and has_right_burns(done) else None


def _extrapolated(history: Sequence[Array]) -> Array:
    """The next of some evenly spaced solutions, by a parabola if they lie near one."""
    if len(history) < 3 or any(z[0, p.TOUCHES] for z in history):
        return history[-1]
    before, step = history[-2] - history[-3], history[-1] - history[-2]
    costates = (0, slice(p.START_MASS))
    second_difference, first_difference = (step - before)[costates], step[costates]
    return (
        history[-1] + 2 * step - before
        if 4 * second_difference @ second_difference < first_difference @ first_difference
        else history[-1]
    )


def _with_dates(z: Array, start: float, end: float) -> Array:
    goal = z.copy()
    goal[0, p.START], goal[0, p.END] = start, end
    return goal


def solve_row(grid: DateGrid, dates: tuple[float, Array]) -> list[Cell]:
    """The cells of one departure, for arrivals in rising order."""
    start, ends = dates
    latest: dict[int, list[Array]] = {}  # each family's exact solutions in the cells before
    lower_bounds: dict[int, float] = {}  # and a lower bound on its cost
    arrivals = list(zip(ends.tolist(), grid.guesses(start, ends), strict=True))[::-1]
    best = [_best(grid, (start, end), guesses, latest, lower_bounds) for end, guesses in arrivals][
        ::-1
    ]
    cells = [grid.cell(solution) for solution in best]
    return cells if all(best) else _classify_unsolved(grid, start, ends, cells)


def _best(
    grid: DateGrid,
    dates: tuple[float, float],
    guesses: dict[int, InitialGuess],
    latest: dict[int, list[Array]],
    lower_bounds: dict[int, float],
) -> ShootingSolution | None:
    best = None
    if not grid.can_wait:
        lower_bounds.clear()
    for family in sorted(
        latest.keys() | guesses.keys(), key=lambda f: (f not in latest, lower_bounds.get(f, 0), f)
    ):
        bound, before = (
            pruning_bound(grid.setup, best.cost) if best else math.inf,
            latest.pop(family, []),
        )
        if lower_bounds.get(family, -math.inf) >= bound:
            continue
        solution = continued_to_dates(grid, before, *dates, bound) if before else None
        if solution is None and family in guesses:
            solutions = (
                finish_below(first, grid.setup, bound)
                for first in minimum_energy_starts(grid.setup, guesses[family])
            )
            solution = min(
                filter(None, solutions), key=lambda solution: solution.cost, default=None
            )
        lower_bounds[family] = 0.99 * solution.cost if solution else math.inf
        if solution and solution.check and grid.route.within_revolutions(solution.sweeps):
            latest[family] = [*before[-2:], solution.z]
            best = (
                solution
                if best is None or objective_value(solution) < objective_value(best)
                else best
            )
    return best


def _classify_unsolved(grid: DateGrid, start: float, ends: Array, cells: list[Cell]) -> list[Cell]:
    """Mark unsolved cells below the minimum time as too short, and retry others from it."""
    late = grid.minimum_time_route.stops[-1].window[1]
    route = grid.minimum_time_route.between(
        start,
        (
            start + grid.minimum_time_route.duration[0],
            min(late, start + grid.minimum_time_route.duration[1]),
        ),
    )
    found = search(route, thoroughness=0.3)
    if (fastest := best_flyable(found)) is None:
        return cells
    soonest = min(
        fastest.z[0, p.END],
        *(end for end, cell in zip(ends, cells, strict=True) if cell.solution is not None),
        math.inf,
    )
    retries = 2 if found.smoothed else 0
    for n, end in enumerate(ends):
        if cells[n].solution is None and end < soonest:
            cells[n] = Cell(Status.TOO_SHORT)
        elif cells[n].solution is None and retries:
            retries -= 1
            cells[n] = grid.cell(
                extend_flight_time(grid.route.between(start, end), grid.setup, found.smoothed[0])
            )
    return cells


def from_neighbours(grid: DateGrid, task: tuple[float, float, float, Sequence[Array]]) -> Cell:
    """The best cell that continuation from its neighbours gives, with a bound on its cost."""
    start, end, bound, sources = task
    bound = pruning_bound(grid.setup, bound)
    solutions = filter(None, (continued_to_dates(grid, [z], start, end, bound) for z in sources))
    allowed = (
        solution
        for solution in solutions
        if solution.check and grid.route.within_revolutions(solution.sweeps)
    )
    return grid.cell(min(allowed, key=objective_value, default=None))
