"""From a powered mission to the route that solvers take, and from their flight to a result."""

import math
from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import InputError
from workbench.kernels.units import AU_KM, SPEED_KM_S, TIME_DAYS
from workbench.mission.parts.places import Arrival, Via
from workbench.mission.parts.powered import PoweredMission
from workbench.mission.parts.spacecraft import canonical_engine_of
from workbench.results.dataset import Variables
from workbench.results.trajectory import trajectory_result
from workbench.sky.body import Body, ReleasePoint
from workbench.sky.directory import Sky
from workbench.sky.planets import EARTH, EARTH_MOON, PLANETS, Planet, is_met, perturbers
from workbench.sky.time import time_from_jd
from workbench.solvers.encounters.kinds import (
    Encounter,
    Flyby,
    GravityAssist,
    Intercept,
    Rendezvous,
    Stay,
    Window,
)
from workbench.solvers.encounters.launcher import departure_of
from workbench.solvers.encounters.parking import parking_orbit
from workbench.solvers.problem import Objective, Route, Stop, stop_at
from workbench.solvers.trajectory import Flight
from workbench.studies.common.sun_distance import require_clear_of_sun, require_power

DEFAULT_MIN_ALTITUDE_KM = 500.0


def route_of(mission: PoweredMission, sky: Sky, objective: Objective) -> Route:
    craft, schedule = mission.spacecraft, mission.schedule()
    windows = [(time_from_jd(early), time_from_jd(late)) for early, late in schedule.dates_jd]
    target = sky.body(mission.arrival.body, "arrival.body")
    origin = _origin(mission, sky)
    vias = [
        _via(via, f"via[{n}]", sky, windows[n], craft.mass_kg)
        for n, via in enumerate(mission.via, 1)
    ]
    stops = (
        stop_at(origin, departure_of(mission, sky), windows[0]),
        *vias,
        stop_at(target, _arrival(mission.arrival, objective), windows[-1]),
    )
    perturbing = [PLANETS[name] for name in mission.model.perturbers]
    limit_km_s = craft.delta_v_max_km_s
    route = Route(
        canonical_engine_of(craft),
        stops,
        (schedule.duration_days[0] / TIME_DAYS, schedule.duration_days[1] / TIME_DAYS),
        perturbers(perturbing, windows[0][0], windows[-1][1]),
        np.array(
            [is_met(planet, [stop.body for stop in stops]) for planet in perturbing], dtype=float
        ),
        objective,
        None if craft.propellant_kg is None else craft.propellant_kg / craft.mass_kg,
        max_revolutions=mission.model.max_revolutions,
        mass_unit_kg=craft.mass_kg,
        min_sun_distance=mission.model.min_sun_distance_au or 0.0,
        max_burns=mission.model.burns_per_leg if craft.is_chemical else None,
        delta_v_limit=math.inf if limit_km_s is None else limit_km_s / SPEED_KM_S,
    )
    require_clear_of_sun(route)
    require_power(route, craft)
    return route


def flight_result(
    mission: PoweredMission, sky: Sky, route: Route, flight: Flight, extra: Variables | None = None
) -> xr.Dataset:
    bodies = [stop.body for stop in route.stops]
    origin = bodies[0].origin if isinstance(bodies[0], ReleasePoint) else bodies[0]
    shown = [EARTH, *([] if origin is EARTH_MOON else [origin]), *bodies[1:]]
    return trajectory_result(mission, sky, flight, bodies[0], shown, extra)


def _origin(mission: PoweredMission, sky: Sky) -> Body:
    place = mission.departure
    body = sky.body(place.body, "departure.body")
    if not place.lead_au:
        return body
    return ReleasePoint(body.name, body, place.lead_au, place.in_plane_deg, place.out_of_plane_deg)


def _arrival(place: Arrival, objective: Objective) -> Encounter:
    coast, limit_km_s = place.coast_days / TIME_DAYS, place.vinf_limit_km_s
    passes = objective is Objective.PAYOFF or place.match == Intercept.kind
    if not passes or limit_km_s == 0:
        return Rendezvous(coast=coast, **parking_orbit(place))
    return Intercept(coast=coast, vinf_max=(limit_km_s or math.inf) / SPEED_KM_S)


def _via(via: Via, key: str, sky: Sky, window: Window, mass_kg: float) -> Stop:
    rules: dict[str, Any] = {
        "coast": via.coast_days / TIME_DAYS,
        "mass_change": via.mass_change_kg / mass_kg,
    }
    body = sky.body(via.body, f"{key}.body")
    is_assist = isinstance(body, Planet) and via.stay_days is None
    if via.min_altitude_km is not None and not is_assist:
        raise InputError(
            f"{key}.min_altitude_km: only a planet's assist has an altitude; remove it."
        )
    if via.stay_days is not None:
        stay = via.stay_days[0] / TIME_DAYS, via.stay_days[1] / TIME_DAYS
        return stop_at(body, Stay(stay=stay, **rules), window)
    if not isinstance(body, Planet):
        return stop_at(body, Flyby(**rules), window)
    if body.name in ("moon", "earth-moon"):
        raise InputError(f'{key}.body: {body.name} gives no assist about the Sun; use "earth".')
    altitude_km = DEFAULT_MIN_ALTITUDE_KM if via.min_altitude_km is None else via.min_altitude_km
    radius, lowest = body.radius_km / AU_KM, (body.radius_km + altitude_km) / AU_KM
    assist = GravityAssist(gm=body.gm, radius=radius, lowest_periapsis=lowest, **rules)
    return stop_at(body, assist, window)
