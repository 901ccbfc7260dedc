"""A powered flight to be found, in the terms that every method shares.

Units are canonical, with the spacecraft's stated mass as the unit of mass.
"""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self, cast

from workbench.kernels.forces.perturbers import Perturbers
from workbench.kernels.jit import Array
from workbench.kernels.numerics.track import Track
from workbench.kernels.propulsion.engine import Engine
from workbench.kernels.units import TIME_DAYS
from workbench.sky.body import Body
from workbench.solvers.encounters.kinds import Departure, Encounter, Intercept, Window

OVERHANG = 10 / TIME_DAYS  # tracks reach this far beyond their windows
FIXED = 1e-9  # a window narrower than this is one value
# With no tank, the fastest flight would burn the whole spacecraft; it may burn this share.
MOST_PROPELLANT = 0.9
_SHORTEST_LEG = 1 / TIME_DAYS


class Objective(StrEnum):
    FINAL_MASS = "final_mass"
    TIME = "time"
    MOMENTUM = "momentum"  # the most final mass times speed relative to the target
    PAYOFF = "payoff"  # the most final mass times relative velocity, dotted with `Route.payoff`


@dataclass(frozen=True)
class Stop:
    body: Body
    encounter: Encounter
    window: Window  # of the time at which the body is reached, or first left
    track: Track  # covers the window and any stay

    @property
    def stay(self) -> Window:
        return self.encounter.stay


def stop_at(body: Body, encounter: Encounter, window: Window) -> Stop:
    track = body.track(window[0] - OVERHANG, window[1] + encounter.stay[1] + OVERHANG)
    return Stop(body, encounter, window, track)


@dataclass(frozen=True)
class Route:
    """Leg n runs from stop n to stop n + 1."""

    engine: Engine
    stops: tuple[Stop, ...]
    duration: Window  # from the departure to the arrival
    perturbers: Perturbers
    muted: Array  # for each perturber, 1 if the route meets it (see `MUTED_WITHIN_AU`), else 0
    objective: Objective = Objective.FINAL_MASS
    propellant_limit: float | None = None  # see `tank_binds`
    payoff: Track | None = None  # a vector against the arrival time, of the order of 1
    max_revolutions: int | None = None  # whole turns about the Sun on any one leg
    mass_unit_kg: float = 1.0
    min_sun_distance: float = 0.0
    max_burns: int | None = None  # impulses within each leg; None for an engine that gives none
    delta_v_limit: float = math.inf  # on all impulses together
    leg_durations: tuple[
        Window, ...
    ] = ()  # of a chemical route, if its legs have limits of their own

    @property
    def is_chemical(self) -> bool:
        return self.max_burns is not None

    @property
    def departure(self) -> Departure:
        return cast(Departure, self.stops[0].encounter)

    @property
    def ends_in_rendezvous(self) -> bool:
        return self.stops[-1].encounter.matches_velocity

    @property
    def leg_count(self) -> int:
        return len(self.stops) - 1

    @property
    def mass_change(self) -> float:
        """All that is picked up on the way, less all that is dropped."""
        return sum(stop.encounter.mass_change for stop in self.stops)

    @property
    def tank_binds(self) -> bool:
        """Whether the tank is a constraint. If not, the best flight burns the least anyway."""
        can_burn_less = self.objective is not Objective.FINAL_MASS or self.departure.least_mass
        return self.propellant_limit is not None and bool(can_burn_less)

    @property
    def propellant_budget(self) -> float:
        """What a solution is judged against: infinite if there is no tank, or if it binds."""
        limit = self.propellant_limit
        return math.inf if limit is None or self.tank_binds else limit

    def fits_tank(self, propellant: float) -> bool:
        return not propellant > self.propellant_budget

    @property
    def arrival_vinf_max(self) -> float:
        """The limit on an intercept's speed; infinite if there is none."""
        arrival = self.stops[-1].encounter
        return arrival.vinf_max if isinstance(arrival, Intercept) else math.inf

    @property
    def has_free_dates(self) -> bool:
        return any(stop.window[1] - stop.window[0] > FIXED for stop in self.stops)

    @property
    def most_swept(self) -> float:
        """The angle about the Sun that no leg may reach."""
        limit = self.max_revolutions
        return math.inf if limit is None else 2 * math.pi * (limit + 1)

    def within_revolutions(self, sweeps: Array) -> bool:
        """Whether legs that sweep these angles about the Sun keep `max_revolutions`."""
        return all(0 < swept < self.most_swept for swept in sweeps.tolist())

    def admits(self, start: float, end: float) -> bool:
        """Whether every stop can be made between this departure and this arrival."""
        early, late = self.stops[-1].window
        stops = self.between(start, end).stops
        ordered = all(stop.window[0] <= stop.window[1] + FIXED for stop in stops)
        return ordered and early - FIXED <= end <= late + FIXED

    def leg_duration(self, leg: int) -> Window:
        """The shortest and longest time from leaving one stop to reaching the next."""
        shortest, longest = self.leg_durations[leg] if self.leg_durations else (0.0, math.inf)
        coasts = sum(stop.encounter.coast for stop in self.stops[leg : leg + 2])
        return max(shortest, coasts + _SHORTEST_LEG), longest

    def with_body(self, number: int, body: Body) -> Self:
        """The route with another body at one of its stops."""
        stops = list(self.stops)
        stops[number] = stop_at(body, stops[number].encounter, stops[number].window)
        return replace(self, stops=tuple(stops))

    def leaving_in(self, early: float, late: float) -> Self:
        """The route with a part of its launch window."""
        origin, *others = self.stops
        stops, last = [replace(origin, window=(early, late))], late + self.duration[1]
        for stop in others:
            first = max(stop.window[0], stops[-1].window[0] + least_time_between(stops[-1], stop))
            stops.append(replace(stop, window=(first, max(min(stop.window[1], last), first))))
        return replace(self, stops=tuple(stops))

    def between(self, start: float, end: float | Window) -> Self:
        """The route with one departure, and an arrival or a window of them, within its tracks."""
        early, late = end if isinstance(end, tuple) else (end, end)
        origin, *vias, target = self.stops
        stops = [replace(origin, window=(start, start))]
        for via, after in zip(vias, self.stops[2:], strict=True):
            first = stops[-1].window[0] + least_time_between(stops[-1], via)
            last = late - least_time_between(via, after)
            stops.append(replace(via, window=(max(via.window[0], first), min(via.window[1], last))))
        stops.append(replace(target, window=(early, late)))
        return replace(self, stops=tuple(stops), duration=(early - start, late - start))


def least_time_between(origin: Stop, target: Stop) -> float:
    """From reaching one stop to reaching the next."""
    return origin.stay[0] + origin.encounter.coast + _SHORTEST_LEG + target.encounter.coast
