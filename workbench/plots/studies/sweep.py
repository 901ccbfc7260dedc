"""The plots of a sweep: each headline figure against the varied keys."""

from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.plots import style
from workbench.plots.date_map import date_map
from workbench.results.cells import selected_cell
from workbench.results.dataset import mission_of
from workbench.results.summary import date_text
from workbench.studies.merit import merit_of
from workbench.studies.sweep.report import figure_titles
from workbench.studies.sweep.variables import COUNT, cost_of

_MOST_LINES = 6  # with more values on each of two keys, a map reads better
_MORE_IS_BETTER = (COUNT, "launch_mass_kg", "impact_speed_km_s")


def figures(result: xr.Dataset) -> dict[str, Any]:
    return {title: against_keys(result, name) for name, title in plotted(result).items()}


def plotted(result: xr.Dataset) -> dict[str, str]:
    """The title of each variable that has something to draw."""
    titles = figure_titles(result).items()
    return {name: title for name, title in titles if result[name].dims and result[name].count()}


def sheet(result: xr.Dataset) -> xr.Dataset:
    """The slice through the best point along the two keys that have most values."""
    dims = sorted(result["status"].dims, key=lambda name: -result.sizes[name])
    best = selected_cell(cost_of(result), {})
    held = [name for n, name in enumerate(dims) if n > 1 or (n and result.sizes[name] == 1)]
    kept = [name for name in dims if name not in held]
    return result.isel({name: best[str(name)] for name in held}).transpose(*kept)


def is_map(cells: xr.Dataset) -> bool:
    return len(cells.sizes) == 2 and min(cells.sizes.values()) > _MOST_LINES


def against_keys(result: xr.Dataset, name: str) -> hv.Overlay:
    """A line for each value of the second key, or a map. Points that are not solved leave gaps."""
    cells, merit = sheet(result), merit_of(mission_of(result))
    held = ", ".join(_named(axis) for axis in cells.coords.values() if not axis.dims)
    values = cells[name].assign_attrs(long_name=figure_titles(result)[name])
    if is_map(cells):
        is_maximised = merit.is_maximised if name == merit.variable else name in _MORE_IS_BETTER
        drawn = date_map(values, cells["status"], "max" if is_maximised else "min")
        title = style.dimension(values).pprint_label
        return drawn.opts(title=f"{title}\nAt {style.literal(held)}") if held else drawn
    return _lines(values).opts(title=style.literal(f"At {held}") if held else "")


def _lines(values: xr.DataArray) -> hv.Overlay:
    first, *others = values.dims
    x, axes = values[first].values, (style.dimension(values[first]), style.dimension(values))
    series = [values.isel({name: n}) for name in others for n in range(values.sizes[name])]
    layers = []
    for n, line in enumerate(series or [values]):
        look, label = style.series_look(n), _named(line[others[0]]) if others else ""
        curve = style.curve(x, line.values, *axes, label, **look)
        dots = hv.Scatter((x, curve.dimension_values(1)), *axes)
        layers += [curve, dots.opts(color=look["color"], size=5, show_legend=False)]
    margin = (x.max() - x.min()) / 25
    limits = {"xlim": (x.min() - margin, x.max() + margin)} if len(x) > 1 else {}
    return hv.Overlay(layers).opts(legend_position="top", show_legend=bool(others), **limits)


def _named(axis: xr.DataArray) -> str:
    """A coordinate's one value, with its name and unit."""
    shown = style.dimension(axis)
    if np.issubdtype(axis.dtype, np.datetime64):
        return f"{axis.attrs['long_name']} {date_text(axis.values)}"
    return f"{axis.attrs['long_name']} {float(axis):g} {shown.unit or ''}".rstrip()
