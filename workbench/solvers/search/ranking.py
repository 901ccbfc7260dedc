"""Ranking the guesses and solutions of the indirect method, and telling them apart.

Two are alike if their dates are within 35 days, their v-infinities within 1.2 km/s on each axis,
and each leg sweeps the same angle to within half a turn.
"""

import math
from collections.abc import Sequence

import numpy as np

from workbench.kernels.indirect import problem as p
from workbench.kernels.jit import Array
from workbench.solvers.lowthrust.indirect.homotopy import objective_value
from workbench.solvers.lowthrust.indirect.shooting_solution import ShootingSolution
from workbench.solvers.lowthrust.indirect.starts import InitialGuess
from workbench.solvers.problem import FIXED, Route
from workbench.solvers.search.interface import Findings, distinct

_ALIKE_TIME, _ALIKE_SPEED = 0.6, 0.04
_COLUMNS = slice(p.LEAVING, p.END + 1)
_SCALES = np.full(p.COLUMNS, _ALIKE_SPEED)
_SCALES[[p.START, p.END]] = _ALIKE_TIME


def _features(items: Sequence[InitialGuess | ShootingSolution]) -> Array:
    if not items:
        return np.empty((0, 0))
    boundaries = np.array([item.z[:, _COLUMNS] for item in items]) / _SCALES[_COLUMNS]
    sweeps = np.array([item.sweeps for item in items]) / math.pi
    return np.hstack([boundaries.reshape(len(items), -1), sweeps])


def best_guesses(guesses: list[InitialGuess], most: int) -> list[InitialGuess]:
    """The best guesses that are not alike. Guesses in different subwindows are never alike."""
    ranked = sorted(guesses, key=lambda guess: guess.estimate)
    subwindows = [guess.departures[0] / FIXED if guess.departures else 0.0 for guess in ranked]
    return distinct(ranked, np.column_stack([subwindows, _features(ranked)]), most=most)


def distinct_solutions(ranked: list[ShootingSolution]) -> list[ShootingSolution]:
    return distinct(ranked, _features(ranked))


def rank_key(solution: ShootingSolution) -> tuple[float, float, float]:
    """Of two flights that cost the same, the shorter is better, and then the earlier."""
    return round(objective_value(solution), 8), solution.duration, solution.z[0, p.START]


def ranked_indices(route: Route, solutions: list[ShootingSolution]) -> list[int]:
    """The indices of the distinct solutions within the limit on revolutions, best first."""
    allowed = [n for n, one in enumerate(solutions) if route.within_revolutions(one.sweeps)]
    indices = sorted(allowed, key=lambda n: rank_key(solutions[n]))
    return distinct(indices, _features([solutions[n] for n in indices]))


def best_solutions(route: Route, solutions: list[ShootingSolution]) -> list[ShootingSolution]:
    return [solutions[n] for n in ranked_indices(route, solutions)]


def best_flyable(found: Findings[ShootingSolution]) -> ShootingSolution | None:
    """The best feasible solution. A smoothed one counts: it keeps every limit."""
    return min(found.exact[:1] + found.smoothed[:1], key=objective_value, default=None)
