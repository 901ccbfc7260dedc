"""Warnings about keys that are valid but have no effect on the mission as it stands."""

from collections.abc import Iterator
from typing import Any

from workbench.mission.base import Mission
from workbench.mission.parts.spacecraft import ELECTRIC_KEYS

FLYING = ("transfer", "survey", "tour", "deflection", "porkchop", "refuel")  # they have a flight


def unused_keys(mission: Mission) -> list[str]:
    """A warning for each key with no effect. They are not refused, so that old files still run."""
    return [f"{key} has no effect {why}." for key, why in _unused(mission)]


def _unused(mission: Any) -> Iterator[tuple[str, str]]:
    if mission.study not in FLYING:
        why = f"in the {mission.study} study, which has no flight about the Sun; remove it"
        if mission.model.perturbers:
            yield "model.perturbers", why
        if mission.model.max_revolutions is not None:
            yield "model.max_revolutions", why
    if mission.study == "catalogue" and mission.bodies:
        yield "bodies", "on a search; put the orbits in a catalogue file"
    if mission.model.orbits == "kepler":
        for name, body in mission.bodies.items():
            for key in ("a1_au_day2", "a2_au_day2", "a3_au_day2"):
                if getattr(body, key):
                    yield f"bodies.{name}.{key}", 'on a Keplerian orbit; set model.orbits = "nbody"'
    if (chosen := getattr(mission, "filter", None)) and chosen.descending and not chosen.sort_by:
        yield "filter.descending", "without filter.sort_by; add that"
    if hasattr(mission, "spacecraft"):
        yield from _of_powered(mission)
        yield from _of_launch(mission)
    if hasattr(mission, "system"):
        yield from _of_parking(mission)


def _swept(mission: Any, key: str) -> tuple[float, ...]:
    return getattr(getattr(mission, "sweep", None), key, ())


def _of_powered(mission: Any) -> Iterator[tuple[str, str]]:
    if not any(_swept(mission, "lead_au") or [mission.departure.lead_au]):
        for key in ("in_plane_deg", "out_of_plane_deg"):
            if getattr(mission.departure, key):
                yield f"departure.{key}", "without departure.lead_au, the offset that it turns"
    if mission.spacecraft.is_chemical:
        for key in ELECTRIC_KEYS:  # any value but its default is refused
            if key in mission.spacecraft.model_fields_set and getattr(mission.spacecraft, key):
                yield f"spacecraft.{key}", "on a chemical spacecraft; remove it"
    if mission.method == "indirect" and not mission.spacecraft.has_thrust:
        yield "method", "with no thrust: the direct method finishes every coast"
    if mission.study == "deflection" and mission.via and not mission.spacecraft.has_thrust:
        for key in ("departure_step_days", "arrival_step_days"):
            if getattr(mission.sweep, key):
                yield f"sweep.{key}", "here: a coast by way of other bodies has no map"


def _of_launch(mission: Any) -> Iterator[tuple[str, str]]:
    place, swept = mission.departure, _swept(mission, "vinf_max_km_s")
    key, most_km_s = "sweep" if swept else "departure", max(swept, default=place.vinf_max_km_s)
    if place.launcher and place.launcher.falls_short_of(most_km_s):
        last = place.launcher.c3_km2_s2[-1]
        why = f"above {last**0.5:.4g} km/s: the launcher's table ends at a C3 of {last:g} km2/s2"
        yield f"{key}.vinf_max_km_s", why
    has_vinf = place.launcher or most_km_s or mission.spacecraft.is_chemical
    if place.declination_max_deg and not has_vinf:
        yield "departure.declination_max_deg", "with no v-infinity; add vinf_max_km_s or a launcher"


def _of_parking(mission: Any) -> Iterator[tuple[str, str]]:
    if mission.stay is None and mission.system.eccentricity:
        yield "system.eccentricity", "without a [stay]: the orbits are found on a circle"
    if (stay := mission.stay) and not stay.area_m2 and "reflectivity" in stay.model_fields_set:
        yield "stay.reflectivity", "without stay.area_m2 and stay.mass_kg; add them"
