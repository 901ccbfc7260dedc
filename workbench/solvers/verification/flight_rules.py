"""Whether a powered flight keeps its forced coasts, its arrival speed and its least distance."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from workbench.kernels.units import AU_KM, DAY_S
from workbench.solvers.verification import tolerances
from workbench.solvers.verification.checks import Check, excess, largest
from workbench.solvers.verification.encounters import FlownEncounter
from workbench.solvers.verification.impulses import brakes_to_km_s
from workbench.solvers.verification.record import Samples

_ENTRY_ALTITUDE_KM = 125.0
_FRACTIONS = np.linspace(0, 1, 65)[:, None, None]


def rule_checks(
    mission: Any, encounters: Sequence[FlownEncounter], legs: Sequence[Samples]
) -> Iterator[Check]:
    places = [mission.departure, *mission.via, mission.arrival]
    for n, (place, (stop, sides)) in enumerate(zip(places, encounters, strict=True)):
        if (days := place.coast_days) and not mission.spacecraft.is_chemical:
            firing_s = _firing_s(legs[n - 1], sides[0].jd - days, math.inf) if n else 0.0
            firing_s += _firing_s(legs[n], -math.inf, sides[-1].jd + days) if legs[n:] else 0.0
            fault = "the engine runs in the forced coast, which is cut"
            yield Check(f"{stop.key}.coast_days", firing_s, tolerances.DATE_S, "s", fault)
    last = encounters[-1]
    speeds_km_s = {"vinf_max_km_s": last.sides[0].speed_km_s}
    speeds_km_s["entry_speed_max_km_s"] = entry_speed_km_s(last)
    for key, speed_km_s in speeds_km_s.items():
        most_km_s = getattr(mission.arrival, key)
        if most_km_s is not None and brakes_to_km_s(mission) == math.inf:
            over_m_s = 1e3 * excess(speed_km_s, most_km_s)
            yield Check(f"arrival.{key}", over_m_s, last.allowed_m_s, "m/s", "is exceeded")
    if least_au := mission.model.min_sun_distance_au:
        within_au = largest([excess(least_au, nearest_km(leg) / AU_KM) for leg in legs])
        fault = "the flight is nearer the Sun than that"
        yield Check("model.min_sun_distance_au", within_au, tolerances.SUN_DISTANCE_AU, "au", fault)


def entry_speed_km_s(arrival: FlownEncounter, braked_km_s: float = math.inf) -> float:
    """By the energy of the hyperbola, after any burn down to a speed; NaN if there is no planet."""
    planet = arrival.stop.body
    if not hasattr(planet, "radius_km"):
        return math.nan
    escape_km2_s2 = 2 * planet.gm_km3_s2 / (planet.radius_km + _ENTRY_ALTITUDE_KM)
    return math.sqrt(min(arrival.sides[0].speed_km_s, braked_km_s) ** 2 + escape_km2_s2)


def _firing_s(leg: Samples, first_jd: float, last_jd: float) -> float:
    """The time between two dates that is in a step with thrust at either end."""
    on = np.abs(leg.thrust_n).sum(axis=1) != 0
    return float(np.diff(leg.jd.clip(first_jd, last_jd)) @ (on[:-1] | on[1:])) * DAY_S


def nearest_km(leg: Samples) -> float:
    """A perihelion between two samples is on Hermite's cubic through their states."""
    position, velocity = leg.states[:, :3], leg.states[:, 3:6]
    outwards = np.einsum("ij,ij->i", position, velocity)
    k = np.flatnonzero((outwards[:-1] < 0) & (outwards[1:] > 0))
    s, span_s = _FRACTIONS, DAY_S * (leg.jd[k + 1] - leg.jd[k])[:, None]
    rise = position[k + 1] - position[k]
    bend = (1 - s) * (span_s * velocity[k] - rise) + s * (rise - span_s * velocity[k + 1])
    between = position[k] + s * (rise + (1 - s) * bend)
    return float(np.linalg.norm(np.vstack([position, *between]), axis=1).min())
