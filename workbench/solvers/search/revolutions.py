"""The best flight between fixed dates, over every plausible number of revolutions."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from workbench.kernels.indirect import problem as p
from workbench.solvers.lowthrust.indirect.finishing import to_bang_bang
from workbench.solvers.lowthrust.indirect.homotopy import (
    RANKING_SMOOTHING,
    limit_throttle,
    minimum_energy,
    objective_value,
    reduce_smoothing,
)
from workbench.solvers.lowthrust.indirect.initial_guess import (
    InitialGuess,
    plausible,
    revolution_guesses,
    within_revolutions,
)
from workbench.solvers.lowthrust.indirect.shooting_solution import ROUGH, ShootingSolution
from workbench.solvers.problem import Route

_KICKS = 0.03 * np.vstack([np.eye(3), -np.eye(3)])
_FIRST_PERTURBATIONS = 3


def best_between(
    route: Route, setup: ShootingSolution, margin: float
) -> tuple[list[ShootingSolution], list[ShootingSolution]]:
    """For a rendezvous with no v-infinity: the flights found, and any that could not be finished.

    Both are in order, the best first. A flight is dropped once it is known to cost more than
    `margin` times the best. The unlikely is tried only if the likely fails.
    """
    start, end = (stop.window[0] for stop in route.stops)
    (guesses,) = revolution_guesses(route, setup, start, np.array([end]))
    likely = plausible(route, guesses)
    exact, unfinished = list[ShootingSolution](), []
    for starts, tried in (
        (minimum_energy_starts, likely),
        (minimum_energy_starts, guesses[len(likely) : 3]),
        (perturbed_starts, likely[:2]),
    ):
        for first in (solution for guess in tried for solution in starts(setup, guess)):
            bound = margin * min((solution.cost for solution in exact), default=math.inf)
            flyable = _flyable(first, setup, bound)
            if (
                flyable is None
                or flyable.cost >= bound
                or not within_revolutions(route, flyable.sweeps)
            ):
                continue
            found = to_bang_bang(flyable, setup.settings, bound)
            if found is None:
                unfinished.append(flyable)
            elif found.check and found.cost < bound and within_revolutions(route, found.sweeps):
                exact.append(found)
        if exact:
            break
    return sorted(exact, key=objective_value), sorted(unfinished, key=objective_value)


def finish_below(
    solution: ShootingSolution, setup: ShootingSolution, bound: float
) -> ShootingSolution | None:
    """Finish a least-energy solution, or stop short if it cannot beat a cost."""
    relaxed = _flyable(solution, setup, bound)
    return (
        to_bang_bang(relaxed, setup.settings, bound)
        if relaxed and relaxed.cost < bound
        else relaxed
    )


def _flyable(
    solution: ShootingSolution, setup: ShootingSolution, bound: float
) -> ShootingSolution | None:
    """Every relaxation lowers the cost, so a point that is too dear already is left as it is."""
    relaxed = limit_throttle(solution, setup.settings) if solution.cost < bound else solution
    if relaxed and relaxed.has_free_boundary and relaxed.cost < bound < math.inf:
        return reduce_smoothing(relaxed, setup.settings, RANKING_SMOOTHING) or relaxed
    return relaxed


def minimum_energy_starts(
    setup: ShootingSolution, guess: InitialGuess
) -> Iterator[ShootingSolution]:
    """The least-energy solutions of a seed: two if a perturber can be passed on either side.

    One failed continuation does not show that a family is empty, so a few detours follow it.
    """
    first = minimum_energy(setup, guess.z, guess.sweeps)
    if first:
        yield first
    perturbed = len(setup.problem.muted) > 0
    second = (
        minimum_energy(setup, guess.z, guess.sweeps, perturber_share=0.0) if perturbed else None
    )
    if second and (first is None or not math.isclose(first.cost, second.cost, rel_tol=1e-3)):
        yield second
    if not (first or second or setup.has_free_boundary):
        yield from islice(perturbed_starts(setup, guess, _FIRST_PERTURBATIONS), 1)


def perturbed_starts(
    setup: ShootingSolution, guess: InitialGuess, most: int | None = None
) -> Iterator[ShootingSolution]:
    """Other ways to the least energy: leave with a kick or arrive late, and then take that back."""
    changes = np.zeros((2 + len(_KICKS), p.COLUMNS))
    changes[:2, p.END] = 0.5, 1.5
    changes[2:, p.LEAVING : p.START] = _KICKS
    late = setup.problem.curves.track.knots[setup.problem.curves.firsts[2] - 1]
    costs: list[float] = []
    for change in changes[:most]:
        z = guess.z + change
        z[0, p.END] = min(z[0, p.END], late)
        aside = minimum_energy(setup, z, guess.sweeps)
        if aside is None:
            continue
        goal = aside.z + guess.z - z
        solution = aside.continued(goal, options=ROUGH._replace(first_step=0.3, evaluations=120))
        if solution and not any(math.isclose(solution.cost, cost, rel_tol=1e-3) for cost in costs):
            costs.append(solution.cost)
            yield solution
