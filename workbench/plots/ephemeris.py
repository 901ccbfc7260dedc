"""A body's path, its distances, and how its orbit changes."""

from functools import partial
from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.kernels.compiled import Array
from workbench.plots import style
from workbench.plots.orbits import conic
from workbench.sky.frames import STATE_KM
from workbench.sky.planets import PLANETS
from workbench.sky.time import time_from_jd

_MOST_SAMPLES = 5000


def figures(result: xr.Dataset) -> dict[str, Any]:
    drawings = DRAWINGS if result.sizes["sample"] > 1 else {"Orbit": orbit}
    return {title: draw(result) for title, draw in drawings.items()}


def orbit(result: xr.Dataset) -> hv.Layout:
    """The osculating orbit on the first date and the positions, among the inner planets."""
    shown = _thinned(result)
    states = np.hstack([shown["position_km"].values, shown["velocity_km_s"].values]) / STATE_KM
    time = time_from_jd(float(shown["jd_tdb"][0]))
    starts = {name.title(): PLANETS[name].state(time) for name in style.PLANET_COLOURS}
    starts[f"{result.attrs['body']} "] = states[0]
    view = partial(_view, starts, states, shown["date"].values)
    return style.from_above_and_the_side(view, legend=False)


def distances(result: xr.Dataset) -> hv.Layout:
    return _histories(result, "earth_distance_au", "sun_distance_au")


def elements(result: xr.Dataset) -> hv.Layout:
    return _histories(result, "a_au", "e", "i_deg")


DRAWINGS = {"Orbit": orbit, "Distances": distances, "Elements": elements}


def _thinned(result: xr.Dataset) -> xr.Dataset:
    order = np.argsort(result["jd_tdb"].values)
    nearest = result["earth_distance_au"].values[order].argmin()
    kept = np.union1d(np.arange(0, len(order), 1 + len(order) // _MOST_SAMPLES), [nearest])
    return result.isel(sample=order[kept])


def _view(starts: dict[str, Array], states: Array, dates: np.ndarray, up: int) -> hv.Overlay:
    axes = [hv.Dimension(name, unit="au") for name in ("x", "xyz"[up])]
    reach_au = max(6.0, 1.2 * np.linalg.norm(states[:, :3], axis=1).max())
    colours = [*style.PLANET_COLOURS.values(), style.GREEN]
    layers = [
        hv.Curve(conic(state, reach_au)[:, [0, up]], *axes).opts(color=colour, line_width=1)
        for state, colour in zip(starts.values(), colours, strict=True)
    ]
    places = np.array([np.zeros(6), *starts.values()])[:, [0, up]].T
    layers += [
        hv.Points((states[:, 0], states[:, up], dates), axes, style.DATE).opts(
            color=style.GREEN, size=2 if len(dates) > 100 else 6, tools=[style.hover(style.DATE)]
        ),
        hv.Points((*places, [style.ORANGE, *colours]), axes, "colour").opts(
            color="colour", size=11, line_color="white"
        ),
    ]
    if up == 1:
        names = style.apart(["Sun", *starts], places.T)
        layers.append(style.labels(places[0], places[1], names, axes))
    return hv.Overlay(layers)


def _histories(result: xr.Dataset, *names: str) -> hv.Layout:
    shown = _thinned(result)
    labels = {name: shown[name].attrs["long_name"].removeprefix("osculating ") for name in names}
    panels = [
        style.curve(shown["date"], shown[name], style.DATE, style.dimension(shown[name], label))
        for name, label in labels.items()
    ]
    return style.stacked(*(each.opts(height=200, hooks=[style.fit_to_data]) for each in panels))
