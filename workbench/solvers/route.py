"""A powered flight to be found, in the terms that every method shares.

Units are canonical, with the spacecraft's stated mass as the unit of mass.
"""

from dataclasses import dataclass
from enum import StrEnum

from workbench.kernels.compiled import Array
from workbench.kernels.engine import Engine
from workbench.kernels.perturbers import Perturbers
from workbench.kernels.track import Track
from workbench.sky.body import Body

Window = tuple[float, float]


class Meeting(StrEnum):
    DEPARTURE = "departure"
    ASSIST = "gravity assist"
    FLYBY = "fly-by"
    STAY = "stay"
    RENDEZVOUS = "rendezvous"
    INTERCEPT = "intercept"


class Objective(StrEnum):
    FINAL_MASS = "final_mass"
    TIME = "time"
    MOMENTUM = "momentum"  # the most final mass times speed relative to the target
    PAYOFF = "payoff"  # the most final mass times relative velocity, dotted with `Route.payoff`


@dataclass(frozen=True)
class Stop:
    body: Body
    meeting: Meeting
    window: Window  # of the time at which the body is reached, or first left
    track: Track  # covers the window and any stay
    stay: Window = (0.0, 0.0)
    gm: float = 0.0  # for an assist
    radius: float = 0.0
    lowest_periapsis: float = 0.0


@dataclass(frozen=True)
class Route:
    """Leg n runs from stop n to stop n + 1."""

    engine: Engine
    stops: tuple[Stop, ...]
    duration: Window  # from the departure to the arrival
    perturbers: Perturbers
    muted: Array  # for each perturber, 1 if the route meets it (see `MUTED_WITHIN_AU`), else 0
    vinf_max: float = 0.0
    launch_mass: Track | None = None  # against v-infinity; without it the mass is 1
    objective: Objective = Objective.FINAL_MASS
    propellant_limit: float | None = None  # a constraint unless the objective is the final mass
    payoff: Track | None = None  # a vector against the arrival time, of the order of 1
    max_revolutions: int | None = None  # whole turns about the Sun on any one leg

    @property
    def leg_count(self) -> int:
        return len(self.stops) - 1
