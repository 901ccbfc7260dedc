"""A quick look at one leg's least propellant, to tell which of very many deserve a full search.

It climbs the indirect method's ladder only as far as a smoothed throttle, and drops most starts at
the least energy, which is quick to find and ranks them nearly as the propellant does.
"""

import math

import numpy as np

from workbench.solvers.lowthrust.indirect.barycentre_substitution import with_barycentre
from workbench.solvers.lowthrust.indirect.homotopy import (
    objective_value,
    setup_of,
    smoothed_optimum,
)
from workbench.solvers.lowthrust.indirect.initial_guess import (
    distinct,
    random_guesses,
    within_revolutions,
)
from workbench.solvers.lowthrust.indirect.shooting_solution import ShootingSolution
from workbench.solvers.problem import Objective, Route
from workbench.solvers.search.multistart import unlike
from workbench.solvers.search.revolutions import minimum_energy_starts

_GUESSES_A_YEAR, _LEAST_GUESSES = 24, 64
_STARTS, _RIVALS = 7, 3
_HOPELESS = 1.25  # times the tank: if the likeliest start needs more, no other is followed


def suits(route: Route) -> bool:
    is_plain = route.leg_count == 1 and route.objective is Objective.FINAL_MASS
    return is_plain and route.has_free_dates


def quick_search(route: Route) -> ShootingSolution | None:
    """A smoothed flight: the first found that fits the tank, or else the cheapest."""
    barycentric = with_barycentre(route)
    setup, years = setup_of(barycentric), np.ptp(route.stops[0].window) / (2 * math.pi)
    count = _LEAST_GUESSES + round(_GUESSES_A_YEAR * years)
    guesses = distinct(random_guesses(barycentric, setup, count, 0), _STARTS)
    tank = math.inf if route.propellant_limit is None else route.propellant_limit
    starts: list[ShootingSolution] = []
    for guess in guesses:
        starts += minimum_energy_starts(setup, guess)
        if len(starts) == 1 and starts[0].propellant <= tank:
            solution = smoothed_optimum(starts[0], setup.settings)
            if (
                solution
                and solution.propellant <= tank
                and within_revolutions(route, solution.sweeps)
            ):
                return solution
    found: list[ShootingSolution] = []
    for tried, start in enumerate(unlike(sorted(starts, key=objective_value))[:_RIVALS]):
        solution = smoothed_optimum(start, setup.settings)
        found += [solution] if solution and within_revolutions(route, solution.sweeps) else []
        if found and found[-1].propellant <= tank:
            break
        if tried == 0 and (solution or start).propellant > _HOPELESS * tank:
            break
    return min(found, key=objective_value, default=None)
