"""The plots of the `survey` study."""

from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.errors import Status
from workbench.plots import style, trajectory
from workbench.results.dataset import mission_of
from workbench.studies import survey

_DEPARTURE = hv.Dimension("date", label="Best departure", unit="TDB")
_PROPELLANT = hv.Dimension("propellant_kg", label="Propellant", unit="kg")
_DAYS = hv.Dimension("duration_days", label="Duration", unit="days")
_MAGNITUDE = hv.Dimension("h_mag", label="Absolute magnitude H (larger bodies to the left)")


def figures(result: xr.Dataset) -> dict[str, Any]:
    drawn = {"When": by_date(result), "How large": by_size(result)}
    solved = np.isfinite(result["rank"].values).any()
    return drawn | (trajectory.figures(survey.trajectory(result)) if solved else {})


def by_date(result: xr.Dataset) -> hv.Overlay:
    """Each target's cost at its best date, across the launch window."""
    first, last = np.array(mission_of(result).departure.date, "datetime64[us]")
    room = (last - first) / 30 + np.timedelta64(2, "D")
    return _costs(result, "departure", _DEPARTURE).opts(xlim=(first - room, last + room))


def by_size(result: xr.Dataset) -> hv.Overlay:
    return _costs(result, "h_mag", _MAGNITUDE)


def _costs(result: xr.Dataset, name: str, across: hv.Dimension) -> hv.Overlay:
    """Targets within reach, those that are over budget, and the tank between them."""
    layers, tank_kg = [], mission_of(result).spacecraft.propellant_kg
    looks = {
        "within reach": (Status.SOLVED, style.BLUE, "circle"),
        "over budget": (Status.OVER_BUDGET, style.ORANGE, "triangle"),
    }
    for label, (status, colour, marker) in looks.items():
        rows = result.isel(asteroid=result["status"].values == status.value)
        columns = [rows[key].values for key in (name, "propellant_kg", "duration_days", "asteroid")]
        points = hv.Scatter(tuple(columns), across, [_PROPELLANT, _DAYS, "Asteroid"], label=label)
        tool = style.hover("Asteroid", across, _PROPELLANT, _DAYS)
        layers.append(points.opts(color=colour, marker=marker, size=8, alpha=0.8, tools=[tool]))
    if tank_kg:
        layers.append(hv.HLine(tank_kg).opts(color=style.BLACK, line_dash="dashed", line_width=1))
    most_kg = np.nanmax([tank_kg or 0, *result["propellant_kg"].values]) or 1
    return hv.Overlay(layers).opts(legend_position="top", ylim=(0, 1.05 * most_kg))
