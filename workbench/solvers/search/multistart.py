"""Multistart: the global search over dates, v-infinities and numbers of revolutions.

The launch window is cut into subwindows, and each is searched as if it were the mission's own.
Random guesses are improved under a closed-form estimate. The promising ones are solved for minimum
energy, then with less and less smoothing, and at each stage `pruning` drops those that can no
longer win. Only then may a flight leave its subwindow. The best, and the best of those that differ
from it, are made exact, which is to say bang-bang.

The stages are the project's own. For multistart with clustering of its starts, see

Rinnooy Kan and Timmer (1987), "Stochastic global optimization methods part I: clustering methods",
Mathematical Programming 39, 27-56.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from workbench.solvers.encounters.kinds import Window
from workbench.solvers.lowthrust.indirect.barycentre_substitution import exact_from, with_barycentre
from workbench.solvers.lowthrust.indirect.finishing import free_of_subwindow
from workbench.solvers.lowthrust.indirect.homotopy import (
    mass_spent,
    objective_value,
    setup_of,
    smoothed_optimum,
)
from workbench.solvers.lowthrust.indirect.minimum_time import from_minimum_propellant
from workbench.solvers.lowthrust.indirect.shooting_solution import ShootingSolution
from workbench.solvers.lowthrust.indirect.starts import (
    InitialGuess,
    in_subwindow,
    minimum_energy_starts,
)
from workbench.solvers.problem import Objective, Route
from workbench.solvers.search import pruning
from workbench.solvers.search.budget import Budget, budget_of
from workbench.solvers.search.initial_guess import plausible, random_guesses
from workbench.solvers.search.interface import Batch, Findings, Search
from workbench.solvers.search.ranking import best_guesses, best_solutions, rank_key, ranked_indices
from workbench.solvers.search.revolutions import RevolutionSearch
from workbench.solvers.search.workers import Mapper, in_turn

Listener = Callable[[ShootingSolution], None]

_GUESSES_A_TASK = 64
_TIME_MARGIN = 1.6  # a start that costs this many times the best will not be the fastest
_MOST_FINALISTS = 3


def search(
    route: Route,
    mapper: Mapper = in_turn,
    thoroughness: float = 1.0,
    finish: bool = True,
    on_flyable: Listener | None = None,
    alternatives: bool = False,
) -> Findings[ShootingSolution]:
    """The indirect method's best solutions of a route, by the search that suits it.

    `on_flyable` is called with each smoothed flight as it is found. With `alternatives`, other
    local optima are finished as well.
    """
    setup = setup_of(route)
    is_plain = route.leg_count == 1 and route.objective is Objective.FINAL_MASS
    if is_plain and not setup.has_free_boundary:
        return RevolutionSearch(
            route, setup, pruning.ALTERNATIVE_MARGIN if alternatives else 1
        ).run()
    budget = budget_of(route, thoroughness)
    budget = budget if alternatives else budget._replace(optima=1)
    return Multistart(route, setup, budget, mapper, finish, on_flyable).run()


def search_from_minimum_propellant(
    route: Route, mapper: Mapper = in_turn, thoroughness: float = 1.0
) -> Findings[ShootingSolution]:
    return MinimumTimeSearch(route, setup_of(route), budget_of(route, thoroughness), mapper).run()


class _Packed(NamedTuple):
    """A solution without its problem, which is large to send between machines or to save."""

    solution: ShootingSolution
    departures: Window | None = None  # the subwindow that holds it

    def unpacked(self, setup: ShootingSolution) -> ShootingSolution:
        return replace(self.solution, problem=in_subwindow(setup, self.departures).problem)


@dataclass
class Multistart(Search[InitialGuess, ShootingSolution]):
    """Smoothed solutions are those of the route `with_barycentre`, and exact ones of the route."""

    route: Route
    setup: ShootingSolution
    budget: Budget
    mapper: Mapper
    makes_exact: bool = True
    on_flyable: Listener | None = None

    @cached_property
    def _barycentric(self) -> Route:
        return with_barycentre(self.route)

    @cached_property
    def _barycentric_setup(self) -> ShootingSolution:
        return self.setup if self._barycentric is self.route else setup_of(self._barycentric)

    def propose(self) -> Iterator[Batch[InitialGuess]]:
        guesses = self._guesses(self._barycentric, self._barycentric_setup)
        if self.route.objective in (Objective.MOMENTUM, Objective.PAYOFF):
            # Over a revolution the estimate allows any impact speed, so add low-propellant guesses.
            guesses += self._cheapest_guesses()
        likely = len(plausible(self.route, guesses))
        yield Batch("likely", guesses[:likely])
        yield Batch("unlikely", guesses[likely:])

    def finish(self, batch: Batch[InitialGuess]) -> Findings[ShootingSolution]:
        smoothed = self._smoothed(batch)
        return Findings(
            self._exact(smoothed, batch.name) if smoothed and self.makes_exact else [], smoothed
        )

    def rank(self, solutions: list[ShootingSolution]) -> list[ShootingSolution]:
        return best_solutions(self.route, solutions)

    def is_settled(self, found: Findings[ShootingSolution]) -> bool:
        """Any family can be flown if the launch is light enough, so that settles nothing."""
        best = min(found.smoothed, key=objective_value, default=None)
        if best is None or not best.may_lighten:
            return best is not None
        vinf = math.hypot(*best.geometry.leaving[0])
        return not self.route.departure.is_lightened(best.launch_mass, vinf)

    def _guesses(self, route: Route, setup: ShootingSolution) -> list[InitialGuess]:
        budget = self.budget
        each = -(-budget.guesses // _GUESSES_A_TASK)  # tasks in a subwindow
        edges = np.linspace(*route.stops[0].window, budget.subwindows + 1).tolist()
        tasks = [(n, tuple(edges[n // each :][:2])) for n in range(each * budget.subwindows)]
        stage = f"Estimating routes for {route.objective.replace('_', ' ')}"
        drawn = self.mapper(stage, partial(_draw, route, setup, -(-budget.guesses // each)), tasks)
        return best_guesses([guess for some in drawn for guess in some], budget.candidates)

    def _cheapest_guesses(self) -> list[InitialGuess]:
        cheapest = replace(self._barycentric, objective=Objective.FINAL_MASS)
        return self._guesses(cheapest, setup_of(cheapest))

    def _smoothed(self, batch: Batch[InitialGuess]) -> list[ShootingSolution]:
        """From minimum energy to a smoothed throttle, in rounds, while any start may still win."""
        route, setup, name = self._barycentric, self._barycentric_setup, batch.name
        solved = self.mapper(
            f"Starting the {name} routes", partial(_start, setup), [*batch.candidates]
        )
        starts = self._ranked_in_subwindows([packed for each in solved for packed in each])
        solutions = [packed.unpacked(setup) for packed in starts]
        waiting, found, least = set(range(len(starts))), list[_Packed](), math.inf
        while chosen := pruning.next_starts(route, solutions, waiting, least, self.budget.optima):
            done = len(starts) - len(waiting)
            stage = f"Solving the {name} routes" + (f" after the first {done}" if done else "")
            for packed in self.mapper(stage, partial(_smooth, setup), [starts[n] for n in chosen]):
                if packed and route.within_revolutions(packed.solution.sweeps):
                    found.append(packed)
                    least = min(least, mass_spent(solution := packed.unpacked(setup)))
                    if self.on_flyable:
                        self.on_flyable(solution)
            waiting -= set(chosen)
        return self._freed(self._ranked_in_subwindows(found), name) if found else []

    def _freed(self, smoothed: list[_Packed], name: str) -> list[ShootingSolution]:
        """The same flights, with the contenders free of their subwindows and less smoothed."""
        route, setup = self._barycentric, self._barycentric_setup
        solutions = [packed.unpacked(setup) for packed in smoothed]
        indices = pruning.without_edge_optima(route, solutions)
        smoothed, solutions = [smoothed[n] for n in indices], [solutions[n] for n in indices]
        optima = 2 * self.budget.optima - 1
        indices = pruning.contenders(
            route, solutions, pruning.SMOOTHED_MARGIN, len(solutions), optima
        )
        freed = self.mapper(
            f"Refining the best {name} routes",
            partial(_free, setup),
            [smoothed[n] for n in indices],
        )
        for n, packed in zip(indices, freed, strict=True):
            if route.within_revolutions(packed.solution.sweeps):
                solutions[n] = packed.unpacked(setup)
        return self.rank(solutions)

    def _exact(self, smoothed: list[ShootingSolution], name: str) -> list[ShootingSolution]:
        """Finish the contenders; then any that could beat those, if the best did not converge."""
        route, setup, optima = self.route, self.setup, self.budget.optima
        exact: list[ShootingSolution] = []
        for attempt in range(1, 4):
            indices = pruning.contenders(
                route, smoothed, pruning.FINAL_MARGIN, _MOST_FINALISTS, optima
            )
            finalists = [_packed(smoothed[n]) for n in indices]
            stage = f"Finishing the best {name} routes, round {attempt}"
            done = self.mapper(stage, partial(_make_exact, route, setup), finalists)
            exact = self.rank(exact + [packed.unpacked(setup) for packed in done if packed])
            smoothed = [solution for n, solution in enumerate(smoothed) if n not in indices]
            if not smoothed or (
                exact and objective_value(exact[0]) <= objective_value(smoothed[0])
            ):
                break
            optima = 1 if exact else optima + 2
        return exact

    def _ranked_in_subwindows(self, found: list[_Packed]) -> list[_Packed]:
        """The best first, without near-copies within each subwindow."""
        solutions = [packed.unpacked(self._barycentric_setup) for packed in found]
        kept: list[int] = []
        for subwindow in {packed.departures for packed in found}:
            own = [n for n, packed in enumerate(found) if packed.departures == subwindow]
            kept += [own[n] for n in ranked_indices(self.route, [solutions[n] for n in own])]
        if self.route.objective is Objective.TIME and kept:
            ceiling = _TIME_MARGIN * min(solutions[n].cost for n in kept)
            kept = [n for n in kept if solutions[n].cost <= ceiling]
        return [found[n] for n in sorted(kept, key=lambda n: rank_key(solutions[n]))]


class MinimumTimeSearch(Multistart):
    """A second search for the minimum time, which starts from minimum-propellant flights.

    The estimate ignores the tank, so a strong engine's own guesses are far too short.
    """

    def propose(self) -> Iterator[Batch[InitialGuess]]:
        yield Batch("cheapest", self._cheapest_guesses())

    def _smoothed(self, batch: Batch[InitialGuess]) -> list[ShootingSolution]:
        setup, stage = self._barycentric_setup, f"Shortening the {batch.name} routes"
        solved = self.mapper(stage, partial(_shorten, setup), [*batch.candidates])
        return self.rank([packed.unpacked(setup) for packed in solved if packed])


# The workers' tasks. They are functions of the module, so that they can be pickled.


def _packed(solution: ShootingSolution, departures: Window | None = None) -> _Packed:
    return _Packed(replace(solution, problem=None), departures)  # type: ignore[arg-type]


def _draw(
    route: Route, setup: ShootingSolution, count: int, task: tuple[int, Window]
) -> list[InitialGuess]:
    return best_guesses(random_guesses(route, setup, count, *task), count)


def _start(setup: ShootingSolution, guess: InitialGuess) -> list[_Packed]:
    solutions = minimum_energy_starts(in_subwindow(setup, guess.departures), guess)
    return [_packed(solution, guess.departures) for solution in solutions]


def _shorten(setup: ShootingSolution, guess: InitialGuess) -> _Packed | None:
    solution = from_minimum_propellant(setup, guess)
    return _packed(solution) if solution else None


def _smooth(setup: ShootingSolution, packed: _Packed) -> _Packed | None:
    solution = smoothed_optimum(packed.unpacked(setup), setup.settings)
    return _packed(solution, packed.departures) if solution else None


def _free(setup: ShootingSolution, packed: _Packed) -> _Packed:
    return _packed(free_of_subwindow(packed.unpacked(setup), setup))


def _make_exact(route: Route, setup: ShootingSolution, packed: _Packed) -> _Packed | None:
    exact = exact_from(route, setup, packed.solution)
    return _packed(exact) if exact else None
