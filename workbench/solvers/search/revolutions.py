"""The best flight between fixed dates, by bounded enumeration of the numbers of revolutions.

Each stage of the homotopy is a relaxation of the next, so its cost J is a lower bound:

    J(minimum energy) <= J(throttle limited to 1) <= J(less smoothing) <= propellant

A number of revolutions is dropped as soon as its bound passes the best finished flight.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain

import numpy as np

from workbench.solvers.lowthrust.indirect.finishing import to_bang_bang
from workbench.solvers.lowthrust.indirect.homotopy import (
    RANKING_SMOOTHING,
    limit_throttle,
    objective_value,
    pruning_bound,
    reduce_smoothing,
)
from workbench.solvers.lowthrust.indirect.shooting_solution import ShootingSolution
from workbench.solvers.lowthrust.indirect.starts import minimum_energy_starts, perturbed_starts
from workbench.solvers.problem import Route
from workbench.solvers.search.initial_guess import plausible, revolution_guesses
from workbench.solvers.search.interface import Batch, Findings, Search


@dataclass
class RevolutionSearch(Search[ShootingSolution, ShootingSolution]):
    """For one leg with nothing free. Its candidates are minimum-energy solutions."""

    route: Route
    setup: ShootingSolution
    margin: float  # a flight is dropped once it is known to cost this many times the best

    def propose(self) -> Iterator[Batch[ShootingSolution]]:
        start, end = (stop.window[0] for stop in self.route.stops)
        (guesses,) = revolution_guesses(self.route, self.setup, start, np.array([end]))
        likely = plausible(self.route, guesses)
        for name, starts, tried in (
            ("likely", minimum_energy_starts, likely),
            ("unlikely", minimum_energy_starts, guesses[len(likely) : 3]),
            ("perturbed", perturbed_starts, likely[:2]),
        ):
            yield Batch(name, chain.from_iterable(map(partial(starts, self.setup), tried)))

    def finish(self, batch: Batch[ShootingSolution]) -> Findings[ShootingSolution]:
        exact, unfinished = list[ShootingSolution](), []
        for start in batch.candidates:
            least = self.margin * min((solution.cost for solution in exact), default=math.inf)
            bound = pruning_bound(self.setup, least)
            limited = _throttle_limited(start, self.setup, bound)
            if limited is None or not self._may_win(limited, bound):
                continue
            found = to_bang_bang(limited, self.setup.settings, bound)
            if found is None:  # at minimum energy, its propellant would not show that it is better
                unfinished.append(
                    reduce_smoothing(limited, self.setup.settings, RANKING_SMOOTHING) or limited
                )
            elif found.check and self._may_win(found, least):
                exact.append(found)
        return Findings(exact, exact + unfinished)

    def rank(self, solutions: list[ShootingSolution]) -> list[ShootingSolution]:
        """All are kept for the audit: two of one family may pass a perturber on opposite sides."""
        return sorted(solutions, key=objective_value)

    def _may_win(self, solution: ShootingSolution, bound: float) -> bool:
        return solution.cost < bound and self.route.within_revolutions(solution.sweeps)


def finish_below(
    solution: ShootingSolution, setup: ShootingSolution, bound: float
) -> ShootingSolution | None:
    """Take a minimum-energy solution to bang-bang, or stop once its cost reaches `bound`."""
    relaxed = _throttle_limited(solution, setup, bound)
    return (
        to_bang_bang(relaxed, setup.settings, bound)
        if relaxed and relaxed.cost < bound
        else relaxed
    )


def _throttle_limited(
    solution: ShootingSolution, setup: ShootingSolution, bound: float
) -> ShootingSolution | None:
    """Limit the throttle to 1. That only raises the cost, so one over `bound` is left alone."""
    relaxed = limit_throttle(solution, setup.settings) if solution.cost < bound else solution
    if relaxed and relaxed.has_free_boundary and relaxed.cost < bound < math.inf:
        return reduce_smoothing(relaxed, setup.settings, RANKING_SMOOTHING) or relaxed
    return relaxed
