"""Choosing a cell of a result's map from the coordinates that a user gives."""

import logging
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import InputError
from workbench.mission.error_messages import nearest
from workbench.mission.parts.fields import moment
from workbench.mission.parts.quantities import in_unit_of
from workbench.results.summary import date_text

_ROUNDING = 1e-5  # relative error of a coordinate that was typed from six printed digits


def selected_cell(cost: xr.DataArray, selection: Mapping[str, Any]) -> dict[str, int]:
    """The index on each dimension: the nearest to a given coordinate, or else the cheapest."""
    chosen = nearest_indices(cost, selection)
    rest = cost.isel(chosen)
    place = np.unravel_index(np.nan_to_num(rest.values, nan=np.inf).argmin(), rest.shape)
    return chosen | {str(name): int(index) for name, index in zip(rest.dims, place, strict=True)}


def nearest_indices(cells: xr.DataArray, selection: Mapping[str, Any]) -> dict[str, int]:
    """The index of each given coordinate. One between two cells takes the nearer, and warns."""
    dims = [str(name) for name in cells.dims]
    for name in selection:
        if name not in dims:
            raise InputError(f"{name}: the result has no such coordinate; {nearest(name, dims)}")
    return {name: _index(name, cells[name].values, value) for name, value in selection.items()}


def _index(name: str, axis: np.ndarray, value: Any) -> int:
    is_date = axis.dtype.kind == "M"
    wanted, text = _coordinate(name, value, is_date), date_text if is_date else "{:g}".format
    gaps = np.abs(axis - wanted)
    index = int(gaps.argmin())
    if gaps[index] <= (np.timedelta64(2, "s") if is_date else _ROUNDING * np.abs(axis).max()):
        return index
    if len(axis) == 1 or not gaps[index] <= np.diff(np.sort(axis)).max() / 2:
        span = f"from {text(axis.min())} to {text(axis.max())}" if len(axis) > 1 else text(axis[0])
        raise InputError(f"{name}: {text(wanted)} is off the map; choose {span}.")
    logging.getLogger("workbench").warning(
        "%s: no cell is at %s, so the nearest is taken: %s.", name, text(wanted), text(axis[index])
    )
    return index


def _coordinate(name: str, value: Any, is_date: bool) -> Any:
    value = value if is_date else in_unit_of(name, value)
    try:
        return np.datetime64(moment(value)) if is_date else float(value)
    except (TypeError, ValueError) as error:
        cause = error if is_date else f"{value!r:.40} is not a number; give one"
        raise InputError(f"{name}: {str(cause).rstrip('.')}.") from None
