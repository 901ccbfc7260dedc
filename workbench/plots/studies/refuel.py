"""The plots of the `refuel` study."""

from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.mission.schemas.refuel import RANKINGS
from workbench.plots import style, trajectory
from workbench.plots.date_map import date_map
from workbench.plots.panels import options_of
from workbench.sky.time import dates_from_jd
from workbench.studies import refuel

_OUTBOUND = hv.Dimension("outbound_km_s", label="Outbound delta-v", unit="km/s")
_DAYS = hv.Dimension("days", label="Total time", unit="days")
_REFILLS = hv.Dimension("refills", label="Tanks of water, estimated")
_CURVES = 5
_AROUND = np.timedelta64(250, "D")  # a leg's map shows departures this close to the flight's
LEGS = ("Outbound porkchop", "Onward porkchop")


def figures(result: xr.Dataset) -> dict[str, Any]:
    if "sample" in result.dims:
        maps = {title: leg_map(result, leg) for leg, title in enumerate(LEGS)}
        return trajectory.figures(result) | maps
    ranked = refuel.in_order(result, RANKINGS[0])
    drawn = {"Stops": stops(ranked), "Delta-v against time": trade(ranked), "Water": water(ranked)}
    return drawn | (figures(refuel.trajectory(result)) if ranked.sizes["asteroid"] else {})


def stops(ranked: xr.Dataset) -> hv.Overlay:
    """Each asteroid's flight beside the direct one. Down and to the left is better."""
    points = _points(ranked, ranked["duration_days"].values, _DAYS)
    return (points * _direct(ranked)).opts(legend_position="top")


def water(ranked: xr.Dataset) -> hv.Overlay:
    points = _points(ranked, ranked["refills"].values, _REFILLS).opts(logx=True)
    return (points * _level(ranked)).opts(logx=True, legend_position="top", title="")


def trade(ranked: xr.Dataset) -> hv.Overlay:
    """The least outbound delta-v against the total time, for the first few asteroids."""
    first, days = ranked.isel(asteroid=slice(_CURVES)), ranked["within_days"].values
    rows = zip(first["asteroid"].values, first["trade_km_s"].values, strict=True)
    curves = [
        style.curve(days, costs, _DAYS, _OUTBOUND, name, **style.series_look(n))
        for n, (name, costs) in enumerate(rows)
    ]
    costs = np.r_[first["outbound_km_s"].values, ranked["direct_km_s"].values]
    limits = (0.85 * costs.min(), 2 * costs.max())
    return hv.Overlay([*curves, _direct(ranked)]).opts(ylim=limits, legend_position="top_right")


def leg_map(flight: xr.Dataset, leg: int) -> hv.Overlay:
    """A leg's porkchop plot, about the cell that is flown."""
    left_jd, arrived_jd = flight["event_jd_tdb"].values[2 * leg : 2 * leg + 2]
    left, costs = dates_from_jd([left_jd]), refuel.porkchops(flight)[leg]["delta_v_km_s"]
    near = costs.sel(departure=slice(left[0] - _AROUND, left[0] + _AROUND))
    flown = hv.Scatter((left, [arrived_jd - left_jd]), "x0", "y0", label="flown")
    flown = flown.opts(size=11, color=style.VERMILION, line_color="white")
    drawn = date_map(near if near.size else costs, best="min")
    return (drawn * flown).opts(**options_of(drawn))


def _points(ranked: xr.Dataset, x: np.ndarray, across: hv.Dimension) -> hv.Scatter:
    columns = x, ranked["outbound_km_s"].values, ranked["asteroid"].values.astype(str)
    tool = style.hover("Asteroid", across, _OUTBOUND)
    points = hv.Scatter(columns, across, [_OUTBOUND, "Asteroid"], label="with a stop")
    return points.opts(color=style.BLUE, size=8, alpha=0.7, tools=[tool], padding=0.08)


def _direct(ranked: xr.Dataset) -> hv.Overlay:
    place = [(float(ranked["direct_duration_days"]), float(ranked["direct_km_s"]))]
    point = hv.Scatter(place, _DAYS, _OUTBOUND, label="direct")
    return point.opts(marker="diamond", size=14, color=style.BLACK) * _level(ranked)


def _level(ranked: xr.Dataset) -> hv.HLine:
    line = hv.HLine(float(ranked["direct_km_s"]), group="cost of going direct")
    return line.opts(color=style.BLACK, line_width=0.8)
