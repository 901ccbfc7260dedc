"""The scenes of flights and ephemerides, about the Sun."""

from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr

from workbench.kernels.jit import Array
from workbench.kernels.units import AU_KM, YEAR_DAYS
from workbench.plots import flight_geometry as geometry
from workbench.plots import style
from workbench.plots.orbits import body_colours
from workbench.results.dataset import mission_of, sky_of
from workbench.results.flight.burns import BURN_DIM, is_chemical
from workbench.sky.body import Body
from workbench.sky.directory import display_name
from workbench.sky.planets import PLANETS
from workbench.sky.time import dates_from_jd, day_text, time_from_jd
from workbench.widgets.player.scene import (
    HELIOCENTRIC,
    Arc,
    Curve,
    Mark,
    Mover,
    PlayerScene,
    Readout,
)

_STEP_DAYS = 2.0  # the chord of such a step lies within 0.0002 au of the Earth's orbit
_STAY_STEP_DAYS = 0.5  # no sample says how near the Sun a body comes during a stay
_ARROWS = 40
_PASSING_SHARE = 0.7
_SAME_DAY = 1e-6
_FIRST_STEP_DAYS, _HALVINGS = 16.0, 10
_MOST_KEPT_SAMPLES = 2000


def flight_scene(flight: xr.Dataset) -> PlayerScene:
    flight = geometry.idle_in_stays(flight)
    sampled_jd, start_jd = flight["jd_tdb"].values, float(flight["jd_tdb"].values[0])
    rows = _subdivided(flight)

    def between_samples(values: Array) -> Array:
        return np.interp(rows, np.arange(len(values)), values)

    jd = between_samples(sampled_jd)
    days, places = jd - start_jd, geometry.positions_au(flight, jd)
    tracks = geometry.positions_au(flight, jd, "body_").transpose(1, 0, 2)
    names = [str(name) for name in flight["body"].values]
    colours = body_colours(flight)
    reach_au = 2.5 * np.linalg.norm([places, *tracks], axis=2).max()
    arcs = _arcs(flight, jd, rows)

    readouts, thrust = [], None
    if "mass_kg" in flight and np.isfinite(flight["mass_kg"].values).all():
        readouts.append(Readout("Mass", "kg", between_samples(flight["mass_kg"].values)))
    if "thrust_n" in flight and not is_chemical(flight):
        thrust_n = flight["thrust_n"].values
        sizes_n = np.linalg.norm(thrust_n, axis=1)
        unit, scale = ("N", 1.0) if sizes_n.max() >= 1 else ("mN", 1e3)
        readouts.append(Readout("Thrust", unit, scale * between_samples(sizes_n)))
        if sizes_n.any():
            thrust = np.column_stack([between_samples(part) for part in thrust_n.T]) / sizes_n.max()
    if "power_drawn_kw" in flight:
        readouts.append(Readout("Power", "kW", between_samples(flight["power_drawn_kw"].values)))
    return PlayerScene(
        HELIOCENTRIC,
        *_span(jd),
        Mover("Spacecraft", style.BLACK, days, places),
        arcs,
        bodies=[
            Mover(display_name(name), colour, days, track)
            for name, colour, track in zip(names, colours, tracks, strict=True)
        ],
        passing=_passing(flight, names),
        orbits=list(map(Curve, colours, geometry.body_orbits(flight, reach_au))),
        marks=_with_burns(flight, _encounters(flight)),
        readouts=readouts,
        thrust=thrust,
        arrow_days=_arrow_days(arcs, days[-1]),
    )


def _passing(flight: xr.Dataset, drawn: list[str]) -> list[Mover]:
    """The bodies of a long tour, each for a part of the legs on either side of its fly-by."""
    names, jd = flight["event_body"].values, flight["event_jd_tdb"].values
    stops = [n for n in range(1, len(names) - 1) if names[n] not in drawn]
    if not stops:
        return []
    sky, movers = sky_of(flight), []
    for n in stops:
        near_jd = np.interp(n + np.linspace(-1, 1, 41) * _PASSING_SHARE, range(len(jd)), jd)
        places = sky.body(names[n]).states(time_from_jd(near_jd))[:, :3]
        movers.append(Mover(names[n], style.PURPLE, near_jd - flight["jd_tdb"].values[0], places))
    return movers


