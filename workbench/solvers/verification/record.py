"""What is claimed of a flight, in the units of a result, from a result or from a solver."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.units import ACCELERATION_M_S2, AU_KM, G0_M_S2, SPEED_KM_S, TIME_DAYS
from workbench.sky.time import jd_from_dates, jd_from_time

FIGURES = (
    "duration_days",
    "final_mass_kg",
    "propellant_kg",
    "momentum_kg_km_s",
    "delta_v_km_s",
    "c3_km2_s2",
    "declination_deg",
    "launch_mass_kg",
    "entry_speed_km_s",
    "thruster_hours",
    "thruster_throughput_kg",
    "flyby_count",
)
_SERIES = (
    "leg_delta_v_km_s",
    "earth_distance_au",
    "sun_earth_probe_deg",
    "power_available_kw",
    "power_drawn_kw",
)
_EVENT_FIELDS = ("kind", "body", "jd_tdb", "vinf_km_s", "mass_kg", "turn_deg", "altitude_km")


class Samples(NamedTuple):
    """One leg. A ballistic one has a mass of 1 and no thrust."""

    jd: Array
    states: Array  # km, km/s and kg
    thrust_n: Array
    running: Array | None = None  # these two are None for the ideal engine
    isp_s: Array | None = None


class ReportedEvent(NamedTuple):
    """An event. A figure that does not apply to it is NaN."""

    kind: str
    body: str
    jd: float
    vinf_km_s: float
    mass_kg: float
    turn_deg: float = np.nan
    altitude_km: float = np.nan


class ReportedBurn(NamedTuple):
    kind: str
    leg: int
    jd: float
    vector_km_s: Array
    propellant_kg: float


class Record(NamedTuple):
    method: str
    legs: list[Samples]
    events: list[ReportedEvent]
    figures: dict[str, float]  # by the names of a result's variables; dates are Julian
    series: dict[str, Array]  # likewise, with a value for each sample or for each leg
    earth_km: Array | None = None  # at each sample
    burns: Sequence[ReportedBurn] = ()


def record_of_flight(flight: Any, mass_kg: float | None) -> Record:
    """`flight` is a solver's `Flight`, whose unit of mass is the mission's `mass_kg`."""
    unit_kg = mass_kg or np.nan
    scale = np.array([AU_KM, AU_KM, AU_KM, SPEED_KM_S, SPEED_KM_S, SPEED_KM_S, unit_kg])
    legs = []
    for leg in flight.legs:
        states = np.multiply(leg.states, scale, order="C")
        if mass_kg is None:
            states[:, 6] = 1.0
        thrust_n = np.multiply(leg.thrust, (mass_kg or 0.0) * ACCELERATION_M_S2, order="C")
        isp_s = None if leg.running is None else leg.exhaust_speed * (1e3 * SPEED_KM_S / G0_M_S2)
        legs.append(Samples(jd_from_time(leg.times), states, thrust_n, leg.running, isp_s))
    events = [
        ReportedEvent(
            event.kind,
            event.body,
            jd_from_time(float(event.time)),
            event.vinf * SPEED_KM_S,
            float(event.mass) * unit_kg,
            event.turn_rad * 180 / np.pi,
            event.altitude * AU_KM,
        )
        for event in flight.events
    ]
    figures = {"duration_days": flight.duration * TIME_DAYS}
    if mass_kg:
        figures["final_mass_kg"] = flight.final_mass * mass_kg
        figures["propellant_kg"] = flight.propellant * mass_kg
    burns = [
        ReportedBurn(
            burn.kind,
            burn.leg,
            jd_from_time(burn.time),
            burn.size * SPEED_KM_S * burn.direction,
            burn.propellant * unit_kg,
        )
        for burn in flight.burns or ()
    ]
    return Record(flight.method, legs, events, figures, {}, None, burns)


def record_of_result(variables: Mapping[Any, Any], method: str, powered: bool) -> Record:
    """`variables` are those of a trajectory."""
    jd, numbers = np.array(variables["jd_tdb"].values, float), variables["leg"].values
    states, thrust_n = np.ones((len(jd), 7)), np.zeros((len(jd), 3))
    states[:, :3], states[:, 3:6] = (
        variables["position_km"].values,
        variables["velocity_km_s"].values,
    )
    if powered:
        states[:, 6], thrust_n[:] = variables["mass_kg"].values, variables["thrust_n"].values
    edges = [0, *(np.flatnonzero(numbers[1:] != numbers[:-1]) + 1).tolist(), len(jd)]
    sampled = [jd, states, thrust_n]
    if "thrusters_running" in variables:
        sampled += [variables["thrusters_running"].values, variables["isp_s"].values]
    legs = [Samples(*(each[first:last] for each in sampled)) for first, last in pairwise(edges)]
    columns = [variables[f"event_{name}"].values.tolist() for name in _EVENT_FIELDS]
    figures = {name: float(variables[name].values) for name in FIGURES if name in variables}
    for name in ("departure", "arrival"):
        figures[name] = float(jd_from_dates(variables[name].values))
    events = [ReportedEvent(*row) for row in zip(*columns, strict=True)]
    series = {name: variables[name].values for name in _SERIES if name in variables}
    return Record(method, legs, events, figures, series, _earth_km(variables), _burns(variables))


def _burns(variables: Mapping[Any, Any]) -> list[ReportedBurn]:
    if "burn_kind" not in variables:
        return []
    kinds, legs, jd, sizes_km_s, directions, burnt_kg = (
        variables[f"burn_{name}"].values
        for name in ("kind", "leg", "jd_tdb", "delta_v_km_s", "direction", "propellant_kg")
    )
    return list(map(ReportedBurn, kinds, legs, jd, sizes_km_s[:, None] * directions, burnt_kg))


def _earth_km(variables: Mapping[Any, Any]) -> Array | None:
    if "earth_distance_au" not in variables:
        return None
    columns = {name: n for n, name in enumerate(variables["body"].values)}
    return variables["body_position_km"].values[:, columns["earth"]]
