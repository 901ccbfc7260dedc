"""A flight as the variables of a result."""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr

from workbench.errors import NoSolution
from workbench.kernels.jit import Array
from workbench.kernels.twobody.elements import shapes_from_states
from workbench.kernels.units import AU_KM, SPEED_KM_S, TIME_DAYS
from workbench.mission.base import Mission
from workbench.mission.chosen_route import as_flown
from workbench.mission.parts.places import ENTRY_ALTITUDE_KM
from workbench.mission.parts.powered import PoweredMission
from workbench.mission.unused_keys import unused_keys
from workbench.results.audit import audit_variables
from workbench.results.dataset import Variables, axis_coordinate, described, new_result
from workbench.results.flight.burns import burn_variables
from workbench.results.flight.cautions import flight_cautions
from workbench.results.flight.conjunctions import seen_from_earth
from workbench.results.flight.propulsion import propulsion_variables
from workbench.results.flight.target_position import position_variables
from workbench.sky.body import Body
from workbench.sky.directory import Sky
from workbench.sky.frames import NORTH
from workbench.sky.planets import EARTH, Planet
from workbench.sky.time import dates_from_jd, jd_from_time
from workbench.solvers.trajectory import ALLOWED_MISS, Event, Flight, Verification
from workbench.solvers.verification import Auditor

_VECTOR = ("sample", "axis")
_LEAST_VINF_KM_S = 1e-3  # a slower departure has no asymptote to speak of


def trajectory_result(
    mission: Mission,
    sky: Sky,
    flight: Flight,
    origin: Body,
    bodies: Sequence[Body],
    extra: Variables | None = None,
    stopover: Body | None = None,
) -> xr.Dataset:
    """Raises `NoSolution` unless the variables, as they will be saved, pass the audit.

    The flight leaves `origin`. `bodies` are drawn beside it, the Earth first and the target last.
    `stopover` is the asteroid of a refuel mission.
    """
    if not flight.verification.within(*ALLOWED_MISS[flight.method]):
        miss_km = flight.verification.position_miss * AU_KM
        raise NoSolution(
            f"The trajectory missed by {miss_km:.3g} km when it was flown again, so it is not "
            "reported; try other dates or the other method."
        )
    times = np.concatenate([leg.times for leg in flight.legs])
    states = np.concatenate([leg.states for leg in flight.legs])
    flown = as_flown(mission, [event.body for event in flight.events])
    powered = flown if isinstance(flown, PoweredMission) else None
    variables = {
        **axis_coordinate(),
        **_path(flight, times, states),
        **osculating_elements(states, "", "osculating"),
        **_bodies(bodies, times, states),
        **_launch(origin, flight),
        **_events(flight.events, powered.spacecraft.mass_kg if powered else None),
        **position_variables(bodies, flight.events),
        **_verification(flight.verification),
        **(propulsion_variables(powered.spacecraft, flight) if powered else {}),
        **(
            burn_variables(powered, flight, flight.burns)
            if powered and flight.burns is not None
            else {}
        ),
        **(_entry(powered, bodies[-1], flight) if powered else {}),
        **(extra or {}),
    }
    audit = Auditor(mission, sky).of_result(variables, flight.method, stopover)
    audit.require()
    variables |= audit_variables(audit)
    cautions = flight_cautions(powered, sky, flight) if powered else []
    warnings = [*flight.notes, *cautions, *unused_keys(mission)]
    return new_result(mission, sky, variables, warnings, method=flight.method)


def _path(flight: Flight, times: Array, states: Array) -> Variables:
    jd = jd_from_time(times)
    leg = np.repeat(np.arange(len(flight.legs)), [len(leg.times) for leg in flight.legs])
    return {
        "jd_tdb": described("sample", jd, "day", "Julian date, TDB"),
        "leg": described("sample", leg, "1", "leg, from 0"),
        "position_km": described(_VECTOR, states[:, :3] * AU_KM, "km", "position"),
        "velocity_km_s": described(_VECTOR, states[:, 3:6] * SPEED_KM_S, "km/s", "velocity"),
        "departure": described((), dates_from_jd(jd[0]), "TDB", "departure date"),
        "arrival": described((), dates_from_jd(jd[-1]), "TDB", "arrival date"),
        "duration_days": described((), round(flight.duration * TIME_DAYS, 9), "day", "duration"),
    }


def _launch(origin: Body, flight: Flight) -> Variables:
    leg, speed = flight.legs[0], flight.events[0].vinf
    declination_deg = math.nan
    if speed * SPEED_KM_S >= _LEAST_VINF_KM_S:
        vinf = leg.states[0, 3:6] - origin.state(leg.times[0])[3:]
        declination_deg = math.degrees(math.asin(np.clip(vinf @ NORTH / math.hypot(*vinf), -1, 1)))
    return {
        "c3_km2_s2": described((), (speed * SPEED_KM_S) ** 2, "km2/s2", "launch energy C3"),
        "declination_deg": described((), declination_deg, "deg", "declination of the launch"),
    }


