"""Results in the formats of other tools: CSV, CCSDS OEM and SPICE SPK."""

from collections import Counter
from pathlib import Path

import pandas as pd
import xarray as xr

from workbench.errors import InputError
from workbench.files import PathLike, replacing
from workbench.results.dataset import mission_of
from workbench.results.export.ephemeris_files import write_oem, write_spk
from workbench.results.flight.timeline import timeline
from workbench.results.solutions import PREFIX
from workbench.sky.time import dates_from_jd

SUFFIXES = (".csv", ".oem", ".bsp", ".spk")
_PREFIXES = {"position_km": "{}_km", "velocity_km_s": "v{}_km_s", "thrust_n": "thrust_{}_n"}
_WITHOUT_TRAJECTORIES = ("approaches", "landing", "periodic_orbit")
_ESSENTIALS = {"jd_tdb", "position_km", "velocity_km_s"}


def export(
    result: xr.Dataset, path: PathLike, *, name: str | None = None, naif_id: int = -999
) -> None:
    """Write a trajectory or an ephemeris as CSV, CCSDS OEM or SPICE SPK, or any result as CSV."""
    study, suffix = mission_of(result).study, Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"{path}: the ending names the format; use .csv, .oem or .bsp.")
    name = name or result.attrs.get("body", "SPACECRAFT")
    if suffix == ".csv":
        write_csv(_samples(result) if has_states(result) else _main_table(result), path)
    elif not has_states(result):
        opening = "open one with workbench.trajectory and export that, or "
        raise InputError(
            f"This {study} result is not one heliocentric trajectory; "
            f"{'' if study in _WITHOUT_TRAJECTORIES else opening}write the result as .csv."
        )
    elif suffix == ".oem":
        write_oem(result, path, name, naif_id)
    else:
        write_spk(result, path, name, naif_id)


def export_events(result: xr.Dataset, path: PathLike) -> None:
    """Write a trajectory's table of events as CSV."""
    study = mission_of(result).study
    if not has_states(result) or "event_kind" not in result:
        raise InputError(
            f"events: this {study} result is not one flight; open one with workbench.trajectory, "
            "or leave the option out."
        )
    write_csv(timeline(result), path)


def has_states(result: xr.Dataset) -> bool:
    return all(name in result and result[name].dims[:1] == ("sample",) for name in _ESSENTIALS)


def write_csv(table: pd.DataFrame, path: PathLike) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    texts = table.select_dtypes(exclude=["number", "bool", "datetime"])
    safe = {name: texts[name].astype(object).map(_inert) for name in texts}
    with replacing(path) as scratch:
        table.assign(**safe).to_csv(scratch, index=False, encoding="utf-8", lineterminator="\n")


def _inert(cell: object) -> object:
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell


def _samples(result: xr.Dataset) -> pd.DataFrame:
    jd = result["jd_tdb"].values
    columns = {"date_tdb": dates_from_jd(jd).astype("datetime64[ms]"), "jd_tdb": jd}
    for name, pattern in _PREFIXES.items():
        if name in result:
            columns |= dict(zip(map(pattern.format, "xyz"), result[name].values.T, strict=True))
    for key, variable in result.data_vars.items():
        if variable.dims == ("sample",) and key not in ("jd_tdb", "date"):
            columns[str(key)] = variable.values
    return pd.DataFrame(columns).assign(center="Sun", frame="ecliptic J2000")


def _main_table(result: xr.Dataset) -> pd.DataFrame:
    """A row for each cell of the dimensions that most variables share."""
    result = result.drop_vars([name for name in result if str(name).startswith(PREFIX)])
    result = _with_assists_as_columns(result)
    shapes = Counter(each.dims for each in result.data_vars.values() if each.dims)
    dims = shapes.most_common(1)[0][0] if shapes else ()
    names = [name for name, each in result.data_vars.items() if each.dims == dims]
    chosen = result[names] if dims else result[names].expand_dims("row")
    table = chosen.to_dataframe(dims or None).reset_index()
    dated = {name: f"{name}_tdb" for name in table.select_dtypes("datetime")}
    return table.rename(columns=dated)


def _with_assists_as_columns(result: xr.Dataset) -> xr.Dataset:
    """A survey's `assist_date` becomes `assist_1_date`, `assist_2_date` and so on."""
    if "assist" not in result.dims:
        return result
    names = [str(name) for name, each in result.data_vars.items() if "assist" in each.dims]
    assists = result[names].broadcast_like(result["asteroid"]) if "asteroid" in result else result
    columns = {
        name.replace("_", f"_{number}_", 1): assists[name].sel(assist=number, drop=True)
        for number in result["assist"].values
        for name in names
    }
    return result.drop_dims("assist").assign(columns)
