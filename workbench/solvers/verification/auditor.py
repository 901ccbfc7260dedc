"""The audit of any flight of one mission."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from workbench.kernels.propulsion.engine import NO_ENGINE
from workbench.mission.base import Mission
from workbench.mission.chosen_route import as_flown, chooses_route
from workbench.mission.parts.powered import PoweredMission
from workbench.mission.parts.spacecraft import engine_of
from workbench.sky.body import Body
from workbench.sky.directory import Sky
from workbench.sky.planets import FIRST_JD, LAST_JD
from workbench.solvers.verification import encounters as meeting
from workbench.solvers.verification import legs
from workbench.solvers.verification.burns import burn_checks, burns_km_s
from workbench.solvers.verification.checks import Audit, Check
from workbench.solvers.verification.choices import choice_checks
from workbench.solvers.verification.figures import burnt_kg, delta_v_checks, figure_checks
from workbench.solvers.verification.flight_rules import rule_checks
from workbench.solvers.verification.impulses import brakes_to_km_s, impulse_checks, impulses_of
from workbench.solvers.verification.launch import launch_checks
from workbench.solvers.verification.propagation import Flown
from workbench.solvers.verification.propulsion import engine_checks
from workbench.solvers.verification.record import Record, record_of_flight, record_of_result
from workbench.solvers.verification.stops import Stop, stops_of
from workbench.solvers.verification.tolerances import tolerance_of


class Auditor:
    """Call it with a solver's `Flight`. It can be pickled, and shared between threads.

    An `asteroid` is the stop of a refuel mission, or else takes the place of the body at
    `asteroid_stop`, counted from the departure. Where a search chooses the route, the flight's
    events name its bodies.
    """

    def __init__(self, mission: Mission, sky: Sky, asteroid_stop: int = -1) -> None:
        self._mission: Any = mission
        self._powered = isinstance(mission, PoweredMission)
        self._asteroid_stop = asteroid_stop if self._powered else 1
        self._sky = sky if chooses_route(mission) else None
        self._stops = [] if self._sky else stops_of(mission, sky)
        self._engine = (
            engine_of(mission.spacecraft) if isinstance(mission, PoweredMission) else NO_ENGINE
        )

    def __call__(self, flight: Any, asteroid: Body | None = None, **figures: float) -> Audit:
        """`figures` are further claims to check, by the names and in the units of a result."""
        mass_kg = self._mission.spacecraft.mass_kg if self._powered else None
        record = record_of_flight(flight, mass_kg)
        record.figures.update(figures)
        return Audit(tuple(self._checks(record, *self._route(record, asteroid))))

    def of_result(
        self,
        variables: Mapping[Any, Any],
        method: str,
        asteroid: Body | None = None,
        **figures: float,
    ) -> Audit:
        """The audit of a trajectory's variables, as they are saved."""
        record = record_of_result(variables, method, self._powered)
        record.figures.update(figures)
        return Audit(tuple(self._checks(record, *self._route(record, asteroid))))

    def flown(self, variables: Mapping[Any, Any], method: str) -> list[Flown]:
        """Each leg of a trajectory's variables, flown again and not judged."""
        record = record_of_result(variables, method, self._powered)
        mission, stops = self._route(record, None)
        forces = legs.forces_of(mission, self._engine, stops, record)
        return legs.flown_legs(record, forces)

    def _route(self, record: Record, asteroid: Body | None) -> tuple[Any, list[Stop]]:
        if self._sky:
            mission = as_flown(self._mission, [event.body for event in record.events])
            return mission, stops_of(mission, self._sky)
        stops = list(self._stops)
        if asteroid is not None:
            index = self._asteroid_stop
            stops[index] = stops[index]._replace(body=asteroid)
        return self._mission, stops

    def _checks(self, record: Record, mission: Any, stops: list[Stop]) -> Iterator[Check]:
        """The mission's limits come first, since they name the key to change."""
        dated_legs = sum(len(leg.jd) > 1 and _has_dates(leg.jd) for leg in record.legs)
        if wrong := max(len(record.legs), len(stops) - 1) - min(dated_legs, len(stops) - 1):
            yield Check("legs", wrong, 0.5, "legs", "the dated legs differ from the mission's")
            return
        encounters = meeting.encounters_of(stops, record.legs)
        forces = legs.forces_of(mission, self._engine, stops, record)
        flown, allowed = legs.flown_legs(record, forces), tolerance_of(record.method)
        yield from meeting.date_checks(encounters, self._powered)
        yield from map(meeting.position_check, encounters)
        if self._sky:
            yield from choice_checks(mission, self._sky, record, encounters)
        if self._powered:
            yield from engine_checks(self._engine, mission.spacecraft.duty_cycle, record)
            yield from launch_checks(mission, encounters[0], burnt_kg(record))
            for encounter in encounters[1:]:
                yield from meeting.junction_checks(encounter, forces.takes_impulses)
            yield from rule_checks(mission, encounters, record.legs)
            legs_km_s = [leg.delta_v_km_s for leg in flown]
            if forces.takes_impulses:
                impulses = impulses_of(mission, encounters, record.legs)
                yield from impulse_checks(mission, encounters, record, impulses)
                legs_km_s = [sum(burn.size_km_s for burn in own) for own in impulses]
        else:
            burns = burns_km_s(mission, encounters)
            yield from burn_checks(mission, burns)
            legs_km_s = [sum(burns[n : n + 2]) for n in range(0, len(burns), 2)]
        if mission.model.max_revolutions is not None:
            yield legs.revolutions_check(mission.model.max_revolutions, flown)
        for n, (leg, again) in enumerate(zip(record.legs, flown, strict=True)):
            if self._powered and not forces.takes_impulses:
                yield legs.mass_check(f"leg {n}", leg, again, allowed)
            yield from legs.motion_checks(f"leg {n}", leg, again, forces, allowed)
        engine = self._engine if self._powered else None
        braked_km_s = brakes_to_km_s(mission) if forces.takes_impulses else math.inf
        yield from figure_checks(record, encounters, engine, braked_km_s)
        yield from delta_v_checks(record, encounters, legs_km_s, engine)


def _has_dates(jd: Any) -> bool:
    """Whether the ephemeris covers both ends, give or take a rounding."""
    return FIRST_JD - 1 <= jd[0] <= LAST_JD + 1 and FIRST_JD - 1 <= jd[-1] <= LAST_JD + 1