def _entry(mission: PoweredMission, target: Body, flight: Flight) -> Variables:
    """Only where the mission limits the speed at which it reaches a planet."""
    if not isinstance(target, Planet) or mission.arrival.vinf_limit_km_s is None:
        return {}
    escape_km2_s2 = 2 * target.gm_km3_s2 / (target.radius_km + ENTRY_ALTITUDE_KM)
    last = len(flight.legs) - 1
    braking = sum(
        burn.size for burn in flight.burns or () if (burn.kind, burn.leg) == ("arrival", last)
    )
    speed_km_s = math.sqrt(((flight.events[-1].vinf - braking) * SPEED_KM_S) ** 2 + escape_km2_s2)
    return {"entry_speed_km_s": described((), speed_km_s, "km/s", "entry speed")}


def osculating_elements(states: Array, prefix: str, whose: str) -> Variables:
    q, e, inclination = shapes_from_states(np.ascontiguousarray(states[:, :6])).T
    a = q / np.where(e == 1, np.nan, 1 - e)
    columns = {
        "a_au": (a, "au", "semi-major axis"),
        "e": (e, "1", "eccentricity"),
        "i_deg": (np.degrees(inclination), "deg", "inclination"),
        "perihelion_au": (q, "au", "perihelion"),
        "aphelion_au": (np.where(e < 1, a * (1 + e), np.nan), "au", "aphelion"),
    }
    return {
        prefix + name: described("sample", values, units, f"{whose} {words}")
        for name, (values, units, words) in columns.items()
    }


def _bodies(bodies: Sequence[Body], times: Array, flown: Array) -> Variables:
    distinct = {body.name: body for body in bodies if body.name != bodies[-1].name}
    distinct[bodies[-1].name] = bodies[-1]
    states = np.stack([body.states(times) for body in distinct.values()], axis=1)
    dims, earth = ("sample", "body", "axis"), list(distinct).index(EARTH.name)
    distance_au, angle_deg = seen_from_earth(flown[:, :3], states[:, earth, :3])
    return {
        "body": described("body", list(distinct), "1", "body, the target last"),
        "body_position_km": described(dims, states[..., :3] * AU_KM, "km", "body's position"),
        "body_velocity_km_s": described(
            dims, states[..., 3:] * SPEED_KM_S, "km/s", "body's velocity"
        ),
        **osculating_elements(states[:, -1], "target_", "target's"),
        "earth_distance_au": described("sample", distance_au, "au", "distance from the Earth"),
        "sun_earth_probe_deg": described("sample", angle_deg, "deg", "Sun-Earth-probe angle"),
    }


def _events(events: Sequence[Event], mass_kg: float | None) -> Variables:
    columns = event_columns(events, mass_kg)
    return {f"event_{name}": described("event", *parts) for name, parts in columns.items()}


def event_columns(
    events: Sequence[Event], mass_kg: float | None
) -> dict[str, tuple[np.ndarray, str, str]]:
    """The values, units and meaning of each figure of these events."""

    def column(field: str) -> np.ndarray:
        return np.array([getattr(event, field) for event in events])

    return {
        "kind": (column("kind"), "1", "what happens"),
        "body": (column("body"), "1", "body met"),
        "jd_tdb": (jd_from_time(column("time")), "day", "Julian date, TDB"),
        "vinf_km_s": (column("vinf") * SPEED_KM_S, "km/s", "speed relative to the body"),
        "turn_deg": (np.degrees(column("turn_rad")), "deg", "turn of the v-infinity"),
        "altitude_km": (column("altitude") * AU_KM, "km", "altitude of the pass"),
        "altitude_binds": (column("altitude_binds"), "1", "the pass is at the lowest allowed"),
        "mass_kg": (column("mass") * (mass_kg or np.nan), "kg", "mass"),
    }


def _verification(check: Verification) -> Variables:
    speed_m_s = check.velocity_miss * SPEED_KM_S * 1e3
    variables = {
        "miss_km": described((), check.position_miss * AU_KM, "km", "miss when flown again"),
        "miss_m_s": described((), speed_m_s, "m/s", "velocity error when flown again"),
    }
    if check.optimality:
        names, residuals = list(check.optimality), list(check.optimality.values())
        variables["condition"] = described("condition", names, "1", "optimality condition")
        variables["residual"] = described("condition", residuals, "1", "residual, canonical")
    return variables
