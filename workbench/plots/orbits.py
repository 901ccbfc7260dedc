"""A trajectory among the orbits, from above and from the side."""

from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.kernels.jit import Array
from workbench.kernels.units import AU_KM, DAY_S, SPEED_KM_S
from workbench.plots import style
from workbench.plots.scene import ABOVE, AXES, Layer, Scene, body_layers, orbit_layer
from workbench.plots.time_slider import FRAMES
from workbench.sky.directory import display_name
from workbench.sky.time import dates_from_jd

_ARROWS = 50
_ARROW_STYLE = {"color": style.VERMILION, "line_width": 0.7}
_ARC_STYLES = {
    "coast": {"color": style.BLACK, "line_width": 1.3},
    "thrust": {"color": style.VERMILION, "line_width": 3.5},
}
_EVENT_STYLE = {"marker": "diamond", "size": 14, "line_color": style.BLACK}


def orbits(flight: xr.Dataset) -> hv.Layout:
    return flight_scene(flight).drawn()


def flight_scene(flight: xr.Dataset) -> Scene:
    """Thrust and coast arcs, events, and bodies that the time slider moves."""
    flight = idle_in_stays(flight)
    jd, names = flight["jd_tdb"].values, [str(name) for name in flight["body"].values]
    frames = np.linspace(jd[0], jd[-1], FRAMES)
    bodies = _positions_au(flight, frames, "body_").transpose(1, 0, 2)
    tracks = np.concatenate([[0 * bodies[0]], bodies, [_positions_au(flight, frames)]])
    colours = [*(style.PLANET_COLOURS.get(name, style.PURPLE) for name in names[:-1]), style.GREEN]
    last = np.hstack([bodies[:, -1], flight["body_velocity_km_s"].values[-1] / SPEED_KM_S])
    movers = body_layers(
        tracks[:, 0],
        ["", *style.apart(map(display_name, names), bodies[:, 0, :2]), ""],
        [style.ORANGE, *colours, style.BLACK],
        [15, *[11] * len(names), 8],
        group="Movers",
    )
    layers = [
        *_orbits(last, colours, 2.5 * np.linalg.norm(tracks, axis=2).max()),
        *_arcs(flight, frames),
        *_events(flight),
        Layer(hv.Curve, tracks.reshape(-1, 3), {"alpha": 0}, names={"group": "Tracks"}),
        Layer(hv.Curve, _arrows(flight), _ARROW_STYLE, views=[ABOVE]),
        *movers,
    ]
    return Scene(layers, jd[[0, -1]])


def idle_in_stays(flight: xr.Dataset) -> xr.Dataset:
    """The flight with a zero-thrust sample at each end of a stay, so that no line bridges it."""
    stays = np.flatnonzero(
        (np.diff(flight["leg"].values) > 0) & (np.diff(flight["jd_tdb"].values) > 0)
    )
    if "thrust_n" not in flight or not stays.size:
        return flight
    samples = np.sort(np.r_[0 : flight.sizes["sample"], stays, stays + 1])
    first = samples.searchsorted(stays, "right") - 1
    idle = flight.isel(sample=samples)
    idle["thrust_n"].values[np.r_[first, first + 1]] = 0.0
    idle["switching"].values[np.r_[first, first + 1]] = np.nan
    return idle


def conic(state: Array, reach_au: float = 6.0) -> Array:
    """Points along the osculating orbit of a canonical state, with NaN beyond `reach_au`."""
    position, velocity = state[:3], state[3:]
    momentum, outward = np.cross(position, velocity), position / np.linalg.norm(position)
    onward = np.cross(momentum, outward) / np.linalg.norm(momentum)
    angles = np.linspace(0, 2 * np.pi, 241)[:, None]
    directions = np.cos(angles) * outward + np.sin(angles) * onward
    inverse_radius = (1 + directions @ (np.cross(velocity, momentum) - outward)) / (
        momentum @ momentum
    )
    return directions / np.where(inverse_radius > 1 / reach_au, inverse_radius, np.nan)[:, None]


def _orbits(states: Array, colours: list[str], reach_au: float) -> list[Layer]:
    """The osculating orbits of these states, in one layer for each colour."""
    paths: dict[str, Array] = {colour: np.empty((0, 3)) for colour in colours}
    for colour, state in zip(colours, states, strict=True):
        paths[colour] = np.vstack([paths[colour], conic(state, reach_au), [np.nan] * 3])
    return [orbit_layer(points, colour) for colour, points in paths.items()]


