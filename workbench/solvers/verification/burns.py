"""The impulses of a ballistic flight: what they cost, and the limit on them."""

from collections.abc import Iterator, Sequence
from typing import Any

from workbench.mission.schemas.refuel import RefuelMission
from workbench.sky.directory import name_key
from workbench.sky.planets import PLANETS
from workbench.solvers.verification import tolerances
from workbench.solvers.verification.checks import Check, excess
from workbench.solvers.verification.encounters import FlownEncounter
from workbench.solvers.verification.launch import escape_burn_km_s
from workbench.solvers.verification.stops import INTERCEPT


def burns_km_s(mission: Any, encounters: Sequence[FlownEncounter]) -> list[float]:
    """The delta-v at the start and at the end of each leg."""
    first, *stays, last = encounters
    return [
        _burn_km_s(mission.departure, first),
        *(side.speed_km_s for stay in stays for side in stay.sides),
        0.0 if last.stop.kind == INTERCEPT else _burn_km_s(mission.arrival, last),
    ]


def _burn_km_s(place: Any, encounter: FlownEncounter) -> float:
    speed_km_s = encounter.sides[0].speed_km_s
    if place.parking_altitude_km is None:
        return speed_km_s
    if planet := PLANETS.get(name_key(place.body)):
        gm_km3_s2, radius_km = planet.gm_km3_s2, planet.radius_km
    else:
        orbit = encounter.stop.body.orbit
        gm_km3_s2, radius_km = orbit.gm_km3_s2, orbit.diameter_km / 2
    return escape_burn_km_s(speed_km_s**2, gm_km3_s2 / (radius_km + place.parking_altitude_km))


def burn_checks(mission: Any, burns: Sequence[float]) -> Iterator[Check]:
    if isinstance(mission, RefuelMission):
        over_m_s = 1e3 * excess(sum(burns[2:]), mission.stop.max_onward_ratio * sum(burns[:2]))
        fault = "the onward leg is too dear"
        yield Check("stop.max_onward_ratio", over_m_s, tolerances.MEETING_M_S, "m/s", fault)
