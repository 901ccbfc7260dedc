"""Results as netCDF files, which load again unchanged."""

from pathlib import Path

import xarray as xr

from workbench.errors import InputError
from workbench.files import PathLike, replacing
from workbench.results.dataset import FORMAT_VERSION

_SCALE = "time_scale"  # netCDF needs the `units` of a date for its own encoding
_DATES = {"units": "microseconds since 2000-01-01", "dtype": "int64"}
_COMPRESS_ABOVE = 10_000


def save(result: xr.Dataset, path: PathLike) -> None:
    """Write a result. If that fails, any file already at `path` is left whole."""
    stored, encoding = result.drop_encoding(), {}
    for name, variable in stored.variables.items():
        if variable.dtype.kind == "M":
            _rename(variable, "units", _SCALE)
            encoding[name] = dict(_DATES)
        elif variable.dtype.kind in "fiu" and variable.size > _COMPRESS_ABOVE:
            encoding[name] = {"compression": "gzip", "shuffle": True}  # type: ignore[dict-item]
    content = stored.to_netcdf(engine="h5netcdf", encoding=encoding)
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def load(path: PathLike) -> xr.Dataset:
    """Read a saved result into memory."""
    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such file; check the path.")
    dates = xr.coders.CFDatetimeCoder(time_unit="us")
    try:
        result = xr.load_dataset(
            path, engine="h5netcdf", decode_times=dates, decode_timedelta=False
        )
    except (OSError, ValueError, KeyError, RuntimeError):
        raise InputError(
            f"{path} is cut short, damaged or not a netCDF file; copy or compute it again."
        ) from None
    if not {"format_version", "mission", "orbits"} <= result.attrs.keys():
        raise InputError(f"{path} is not a workbench result; open it with xarray instead.")
    if result.attrs["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {result.attrs['format_version']}, and this release reads up to "
            f"{FORMAT_VERSION}; upgrade nea-workbench to open it."
        )
    for variable in result.variables.values():
        _rename(variable, _SCALE, "units")
    return result.drop_encoding()


def _rename(variable: xr.Variable, old: str, new: str) -> None:
    variable.attrs = {new if key == old else key: value for key, value in variable.attrs.items()}
