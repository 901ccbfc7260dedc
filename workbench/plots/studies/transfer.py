"""The plots of the `transfer` study: its window map, its alternatives and its trajectories."""

from collections.abc import Mapping
from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd
import xarray as xr

from workbench.plots import style, trajectory
from workbench.plots.date_map import date_map
from workbench.plots.studies.assist_search import front
from workbench.results.dataset import mission_of
from workbench.results.summary import date_text
from workbench.studies import running
from workbench.studies.transfer.assists.sequences import has_sequences
from workbench.studies.transfer.compared_routes import is_comparison
from workbench.studies.transfer.sweep_variables import best_cell

_DURATION = hv.Dimension("duration_days", label="Duration", unit="days")
_MASS = hv.Dimension("final_mass_kg", label="Final mass", unit="kg")


def figures(result: xr.Dataset) -> dict[str, Any]:
    drawn: dict[str, Any] = {"Sequences": front(result)} if has_sequences(result) else {}
    if is_sweep(result):
        drawn["Launch window"] = window_map(sheet(result))
        if result.attrs["method"] == "impulsive":
            drawn["Delta-v"] = delta_v_map(result)
        drawn |= {f"Best by {_word(result[name])}": best_by(result, name) for name in swept(result)}
    elif len(candidates := alternatives(result)) > 1:
        drawn["Alternatives"] = trade_off(candidates)
    if np.isfinite(result["final_mass_kg"].values).any():
        drawn |= trajectory.figures(
            result if "sample" in result.dims else running.trajectory(result)
        )
    if "longitude_lead_deg" in result:
        drawn["Phasing"] = phasing(result)
    return drawn


def is_sweep(result: xr.Dataset) -> bool:
    return "departure" in result.dims


def merit(result: xr.Dataset) -> xr.DataArray:
    """The variable that a sweep maximises: the momentum, or else the final mass."""
    return result["momentum_kg_km_s" if "momentum_kg_km_s" in result else "final_mass_kg"]


def best_place(result: xr.Dataset) -> dict[str, Any] | None:
    """The coordinates of a sweep's best cell, if any is solved."""
    if merit(result).isnull().all():
        return None
    cell = best_cell(result)
    return {str(name): cell[name].values[()] for name in result["status"].dims}


def swept(result: xr.Dataset) -> list[str]:
    """The dimensions that have several values."""
    return [str(name) for name, size in result["final_mass_kg"].sizes.items() if size > 1]


def sheet(result: xr.Dataset, through: Mapping[str, Any] | None = None, *others: str) -> xr.Dataset:
    """A two-dimensional slice of a sweep, through the best cell unless another is given."""
    cells = result[[merit(result).name, "status", *others]]
    dims = [str(name) for name in cells["status"].dims]
    kept = sorted(dims, key=lambda name: cells.sizes[name] == 1)[:2]
    cell = {name: cells[name].values[0] for name in dims} | (best_place(result) or {})
    cell |= through or {}
    held = {name: np.array(cell[name], cells[name].dtype) for name in dims if name not in kept}
    return cells.sel(held, method="nearest")


def window_map(cells: xr.Dataset) -> hv.Overlay:
    """The title has the values at which a larger sweep was cut."""
    drawn, held = date_map(merit(cells), cells["status"]), []
    for axis in (each for each in cells.coords.values() if not each.dims):
        value = date_text(axis.values) if axis.dtype.kind == "M" else f"{float(axis):g}"
        held.append(f"{_word(axis)} {value} {style.dimension(axis).unit or ''}".rstrip())
    title = f"{style.dimension(merit(cells)).pprint_label}\nAt {', '.join(held)}"
    return drawn.opts(title=title) if held else drawn


def delta_v_map(result: xr.Dataset, through: Mapping[str, Any] | None = None) -> hv.Overlay:
    cells = sheet(result, through, "delta_v_km_s")
    return date_map(cells["delta_v_km_s"], cells["status"], best="min")


def best_by(result: xr.Dataset, name: str) -> hv.Overlay:
    """The best that can be had at each value of one dimension."""
    values = merit(result).transpose(name, ...).values
    most = np.fmax.reduce(values.reshape(len(values), -1), axis=1)
    axes = style.dimension(result[name]), style.dimension(merit(result))
    line = style.curve(result[name].values, most, *axes)
    return line * hv.Scatter(line).opts(color=style.BLUE, size=4)


def phasing(result: xr.Dataset) -> hv.Overlay:
    """The target's longitude less the Earth's. Windows tend to open near zero."""
    dates, lead = result["phase_date"].values, result["longitude_lead_deg"].values
    wraps = np.flatnonzero(np.abs(np.diff(lead)) > 180) + 1
    up = hv.Dimension("lead_deg", label="Target's longitude less the Earth's", unit="deg")
    gapped = np.insert(dates, wraps, dates[wraps]), np.insert(lead, wraps, np.nan)
    first, last = np.atleast_1d(result["departure"].values)[[0, -1]]
    launch = hv.VSpan(first, last).opts(color=style.ORANGE, alpha=0.35, line_color=style.VERMILION)
    drawn = style.curve(*gapped, style.DATE, up) * launch * style.level(0)
    return drawn.opts(title="Shaded: the launch")


def alternatives(result: xr.Dataset) -> pd.DataFrame:
    """The routes of a comparison, or what a search found, indexed as `trajectory` selects them."""
    if is_comparison(result):
        prefix, index = "", pd.Index(result["route"].values, name="route")
        names, states = list(index), {"Status": result["status"].values}
    else:
        prefix = "alternative_" if "alternative" in result.dims else ""
        index = pd.RangeIndex(result.sizes.get("alternative", 1), name="alternative")
        names, states = ["best", *(f"no. {n}" for n in index[1:])], {}
        if "alternative_difference" in result:
            states["Difference"] = result["alternative_difference"].values
    departure, days, mass = (
        np.atleast_1d(result[prefix + name].values)
        for name in ("departure", "duration_days", "final_mass_kg")
    )
    columns = {
        "Route": names,
        "Departure, TDB": ["" if np.isnat(date) else date_text(date)[:10] for date in departure],
        "Duration, days": days.round(1),
        "Final mass, kg": mass.round(4),
    }
    if mission_of(result).spacecraft.is_chemical:
        columns["Delta-v, km/s"] = np.atleast_1d(result[prefix + "delta_v_km_s"].values).round(3)
    return pd.DataFrame(columns | states, index=index)


def trade_off(candidates: pd.DataFrame) -> hv.Overlay:
    """Mass against duration, for a table of `alternatives`. Up and to the left is better."""
    solved = candidates.dropna(subset="Final mass, kg")
    place = solved["Duration, days"].to_numpy(), solved["Final mass, kg"].to_numpy()
    words = solved["Route"].to_numpy(str), solved["Departure, TDB"].to_numpy(str)
    tool = style.hover("Route", "Departure", _DURATION, _MASS)
    points = hv.Scatter((*place, *words), _DURATION, [_MASS, "Route", "Departure"])
    names = style.labels(*place, map(style.above, words[0]), [_DURATION, _MASS])
    return points.opts(color=style.BLUE, size=11, tools=[tool], padding=0.2) * names


def _word(axis: xr.DataArray) -> str:
    return axis.attrs.get("long_name", str(axis.name))
