"""Powered intercepts that pay by their speed, started from the cheapest intercepts.

Over more than a revolution or so, the estimate behind the indirect method's own starts promises
any speed at all. The cheapest intercept of each number of revolutions is a start that can be flown.
"""

import math
from dataclasses import replace

from workbench.solvers.lowthrust.indirect.barycentre_substitution import with_barycentre
from workbench.solvers.lowthrust.indirect.homotopy import (
    objective_value,
    setup_of,
    smoothed_optimum,
)
from workbench.solvers.lowthrust.indirect.initial_guess import (
    InitialGuess,
    distinct,
    random_guesses,
    within_revolutions,
)
from workbench.solvers.lowthrust.indirect.shooting_solution import ShootingSolution
from workbench.solvers.problem import Objective, Route
from workbench.solvers.search.multistart import exact_from
from workbench.solvers.search.revolutions import minimum_energy_starts

_GUESSES, _FAMILIES, _OTHERS = 48, 4, 8


def hardest_hit(route: Route) -> ShootingSolution | None:
    """The best that can be finished, for a route of one leg with narrow windows.

    A family that gains by diving ever closer to the Sun has no optimum, and cannot be finished.
    """
    barycentric, setup = with_barycentre(route), setup_of(route)
    for guesses in _cheapest(barycentric):
        smoothed = _smoothed(barycentric, guesses)
        exact = next(
            filter(None, (exact_from(route, setup, solution) for solution in smoothed)), None
        )
        if exact or not smoothed:
            return exact
    return None


def _cheapest(route: Route) -> tuple[list[InitialGuess], list[InitialGuess]]:
    """The cheapest seed of each number of revolutions, and some others."""
    cheapest = replace(route, objective=Objective.FINAL_MASS)
    guesses = distinct(random_guesses(cheapest, setup_of(cheapest), _GUESSES, 0), _GUESSES)
    families: dict[int, int] = {}
    for place, guess in enumerate(guesses):
        families.setdefault(round((guess.sweeps[0] - guesses[0].sweeps[0]) / (2 * math.pi)), place)
    firsts = list(families.values())[:_FAMILIES]
    others = [guess for place, guess in enumerate(guesses) if place not in firsts]
    return [guesses[place] for place in firsts], others[:_OTHERS]


def _smoothed(route: Route, guesses: list[InitialGuess]) -> list[ShootingSolution]:
    setup = setup_of(route)
    starts = [solution for guess in guesses for solution in minimum_energy_starts(setup, guess)]
    solutions = filter(None, (smoothed_optimum(start, setup.settings) for start in starts))
    return sorted(
        (solution for solution in solutions if within_revolutions(route, solution.sweeps)),
        key=objective_value,
    )
