"""A trajectory among the orbits, from above and from the side."""

from functools import partial
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.kernels.compiled import Array
from workbench.kernels.units import AU_KM, DAY_S, SPEED_KM_S
from workbench.plots import style
from workbench.plots.time_slider import FRAMES, mark_for_slider
from workbench.sky.directory import display_name
from workbench.sky.time import dates_from_jd

_ARROWS = 50


class _Scene(NamedTuple):
    """Columns to draw. Those named `at` are positions, in au."""

    orbits: dict[str, Array]  # by colour
    arcs: dict[str, dict[str, Any]]
    arrows: Array
    events: dict[str, dict[str, Any]]  # by their entry in the legend
    tracks: Array  # (mover, frame, axis): the bodies and then the spacecraft
    movers: dict[str, Any]


def orbits(flight: xr.Dataset) -> hv.Layout:
    """Thrust and coast arcs, events, and bodies that the time slider moves."""
    scene, span_jd = _scene(flight), flight["jd_tdb"].values[[0, -1]]
    return style.from_above_and_the_side(partial(_view, scene), partial(mark_for_slider, span_jd))


def conic(state: Array, reach_au: float = 6.0) -> Array:
    """Points along the osculating orbit of a canonical state, with NaN beyond `reach_au`."""
    position, velocity = state[:3], state[3:]
    momentum, outward = np.cross(position, velocity), position / np.linalg.norm(position)
    onward = np.cross(momentum, outward) / np.linalg.norm(momentum)
    angles = np.linspace(0, 2 * np.pi, 241)[:, None]
    directions = np.cos(angles) * outward + np.sin(angles) * onward
    nearness = (1 + directions @ (np.cross(velocity, momentum) - outward)) / (momentum @ momentum)
    return directions / np.where(nearness > 1 / reach_au, nearness, np.nan)[:, None]


def _view(scene: _Scene, up: int) -> hv.Overlay:
    """Seen with the x axis across and another axis up."""
    axes = [hv.Dimension(name, unit="au") for name in ("x", "xyz"[up])]

    def draw(kind: type, columns: dict[str, Any], **names: str) -> Any:
        rest = {key: value for key, value in columns.items() if key != "at"}
        flat = (columns["at"][:, 0], columns["at"][:, up], *rest.values())
        if kind is hv.Curve:
            return kind(flat, axes[0], [axes[1], *rest], **names)
        return kind(flat, axes, list(rest), **names)

    layers = [
        draw(hv.Curve, {"at": points}).opts(color=colour, line_width=1)
        for colour, points in scene.orbits.items()
    ]
    for name, arc in scene.arcs.items():
        colour, width = (style.VERMILION, 3.5) if name == "thrust" else (style.BLACK, 1.3)
        tool = style.hover(style.DATE, *axes)
        line = draw(hv.Curve, arc, label=name)
        layers.append(line.opts(color=colour, line_width=width, tools=[tool]))
    for (name, events), colour in zip(scene.events.items(), ("white", style.PURPLE), strict=False):
        look = {"marker": "diamond", "size": 14, "color": colour, "line_color": style.BLACK}
        tool = style.hover("Event", style.DATE)
        layers.append(draw(hv.Points, events, label=name).opts(tools=[tool], **look))
    layers += [
        draw(hv.Curve, {"at": scene.tracks.reshape(-1, 3)}, group="Tracks").opts(alpha=0),
        draw(hv.Points, scene.movers, group="Movers").opts(
            color="colour", size="size", line_color="white", show_legend=False
        ),
    ]
    if up == 1:
        layers.append(
            draw(hv.Curve, {"at": scene.arrows}).opts(color=style.VERMILION, line_width=0.7)
        )
        x, y, _ = scene.movers["at"].T
        layers.append(style.labels(x, y, scene.movers["name"], axes, group="Movers"))
    return hv.Overlay(layers)


def _scene(flight: xr.Dataset) -> _Scene:
    jd, names = flight["jd_tdb"].values, [str(name) for name in flight["body"].values]
    frames = np.linspace(jd[0], jd[-1], FRAMES)
    bodies = _positions_au(flight, frames, "body_").transpose(1, 0, 2)
    tracks = np.concatenate([[0 * bodies[0]], bodies, [_positions_au(flight, frames)]])
    colours = [*(style.PLANET_COLOURS.get(name, style.PURPLE) for name in names[:-1]), style.GREEN]
    last = np.hstack([bodies[:, -1], flight["body_velocity_km_s"].values[-1] / SPEED_KM_S])
    reach_au = 2.5 * np.linalg.norm(tracks, axis=2).max()
    movers = {
        "at": tracks[:, 0],
        "name": ["", *style.apart(map(display_name, names), bodies[:, 0, :2]), ""],
        "colour": [style.ORANGE, *colours, style.BLACK],
        "size": [15, *[11] * len(names), 8],
    }
    paths: dict[str, Array] = {colour: np.empty((0, 3)) for colour in colours}
    for colour, state in zip(colours, last, strict=True):
        paths[colour] = np.vstack([paths[colour], conic(state, reach_au), [np.nan] * 3])
    return _Scene(paths, _arcs(flight, frames), _arrows(flight), _events(flight), tracks, movers)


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


def _arcs(flight: xr.Dataset, frames: Array) -> dict[str, dict[str, Any]]:
    jd = np.union1d(frames, flight["jd_tdb"].values)
    points = _positions_au(flight, jd)
    kinds = {"coast": np.ones(len(jd) - 1, bool)}
    if "thrust_n" in flight:
        thrust = np.linalg.norm(flight["thrust_n"].values, axis=1)
        on = np.interp((jd[1:] + jd[:-1]) / 2, flight["jd_tdb"], thrust) > 0.01 * thrust.max()
        kinds = {"coast": ~on, "thrust": on}
    arcs = {}
    for name, steps in kinds.items():
        touched = np.r_[steps, False] | np.r_[False, steps]
        arcs[name] = {"at": np.where(touched[:, None], points, np.nan), "date": dates_from_jd(jd)}
    return arcs


def _arrows(flight: xr.Dataset) -> Array:
    """Short strokes along the thrust, as one line with gaps."""
    if "thrust_n" not in flight or not flight["thrust_n"].values.any():
        return np.empty((0, 3))
    jd, thrust = flight["jd_tdb"].values, flight["thrust_n"].values
    at_jd = np.linspace(jd[0], jd[-1], _ARROWS)
    tails = _positions_au(flight, at_jd)
    pushes = np.column_stack([np.interp(at_jd, jd, part) for part in thrust.T])
    heads = tails + pushes * (0.14 * np.abs(tails).max() / np.linalg.norm(thrust, axis=1).max())
    return np.stack([tails, heads, np.nan * tails], axis=1).reshape(-1, 3)


def _events(flight: xr.Dataset) -> dict[str, dict[str, Any]]:
    jd, kinds = flight["event_jd_tdb"].values, flight["event_kind"].values
    met = zip(kinds, flight["event_body"].values, strict=True)
    words = np.array([f"{kind}: {display_name(body)}" for kind, body in met])
    columns = {"at": _positions_au(flight, jd), "Event": words, "date": dates_from_jd(jd)}
    groups: dict[str, Any] = {"start, end": [0, -1]}
    if on_the_way := [kind for kind in dict.fromkeys(kinds[1:-1]) if kind != "departure"]:
        groups[", ".join(on_the_way)] = slice(1, -1)
    return {
        name: {key: column[rows] for key, column in columns.items()}
        for name, rows in groups.items()
    }
