"""The search over sequences of gravity assists: enumerate, prune, and solve what is left.

The direct flight is solved first, then the sequences of one assist, of two, and so on. Those of one
length are estimated together and solved from the cheapest, so that each flight found prunes the
rest. Nothing passes from the solve of one sequence to that of another.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby, product
from typing import NamedTuple

from workbench.errors import NoSolution, Status
from workbench.solvers.problem import Route
from workbench.solvers.search.assists import pruning
from workbench.solvers.search.assists.pruning import Need
from workbench.solvers.search.interface import Batch, Findings, Search
from workbench.solvers.search.workers import Mapper, in_turn
from workbench.solvers.trajectory import Flight

Planets = tuple[str, ...]  # the assists, in order
_LAST_RESORT = "the pruned sequences"


class Trial(NamedTuple):
    """What became of one sequence."""

    planets: Planets
    status: Status = Status.PENDING
    reason: str = ""
    flights: Sequence[Flight] = ()  # the best first
    value: float = math.inf  # the objective of the best: lower is better


def sequences_of(planets: Sequence[str], most: int) -> list[Planets]:
    """The shortest first. A planet may come more than once."""
    return [each for count in range(most + 1) for each in product(planets, repeat=count)]


@dataclass
class SequenceSearch(Search[Planets, Trial]):
    """`route_of` must pickle. It and `solve` raise `NoSolution` for a sequence that has none."""

    sequences: list[Planets]
    route_of: Callable[[Planets], Route]
    solve: Callable[[Planets, Route], list[Flight]]
    mapper: Mapper = in_turn
    prunes: bool = True
    on_solved: Callable[[], None] | None = None  # called whenever `so_far` has one more flight
    _trials: dict[Planets, Trial] = field(default_factory=dict)
    _best_cost: float = math.inf
    _doubtful: list[Planets] = field(default_factory=list)  # pruned by the Lambert grids alone

    def so_far(self) -> list[Trial]:
        """Every sequence, ranked. Those that the search has not reached are pending."""
        return self.rank([self._trials.get(each) or Trial(each) for each in self.sequences])

    def propose(self) -> Iterator[Batch[Planets]]:
        for count, sequences in groupby(self.sequences, len):
            yield Batch(f"the sequences of {count} assist{'s' * (count != 1)}", list(sequences))
        if not any(trial.flights for trial in self._trials.values()):
            for planets in self._doubtful:
                del self._trials[planets]
            yield Batch(_LAST_RESORT, self._doubtful)

    def finish(self, batch: Batch[Planets]) -> Findings[Trial]:
        sequences = list(batch.candidates)
        needs: dict[Planets, list[Need]] = {planets: [] for planets in sequences}
        if self.prunes and batch.name != _LAST_RESORT and any(sequences):
            estimate = partial(_needs, self.route_of, self._best_cost)
            found = self.mapper(f"Estimating {batch.name}", estimate, sequences)
            needs = dict(zip(sequences, found, strict=True))
            sequences.sort(key=lambda planets: [need.cost for need in needs[planets][-1:]])
        for planets in sequences:
            self._trials[planets] = self._pruned(planets, needs[planets]) or self._solved(planets)
            if self.on_solved and self._trials[planets].flights:
                self.on_solved()
        trials = (self._trials[planets] for planets in sequences)
        return Findings([trial for trial in trials if trial.flights], [])

    def rank(self, solutions: list[Trial]) -> list[Trial]:
        """Of two that are equally good, the one with fewer assists is better."""

        def order(trial: Trial) -> tuple[float, bool, bool, int]:
            untried, pruned = (trial.status is each for each in (Status.PENDING, Status.PRUNED))
            return round(trial.value, 10), untried, pruned, len(trial.planets)

        return sorted(solutions, key=order)

    def is_settled(self, found: Findings[Trial]) -> bool:
        """A longer sequence may always be better."""
        return False

    def _pruned(self, planets: Planets, needs: list[Need]) -> Trial | None:
        for number, need in enumerate(needs):
            if objection := need.objection(self._best_cost):
                self._doubtful += [planets] if number else []
                return Trial(planets, Status.PRUNED, objection)
        return None

    def _solved(self, planets: Planets) -> Trial:
        try:
            route = self.route_of(planets)
            flights = self.solve(planets, route)
        except NoSolution as failure:
            return Trial(planets, failure.status, str(failure))
        self._best_cost = min(self._best_cost, pruning.cost_of(route, flights[0]))
        return Trial(planets, Status.SOLVED, "", flights, flights[0].objective_value(route))


def _needs(route_of: Callable[[Planets], Route], best_cost: float, planets: Planets) -> list[Need]:
    """By Tisserand's parameter; and then, unless that is enough, by the Lambert grids."""
    try:
        route = route_of(planets)
    except NoSolution:
        return []
    first = pruning.by_tisserand(route)
    return [first] if first.objection(best_cost) else [first, pruning.by_lambert_grids(route)]
