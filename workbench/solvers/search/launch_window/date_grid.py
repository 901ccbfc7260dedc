"""The grid of departure and arrival dates of one leg, and what is kept of each of its cells.

A family is a number of revolutions, counted so that it stays the same from cell to cell. With the
bodies' unwrapped longitudes,

    family = round((transfer angle - (target's at arrival - origin's at departure)) / (2 pi))
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from workbench.errors import Status
from workbench.kernels.indirect import problem as p
from workbench.kernels.jit import Array
from workbench.solvers.lowthrust.indirect.homotopy import objective_value, setup_of
from workbench.solvers.lowthrust.indirect.minimum_time import minimum_time_problem
from workbench.solvers.lowthrust.indirect.shooting_solution import ShootingSolution
from workbench.solvers.lowthrust.indirect.starts import InitialGuess
from workbench.solvers.lowthrust.indirect.storing import to_stored
from workbench.solvers.problem import Route
from workbench.solvers.search.initial_guess import plausible, random_guesses, revolution_guesses
from workbench.solvers.search.ranking import best_guesses
from workbench.solvers.stored_solution import StoredSolution
from workbench.solvers.trajectory import Verification

# Of a cell that has converged, but has yet to be flown again. One flight serves that and its audit.
UNVERIFIED = Verification(math.nan, math.nan, {"largest": math.nan})


class Cell(NamedTuple):
    status: Status
    solution: StoredSolution | None = None
    objective_value: float = math.inf
    family: int = 0
    final_mass: float = math.nan
    misses: tuple[float, float, float] = (math.nan,) * 3  # position, velocity and optimality
    propellant: float = math.nan
    arrival_speed: float = math.nan


@dataclass(frozen=True)
class DateGrid:
    """One leg, whose windows cover every departure and arrival of a grid."""

    route: Route

    @cached_property
    def setup(self) -> ShootingSolution:
        dates = np.zeros((1, p.COLUMNS), bool)
        dates[0, [p.START, p.END, p.GAP_MULTIPLIER]] = True
        setup = setup_of(self.route).with_fixed(dates)
        return replace(setup, problem=setup.problem._replace(most_swept=math.inf))

    @cached_property
    def _longitudes(self) -> list[tuple[Array, Array]]:
        tables = []
        for stop in self.route.stops:
            x, y = stop.track.coefficients[:, 0, :2].T
            tables.append(
                (stop.track.knots[:-1], np.unwrap(np.arctan2(y, x)) * self.setup.problem.sense)
            )
        return tables

    @cached_property
    def minimum_time_route(self) -> Route:
        return minimum_time_problem(self.route)

    @property
    def can_wait(self) -> bool:
        """Whether the spacecraft can coast beside the target, so that longer never costs more."""
        route = self.route
        return route.ends_in_rendezvous and not len(route.muted) and not route.min_sun_distance

    def families(self, start: float, ends: Array) -> list[float]:
        """For each arrival, the transfer angle of family 0."""
        origin, target = self._longitudes
        return (np.interp(ends, *target) - np.interp(start, *origin)).tolist()

    def guesses(self, start: float, ends: Array) -> list[dict[int, InitialGuess]]:
        """For each arrival, the most promising initial guess of each plausible family."""
        if self.setup.has_free_boundary:
            routes = (self.route.between(start, end) for end in ends)
            drawn = [best_guesses(random_guesses(route, self.setup, 8, 0), 4) for route in routes]
        else:
            drawn = revolution_guesses(self.route, self.setup, start, ends)
        return [
            {_family(guess.sweeps, least): guess for guess in plausible(self.route, guesses)[::-1]}
            for guesses, least in zip(drawn, self.families(start, ends), strict=True)
        ]

    def cell(self, solution: ShootingSolution | None) -> Cell:
        if solution is None:
            return Cell(Status.NOT_CONVERGED)
        check = solution.check or solution.verification()
        family = _family(
            solution.sweeps, *self.families(solution.z[0, p.START], solution.z[:, p.END])
        )
        speed = math.hypot(*solution.z[0, p.ARRIVING : p.END])
        return Cell(
            Status.SOLVED,
            to_stored(solution),
            objective_value(solution),
            family,
            solution.final_mass,
            misses_of(check),
            solution.propellant,
            speed,
        )


def misses_of(check: Verification) -> tuple[float, float, float]:
    residual = max(check.optimality.values(), default=math.nan)
    return check.position_miss, check.velocity_miss, residual


def _family(sweeps: Array, of_family_zero: float) -> int:
    return round((sweeps.item() - of_family_zero) / (2 * math.pi))
