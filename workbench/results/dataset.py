"""What every result shares: described variables, and attributes that let it be run again."""

import json
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import InputError
from workbench.mission.base import Mission
from workbench.mission.reading import read_mission
from workbench.results.assembly import assembled
from workbench.results.packing import packed, unpacked
from workbench.sky.catalogue.selection import Selection
from workbench.sky.directory import Sky
from workbench.sky.small_bodies.cautions import cautions_of
from workbench.sky.small_bodies.orbit import Orbit
from workbench.sky.small_bodies.orbit_table import OrbitTable
from workbench.sky.time import jd_from_dates
from workbench.version import __version__

FORMAT_VERSION = 2
CATALOGUE_ROWS, FLIGHT_SAMPLES = "catalogue_rows", "flight_samples"  # packed attributes
_FLIGHT_COLUMNS = ("jd_tdb", "leg", "position_km", "velocity_km_s", "mass_kg", "thrust_n", "isp_s")
Variables = dict[str, xr.Variable]


def described(dims: str | tuple[str, ...], values: Any, units: str, long_name: str) -> xr.Variable:
    """`units` is "1" for numbers without one and for text, and "TDB" for dates."""
    data = np.asarray(values)
    data = data.astype(object) if data.dtype.kind == "U" else data
    dims = (dims,) if isinstance(dims, str) else dims
    return xr.Variable(dims, data, {"units": units, "long_name": long_name}, fastpath=True)


def axis_coordinate() -> Variables:
    return {"axis": described("axis", ["x", "y", "z"], "1", "axis, heliocentric ecliptic J2000")}


def new_result(
    mission: Mission,
    sky: Sky,
    variables: Mapping[str, xr.Variable],
    warnings: Iterable[str] = (),
    **attributes: str | float,
) -> xr.Dataset:
    cautions = [*(text for orbit in sky.used.values() for text in cautions_of(orbit)), *warnings]
    cautions += _beyond_tables(sky.used.values(), variables)
    shared = {
        "study": mission.study,
        "mission": mission.to_toml(),
        "orbits": json.dumps({name: orbit.to_record() for name, orbit in sky.used.items()}),
        "warnings": "\n".join(dict.fromkeys(cautions)),
        "workbench_version": __version__,
        "format_version": FORMAT_VERSION,
    }
    if sky.selection is not None and variables.keys() & {"asteroid", "flyby_count"}:
        shared[CATALOGUE_ROWS] = _packed_rows(sky.selection)
    result = assembled(variables, shared | attributes)
    if flight := flight_samples(result):
        result.attrs[FLIGHT_SAMPLES] = packed(flight, compress=False)  # samples hardly shrink
    return result


def flight_samples(result: xr.Dataset) -> dict[str, np.ndarray]:
    """All that the motion between the samples of any slice depends on; nothing, for a map."""
    if not {"jd_tdb", "leg", "position_km", "velocity_km_s"} <= result.variables.keys():
        return {}
    return {name: values.copy() for name, values in flight_columns(result).items()}


def flight_columns(result: xr.Dataset) -> dict[str, np.ndarray]:
    """A user's own coordinate, such as one `isp_s` for a whole flight, is not among them."""
    found = {name: result.variables[name] for name in _FLIGHT_COLUMNS if name in result.variables}
    return {name: each.values for name, each in found.items() if "sample" in each.dims}


@lru_cache(maxsize=1)  # a long run builds its result many times as it goes
def _packed_rows(selection: Selection) -> str:
    table = selection.table
    about = {"source": table.source, "problems": table.problems, "names": selection.names}
    about["notes"] = table.notes
    return packed(table.columns, True, query=selection.query, **about)


def _unpacked_rows(result: xr.Dataset) -> Selection:
    columns, about = unpacked(result, CATALOGUE_ROWS)
    table = OrbitTable(
        columns, about["source"], tuple(about["problems"]), tuple(about.get("notes", ()))
    )
    return Selection(table, about["query"], tuple(about["names"]))


def _beyond_tables(orbits: Iterable[Orbit], variables: Mapping[str, xr.Variable]) -> list[str]:
    """A warning for each table of states that the result's dates may run past."""
    tables = {orbit.name: orbit.table for orbit in orbits if orbit.table}
    if not tables:
        return []
    dates = [np.ravel(each.values) for each in variables.values() if each.dtype.kind == "M"]
    jd = np.concatenate([[], *(jd_from_dates(each) for each in dates)])
    # A map's last arrival is its last departure and its longest flight.
    axes = (each for name, each in variables.items() if each.dims == (name,) and "_days" in name)
    jd = np.r_[jd, jd + sum(each.values.max() for each in axes)]
    return [
        f"The states of {name} are tabulated from {table.span_text}. The result has dates outside "
        "that span, and on those the body is propagated from the table's nearer end."
        for name, table in tables.items()
        if (jd < table.jd_tdb[0] - 1e-6).any() or (jd > table.jd_tdb[-1] + 1e-6).any()
    ]


def orbits_in(result: xr.Dataset) -> dict[str, Orbit]:
    """The orbits that a result used, by the names that its mission gave."""
    try:
        records = json.loads(result.attrs["orbits"])
        return {name: Orbit.from_record(record) for name, record in records.items()}
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError("The result's orbits are damaged; run its mission file again.") from None


def warnings_of(result: xr.Dataset) -> list[str]:
    return result.attrs.get("warnings", "").splitlines()


def mission_of(result: xr.Dataset) -> Any:
    """The mission that gave a result."""
    if not isinstance(result, xr.Dataset) or "mission" not in result.attrs:
        raise InputError("This is not a result; give a dataset from workbench.run or load.")
    return _stored_mission(str(result.attrs["mission"]), Path.cwd())


@lru_cache(maxsize=4)
def _stored_mission(text: str, folder: Path) -> Any:
    """Each step of a slider asks several times. A relative path in it starts from the folder."""
    return read_mission(xr.Dataset(attrs={"mission": text}))


def sky_of(result: xr.Dataset, mission: Mission | None = None) -> Sky:
    """The bodies with the very orbits that a result used, whatever the catalogue says today."""
    known = orbits_in(result)
    sky = (mission or mission_of(result)).sky(known)
    if sky.catalog and not Path(sky.catalog).exists():
        sky.catalog = None
    if CATALOGUE_ROWS in result.attrs:
        sky.selection = _unpacked_rows(result)
    return sky
