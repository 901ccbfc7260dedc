"""Asteroids as points: the shapes of their orbits, and their cost against their size."""

from typing import Any, NamedTuple

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.kernels.jit import Array
from workbench.plots import style

# Each view is a column of scatter plots, by what is across and what is up.
VIEWS = {
    "Orbits": [("a_au", "e"), ("a_au", "i_deg")],
    "Cost and size": [("delta_v_km_s", "h_mag"), ("moid_au", "h_mag")],
}
_OUTLYING_PERCENT = 0.2
_MOST_NAMED = 5000
_HAZARDOUS = {"color": style.ORANGE, "marker": "triangle", "alpha": 0.9}


class Scatter(NamedTuple):
    plot: hv.Overlay
    x: Array  # NaN where an asteroid is outside the plot
    y: Array


def figures(result: xr.Dataset) -> dict[str, Any]:
    if not result.sizes["asteroid"]:
        return {}
    return {
        title: style.stacked(*(each.plot for each in scatters(result, title))) for title in VIEWS
    }


def scatters(result: xr.Dataset, title: str) -> list[Scatter]:
    return [_scatter(result, *axes, with_legend=n == 0) for n, axes in enumerate(VIEWS[title])]


def _scatter(result: xr.Dataset, across: str, up: str, with_legend: bool) -> Scatter:
    """One scatter plot. Single precision, and no names if there are many, keep the page light."""
    (x, xlim), (y, ylim) = _within_limits(result[across].values), _within_limits(result[up].values)
    axes = [style.dimension(result[name]) for name in (across, up)]
    hazardous = result["hazardous"].values
    size, alpha = (7, 0.8) if len(x) < 300 else (4, 0.6) if len(x) < 5000 else (2, 0.4)
    kinds = (
        (
            "asteroid",
            ~hazardous,
            {"color": style.BLUE, "marker": "square" if size < 3 else "circle"},
        ),
        ("potentially hazardous", hazardous, _HAZARDOUS | {"size": size + 1}),
    )
    columns, named = [x.astype("f4"), y.astype("f4")], ["Asteroid"] * (len(x) < _MOST_NAMED)
    columns += [result["asteroid"].values] * len(named)
    options = {"size": size, "alpha": alpha, "line_color": None}
    layers = [
        hv.Points(tuple(column[rows] for column in columns), axes, named, label=label).opts(
            tools=[style.hover(*named, *axes)], **options | look
        )
        for label, rows, look in kinds
        if rows.any()
    ]
    legend = {"show_legend": with_legend, "legend_position": "top"}
    plot = hv.Overlay(layers).opts(xlim=xlim, ylim=ylim, height=250 + 25 * with_legend, **legend)
    return Scatter(plot, x, y)


def _within_limits(values: Array) -> tuple[Array, tuple[float, float]]:
    """The values with NaN for the highest outliers, and the axis limits of the rest.

    A few comet-like orbits would otherwise squeeze the rest into a corner.
    """
    known = values[np.isfinite(values)]
    if not known.size:
        return values, (0.0, 1.0)
    top = np.percentile(known, 100 - _OUTLYING_PERCENT, method="higher")
    margin = 0.04 * (top - known.min()) or 0.5
    low, high = float(known.min() - margin), float(top + margin)
    return np.where(values <= high, values, np.nan), (low, high)
