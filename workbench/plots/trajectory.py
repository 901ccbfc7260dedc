"""The plots of any trajectory, whichever study found it."""

from collections.abc import Callable
from typing import Any

import holoviews as hv
import xarray as xr

from workbench.plots.date_map import date_map
from workbench.plots.histories.burns import burns
from workbench.plots.histories.conjunctions import solar_conjunctions
from workbench.plots.histories.elements import elements
from workbench.plots.histories.engine import power, propulsion
from workbench.plots.orbits import orbits
from workbench.results.flight.burns import is_chemical

Drawings = dict[str, Callable[[xr.Dataset], Any]]


def drawings(flight: xr.Dataset) -> Drawings:
    """The functions that can draw this trajectory, by title."""
    histories = {"Elements": elements, "Conjunctions": solar_conjunctions}
    trips = {"Round trips": round_trips} if "trip_delta_v_km_s" in flight else {}
    return {"Trajectory": orbits, **engine_drawings(flight), **trips, **histories}


def round_trips(flight: xr.Dataset) -> hv.Overlay:
    """The least delta-v for each departure date and mission length."""
    return date_map(flight["trip_delta_v_km_s"], best="min")


def engine_drawings(flight: xr.Dataset) -> Drawings:
    if is_chemical(flight):
        return {"Burns": burns}
    needs = {"Thrust": ("thrust_n", propulsion), "Power": ("power_drawn_kw", power)}
    return {title: draw for title, (name, draw) in needs.items() if name in flight}


def figures(flight: xr.Dataset) -> dict[str, Any]:
    return {title: draw(flight) for title, draw in drawings(flight).items()}
