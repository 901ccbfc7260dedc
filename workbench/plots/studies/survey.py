"""The plots of the `survey` study."""

from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.errors import Status
from workbench.plots import style, trajectory
from workbench.results.dataset import mission_of
from workbench.results.summary import date_text
from workbench.sky.directory import display_name
from workbench.studies import survey

_DEPARTURE = hv.Dimension("date", label="Best departure", unit="TDB")
_PROPELLANT = hv.Dimension("propellant_kg", label="Propellant", unit="kg")
_DAYS = hv.Dimension("duration_days", label="Duration", unit="days")
_MAGNITUDE = hv.Dimension("h_mag", label="Absolute magnitude H (larger bodies to the left)")
_LENGTH = hv.Dimension("duration_days", label="Mission length", unit="days")
_DELTA_V = hv.Dimension("delta_v_km_s", label="Least delta-v", unit="km/s")
_MOST_NAMED, _CROWD = 8, 300


def figures(result: xr.Dataset) -> dict[str, Any]:
    drawn = {"When": by_date(result), "How large": by_size(result)}
    solved = np.isfinite(result["rank"].values).any()
    if solved and "stay_days" in result:
        drawn = {"Date and length": by_date_and_length(result)} | drawn
    return drawn | (trajectory.figures(survey.trajectory(result)) if solved else {})


def by_date(result: xr.Dataset) -> hv.Overlay:
    """Each target's cost at its best date, across the launch window."""
    return _costs(result, "departure", _DEPARTURE).opts(xlim=_launch_span(result))


def by_date_and_length(result: xr.Dataset) -> hv.Overlay:
    """Each asteroid's least delta-v, at the departure date and the length of that round trip."""
    rows = survey.reached(result).isel(asteroid=slice(None, None, -1))  # the best on top
    names = ("departure", "duration_days", "delta_v_km_s", "asteroid")
    axes, columns = [_DEPARTURE, _LENGTH], tuple(rows[name].values for name in names)
    assists = _assists(rows)
    points = hv.Points((*columns, *assists.values()), axes, [_DELTA_V, "Asteroid", *assists]).opts(
        color=_DELTA_V.name,
        cmap=f"{style.COLOUR_MAP}_r",
        colorbar=True,
        clabel="",
        colorbar_opts={"width": 12, "padding": 4},
        size=9 if rows.sizes["asteroid"] < _CROWD else 4,
        line_color=style.BLACK,
        line_width=0.5 if rows.sizes["asteroid"] < _CROWD else 0,
        tools=[style.hover("Asteroid", *axes, _DELTA_V, *assists)],
        padding=0.1,
    )
    best = rows.isel(asteroid=slice(-_MOST_NAMED, None))
    named = style.labels(best["departure"].values, best["duration_days"].values, _names(best), axes)
    return (points * named).opts(title=_DELTA_V.pprint_label, xlim=_launch_span(result))


def _launch_span(result: xr.Dataset) -> tuple[np.datetime64, np.datetime64]:
    first, last = np.array(mission_of(result).departure.date, "datetime64[us]")
    room = (last - first) / 6 + np.timedelta64(2, "D")
    return first - room, last + room


def _names(rows: xr.Dataset) -> list[str]:
    """Without their numbers."""
    return [style.above(name.split(") ", 1)[-1]) for name in rows["asteroid"].values]


def by_size(result: xr.Dataset) -> hv.Overlay:
    return _costs(result, "h_mag", _MAGNITUDE)


def _costs(result: xr.Dataset, name: str, across: hv.Dimension) -> hv.Overlay:
    """The propellant of targets within reach and over budget, with a line at the tank's size."""
    reached, over = (
        result.isel(asteroid=result["status"].values == status.value)
        for status in (Status.SOLVED, Status.OVER_BUDGET)
    )
    layers = [_points(reached, name, across, "within reach").opts(color=style.BLUE)]
    if over.sizes["asteroid"]:
        triangles = _points(over, name, across, "over budget")
        layers.append(triangles.opts(color=style.ORANGE, marker="triangle"))
    best = reached.isel(asteroid=slice(_MOST_NAMED))
    place = best[name].values, best["propellant_kg"].values
    layers.append(style.labels(*place, _names(best), [across, _PROPELLANT]))
    title, tank_kg = "", mission_of(result).spacecraft.propellant_kg
    if tank_kg:
        title = f"The tank holds {tank_kg:g} kg"
        layers.append(style.level(tank_kg, group="full tank"))
    most_kg = np.nanmax([tank_kg or 0, *result["propellant_kg"].values]) or 1
    return hv.Overlay(layers).opts(legend_position="top", ylim=(0, 1.07 * most_kg), title=title)


def _points(rows: xr.Dataset, name: str, across: hv.Dimension, label: str) -> hv.Scatter:
    columns = [rows[key].values for key in (name, "propellant_kg", "duration_days", "asteroid")]
    notes = _assists(rows)
    if rows.sizes.get("origin", 1) > 1:
        notes = {"From": list(map(display_name, rows["departure_body"].values)), **notes}
    shown = [_PROPELLANT, _DAYS, "Asteroid", *notes]
    points = hv.Scatter((*columns, *notes.values()), across, shown, label=label)
    tool = style.hover("Asteroid", across, _PROPELLANT, _DAYS, *notes)
    return points.opts(size=8, alpha=0.8, tools=[tool], padding=0.2)


def _assists(rows: xr.Dataset) -> dict[str, list[str]]:
    """For hovering: a line on the assists of each row, if the route has any."""
    figures = "assist_date", "assist_altitude_km", "assist_vinf_km_s"
    texts = [
        [_assist_text(planet, *row) for row in zip(*(at[k].values for k in figures), strict=True)]
        for planet, at in survey.each_assist(rows)
    ]
    return {"Assist": ["; ".join(row) for row in zip(*texts, strict=True)]} if texts else {}


def _assist_text(planet: str, date: np.datetime64, altitude_km: float, vinf_km_s: float) -> str:
    if np.isnat(date):
        return planet
    return f"{planet}, {date_text(date)[:10]}, at {altitude_km:,.0f} km and {vinf_km_s:.3f} km/s"
