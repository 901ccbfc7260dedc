"""A trajectory among the orbits, from above and from the side."""

from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.kernels.jit import Array
from workbench.kernels.units import AU_KM
from workbench.plots import style
from workbench.plots.flight_geometry import (
    arcs,
    body_orbits,
    conic,
    event_names,
    idle_in_stays,
    positions_au,
    thrust_arrows,
)
from workbench.plots.scene import ABOVE, AXES, Layer, Scene, body_layers, orbit_layer
from workbench.plots.time_slider import FRAMES
from workbench.results.flight.burns import burn_names, is_chemical
from workbench.sky.directory import display_name
from workbench.sky.planets import PLANETS
from workbench.sky.time import dates_from_jd

__all__ = ["body_colours", "conic", "flight_scene", "idle_in_stays", "orbits"]

_ARROWS = 50
_MOST_DATED, _DATE_COLOUR = 6, "#555B63"
_ARROW_STYLE = {"color": style.VERMILION, "line_width": 0.7}
_ARROW_NAMES = {"group": "thrust direction"}
_BURN_STYLE = {"marker": "star", "size": 14, "color": style.VERMILION, "line_color": style.BLACK}
_BURN_LENGTH = 0.25  # of the flight's size
_ARC_STYLES = {
    "coast": {"color": style.BLACK, "line_width": 1.3},
    "thrust": {"color": style.VERMILION, "line_width": 3.5},
    "staying": {"color": style.PURPLE, "line_width": 3},
}
_EVENT_STYLES = (  # of the start, which rings the body there, the end, and those on the way
    {"marker": "circle", "size": 16, "color": "white", "line_color": style.BLACK},
    {"marker": "square", "size": 15, "color": "white", "line_color": style.BLACK},
    {"marker": "diamond", "size": 14, "color": style.PURPLE, "line_color": style.BLACK},
)
_ORBIT_NAMES = {colour: f"{name.title()}'s orbit" for name, colour in style.PLANET_COLOURS.items()}
_ORBIT_NAMES |= {style.GREEN: "target's orbit", style.PURPLE: "other orbit"}


def orbits(flight: xr.Dataset) -> hv.Layout:
    return flight_scene(flight).drawn()


def flight_scene(flight: xr.Dataset) -> Scene:
    """Thrust and coast arcs, events, and bodies that the time slider moves."""
    flight = idle_in_stays(flight)
    jd, names = flight["jd_tdb"].values, [str(name) for name in flight["body"].values]
    frames = np.linspace(jd[0], jd[-1], FRAMES)
    bodies = positions_au(flight, frames, "body_").transpose(1, 0, 2)
    tracks = np.concatenate([[0 * bodies[0]], bodies, [positions_au(flight, frames)]])
    colours = body_colours(flight)
    movers = body_layers(
        tracks[:, 0],
        [style.above("Sun"), *style.apart(map(display_name, names), bodies[:, 0, :2]), ""],
        [style.ORANGE, *colours, style.BLACK],
        [15, *[11] * len(names), 7],
        group="Movers",
    )
    layers = [
        *_orbits(flight, colours, 2.5 * np.linalg.norm(tracks, axis=2).max()),
        *_arcs(flight, frames),
        *_events(flight),
        _event_dates(flight),
        *(_burns(flight) if is_chemical(flight) else ()),
        Layer(hv.Curve, tracks.reshape(-1, 3), {"alpha": 0}, names={"group": "Tracks"}),
        Layer(hv.Curve, _arrows(flight), _ARROW_STYLE, names=_ARROW_NAMES, views=[ABOVE]),
        *movers,
    ]
    return Scene(layers, jd[[0, -1]])


def body_colours(flight: xr.Dataset) -> list[str]:
    """The target is the last body; or, on a flight back to the Earth, the host of its stay."""
    names = [str(name) for name in flight["body"].values]
    hosts = flight["event_body"].values[flight["event_kind"].values == "stay"]
    hosts = [name for name in hosts if name in names and name not in PLANETS]
    target = hosts[-1] if hosts and names[-1] == "earth" else names[-1]
    colours = style.PLANET_COLOURS | {target: style.GREEN}
    return [colours.get(name, style.PURPLE) for name in names]


