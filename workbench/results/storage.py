"""Results as netCDF files, which load again unchanged."""

import re
import sys
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr
from h5netcdf import CompatibilityError

from workbench.errors import InputError
from workbench.files import PathLike, as_path, replacing, require_writable
from workbench.results.checksum import fails_checksum, with_checksum
from workbench.results.dataset import FLIGHT_SAMPLES, FORMAT_VERSION, flight_samples
from workbench.results.migration import migrated

_SCALE = "time_scale"  # netCDF needs the `units` of a date for its own encoding
_DATES = {"units": "microseconds since 2000-01-01", "dtype": "int64"}
_COMPRESS_ABOVE = 10_000
_SIGNATURE = b"\x89HDF"
_OTHER_FORMATS = {
    **dict.fromkeys((".csv", ".oem", ".bsp", ".spk"), "then `export` it"),
    **dict.fromkeys((".html", ".htm"), "and ask for a `report`"),
    ".json": "and ask the command for --json",
    ".toml": "which holds the mission too",
}


def require_destination(path: PathLike) -> None:
    """Refuse a path that cannot take a result, or whose ending promises another format."""
    require_writable(path)
    if remedy := _OTHER_FORMATS.get(as_path(path).suffix.lower()):
        raise InputError(f"{path}: a result is saved as netCDF; name a .nc file, {remedy}.")


def is_saved_result(path: Path) -> bool:
    """Whether a file is named or begins like a result. `load` says if it is not a whole one."""
    return path.suffix.lower() == ".nc" or (path.is_file() and _start(path) == _SIGNATURE)


def save(result: xr.Dataset, path: PathLike) -> None:
    """Write a result as netCDF. If that fails, any file already there is left whole.

    Parameters
    ----------
    result : xarray.Dataset
        A result of `run` or `load`.
    path : path
        The file to write, usually ending in .nc.

    Examples
    --------
    >>> import workbench as wb
    >>> result = wb.run({"study": "ephemeris", "body": "Eros", "date": ["2030-1-1", "2030-3-1"]})
    >>> wb.save(result, "eros.nc")
    >>> wb.load("eros.nc").identical(result)
    True
    """
    if not isinstance(result, xr.Dataset):
        raise InputError("This is not a result; call save(dataset, path).")
    require_destination(path)
    stored, encoding = result.drop_encoding(), {}
    for name, variable in stored.variables.items():
        if variable.dtype.kind == "M":
            _rename(variable, "units", _SCALE)
            encoding[name] = dict(_DATES)
        elif variable.dtype.kind in "fiu" and variable.size > _COMPRESS_ABOVE:
            encoding[name] = {"compression": "gzip", "shuffle": True}  # type: ignore[dict-item]
    try:
        with _without_cluster():
            content = stored.to_netcdf(engine="h5netcdf", encoding=encoding)
    except (TypeError, ValueError, CompatibilityError) as error:
        cause = re.split(r"\.\s|\n", str(error))[0].rstrip(".")
        raise InputError(f"{path}: netCDF cannot hold this ({cause:.150}); remove it.") from None
    with replacing(path) as scratch:
        scratch.write_bytes(with_checksum(content))


def load(path: PathLike) -> xr.Dataset:
    """Read a saved result into memory, from this release or an earlier one.

    Parameters
    ----------
    path : path
        A file that `save` or `workbench run --output` wrote.

    Returns
    -------
    xarray.Dataset
        The result as it was saved. One of an earlier format gains the present format's variables.

    Raises
    ------
    InputError
        If the file is damaged, is not a result, or has a newer format.

    Examples
    --------
    >>> import workbench as wb
    >>> result = wb.run({"study": "ephemeris", "body": "Eros", "date": ["2030-1-1", "2030-3-1"]})
    >>> wb.save(result, "eros.nc")
    >>> wb.load("eros.nc").attrs["study"]
    'ephemeris'
    """
    path = as_path(path)
    if not path.is_file():
        raise InputError(f"{path}: there is no such file; check the path.")
    damaged = InputError(f"{path} is cut short or damaged; copy or compute it again.")
    if fails_checksum(path):
        raise damaged
    if not _SIGNATURE.startswith(_start(path)):
        is_mission = path.suffix.lower() == ".toml"
        remedy = "`run` a mission instead" if is_mission else "give a .nc file that it saved"
        raise InputError(f"{path} is not a workbench result; {remedy}.")
    try:
        result = _read(path)
    except InputError:
        raise
    except Exception:  # damage surfaces from HDF5, h5netcdf and xarray as almost any error
        raise damaged from None
    for variable in result.variables.values():
        _rename(variable, _SCALE, "units")
    result = migrated(result.drop_encoding())
    if FLIGHT_SAMPLES not in result.attrs and (flight := flight_samples(result)):
        result.encoding[FLIGHT_SAMPLES] = flight  # slices inherit it, and the content is unchanged
    return result


def _without_cluster() -> AbstractContextManager[Any]:
    """While a dask client is open, xarray asks its scheduler to lock our buffer, which fails."""
    if "distributed" not in sys.modules:
        return nullcontext()
    return sys.modules["dask"].config.set(scheduler="synchronous")


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(len(_SIGNATURE))


def _read(path: Path) -> xr.Dataset:
    """The attributes come first, since a foreign or newer file may be huge or undecodable."""
    with h5py.File(path, "r") as file:
        _require_ours(path, file.attrs)
    dates = xr.coders.CFDatetimeCoder(time_unit="us")
    return xr.load_dataset(path, engine="h5netcdf", decode_times=dates, decode_timedelta=False)


def _require_ours(path: Path, attributes: Mapping[str, Any]) -> None:
    version = np.ravel(attributes.get("format_version", ""))[0]
    if isinstance(version, np.integer) and version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, and this release reads up to {FORMAT_VERSION}; "
            "upgrade nea-workbench to open it."
        )
    if not isinstance(version, np.integer) or not {"study", "mission", "orbits"} <= set(attributes):
        raise InputError(f"{path} is not a workbench result; open it with xarray instead.")


def _rename(variable: xr.Variable, old: str, new: str) -> None:
    variable.attrs = {new if key == old else key: value for key, value in variable.attrs.items()}