def _positions_au(flight: xr.Dataset, at_jd: Array, prefix: str = "") -> Array:
    """Cubic Hermite interpolation, which allows for two samples at one time."""
    jd = flight["jd_tdb"].values
    position, velocity = (flight[prefix + name].values for name in ("position_km", "velocity_km_s"))
    starts = np.flatnonzero(np.diff(jd) > 0)
    n = starts[(np.searchsorted(jd[starts], at_jd, "right") - 1).clip(0)]
    shape = (-1, *[1] * (position.ndim - 1))
    step = (jd[n + 1] - jd[n]).reshape(shape)
    s = (at_jd - jd[n]).reshape(shape) / step
    slopes = step * DAY_S * s * (1 - s) * ((1 - s) * velocity[n] - s * velocity[n + 1])
    points = position[n] + s**2 * (3 - 2 * s) * (position[n + 1] - position[n]) + slopes
    if not prefix:  # between two legs, the spacecraft stays with the nearest body
        staying = (np.diff(flight["leg"].values)[n] > 0) & (s[:, 0] > 0) & (s[:, 0] < 1)
        hosts = flight["body_position_km"].values[n] - position[n, None]
        host = np.linalg.norm(hosts, axis=2).argmin(axis=1)
        with_host = _positions_au(flight, at_jd, "body_")[np.arange(len(n)), host] * AU_KM
        points = np.where(staying[:, None], with_host, points)
    return points / AU_KM


def _arcs(flight: xr.Dataset, frames: Array) -> list[Layer]:
    jd = np.union1d(frames, flight["jd_tdb"].values)
    points = _positions_au(flight, jd)
    kinds = {"coast": np.ones(len(jd) - 1, bool)}
    if "thrust_n" in flight:
        thrust = np.linalg.norm(flight["thrust_n"].values, axis=1)
        on = np.interp((jd[1:] + jd[:-1]) / 2, flight["jd_tdb"], thrust) > 0.01 * thrust.max()
        kinds = {"coast": ~on, "thrust": on}
    layers, dates = [], {"date": dates_from_jd(jd)}
    for name, steps in kinds.items():
        touched = np.r_[steps, False] | np.r_[False, steps]
        arc, options = np.where(touched[:, None], points, np.nan), _ARC_STYLES[name]
        layers.append(Layer(hv.Curve, arc, options, dates, {"label": name}, (style.DATE, *AXES)))
    return layers


def _arrows(flight: xr.Dataset) -> Array:
    """Short strokes along the thrust, as one line with gaps."""
    if "thrust_n" not in flight or not flight["thrust_n"].values.any():
        return np.empty((0, 3))
    jd, thrust = flight["jd_tdb"].values, flight["thrust_n"].values
    at_jd = np.linspace(jd[0], jd[-1], _ARROWS)
    tails = _positions_au(flight, at_jd)
    thrusts = np.column_stack([np.interp(at_jd, jd, part) for part in thrust.T])
    heads = tails + thrusts * (0.14 * np.abs(tails).max() / np.linalg.norm(thrust, axis=1).max())
    return np.stack([tails, heads, np.nan * tails], axis=1).reshape(-1, 3)


def _events(flight: xr.Dataset) -> list[Layer]:
    jd, kinds = flight["event_jd_tdb"].values, flight["event_kind"].values
    met = zip(kinds, flight["event_body"].values, strict=True)
    words = np.array([f"{kind}: {display_name(body)}" for kind, body in met])
    at_au, dates = _positions_au(flight, jd), dates_from_jd(jd)
    groups: dict[str, Any] = {"start, end": [0, -1]}
    if on_the_way := [kind for kind in dict.fromkeys(kinds[1:-1]) if kind != "departure"]:
        groups[", ".join(on_the_way)] = slice(1, -1)
    return [
        Layer(
            hv.Points,
            at_au[rows],
            _EVENT_STYLE | {"color": colour},
            {"Event": words[rows], "date": dates[rows]},
            {"label": name},
            ("Event", style.DATE),
        )
        for (name, rows), colour in zip(groups.items(), ("white", style.PURPLE), strict=False)
    ]
