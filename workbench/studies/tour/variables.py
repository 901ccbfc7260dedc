"""What a tour's result holds beside its trajectory, and the audit of the bodies that it chose."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
import xarray as xr

from workbench.kernels.units import TIME_DAYS
from workbench.mission.schemas.tour import TourMission
from workbench.results.dataset import Variables, described, warnings_of
from workbench.results.flight.propulsion import costs_of
from workbench.results.solutions import solution_variables
from workbench.sky.body import Body
from workbench.sky.directory import Sky
from workbench.sky.small_bodies.cautions import cautions_of
from workbench.sky.small_bodies.orbit import Orbit
from workbench.sky.time import dates_from_jd, jd_from_time
from workbench.solvers.search.tours.problem import Candidates, TourRules
from workbench.solvers.search.tours.solving import Tour, route_through
from workbench.solvers.trajectory import Flight
from workbench.solvers.verification import Auditor
from workbench.studies.common.low_thrust import flight_result
from workbench.studies.transfer.variables import own_solution

_MOST_DRAWN = 6  # fly-bys whose whole paths a result holds
_MOST_CAUTIONS = 4


@dataclass
class TourResults:
    SHARED: ClassVar = ("direct_final_mass_kg", "candidate_count", "search_rounds")

    mission: TourMission
    sky: Sky
    rules: TourRules
    candidates: Candidates
    warnings: list[str]  # about the candidates' source
    direct: Flight | None  # straight to a named target

    @cached_property
    def _orbits(self) -> dict[str, Orbit]:
        return {orbit.name: orbit for orbit in self.candidates.orbits}

    def body(self, name: str) -> Body:
        return self.sky.moving(self._orbits[name])

    def task_of(self, tour: Tour) -> tuple[Tour, list[Body]]:
        return tour, self.candidates.bodies(tour.itinerary.bodies)

    def passes_audit(self, flight: Flight) -> bool:
        return Auditor(self.mission, self._sky_of(flight))(flight).passed

    def of_search(self, flights: Sequence[Flight], rounds: int, notes: Sequence[str]) -> xr.Dataset:
        """The first flight, with the others as its alternatives."""
        variables = self._alternatives(flights) | {
            "candidate_count": described((), len(self._orbits), "1", "asteroids to choose from"),
            "search_rounds": described((), rounds, "1", "whole rounds of the search"),
        }
        if self.direct:
            mass_kg = self.direct.final_mass * self.rules.route.mass_unit_kg
            words = "final mass with no fly-by"
            variables["direct_final_mass_kg"] = described((), mass_kg, "kg", words)
        return self.of_flight(replace(flights[0], notes=(*notes, *flights[0].notes)), variables)

    def of_flight(self, flight: Flight, extra: Variables) -> xr.Dataset:
        met, sky = self._met(flight), self._sky_of(flight)
        dates = np.array([event.time for event in flight.events])
        route = route_through(self.rules, [self.body(name) for name in met], dates)
        if len(flight.legs) > _MOST_DRAWN + 1:
            route = replace(route, stops=(route.stops[0], route.stops[-1]))
        count = described((), len(flight.legs) - 1, "1", "fly-bys, without the last body")
        own = {} if "alternative" in extra else own_solution(flight)
        variables = {"flyby_count": count, **self._physical(flight), **own, **extra}
        result = flight_result(self.mission, sky, route, flight, variables)
        return result.assign_attrs(warnings="\n".join(self._warnings(result, sky, flight)))

    def _met(self, flight: Flight) -> list[str]:
        """The candidates that it meets."""
        return [event.body for event in flight.events[1 : -1 if self.rules.has_target else None]]

    def _sky_of(self, flight: Flight) -> Sky:
        """With the orbits that the mission names and those that the flight meets, but no other."""
        mission = self.mission
        named = [mission.departure.body, mission.arrival.body, *(mission.asteroids or ())]
        named += [*mission.require, *mission.exclude]
        used = {name: self.sky.used[name] for name in named if name in self.sky.used}
        return replace(
            self.sky, used=used | {name: self._orbits[name] for name in self._met(flight)}
        )

    def _warnings(self, result: xr.Dataset, sky: Sky, flight: Flight) -> list[str]:
        """Only the orbits that are flown to count, and many warnings about them become one."""
        names = {event.body for event in flight.events}
        about = {text: orbit.name for orbit in sky.used.values() for text in cautions_of(orbit)}
        cautions = [text for text, name in about.items() if name in names]
        if len(cautions) > _MOST_CAUTIONS:
            cautions = [
                f"There are {len(cautions)} warnings about the orbits of this tour's bodies, such "
                f"as: {cautions[0]} Limit filter.uncertainty to choose among well-known orbits."
            ]
        others = [text for text in warnings_of(result) if text not in about]
        return list(dict.fromkeys([*others, *self.warnings, *cautions]))

    def _physical(self, flight: Flight) -> Variables:
        known = {orbit.name: orbit for orbit in self._sky_of(flight).used.values()}
        orbits = [known.get(event.body) for event in flight.events]
        columns = {
            "h_mag": ("mag", "body's absolute magnitude"),
            "uncertainty": ("1", "orbit's uncertainty U, from 0 to 9"),
        }
        return {
            f"event_{name}": described(
                "event", np.array([getattr(orbit, name, None) for orbit in orbits], float), *about
            )
            for name, about in columns.items()
        }

    def _alternatives(self, flights: Sequence[Flight]) -> Variables:
        route, shape = self.rules.route, (len(flights), len(flights[0].events))
        bodies, dates = np.full(shape, "", object), np.full(shape, "NaT", "datetime64[us]")
        for row, flight in enumerate(flights):
            stops = slice(len(flight.events))
            bodies[row, stops] = [event.body for event in flight.events]
            dates[row, stops] = dates_from_jd(
                jd_from_time(np.array([event.time for event in flight.events]))
            )
        unit_kg = route.mass_unit_kg
        columns = {
            "flyby_count": ([len(flight.legs) - 1 for flight in flights], "1", "fly-bys"),
            "departure": (dates[:, 0], "TDB", "departure date"),
            "duration_days": (
                [flight.duration * TIME_DAYS for flight in flights],
                "day",
                "duration",
            ),
            "final_mass_kg": (
                [flight.final_mass * unit_kg for flight in flights],
                "kg",
                "final mass",
            ),
            "propellant_kg": (
                [flight.propellant * unit_kg for flight in flights],
                "kg",
                "propellant",
            ),
            "delta_v_km_s": (
                [costs_of(route.engine, flight)["delta_v_km_s"] for flight in flights],
                "km/s",
                "delta-v",
            ),
        }
        return {
            "alternative": described("alternative", np.arange(len(flights)), "1", "rank, from 0"),
            **{
                f"alternative_{name}": described("alternative", *parts)
                for name, parts in columns.items()
            },
            "alternative_bodies": described(
                ("alternative", "stop"), bodies, "1", "body at each stop"
            ),
            "alternative_dates": described(
                ("alternative", "stop"), dates, "TDB", "date at each body"
            ),
            **solution_variables("alternative", (flight.solution for flight in flights)),
        }
