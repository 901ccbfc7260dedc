"""Which cell of a map a selection means."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import InputError
from workbench.mission.complaints import nearest
from workbench.mission.fields import in_unit_of, moment
from workbench.results.summary import date_text


def selected_cell(cost: xr.DataArray, selection: Mapping[str, Any]) -> dict[str, int]:
    """The index on each dimension: the nearest to a given coordinate, or else the cheapest."""
    dims, chosen = [str(name) for name in cost.dims], {}
    for name, value in selection.items():
        if name not in dims:
            raise InputError(f"{name}: the result has no such coordinate; {nearest(name, dims)}")
        chosen[name] = _nearest_index(name, cost[name].values, value)
    rest = cost.isel(chosen)
    place = np.unravel_index(np.nan_to_num(rest.values, nan=np.inf).argmin(), rest.shape)
    return chosen | {str(name): int(index) for name, index in zip(rest.dims, place, strict=True)}


def _nearest_index(name: str, axis: np.ndarray, value: Any) -> int:
    is_date = axis.dtype.kind == "M"
    value = value.values[()] if isinstance(value, xr.DataArray) else value
    try:
        wanted = np.datetime64(moment(value)) if is_date else float(in_unit_of(name, value))
    except (TypeError, ValueError) as error:
        cause = error if is_date else f"{value!r:.40} is not a number; give one"
        raise InputError(f"{name}: {str(cause).rstrip('.')}.") from None
    gaps = np.abs(axis - wanted)
    rounding = np.timedelta64(1, "s") if is_date else 1e-9 * np.abs(axis).max()
    if not gaps.min() <= np.diff(axis, prepend=axis[0]).max() / 2 + rounding:
        first, last, given = map(date_text if is_date else "{:g}".format, (*axis[[0, -1]], wanted))
        raise InputError(f"{name}: {given} is off the map; choose from {first} to {last}.")
    return int(gaps.argmin())
