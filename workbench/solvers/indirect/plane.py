"""The plane of departures and arrivals of one leg, and what is kept of each of its cells.

A family is a number of revolutions, counted so that it stays the same from cell to cell.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from workbench.errors import Status
from workbench.kernels.compiled import Array
from workbench.kernels.indirect import problem as p
from workbench.solvers.indirect.fastest import hurried
from workbench.solvers.indirect.ladder import (
    blank,
    merit,
)
from workbench.solvers.indirect.point import Point
from workbench.solvers.indirect.seeds import (
    Seed,
    distinct,
    plausible,
    random_seeds,
    revolution_seeds,
)
from workbench.solvers.route import Route


class Cell(NamedTuple):
    status: Status
    z: Array | None = None
    merit: float = math.inf
    family: int = 0
    final_mass: float = math.nan
    misses: tuple[float, float, float] = (math.nan,) * 3  # position, velocity and optimality
    propellant: float = math.nan
    arrival_speed: float = math.nan


@dataclass(frozen=True)
class Plane:
    """One leg, whose windows cover every departure and arrival of a grid."""

    route: Route

    @cached_property
    def posed(self) -> Point:
        dates = np.zeros((1, p.COLUMNS), bool)
        dates[0, [p.START, p.END, p.GAP_MULTIPLIER]] = True
        posed = blank(self.route).holding(dates)
        return replace(posed, problem=posed.problem._replace(most_swept=math.inf))

    @cached_property
    def _longitudes(self) -> list[tuple[Array, Array]]:
        tables = []
        for stop in self.route.stops:
            x, y = stop.track.coefficients[:, 0, :2].T
            tables.append(
                (stop.track.knots[:-1], np.unwrap(np.arctan2(y, x)) * self.posed.problem.sense)
            )
        return tables

    @cached_property
    def hurried(self) -> Route:
        return hurried(self.route)

    @property
    def can_wait(self) -> bool:
        """Whether the spacecraft can coast beside the target, so that longer is never dearer."""
        return self.posed.problem.matches_velocity and not len(self.route.muted)

    def families(self, start: float, ends: Array) -> list[float]:
        """For each arrival, the angle that family 0 sweeps."""
        origin, target = self._longitudes
        return (np.interp(ends, *target) - np.interp(start, *origin)).tolist()

    def seeds(self, start: float, ends: Array) -> list[dict[int, Seed]]:
        """For each arrival, the most promising seed of each plausible family."""
        if self.posed.has_choices:
            routes = (self.route.between(start, end) for end in ends)
            drawn = [distinct(random_seeds(route, self.posed, 8, 0), 4) for route in routes]
        else:
            drawn = revolution_seeds(self.route, self.posed, start, ends)
        return [
            {_family(seed.sweeps, least): seed for seed in plausible(self.route, seeds)[::-1]}
            for seeds, least in zip(drawn, self.families(start, ends), strict=True)
        ]

    def cell(self, point: Point | None) -> Cell:
        if point is None:
            return Cell(Status.NOT_CONVERGED)
        check = point.check or point.verification()
        family = _family(point.sweeps, *self.families(point.z[0, p.START], point.z[:, p.END]))
        misses = check.position_miss, check.velocity_miss, max(check.optimality.values())
        speed = math.hypot(*point.z[0, p.ARRIVING : p.END])
        return Cell(
            Status.SOLVED,
            point.unknowns,
            merit(point),
            family,
            point.final_mass,
            misses,
            point.propellant,
            speed,
        )


def _family(sweeps: Array, of_family_zero: float) -> int:
    return round((sweeps.item() - of_family_zero) / (2 * math.pi))
