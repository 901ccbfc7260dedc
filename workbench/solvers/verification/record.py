"""What is claimed of a flight, in the units of a result, from a result or from a solver."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.units import ACCELERATION_M_S2, AU_KM, SPEED_KM_S, TIME_DAYS
from workbench.sky.time import jd_from_dates, jd_from_time

FIGURES = (
    "duration_days",
    "final_mass_kg",
    "propellant_kg",
    "momentum_kg_km_s",
    "delta_v_km_s",
    "c3_km2_s2",
)
_EVENT_FIELDS = ("kind", "body", "jd_tdb", "vinf_km_s", "mass_kg", "turn_deg", "altitude_km")


class Samples(NamedTuple):
    """One leg. A ballistic one has a mass of 1 and no thrust."""

    jd: Array
    states: Array  # km, km/s and kg
    thrust_n: Array


class ReportedEvent(NamedTuple):
    """An event. A figure that does not apply to it is NaN."""

    kind: str
    body: str
    jd: float
    vinf_km_s: float
    mass_kg: float
    turn_deg: float = np.nan
    altitude_km: float = np.nan


class Record(NamedTuple):
    method: str
    legs: list[Samples]
    events: list[ReportedEvent]
    figures: dict[str, float]  # by the names of a result's variables; dates are Julian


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
        legs.append(Samples(jd_from_time(leg.times), states, thrust_n))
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
    return Record(flight.method, legs, events, figures)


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
    legs = [
        Samples(jd[first:last], states[first:last], thrust_n[first:last])
        for first, last in pairwise(edges)
    ]
    columns = [variables[f"event_{name}"].values.tolist() for name in _EVENT_FIELDS]
    figures = {name: float(variables[name].values) for name in FIGURES if name in variables}
    for name in ("departure", "arrival"):
        figures[name] = float(jd_from_dates(variables[name].values))
    return Record(
        method, legs, [ReportedEvent(*row) for row in zip(*columns, strict=True)], figures
    )
