"""A quick search for one leg's minimum propellant, to tell which targets deserve a full search.

It follows the indirect method's homotopy only as far as a smoothed throttle. Most starts are
dropped at minimum energy, which is quick to solve and ranks them nearly as the propellant does.
"""

import math
from collections.abc import Iterator

import numpy as np

from workbench.solvers.lowthrust.indirect.barycentre_substitution import with_barycentre
from workbench.solvers.lowthrust.indirect.homotopy import (
    objective_value,
    setup_of,
    smoothed_optimum,
)
from workbench.solvers.lowthrust.indirect.shooting_solution import ShootingSolution
from workbench.solvers.lowthrust.indirect.starts import InitialGuess, minimum_energy_starts
from workbench.solvers.problem import Objective, Route
from workbench.solvers.search.initial_guess import random_guesses
from workbench.solvers.search.interface import Batch, Findings, Search
from workbench.solvers.search.ranking import best_flyable, best_guesses, distinct_solutions

_GUESSES_A_YEAR, _LEAST_GUESSES = 24, 64
_STARTS, _MOST_SMOOTHED = 7, 3
_GIVE_UP_MARGIN = 1.25  # times the tank: if the likeliest start needs more, no other is followed


def suits_quick_search(route: Route) -> bool:
    is_plain = route.leg_count == 1 and route.objective is Objective.FINAL_MASS
    return is_plain and route.has_free_dates


def quick_search(route: Route) -> ShootingSolution | None:
    """A smoothed flight: the first found that fits the tank, or else the cheapest."""
    return best_flyable(QuickSearch(with_barycentre(route)).run())


class QuickSearch(Search[InitialGuess, ShootingSolution]):
    def __init__(self, route: Route) -> None:
        self.route, self.setup = route, setup_of(route)
        self.tank = route.propellant_budget

    def propose(self) -> Iterator[Batch[InitialGuess]]:
        years = np.ptp(self.route.stops[0].window) / (2 * math.pi)
        count = _LEAST_GUESSES + round(_GUESSES_A_YEAR * years)
        guesses = random_guesses(self.route, self.setup, count, 0)
        yield Batch("likely", best_guesses(guesses, _STARTS))

    def finish(self, batch: Batch[InitialGuess]) -> Findings[ShootingSolution]:
        starts: list[ShootingSolution] = []
        for guess in batch.candidates:
            starts += minimum_energy_starts(self.setup, guess)
            if len(starts) == 1 and self._fits(starts[0]):
                solution = smoothed_optimum(starts[0], self.setup.settings)
                if solution and self._fits(solution) and self._is_allowed(solution):
                    return Findings([], [solution])
        found: list[ShootingSolution] = []
        for tried, start in enumerate(self.rank(starts)[:_MOST_SMOOTHED]):
            solution = smoothed_optimum(start, self.setup.settings)
            found += [solution] if solution and self._is_allowed(solution) else []
            if found and self._fits(found[-1]):
                break
            if tried == 0 and (solution or start).propellant > _GIVE_UP_MARGIN * self.tank:
                break
        return Findings([], found)

    def rank(self, solutions: list[ShootingSolution]) -> list[ShootingSolution]:
        return distinct_solutions(sorted(solutions, key=objective_value))

    def _fits(self, solution: ShootingSolution) -> bool:
        return solution.propellant <= self.tank

    def _is_allowed(self, solution: ShootingSolution) -> bool:
        return self.route.within_revolutions(solution.sweeps)
