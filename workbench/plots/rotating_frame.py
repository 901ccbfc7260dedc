"""Plots in the rotating frame of the three-body problem, with the secondary drawn to scale."""

from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.kernels.jit import Array
from workbench.plots import style

DAYS = hv.Dimension("days", label="Time", unit="days")


def axes(up: int) -> list[hv.Dimension]:
    across = hv.Dimension("x", label="x, away from the primary", unit="km")
    return [across, hv.Dimension("xyz"[up], unit="km")]


def paths(
    positions_km: Array,
    label: str,
    up: int = 1,
    value: xr.DataArray | None = None,
    **overrides: Any,
) -> hv.Curve:
    """One path, or several on the first axis. `value` names each path or sample when hovered."""
    rows = np.asarray(positions_km).reshape(-1, *np.shape(positions_km)[-2:])
    across, rising = axes(up)
    columns = {across: rows[..., 0], rising: rows[..., up]}
    if value is not None:
        columns[style.dimension(value)] = value.values.reshape(len(rows), -1) + 0 * rows[..., 0]
    gapped = [np.c_[column, np.full(len(rows), np.nan)].ravel() for column in columns.values()]
    options = {"color": style.BLUE, "line_width": 1.5, "tools": [style.hover(*columns)]} | overrides
    return hv.Curve(tuple(gapped), across, list(columns)[1:], label=label).opts(**options)


def marks(positions_km: Array, names: Any, label: str, up: int = 1, **overrides: Any) -> hv.Points:
    shown, at = axes(up), np.reshape(positions_km, (-1, 3))
    points = hv.Points((at[:, 0], at[:, up], list(names)), shown, "Name", label=label)
    return points.opts(**{"size": 8, "tools": [style.hover("Name", *shown)]} | overrides)


def scene(result: xr.Dataset, layers: list[Any], up: int = 1, **overrides: Any) -> hv.Overlay:
    """The layers over the secondary, with equal scales."""
    outline = style.circle(float(result["secondary_radius_km"]))
    body = hv.Polygons([outline], axes(up), group="secondary")
    body.opts(color=style.GREY, line_color=style.BLACK)
    options = {"hooks": [style.equal_scales], "legend_position": "top"}
    options |= {"xformatter": "%.7g", "yformatter": "%.7g"}
    return hv.Overlay([body, *layers]).opts(**options | {"height": 440} | overrides)


def stay(result: xr.Dataset) -> hv.Layout:
    """The path over the stay, and its distance from the secondary's centre."""
    position_km, days = result["stay_position_km"].values, result["stay_time_days"]
    outcome = result["fate"].values.ravel()[-1]
    layers = [
        paths(position_km, "stay", value=days, line_width=1),
        marks(
            position_km[-1], [outcome], outcome, color=style.VERMILION, marker="diamond", size=12
        ),
    ]
    distance = hv.Dimension("distance", label="Distance", unit="km")
    history = style.curve(days, np.linalg.norm(position_km, axis=1), DAYS, distance, line_width=1)
    return style.stacked(scene(result, layers, height=320), history.opts(height=140))
