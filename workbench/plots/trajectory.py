"""The plots of any trajectory, whichever study found it."""

from collections.abc import Callable
from typing import Any

import xarray as xr

from workbench.plots.histories.conjunctions import solar_conjunctions
from workbench.plots.histories.elements import elements
from workbench.plots.histories.engine import power, propulsion
from workbench.plots.orbits import orbits

Drawings = dict[str, Callable[[xr.Dataset], Any]]


def drawings(flight: xr.Dataset) -> Drawings:
    """The functions that can draw this trajectory, by title."""
    histories = {"Elements": elements, "Conjunctions": solar_conjunctions}
    return {"Trajectory": orbits, **engine_drawings(flight), **histories}


def engine_drawings(flight: xr.Dataset) -> Drawings:
    needs = {"Thrust": ("thrust_n", propulsion), "Power": ("power_drawn_kw", power)}
    return {title: draw for title, (name, draw) in needs.items() if name in flight}


def figures(flight: xr.Dataset) -> dict[str, Any]:
    return {title: draw(flight) for title, draw in drawings(flight).items()}
