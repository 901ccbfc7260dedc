"""The one trajectory type: what every method returns. Units are those of a `Route`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from workbench.kernels.jit import Array, Indices
from workbench.kernels.units import AU_KM, SPEED_KM_S
from workbench.solvers.encounters.kinds import Departure, Turn
from workbench.solvers.problem import Objective, Route, Stop
from workbench.solvers.stored_solution import StoredSolution

# The largest misses, in km and m/s, with which a flight counts as solved.
ALLOWED_MISS = dict.fromkeys(("indirect", "lambert", "impulsive"), (10.0, 0.002))
ALLOWED_MISS["direct"] = 1000.0, 0.2
DEEP_SPACE = "deep space"


@dataclass(frozen=True)
class Leg:
    """A jump in thrust is two samples at one time. Between jumps, a cubic spline fits it.

    So is an impulse within the leg. One at either end shows only in the mass: the first sample
    has the mass before it, and the last the mass after it.
    """

    times: Array
    states: Array  # position, velocity and mass
    thrust: Array
    switching: Array  # positive where the engine should be on; NaN for a ballistic arc
    costates: Array | None = None  # the cost's derivatives by the states
    # With real thrusters: how many run, and their exhaust speed, which is NaN if none does.
    running: Indices | None = None
    exhaust_speed: Array | None = None


@dataclass(frozen=True)
class Event:
    kind: str
    body: str
    time: float
    vinf: float  # speed relative to the body
    mass: float
    turn_rad: float = math.nan
    altitude: float = math.nan
    altitude_binds: bool = False


@dataclass(frozen=True)
class Burn:
    """An impulse. From or into a parking orbit, its direction is that of the asymptote."""

    kind: str  # "departure", `DEEP_SPACE` or "arrival"
    leg: int
    time: float
    size: float
    direction: Array
    propellant: float


@dataclass(frozen=True)
class Verification:
    """The largest misses at the ends of the legs when they are flown again, more exactly."""

    position_miss: float
    velocity_miss: float
    optimality: dict[str, float] = field(default_factory=dict)  # residuals, by condition

    def within(self, position_km: float, velocity_m_s: float) -> bool:
        return bool(
            self.position_miss * AU_KM <= position_km
            and self.velocity_miss * SPEED_KM_S * 1e3 <= velocity_m_s
        )


@dataclass(frozen=True)
class Flight:
    method: str
    legs: Sequence[Leg]
    events: Sequence[Event]
    verification: Verification
    notes: tuple[str, ...] = ()  # what the user should know of how it was found
    solution: StoredSolution | None = None  # with which its method flies it again
    burns: Sequence[Burn] | None = None  # of a chemical flight

    @property
    def final_mass(self) -> float:
        return float(self.legs[-1].states[-1, 6])

    @property
    def duration(self) -> float:
        return float(self.legs[-1].times[-1] - self.legs[0].times[0])

    @property
    def propellant(self) -> float:
        return float(sum(leg.states[0, 6] - leg.states[-1, 6] for leg in self.legs))

    def objective_value(self, route: Route) -> float:
        """The route's objective: lower is better."""
        if route.objective is Objective.TIME:
            return self.duration
        if route.objective is Objective.FINAL_MASS:
            if self.burns is not None and route.departure.launch_mass is None:
                return sum(burn.size for burn in self.burns)
            return 1.0 - self.final_mass
        last = self.legs[-1]
        relative = _vinf(route.stops[-1], last, -1)
        along = (
            math.hypot(*relative)
            if route.payoff is None
            else route.payoff(last.times[-1])[:3] @ relative
        )
        return -self.final_mass * float(along)

    def noting(self, note: str) -> Self:
        return replace(self, notes=(*self.notes, note))


def route_events(route: Route, legs: Sequence[Leg]) -> list[Event]:
    """What happens at each stop. A stay ends with a departure."""
    events = [_event(Departure.kind, route.stops[0], legs[0], 0)]
    for stop, before, after in zip(route.stops[1:], legs, [*legs[1:], None], strict=True):
        encounter = stop.encounter
        turn = encounter.turn(_vinf(stop, before, -1), _vinf(stop, after, 0)) if after else Turn()
        events.append(_event(encounter.kind, stop, before, -1, *turn))
        if after and encounter.matches_velocity:
            events.append(_event(Departure.kind, stop, after, 0))
    return events


def _vinf(stop: Stop, leg: Leg, sample: int) -> Array:
    return leg.states[sample, 3:6] - stop.track(leg.times[sample])[3:]


def _event(kind: str, stop: Stop, leg: Leg, sample: int, *turn: Any) -> Event:
    speed = math.hypot(*_vinf(stop, leg, sample))
    return Event(kind, stop.body.name, leg.times[sample], speed, leg.states[sample, 6], *turn)


class Geometry(NamedTuple):
    """A flight in a few numbers; each array has a row for each leg."""

    starts: Array
    ends: Array
    sweeps: Array  # the angle about the Sun
    leaving: Array  # v-infinities
    arriving: Array
    wait: float = 0.0  # beside the first body, before the first burn
