"""A tour to be found, and an itinerary that may be one. Units are those of a `Route`."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array
from workbench.sky.body import Body
from workbench.sky.small_bodies.orbit import Orbit
from workbench.solvers.problem import Route


@dataclass(frozen=True)
class TourRules:
    """`route` has one leg. Without a target, its last stop says only when and how a tour ends."""

    route: Route
    has_target: bool
    flybys: int | None = None  # as many as possible, if None
    required: int = 0  # this many of the candidates, which come first
    speed_limit: float = math.inf

    @property
    def chooses_rendezvous(self) -> bool:
        return self.route.ends_in_rendezvous and not self.has_target

    @property
    def ends_in_flyby(self) -> bool:
        """Of a candidate, which then does not count as one."""
        return not (self.route.ends_in_rendezvous or self.has_target)


@dataclass(frozen=True)
class Candidates:
    orbits: Sequence[Orbit]
    moving: Callable[[Orbit], Body]

    def bodies(self, numbers: Sequence[int]) -> list[Body]:
        return [self.moving(self.orbits[n]) for n in numbers]


class Stem(NamedTuple):
    """A tour as a beam holds it, from which another beam can go on."""

    launch: np.ndarray  # one NODE
    path: np.ndarray  # of sightings


NO_STEM = Stem(np.empty(0), np.empty(0, np.int32))


class Itinerary(NamedTuple):
    """What the estimate makes of a tour. The arrays have a row for each stop, or each leg."""

    bodies: tuple[int, ...]  # the candidates that are met, without a named target
    times: Array
    vinfs: Array
    sweeps: Array
    launch_mass: float
    bound: float  # on the propellant, sqrt(J F); NaN if no beam gave this very itinerary
    stem: Stem

    @property
    def flybys(self) -> int:
        return len(self.sweeps) - 1