def ephemeris_scene(result: xr.Dataset) -> PlayerScene:
    """The body among the inner planets. It is evaluated anew, as the samples may be far apart."""
    mission, jd = mission_of(result), np.unique(result["jd_tdb"].values)
    body = sky_of(result, mission).body(mission.body)
    kept_jd = jd if len(jd) <= _MOST_KEPT_SAMPLES else jd[[0, -1]]
    traveller = _followed(body, style.GREEN, kept_jd)
    reach_au = max(6.0, 1.2 * np.linalg.norm(traveller.places, axis=1).max())
    planets: list[tuple[Body, str]] = [
        (PLANETS[name], colour)
        for name, colour in style.PLANET_COLOURS.items()
        if name != body.name
    ]
    return PlayerScene(
        HELIOCENTRIC,
        *_span(jd),
        traveller,
        [Arc("path", 0.0, float(jd[-1] - jd[0]))],
        bodies=[_followed(planet, colour, jd[[0, -1]]) for planet, colour in planets],
        orbits=[
            Curve(colour, geometry.conic(each.state(time_from_jd(float(jd[0]))), reach_au))
            for each, colour in [*planets, (body, style.GREEN)]
        ],
    )


def _span(jd: Array) -> tuple[datetime, datetime]:
    first, last = dates_from_jd(jd[[0, -1]]).tolist()
    return first, last


def _subdivided(flight: xr.Dataset) -> Array:
    """Sample numbers, with fractions in the long steps. Two samples at one time both stay."""
    jd, bodies_km = flight["jd_tdb"].values, flight["body_position_km"].values
    # A chord strays by the square of its step over the distance from the Sun.
    nearest_au = np.linalg.norm(bodies_km, axis=2).min(axis=1) / AU_KM
    steps_days = _STEP_DAYS * nearest_au[:-1].clip(0.1, 1.0)
    steps_days[geometry.stay_starts(flight)] = _STAY_STEP_DAYS
    parts = np.ceil(np.diff(jd) / steps_days).clip(1).astype(int)
    ends = np.r_[0, parts.cumsum()]
    return np.interp(np.arange(ends[-1] + 1), ends, np.arange(len(jd)))


def _arcs(flight: xr.Dataset, jd: Array, rows: Array) -> list[Arc]:
    kinds: Any = np.where(geometry.thrusting(flight, jd), "thrust", "coast")
    kinds[np.isin(rows[:-1].astype(int), geometry.stay_starts(flight))] = "stay"
    lasting = np.diff(jd) > 0
    kinds, days = kinds[lasting], np.r_[jd[:-1][lasting], jd[-1]] - jd[0]
    bounds = np.r_[0, np.flatnonzero(kinds[1:] != kinds[:-1]) + 1, len(kinds)]
    return [Arc(kinds[a].item(), float(days[a]), float(days[b])) for a, b in pairwise(bounds)]


def _arrow_days(arcs: list[Arc], duration_days: float) -> Array:
    """Evenly along each thrust arc, so that even the shortest has an arrow."""
    days = [np.empty(0)]
    for arc in arcs:
        if arc.kind == "thrust":
            length = arc.last_day - arc.first_day
            count = max(1, round(_ARROWS * length / duration_days))
            days.append(arc.first_day + length * (np.arange(count) + 0.5) / count)
    return np.concatenate(days)


