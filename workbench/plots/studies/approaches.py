"""The distance from each planet over the years, with the close approaches marked."""

from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.kernels.units import AU_KM
from workbench.plots import style
from workbench.results.dataset import mission_of

_DISTANCE = hv.Dimension("distance_au", label="Distance", unit="au")
_KILOMETRES = hv.Dimension("distance_km", label="From the centre", unit="km")
_SPEED = hv.Dimension("speed_km_s", label="Speed", unit="km/s")


def figures(result: xr.Dataset) -> dict[str, Any]:
    return {"Distance": distances(result)} if np.isfinite(result["separation_au"]).any() else {}


def distances(result: xr.Dataset) -> hv.Overlay:
    dates, within_au = result["sample_date"].values, mission_of(result).within_au
    planets = zip(result["planet"].values, result["separation_au"].values, strict=True)
    layers = [
        style.curve(dates, row, style.DATE, _DISTANCE, str(name).title(), **style.series_look(n))
        for n, (name, row) in enumerate(planets)
    ]
    limit = hv.Curve((dates[[0, -1]], [within_au] * 2), style.DATE, _DISTANCE, label="limit")
    layers.append(limit.opts(color=style.GREY, line_width=0.8))
    hit = result["impact"].values
    for label, rows, marker in ("approach", ~hit, "circle"), ("impact", hit, "star"):
        if rows.any():
            layers.append(_marks(result.isel(approach=rows), label).opts(marker=marker))
    lowest_au = min(float(result["separation_au"].min()), within_au)
    span = 0.5 * lowest_au, 2 * max(float(result["separation_au"].max()), within_au)
    return hv.Overlay(layers).opts(logy=True, ylim=span, legend_position="top")


def _marks(rows: xr.Dataset, label: str) -> hv.Scatter:
    distance_km = rows["distance_km"].values
    columns = rows["date"].values, distance_km / AU_KM, distance_km, rows["speed_km_s"].values
    marks = hv.Scatter(columns, style.DATE, [_DISTANCE, _KILOMETRES, _SPEED], label=label)
    tool = style.hover(style.DATE, _KILOMETRES, _SPEED)
    return marks.opts(color=style.ORANGE, line_color=style.BLACK, size=11, tools=[tool])
