"""What every result shares: described variables, and attributes that let it be run again."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import InputError
from workbench.mission.base import Mission
from workbench.mission.reading import read_mission
from workbench.sky.directory import Sky
from workbench.sky.orbit import Orbit
from workbench.version import __version__

FORMAT_VERSION = 1
Variables = dict[str, xr.Variable]
_POORLY_KNOWN = 6  # from this U on, an orbit runs off by over 7 minutes of arc in a decade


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
    """A variable named after its own dimension becomes that dimension's coordinate."""
    cautions = [*(text for orbit in sky.used.values() for text in _cautions(orbit)), *warnings]
    shared = {
        "study": mission.study,
        "mission": mission.to_toml(),
        "orbits": json.dumps({name: orbit.to_record() for name, orbit in sky.used.items()}),
        "warnings": "\n".join(dict.fromkeys(cautions)),
        "workbench_version": __version__,
        "format_version": FORMAT_VERSION,
    }
    return xr.Dataset(variables, attrs=shared | attributes)


def _cautions(orbit: Orbit) -> list[str]:
    if (orbit.uncertainty or 0) < _POORLY_KNOWN:
        return list(orbit.warnings)
    doubt = (
        f"The orbit of {orbit.name} is poorly known (uncertainty U = {orbit.uncertainty} of 9): "
        "it must be observed again before a mission can rely on these dates."
    )
    return [*orbit.warnings, doubt]


def warnings_of(result: xr.Dataset) -> list[str]:
    return result.attrs.get("warnings", "").splitlines()


def mission_of(result: xr.Dataset) -> Any:
    """The mission that gave a result."""
    if not isinstance(result, xr.Dataset) or "mission" not in result.attrs:
        raise InputError("This is not a result; give a dataset from workbench.run or load.")
    return read_mission(result)


def sky_of(result: xr.Dataset, mission: Mission | None = None) -> Sky:
    """The bodies with the very orbits that a result used, whatever the catalogue says today."""
    try:
        records = json.loads(result.attrs["orbits"])
        known = {name: Orbit.from_record(record) for name, record in records.items()}
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError("The result's orbits are damaged; run its mission file again.") from None
    sky = (mission or mission_of(result)).sky(known)
    if sky.catalog and not Path(sky.catalog).exists():
        sky.catalog = None
    return sky
