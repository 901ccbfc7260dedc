"""Bringing a result of an earlier format up to the present one. Nothing in it is removed."""

import numpy as np
import xarray as xr

from workbench.results.dataset import FORMAT_VERSION, Variables, axis_coordinate
from workbench.results.solutions import BURN_DIM, LEG_DIM, solution_field

# Format 1 kept a solution in the numbered columns of one of these variables.
_TABLES = ("unknowns", "alternative_unknowns", "map_unknowns")
_SCALARS = {
    "mass_costate": 6,
    "start_mass": 7,
    "start_time": 11,
    "end_time": 15,
    "time_multiplier": 16,
    "vinf_multiplier": 17,
    "turn_multiplier": 18,
}
_VECTORS = {"position_costate": 0, "velocity_costate": 3, "leaving_vinf": 8, "arriving_vinf": 12}
_THROTTLE = {"smoothing": 17, "thrust_reserve": 18}  # on the first leg, which follows no assist
_FIRST_BURN, _NEVER = 19, 1e9  # pairs of switching times follow, with this for infinity


def migrated(result: xr.Dataset) -> xr.Dataset:
    if result.attrs.get("format_version") != 1:
        return result
    for name in _TABLES:
        if name in result and result[name].sizes.get("unknown", 0) >= _FIRST_BURN:
            result = result.assign(_named_fields(result.variables[name]))
    return result.assign_attrs(format_version=FORMAT_VERSION)


def _named_fields(table: xr.Variable) -> Variables:
    cells = tuple(str(dim) for dim in table.dims if dim not in (LEG_DIM, "unknown"))
    dims = (*cells, LEG_DIM)
    values = table.set_dims((*dims, "unknown")).values.copy()
    if np.isnan(values).all():
        return {}
    variables = axis_coordinate()
    for name, column in _THROTTLE.items():
        variables |= solution_field(name, cells, values[..., 0, column])
        values[..., 0, column] *= 0.0
    for name, column in _SCALARS.items():
        variables |= solution_field(name, dims, values[..., column])
    for name, column in _VECTORS.items():
        variables |= solution_field(name, (*dims, "axis"), values[..., column : column + 3])
    times = values[..., _FIRST_BURN:]
    if not times.shape[-1]:
        times = np.full((*values.shape[:-1], 2), np.nan)
    times = np.where(np.abs(times) == _NEVER, np.copysign(np.inf, times), times)
    for first, name in enumerate(("burn_start", "burn_end")):
        variables |= solution_field(name, (*dims, BURN_DIM), times[..., first::2])
    return variables
