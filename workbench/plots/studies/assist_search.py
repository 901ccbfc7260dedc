"""The plot of a search over assists: final mass against flight time, with the front marked."""

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.plots import style

_DURATION = hv.Dimension("duration_days", label="Flight time", unit="days")
_MASS = hv.Dimension("final_mass_kg", label="Final mass", unit="kg")
_LABEL_ROOM = np.array([0.22, 0.07])  # the share of each axis that a name takes


def front(result: xr.Dataset) -> hv.Overlay:
    """Up and to the left is better. The line steps along the most mass within each time."""
    solved = np.isfinite(result["route_final_mass_kg"].values)
    names, days, masses_kg, on_front = (
        result[name].values[solved]
        for name in ("route", "route_duration_days", "route_final_mass_kg", "route_on_front")
    )
    limits = _limits(days, 0.2), _limits(masses_kg, 0.15)

    def points(rows: np.ndarray, label: str, **look: object) -> hv.Scatter:
        columns = days[rows], masses_kg[rows], names[rows].astype(str)
        drawn = hv.Scatter(columns, _DURATION, [_MASS, "Route"], label=label)
        return drawn.opts(tools=[style.hover("Route", _DURATION, _MASS)], **look)

    steps = np.flatnonzero(on_front)[days[on_front].argsort()]
    corners = np.r_[days[steps].repeat(2)[1:], limits[0][1]], masses_kg[steps].repeat(2)
    layers = [
        hv.Curve(corners, _DURATION, _MASS).opts(color=style.VERMILION, line_width=1),
        points(on_front, "on the front", color=style.VERMILION, size=13, marker="diamond"),
    ]
    if not on_front.all():
        layers.append(points(~on_front, "behind it", color=style.BLUE, size=8))
    places = np.column_stack([days, masses_kg])
    named = _with_room(places / np.ptp(limits, axis=1), np.argsort(~on_front, kind="stable"))
    words = map(style.above, names[named])
    layers.append(style.labels(days[named], masses_kg[named], words, [_DURATION, _MASS]))
    return hv.Overlay(layers).opts(xlim=limits[0], ylim=limits[1], legend_position="top")


def _limits(values: np.ndarray, padding: float) -> tuple[float, float]:
    """Equal values, as with a fixed duration, still get an axis that can be read."""
    room = max(padding * np.ptp(values), 0.005 * values.max())
    return float(values.min() - room), float(values.max() + room)


def _with_room(places: np.ndarray, order: np.ndarray) -> list[int]:
    """The points, taken in order, whose names would not cover an earlier one's."""
    named: list[int] = []
    for row in order.tolist():
        if not (abs(places[named] - places[row]) < _LABEL_ROOM).all(axis=1).any():
            named.append(row)
    return named
