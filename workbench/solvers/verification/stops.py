"""The bodies that a mission meets, read from the mission itself."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from workbench.kernels.units import AU_KM, SPEED_KM_S
from workbench.mission.parts.places import Via
from workbench.mission.parts.powered import PoweredMission
from workbench.mission.schemas.deflection import DeflectionMission
from workbench.mission.schemas.refuel import RefuelMission
from workbench.sky.body import Body, ReleasePoint
from workbench.sky.directory import Sky
from workbench.sky.planets import Planet
from workbench.sky.small_bodies.motion import SmallBody
from workbench.sky.time import jd_from_date, time_from_jd

Span = tuple[float, float]
DEPARTURE, ASSIST, FLYBY, STAY = "departure", "gravity assist", "fly-by", "stay"
RENDEZVOUS, INTERCEPT = "rendezvous", "intercept"
_LOWEST_KM = 500.0  # of an assist that states no altitude
_STATE_KM = np.repeat([AU_KM, SPEED_KM_S], 3)


class Stop(NamedTuple):
    key: str  # the mission's table
    kind: str
    body: Any  # None for the asteroid of a refuelling stop, which the mission leaves open
    dates_jd: Span | None
    duration_days: Span | None = None
    stay_days: Span | None = None
    min_altitude_km: float = _LOWEST_KM
    mass_change_kg: float = 0.0


def stops_of(mission: Any, sky: Sky) -> list[Stop]:
    """`mission` is that of a transfer, a deflection, a porkchop or a refuel study."""
    start, end = mission.departure, mission.arrival
    origin, between = body_named(sky, start.body, "departure"), []
    if isinstance(mission, PoweredMission):
        between = [_via(f"via[{n}]", via, sky) for n, via in enumerate(mission.via, 1)]
        if start.lead_au:
            offset = start.lead_au, start.in_plane_deg, start.out_of_plane_deg
            origin = ReleasePoint(origin.name, origin, *offset)
    elif isinstance(mission, RefuelMission):
        stop = mission.stop
        between = [Stop("stop", STAY, None, _jd(stop.date), stop.duration_days, stop.stay_days)]
    ending = INTERCEPT if isinstance(mission, DeflectionMission) else getattr(end, "match", None)
    target = body_named(sky, end.body, "arrival")
    return [
        Stop("departure", DEPARTURE, origin, _jd(start.date)),
        *between,
        Stop("arrival", ending or RENDEZVOUS, target, _jd(end.date), end.duration_days),
    ]


def _via(key: str, via: Via, sky: Sky) -> Stop:
    body = body_named(sky, via.body, key)
    kind = STAY if via.stay_days is not None else ASSIST if isinstance(body, Planet) else FLYBY
    lowest_km = _LOWEST_KM if via.min_altitude_km is None else via.min_altitude_km
    return Stop(key, kind, body, _jd(via.date), None, via.stay_days, lowest_km, via.mass_change_kg)


def body_named(sky: Sky, name: str, key: str) -> Body:
    """An orbit that the study has looked up is not searched for again."""
    return sky.moving(sky.used[name]) if name in sky.used else sky.body(name, f"{key}.body")


def _jd(window: Any) -> Span | None:
    return window and (jd_from_date(window[0]), jd_from_date(window[1]))


def state_km(body: Body, jd: float) -> tuple[float, ...]:
    """From the ephemeris itself, not from the tables that solvers interpolate."""
    is_small = isinstance(getattr(body, "origin", body), SmallBody)
    return _state_km(body, jd) if is_small else _planet_state_km(body, jd)


def _state_km(body: Body, jd: float) -> tuple[float, ...]:
    return tuple((body.state(time_from_jd(jd)) * _STATE_KM).tolist())


# Reading DE440 costs as much as the rest of an audit, and the cells of a map share their dates.
_planet_state_km = lru_cache(maxsize=4096)(_state_km)