def _orbits(flight: xr.Dataset, colours: list[str], reach_au: float) -> list[Layer]:
    """The osculating orbits of the bodies, in one layer for each colour."""
    paths: dict[str, Array] = {colour: np.empty((0, 3)) for colour in colours}
    for colour, orbit in zip(colours, body_orbits(flight, reach_au), strict=True):
        paths[colour] = np.vstack([paths[colour], orbit, [np.nan] * 3])
    return [orbit_layer(points, colour, _ORBIT_NAMES[colour]) for colour, points in paths.items()]


def _arcs(flight: xr.Dataset, frames: Array) -> list[Layer]:
    jd = np.union1d(frames, flight["jd_tdb"].values)
    dates, kinds = {"date": dates_from_jd(jd)}, arcs(flight, jd)
    stays = flight["event_kind"].values[:-1] == "stay"
    starts, ends = (flight["event_jd_tdb"].values[part][stays] for part in (np.s_[:-1], np.s_[1:]))
    if stays.any():
        within = ((jd[:, None] >= starts) & (jd[:, None] <= ends)).any(axis=1)
        kinds["staying"] = np.where(within[:, None], positions_au(flight, jd), np.nan)
    return [
        Layer(hv.Curve, arc, _ARC_STYLES[name], dates, {"label": name}, (style.DATE, *AXES))
        for name, arc in kinds.items()
    ]


def _arrows(flight: xr.Dataset) -> Array:
    """Short strokes along the thrust, as one line with gaps."""
    _, tails, heads = thrust_arrows(flight, _ARROWS)
    return np.stack([tails, heads, np.nan * tails], axis=1).reshape(-1, 3)


def _burns(flight: xr.Dataset) -> list[Layer]:
    """A mark at each burn, and a stroke along it. The stroke of the largest is the longest."""
    jd, sizes_m_s = flight["burn_jd_tdb"].values, 1e3 * flight["burn_delta_v_km_s"].values
    shown = (jd >= flight["jd_tdb"].values.min()) & (jd <= flight["jd_tdb"].values.max())
    jd, sizes_m_s, directions = jd[shown], sizes_m_s[shown], flight["burn_direction"].values[shown]
    tails, reach_au = positions_au(flight, jd), np.abs(flight["position_km"].values).max() / AU_KM
    lengths_au = _BURN_LENGTH * reach_au * np.sqrt(sizes_m_s / sizes_m_s.max(initial=1e-9))
    heads = tails + lengths_au[:, None] * directions
    names = np.array(burn_names(flight), str)[shown]
    words = [f"{name}, {size:,.1f} m/s" for name, size in zip(names, sizes_m_s, strict=True)]
    strokes = np.stack([tails, heads, np.nan * tails], axis=1).reshape(-1, 3)
    columns = {"Event": np.array(words, str), "date": dates_from_jd(jd)}
    return [
        Layer(
            hv.Curve, strokes, _ARROW_STYLE | {"line_width": 2}, names={"group": "burn direction"}
        ),
        Layer(hv.Points, tails, _BURN_STYLE, columns, {"label": "burn"}, ("Event", style.DATE)),
    ]


def _event_dates(flight: xr.Dataset) -> Layer:
    """The month of each event after the start, to show their order. A tour has only its end's."""
    jd = flight["event_jd_tdb"].values[1:]
    jd = jd if len(jd) <= _MOST_DATED else jd[-1:]
    words = [style.below(str(date)[:7]) for date in dates_from_jd(jd)]
    options = style.LABEL_STYLE | {"text_color": _DATE_COLOUR}
    names = {"group": "Dates"}
    return Layer(
        hv.Labels, positions_au(flight, jd), options, {"name": words}, names, views=[ABOVE]
    )


def _events(flight: xr.Dataset) -> list[Layer]:
    jd, kinds = flight["event_jd_tdb"].values, flight["event_kind"].values
    words = np.array(event_names(flight))
    at_au, dates = positions_au(flight, jd), dates_from_jd(jd)
    groups: dict[str, Any] = {"start": [0], "end": [-1]}
    if on_the_way := [kind for kind in dict.fromkeys(kinds[1:-1]) if kind != "departure"]:
        groups[", ".join(on_the_way)] = slice(1, -1)
    return [
        Layer(
            hv.Points,
            at_au[rows],
            options,
            {"Event": words[rows], "date": dates[rows]},
            {"label": name},
            ("Event", style.DATE),
        )
        for (name, rows), options in zip(groups.items(), _EVENT_STYLES, strict=False)
    ]
