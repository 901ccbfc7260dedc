"""From a ballistic mission to grids of arcs, and from their cells to a trajectory."""

import math
from collections.abc import Sequence
from datetime import datetime

import numpy as np
import xarray as xr

from workbench.errors import InputError
from workbench.kernels.units import SPEED_KM_S
from workbench.mission.parts.ballistic import BallisticMission, End, Start
from workbench.results.dataset import described
from workbench.results.flight.propulsion import delta_v_variables
from workbench.results.summary import Summary, trajectory_summary
from workbench.results.trajectory import trajectory_result
from workbench.sky.body import Body
from workbench.sky.directory import Sky, display_name, name_key
from workbench.sky.planets import EARTH, PLANETS
from workbench.sky.small_bodies.motion import SmallBody
from workbench.solvers.encounters.kinds import Encounter
from workbench.solvers.impulsive.arc_grid import ALWAYS, ms_from_dates
from workbench.solvers.impulsive.conic_arcs import ArcRules, Hop, ballistic_flight

_EVERY_REVOLUTION = 100


def parked(place: Start | End, sky: Sky, key: str) -> tuple[Body, float]:
    """The body, and the canonical speed of its parking orbit, which is 0 without one."""
    body = sky.body(place.body, f"{key}.body")
    if place.parking_altitude_km is None:
        return body, 0.0
    if planet := PLANETS.get(name_key(place.body)):  # even if the mission gives it an orbit
        gm_km3_s2, radius_km = planet.gm_km3_s2, planet.radius_km
    elif isinstance(body, SmallBody) and body.orbit.gm_km3_s2 and body.orbit.diameter_km:
        gm_km3_s2, radius_km = body.orbit.gm_km3_s2, body.orbit.diameter_km / 2
    else:
        raise InputError(
            f"{key}.parking_altitude_km: {body.name} has no known GM and diameter to orbit; "
            "remove the key, and the burn is the whole relative speed."
        )
    return body, math.sqrt(gm_km3_s2 / (radius_km + place.parking_altitude_km)) / SPEED_KM_S


def arc_rules(
    mission: BallisticMission, bodies: Sequence[Body], leaving: Encounter, arriving: Encounter
) -> ArcRules:
    """Retrograde arcs are tried too only if one of the bodies is on a retrograde orbit."""
    limit = mission.model.max_revolutions
    states = [body.orbit.state for body in bodies if isinstance(body, SmallBody)]
    retrograde = any(x * vy < y * vx for x, y, _, vx, vy, _ in states)
    revolutions = _EVERY_REVOLUTION if limit is None else limit
    return ArcRules(leaving, arriving, revolutions, retrograde)


def window_ms(window: tuple[datetime, datetime] | None) -> tuple[int, int]:
    return ALWAYS if window is None else tuple(ms_from_dates(np.array(window)).tolist())


def hops_result(mission: BallisticMission, sky: Sky, hops: Sequence[Hop]) -> xr.Dataset:
    """The verified trajectory, with the burn of each event."""
    flight = ballistic_flight(hops)
    vinf = np.array([event.vinf for event in flight.events])
    ends = [end for hop in hops for end in (hop.rules.leaving, hop.rules.arriving)]
    burns_km_s = SPEED_KM_S * np.array([end.delta_v(v) for end, v in zip(ends, vinf, strict=True)])
    extra = {
        "event_delta_v_km_s": described("event", burns_km_s, "km/s", "burn"),
        **delta_v_variables(burns_km_s.reshape(-1, 2).sum(axis=1), "delta-v of all burns"),
    }
    bodies = [EARTH, hops[0].origin, *(hop.target for hop in hops)]
    stopover = hops[0].target if len(hops) > 1 else None
    return trajectory_result(mission, sky, flight, hops[0].origin, bodies, extra, stopover)


def arcs_summary(flight: xr.Dataset) -> Summary:
    words = trajectory_summary(flight)
    burns = {"Burn, km/s": flight["event_delta_v_km_s"].values.round(3)}
    facts = {"Delta-v": f"{float(flight['delta_v_km_s']):.3f} km/s"} | words.facts
    return Summary(words.title, facts, {"Events": words.tables["Events"].assign(**burns)})


def title(*names: str) -> str:
    return " to ".join(map(display_name, names))
