"""A body's path, its distances, and how its orbit changes."""

from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.plots import style
from workbench.plots.orbits import conic
from workbench.plots.scene import Layer, Scene, body_layers, orbit_layer
from workbench.sky.frames import STATE_KM
from workbench.sky.planets import PLANETS
from workbench.sky.time import time_from_jd

_MOST_SAMPLES = 5000


def figures(result: xr.Dataset) -> dict[str, Any]:
    drawings = DRAWINGS if result.sizes["sample"] > 1 else {"Orbit": orbit}
    return {title: draw(result) for title, draw in drawings.items()}


def orbit(result: xr.Dataset) -> hv.Layout:
    return orbit_scene(result).drawn()


def orbit_scene(result: xr.Dataset) -> Scene:
    """The osculating orbit on the first date and the positions, among the inner planets."""
    shown = _thinned(result)
    states = np.hstack([shown["position_km"].values, shown["velocity_km_s"].values]) / STATE_KM
    time = time_from_jd(float(shown["jd_tdb"][0]))
    starts = np.array([*(PLANETS[name].state(time) for name in style.PLANET_COLOURS), states[0]])
    colours = [*style.PLANET_COLOURS.values(), style.GREEN]
    reach_au = max(6.0, 1.2 * np.linalg.norm(states[:, :3], axis=1).max())
    paths = [conic(state, reach_au) for state in starts]
    options = {"color": style.GREEN, "size": 2 if len(states) > 100 else 6}
    dates = {"date": shown["date"].values}
    samples = Layer(hv.Points, states[:, :3], options, dates, {"group": "positions"}, [style.DATE])
    places = np.vstack([np.zeros(3), starts[:, :3]])
    names = ["Sun", *map(str.title, style.PLANET_COLOURS), result.attrs["body"]]
    words = style.apart(names, places[:, :2])
    bodies = body_layers(places, words, [style.ORANGE, *colours], [11] * len(places))
    groups = [*[""] * len(style.PLANET_COLOURS), "orbit on the first date"]
    return Scene([*map(orbit_layer, paths, colours, groups), samples, *bodies])


def distances(result: xr.Dataset) -> hv.Layout:
    return _histories(result, "earth_distance_au", "sun_distance_au")


def elements(result: xr.Dataset) -> hv.Layout:
    return _histories(result, "a_au", "e", "i_deg")


DRAWINGS = {"Orbit": orbit, "Distances": distances, "Elements": elements}


def _thinned(result: xr.Dataset) -> xr.Dataset:
    """The result in order of time, thinned for plotting but with its sample nearest the Earth."""
    order = np.argsort(result["jd_tdb"].values)
    nearest = result["earth_distance_au"].values[order].argmin()
    kept = np.union1d(np.arange(0, len(order), 1 + len(order) // _MOST_SAMPLES), [nearest])
    return result.isel(sample=order[kept])


def _histories(result: xr.Dataset, *names: str) -> hv.Layout:
    shown = _thinned(result)
    labels = {name: shown[name].attrs["long_name"].removeprefix("osculating ") for name in names}
    panels = [
        style.curve(shown["date"], shown[name], style.DATE, style.dimension(shown[name], label))
        for name, label in labels.items()
    ]
    return style.stacked(*(each.opts(height=200, hooks=[style.fit_to_data]) for each in panels))