def _encounters(flight: xr.Dataset) -> list[Mark]:
    jd, event_jd = flight["jd_tdb"].values, flight["event_jd_tdb"].values
    burns_km_s = flight.get("event_delta_v_km_s", 0 * event_jd)
    marks = []
    for event, name in enumerate(geometry.event_names(flight)):
        sample = int(np.abs(jd - event_jd[event]).argmin())
        if abs(jd[sample] - event_jd[event]) > _SAME_DAY:
            continue  # the flight is a slice that leaves it out
        details, burn = [day_text(event_jd[event])], None
        if (burn_km_s := float(np.asarray(burns_km_s)[event])) > 0:
            details.append(f"burn {burn_km_s:.2f} km/s")
            burn = _burn_direction(flight, event)
        place = (flight["position_km"].values[sample] / AU_KM).tolist()
        day = float(jd[sample] - jd[0])
        marks.append(Mark(name[0].upper() + name[1:], details, place, day, burn))
    return marks


def _with_burns(flight: xr.Dataset, marks: list[Mark]) -> list[Mark]:
    """A chemical burn at a body joins the mark of that encounter."""
    jd = flight["jd_tdb"].values
    for n in range(flight.sizes.get(BURN_DIM, 0)):
        burn_jd, direction = flight["burn_jd_tdb"].values[n], flight["burn_direction"].values[n]
        if not jd[0] <= burn_jd <= jd[-1]:
            continue
        day, size = (
            float(burn_jd - jd[0]),
            f"burn {1e3 * flight['burn_delta_v_km_s'].values[n]:,.0f} m/s",
        )
        place = geometry.positions_au(flight, np.array([burn_jd]))[0].tolist()
        mark = Mark("Deep-space burn", [day_text(burn_jd)], place, day, None)
        mark = next((each for each in marks if abs((each.day or 0.0) - day) < _SAME_DAY), mark)
        marks = [each for each in marks if each is not mark]
        marks.append(replace(mark, details=[*mark.details, size], burn=direction.tolist()))
    return sorted(marks, key=lambda mark: mark.day or 0.0)


def _burn_direction(flight: xr.Dataset, event: int) -> list[float] | None:
    """Along the v-infinity on leaving a body, and against it on arriving."""
    jd, leaves = flight["jd_tdb"].values, flight["event_kind"].values[event] == "departure"
    samples = np.flatnonzero(np.abs(jd - flight["event_jd_tdb"].values[event]) <= _SAME_DAY)
    sample = samples[-1 if leaves else 0]
    body = list(flight["body"].values).index(flight["event_body"].values[event])
    vinf = (
        flight["velocity_km_s"].values[sample] - flight["body_velocity_km_s"].values[sample, body]
    )
    return (vinf * (1 if leaves else -1) / np.linalg.norm(vinf)).tolist() if vinf.any() else None


def _followed(body: Body, colour: str, kept_jd: Array) -> Mover:
    """A body on these dates and between them. A step is halved while its chord strays."""
    span_days = kept_jd[-1] - kept_jd[0]
    # As a share of the distance from the Sun. Centuries of it would be too much to send.
    tolerance = np.clip(3e-5 * span_days / YEAR_DAYS, 2e-4, 5e-3)
    jd = np.union1d(kept_jd, np.arange(kept_jd[0], kept_jd[-1], _FIRST_STEP_DAYS))
    places = body.states(time_from_jd(jd))[:, :3]
    steps = np.arange(len(jd) - 1)
    for _ in range(_HALVINGS):
        middle_jd = (jd[steps] + jd[steps + 1]) / 2
        middles = body.states(time_from_jd(middle_jd))[:, :3]
        errors = np.linalg.norm(middles - (places[steps] + places[steps + 1]) / 2, axis=1)
        strays = errors > tolerance * np.linalg.norm(middles, axis=1)
        if not strays.any():
            break
        jd = np.insert(jd, steps[strays] + 1, middle_jd[strays])
        places = np.insert(places, steps[strays] + 1, middles[strays], axis=0)
        added = jd.searchsorted(middle_jd[strays])
        steps = np.union1d(added - 1, added)
    return Mover(display_name(body.name), colour, jd - jd[0], places)
