"""One look for every plot. Importing this module readies HoloViews for Bokeh."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
import xarray as xr
from bokeh.models import DataRange1d, HoverTool
from numpy.typing import ArrayLike

hv.Store.set_current_backend("bokeh")

# Okabe and Ito's colours, which stay distinct under every common colour blindness.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, YELLOW, GREY, BLACK = "#CC79A7", "#56B4E9", "#F0E442", "#8A8F98", "#1B1F24"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK)
COLOUR_MAP = "viridis"
DATE = hv.Dimension("date", label="Date", unit="TDB")


def dimension(variable: xr.DataArray, label: str | None = None) -> hv.Dimension:
    """An axis named and measured as a result's variable is."""
    words = label or variable.attrs.get("long_name", str(variable.name))
    unit = variable.attrs.get("units", "1")
    unit = {"1": None, "day": "days"}.get(unit, unit)
    return hv.Dimension(str(variable.name), label=words[:1].upper() + words[1:], unit=unit)


def hover(*dimensions: hv.Dimension | str, dates: Sequence[str] = ("date",)) -> HoverTool:
    """A tool that shows these columns with their units. Those in `dates` are calendar dates."""
    tips = []
    for given in dimensions:
        column = hv.Dimension(given)
        form = "{%F}" if column.name in dates else "{%.6g}" if not isinstance(given, str) else ""
        tips.append((column.pprint_label, f"@{{{column.name}}}{form}"))
    formatters: dict[str, Any] = {
        f"@{{{column.name}}}": "datetime" if column.name in dates else "printf"
        for column in dimensions
        if not isinstance(column, str)
    }
    return HoverTool(tooltips=tips, formatters=formatters, visible=False, limit=3)


def curve(
    x: ArrayLike, y: ArrayLike, across: hv.Dimension, up: hv.Dimension, label: str = "", **look: Any
) -> hv.Curve:
    """A line with hover values. NaN leaves a gap."""
    dates = [across.name] if np.asarray(x).dtype.kind == "M" else []
    options = {"color": BLUE, "line_width": 2, "tools": [hover(across, up, dates=dates)]} | look
    return hv.Curve((np.asarray(x), np.asarray(y)), across, up, label=label).opts(**options)


def stacked(*panels: Any) -> hv.Layout:
    """Panels in a column, which share the room in proportion to their `height` options."""
    return hv.Layout(list(panels)).cols(1)


def fit_to_data(plot: Any, _element: Any) -> None:
    """A hook that lets the browser choose the axes' limits, and so follow new data."""
    if not isinstance(plot.state.x_range, DataRange1d):
        plot.state.update(x_range=DataRange1d(range_padding=0.04), y_range=DataRange1d())


def equal_scales(plot: Any, element: Any) -> None:
    """A hook that keeps circles round at any size."""
    fit_to_data(plot, element)
    plot.state.match_aspect = True


def body_name(name: object) -> str:
    return str(name).title() if str(name).islower() else str(name)
