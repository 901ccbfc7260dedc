"""A sweep's result in a few words and tables."""

from collections import Counter

import numpy as np
import pandas as pd
import xarray as xr

from workbench.errors import Status
from workbench.results.cells import selected_cell
from workbench.results.dataset import mission_of
from workbench.results.summary import Summary, date_text
from workbench.studies.merit import merit_of
from workbench.studies.sweep.variables import COUNT, axes_of, cost_of, value_text

# Shown beside the study's own figure of merit, where the points have them.
_FIGURES = {
    "propellant_kg": "Propellant",
    "launch_mass_kg": "Launch mass",
    "delta_v_km_s": "Delta-v",
    "duration_days": "Duration",
    "impact_speed_km_s": "Impact speed",
}
_COUNTED = {"survey": "Within reach", "refuel": "Stops", "approaches": "Approaches"}
_CHOICES = ("asteroid", "route", "departure")


def summary(result: xr.Dataset) -> Summary:
    mission = mission_of(result)
    axes, merit = axes_of(mission), merit_of(mission)
    counts = Counter(np.ravel(result["status"].values)).most_common()
    facts = {"Points": ", ".join(f"{count:,} {status}" for status, count in counts)}
    if np.isfinite(value := merit.of(result)):
        best = result.isel(selected_cell(cost_of(result), {}))
        facts[merit.label] = f"{value:,.6g} {merit.unit}".strip()
        facts["Best at"] = ", ".join(
            value_text(key, best[name].values[()]) for name, key in axes.items()
        )
    keys = " and ".join(key.dotted for key in axes.values())
    title = f"{mission.study.replace('_', ' ').capitalize()} over {keys}"
    return Summary(title, facts, {"Points": points_table(result)})


def figure_titles(result: xr.Dataset) -> dict[str, str]:
    """The title of each variable that is worth a column and a plot: the figure of merit first."""
    mission = mission_of(result)
    merit, titles = merit_of(mission), _FIGURES | {COUNT: _COUNTED.get(mission.study, "")}
    days = result.get("duration_days")
    if "arrival.duration_days" in mission.vary or (days is not None and _is_fixed(days)):
        del titles["duration_days"]
    if not getattr(getattr(mission, "departure", None), "launcher", None):
        del titles["launch_mass_kg"]
    others = {name: title for name, title in titles.items() if title and name != merit.variable}
    titles = {merit.variable: merit.label} | others
    return {name: title for name, title in titles.items() if name in result.variables}


def _is_fixed(days: xr.DataArray) -> bool:
    return bool(days.count() > 1 and days.max() - days.min() < 1e-6)


def points_table(result: xr.Dataset) -> pd.DataFrame:
    """A row for each point, with the last key changing fastest."""
    axes = list(axes_of(mission_of(result)))
    choices = [name for name in _CHOICES if name in result.data_vars]
    choices = [name for name in choices if f"{name}_date" not in axes]
    columns: dict[str, list[object]] = {}
    titles = figure_titles(result)
    for name in (*axes, *titles, *choices):
        values = np.ravel(result[name].broadcast_like(result["status"]).values)
        heading = _heading(result[name], titles.get(name))
        columns[name if heading in columns else heading] = _cells(values)
    table = pd.DataFrame(columns)
    status = np.ravel(result["status"].values)
    return table if (status == Status.SOLVED.value).all() else table.assign(Status=status)


def _heading(variable: xr.DataArray, title: str | None) -> str:
    words, unit = title or variable.attrs["long_name"], variable.attrs["units"]
    return words[:1].upper() + words[1:] + {"1": "", "day": ", days"}.get(unit, f", {unit}")


def _cells(values: np.ndarray) -> list[object]:
    if values.dtype.kind == "M":
        return ["" if np.isnat(date) else date_text(date) for date in values]
    return [float(f"{each:.6g}") for each in values] if values.dtype.kind == "f" else list(values)
