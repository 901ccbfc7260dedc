"""The global search over dates, v-infinities and revolutions.

The launch window is cut into parts, and each is searched as if it were the mission's own. Sketches
are improved under a closed-form estimate; the promising ones are solved for the least energy, then
with less and less smoothing, and at each stage those that can no longer win are dropped. Only then
may a flight leave its part. The best, and the best of those that differ from it, are made exact.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from workbench.kernels.indirect import problem as p
from workbench.solvers.lowthrust.indirect.barycentre_substitution import (
    to_geocentre,
    trim_final_coast,
    with_barycentre,
)
from workbench.solvers.lowthrust.indirect.finishing import free_of_subwindow, polished, to_bang_bang
from workbench.solvers.lowthrust.indirect.homotopy import (
    mass_spent,
    objective_value,
    setup_of,
    smoothed_optimum,
)
from workbench.solvers.lowthrust.indirect.initial_guess import (
    InitialGuess,
    distinct,
    in_subwindow,
    plausible,
    random_guesses,
    signature,
    within_revolutions,
)
from workbench.solvers.lowthrust.indirect.minimum_time import from_minimum_propellant
from workbench.solvers.lowthrust.indirect.shooting_solution import ShootingSolution
from workbench.solvers.problem import Objective, Route, Window
from workbench.solvers.search import pruning
from workbench.solvers.search.budget import Budget, budget_of
from workbench.solvers.search.revolutions import best_between, minimum_energy_starts
from workbench.solvers.search.workers import Mapper, in_turn

Listener = Callable[[ShootingSolution], None]
_BATCH = 64
_TIME_MARGIN = 1.6  # a start this much dearer than the best will not be the fastest
_MOST_RIVALS = 3


class Findings(NamedTuple):
    exact: list[ShootingSolution]  # best first
    smoothed: list[ShootingSolution]  # for another method to start from

    @property
    def best_flyable(self) -> ShootingSolution | None:
        """A smoothed flight is not optimal, but it keeps every limit."""
        return min(self.exact[:1] + self.smoothed[:1], key=objective_value, default=None)

    @property
    def overlooked(self) -> list[ShootingSolution]:
        """The smoothed flights that could not be finished, and clearly beat all that were."""
        if not self.exact or self.exact[0].problem.objective not in (p.FINAL_MASS, p.TIME):
            return []
        best = self.exact[0]
        margin = (
            0.002 * mass_spent(best) + pruning.BARYCENTRE_ERROR / best.problem.engine.exhaust_speed
        )
        margin = 0.01 * best.duration + 1e-3 if best.problem.objective == p.TIME else margin
        return [
            one for one in self.smoothed if objective_value(one) < objective_value(best) - margin
        ]


class _Kept(NamedTuple):
    """A point without its problem, which is large to send between machines or to save."""

    solution: ShootingSolution
    departures: Window | None = None  # the part of the launch window that holds it

    def within(self, setup: ShootingSolution) -> ShootingSolution:
        return replace(self.solution, problem=in_subwindow(setup, self.departures).problem)


def search(
    route: Route,
    mapper: Mapper = in_turn,
    thoroughness: float = 1.0,
    finish: bool = True,
    on_flyable: Listener | None = None,
    alternatives: bool = False,
) -> Findings:
    """`on_flyable` hears of each smoothed flight as it is found.

    With `alternatives`, dearer flights of other kinds are finished as well.
    """
    setup = setup_of(route)
    if (
        not setup.has_free_boundary
        and route.leg_count == 1
        and route.objective is Objective.FINAL_MASS
    ):
        exact, unfinished = best_between(route, setup, pruning.ALTERNATIVE if alternatives else 1)
        return Findings(exact, sorted(exact + unfinished, key=objective_value))
    budget, barycentric = budget_of(route, thoroughness), with_barycentre(route)
    budget = budget if alternatives else budget._replace(kinds=1)
    rough = setup if barycentric is route else setup_of(barycentric)
    held = _smoothed(barycentric, rough, mapper, budget, on_flyable)
    smoothed = _released(barycentric, rough, held, mapper, budget.kinds)
    if not finish:
        return Findings([], smoothed)
    return Findings(_exact(route, setup, smoothed, mapper, budget.kinds), smoothed)


def search_from_cheapest(
    route: Route, mapper: Mapper = in_turn, thoroughness: float = 1.0
) -> Findings:
    """A second search for the least time, which starts from the cheapest flights.

    The estimate knows nothing of the tank, so a strong engine's own sketches are far too short.
    """
    budget, barycentric = budget_of(route, thoroughness), with_barycentre(route)
    rough, guesses = setup_of(barycentric), _thrifty_seeds(barycentric, mapper, budget)
    started = mapper("Hastening the cheapest routes", partial(_hastened, rough), guesses)
    smoothed = _ranked(barycentric, [kept.within(rough) for kept in started if kept])
    return Findings(_exact(route, setup_of(route), smoothed, mapper, budget.kinds), smoothed)


def _thrifty_seeds(route: Route, mapper: Mapper, budget: Budget) -> list[InitialGuess]:
    cheapest = replace(route, objective=Objective.FINAL_MASS)
    return _sketched(cheapest, setup_of(cheapest), mapper, budget)


def _sketched(
    route: Route, setup: ShootingSolution, mapper: Mapper, budget: Budget
) -> list[InitialGuess]:
    batches = -(-budget.guesses // _BATCH)
    windows = np.linspace(*route.stops[0].window, budget.parts + 1).tolist()
    tasks = [(n, tuple(windows[n // batches :][:2])) for n in range(batches * budget.parts)]
    stage = f"Sketching routes for {route.objective.replace('_', ' ')}"
    work = partial(_sketch_batch, route, setup, -(-budget.guesses // batches))
    sketched = [guess for batch in mapper(stage, work, tasks) for guess in batch]
    guesses = distinct(sketched, budget.candidates)
    if route.objective in (Objective.MOMENTUM, Objective.PAYOFF):
        # Over a revolution or more the estimate promises any speed, so start gently as well.
        guesses += _thrifty_seeds(route, mapper, budget)
    return guesses


def _sketch_batch(
    route: Route, setup: ShootingSolution, count: int, task: tuple[int, Window]
) -> list[InitialGuess]:
    return distinct(random_guesses(route, setup, count, *task), count)


def _smoothed(
    route: Route,
    setup: ShootingSolution,
    mapper: Mapper,
    budget: Budget,
    on_flyable: Listener | None,
) -> list[_Kept]:
    """The unlikely is tried only if the likely fails."""
    guesses = _sketched(route, setup, mapper, budget)
    likely = len(plausible(route, guesses))
    for kind, tried in {"likely": guesses[:likely], "unlikely": guesses[likely:]}.items():
        solved = mapper(f"Starting the {kind} routes", partial(_started, setup), tried)
        starts = _ranked_within_parts(route, setup, [kept for each in solved for kept in each])
        solutions = [kept.within(setup) for kept in starts]
        waiting, found, least = set(range(len(starts))), list[_Kept](), math.inf
        while chosen := pruning.next_starts(route, solutions, waiting, least, budget.kinds):
            done = len(starts) - len(waiting)
            stage = f"Solving the {kind} routes" + (f" after the first {done}" if done else "")
            for kept in mapper(stage, partial(_limited, setup), [starts[n] for n in chosen]):
                if kept and within_revolutions(route, kept.solution.sweeps):
                    found.append(kept)
                    least = min(least, mass_spent(kept.within(setup)))
                    if on_flyable:
                        on_flyable(kept.within(setup))
            waiting -= set(chosen)
        if found:
            return _ranked_within_parts(route, setup, found)
    return []


def _released(
    route: Route, setup: ShootingSolution, smoothed: list[_Kept], mapper: Mapper, kinds: int
) -> list[ShootingSolution]:
    """The smoothed flights, those that matter free of their parts and with less smoothing."""
    solutions = [kept.within(setup) for kept in smoothed]
    places = pruning.not_held_back(route, solutions)
    smoothed, solutions = [smoothed[n] for n in places], [solutions[n] for n in places]
    places = pruning.contenders(route, solutions, pruning.SMOOTHED, len(solutions), 2 * kinds - 1)
    freed = mapper("Refining the best", partial(_freed, setup), [smoothed[n] for n in places])
    for n, kept in zip(places, freed, strict=True):
        solutions[n] = (
            kept.within(setup) if within_revolutions(route, kept.solution.sweeps) else solutions[n]
        )
    return _ranked(route, solutions)


def _exact(
    route: Route,
    setup: ShootingSolution,
    smoothed: list[ShootingSolution],
    mapper: Mapper,
    kinds: int,
) -> list[ShootingSolution]:
    """Finish the contenders; then any that could beat those, if the best could not be finished."""
    exact: list[ShootingSolution] = []
    for attempt in range(1, 4):
        places = pruning.contenders(route, smoothed, pruning.SHARP, _MOST_RIVALS, kinds)
        finalists = [_kept(smoothed[n]) for n in places]
        stage = f"Finishing the best, round {attempt}"
        done = mapper(stage, partial(_finalist, route, setup), finalists)
        exact = _ranked(route, exact + [kept.within(setup) for kept in done if kept])
        smoothed = [solution for n, solution in enumerate(smoothed) if n not in places]
        if not smoothed or (exact and objective_value(exact[0]) <= objective_value(smoothed[0])):
            break
        kinds = 1 if exact else kinds + 2
    return exact


def _kept(solution: ShootingSolution, departures: Window | None = None) -> _Kept:
    return _Kept(replace(solution, problem=None), departures)  # type: ignore[arg-type]


def _started(setup: ShootingSolution, guess: InitialGuess) -> list[_Kept]:
    solutions = minimum_energy_starts(in_subwindow(setup, guess.departures), guess)
    return [_kept(solution, guess.departures) for solution in solutions]


def _hastened(setup: ShootingSolution, guess: InitialGuess) -> _Kept | None:
    solution = from_minimum_propellant(setup, guess)
    return _kept(solution) if solution else None


def _limited(setup: ShootingSolution, kept: _Kept) -> _Kept | None:
    solution = smoothed_optimum(kept.within(setup), setup.settings)
    return _kept(solution, kept.departures) if solution else None


def _freed(setup: ShootingSolution, kept: _Kept) -> _Kept:
    return _kept(free_of_subwindow(kept.within(setup), setup))


def _finalist(route: Route, setup: ShootingSolution, kept: _Kept) -> _Kept | None:
    exact = exact_from(route, setup, kept.solution)
    return _kept(exact) if exact else None


def exact_from(
    route: Route, setup: ShootingSolution, smoothed: ShootingSolution
) -> ShootingSolution | None:
    """Finish a solution of the steadied route on the real one, which `setup` holds."""
    real = to_geocentre(route, replace(smoothed, problem=setup.problem))
    exact = real and to_bang_bang(real, setup.settings)
    return exact and trim_final_coast(route, exact)


def flyable_from(route: Route, smoothed: ShootingSolution) -> ShootingSolution | None:
    """A solution of the steadied route on the real one: precise, but as smooth as it is."""
    real = to_geocentre(route, replace(smoothed, problem=setup_of(route).problem))
    return real and polished(real)


def _ranked_within_parts(route: Route, setup: ShootingSolution, found: list[_Kept]) -> list[_Kept]:
    solutions = {id(solution := kept.within(setup)): (solution, kept) for kept in found}
    ranked = []
    for part in {kept.departures for kept in found}:
        ranked += _ranked(
            route, [one for one, kept in solutions.values() if kept.departures == part]
        )
    if route.objective is Objective.TIME and ranked:
        ceiling = _TIME_MARGIN * min(solution.cost for solution in ranked)
        ranked = [solution for solution in ranked if solution.cost <= ceiling]
    return [solutions[id(solution)][1] for solution in sorted(ranked, key=_standing)]


def _ranked(route: Route, solutions: list[ShootingSolution]) -> list[ShootingSolution]:
    return unlike(
        sorted((one for one in solutions if within_revolutions(route, one.sweeps)), key=_standing)
    )


def _standing(solution: ShootingSolution) -> tuple[float, float, float]:
    """Of two flights that cost the same, the shorter is better."""
    return round(objective_value(solution), 8), solution.duration, solution.z[0, p.START]


def unlike(solutions: list[ShootingSolution]) -> list[ShootingSolution]:
    """Without those that resemble an earlier one."""
    kept: list[ShootingSolution] = []
    marks: list[np.ndarray] = []
    for solution in solutions:
        mark = signature(solution.z, solution.sweeps)
        if all(np.abs(mark - other).max() >= 1 for other in marks):
            kept.append(solution)
            marks.append(mark)
    return kept
