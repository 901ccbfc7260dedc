"""The views that a user can select from: tables of rows, and plots that can be tapped.

A selection is the keyword arguments of `workbench.trajectory`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from workbench.errors import InputError
from workbench.plots.date_map import Best, best_cell
from workbench.results.cells import nearest_indices

Selection = dict[str, Any]
MOST_ROWS = 1000


@dataclass(frozen=True)
class Rows:
    """A table with a selection for each row. The first `MOST_ROWS` are shown."""

    table: pd.DataFrame
    selections: Sequence[Selection]


@dataclass(frozen=True)
class Tappable:
    """A plot whose places stand for selections. Dates are milliseconds since 1970, as in Bokeh."""

    plot: Any
    pick: Callable[[float, float], Selection | None]
    locate: Callable[[Selection], tuple[float, float] | None]
    choices: Mapping[str, xr.DataArray] = field(default_factory=dict)  # lists, for the keyboard
    start: Selection = field(default_factory=dict)  # what the lists show until a cell is chosen
    others: Sequence["Tappable"] = ()  # for a layout's further panels; their own plots are not used

    @property
    def panels(self) -> list["Tappable"]:
        return [self, *self.others]


def tappable_map(plot: Any, values: xr.DataArray, others: Sequence[xr.DataArray] = ()) -> Tappable:
    """Make a `date_map` of `values` tappable. `others` are further coordinates to choose from."""
    axes = {str(name): values[name] for name in values.dims}

    def pick(*place: float) -> Selection:
        return {
            name: plain(axis.values[np.abs(on_axis(axis.values) - at).argmin()])
            for (name, axis), at in zip(axes.items(), place, strict=True)
        }

    def locate(selection: Selection) -> tuple[float, float] | None:
        if not axes.keys() <= selection.keys():
            return None
        cell = nearest_indices(values, {name: selection[name] for name in axes})
        x, y = (float(on_axis(axis.values[cell[name]])) for name, axis in axes.items())
        return x, y

    return Tappable(plot, pick, locate, axes | {str(other.name): other for other in others})


def tappable_points(plot: Any, x: Any, y: Any, selections: Sequence[Selection]) -> Tappable:
    """A tap selects the nearest point. Offer the same selections as `Rows`, for the keyboard."""
    points = np.column_stack([on_axis(x), on_axis(y)])
    known = np.flatnonzero(np.isfinite(points).all(axis=1))

    def pick(*place: float) -> Selection | None:
        if not known.size:
            return None
        spread = np.ptp(points[known], axis=0)
        offsets = (points[known] - place) / np.where(spread > 0, spread, 1)
        return selections[int(known[np.hypot(*offsets.T).argmin()])]

    def locate(selection: Selection) -> tuple[float, float] | None:
        return next((tuple(points[n]) for n in known.tolist() if selections[n] == selection), None)

    return Tappable(plot, pick, locate)


def best_selection(values: xr.DataArray, best: Best) -> Selection | None:
    """For a presenter's `first`: the cell with the best value, if any has one."""
    if not np.isfinite(values.values).any():
        return None
    return {name: plain(at) for name, at in best_cell(values, best).items()}


def on_axis(values: Any) -> np.ndarray:
    """Values as Bokeh's axes count them: floats, with dates in milliseconds since 1970."""
    values = np.asarray(values)
    if values.dtype.kind == "M":
        return (values - np.datetime64(0, "ms")) / np.timedelta64(1, "ms")
    return values.astype(float)


def plain(value: Any) -> Any:
    """A coordinate as a user would type it."""
    if isinstance(value, np.datetime64):
        return str(value.astype("datetime64[us]").item()).removesuffix(" 00:00:00")
    value = value.item() if isinstance(value, np.generic) else value
    return int(value) if isinstance(value, float) and value.is_integer() else value


def row_number(selection: Selection, name: str, count: int) -> int:
    """The row that a selection names, where rows are chosen by number alone."""
    if selection.keys() != {name} or selection[name] not in range(count):
        raise InputError(f"selection: give {name!r} alone, as a number from 0 to {count - 1}.")
    return int(selection[name])
