"""Running a filtered study again from a result that was saved without its catalogue's rows."""

import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import InputError
from workbench.results.dataset import CATALOGUE_ROWS, warnings_of
from workbench.sky.catalogue.selection import Selection
from workbench.sky.catalogue.store import open_table
from workbench.sky.directory import Sky
from workbench.sky.small_bodies.orbit_table import OrbitTable
from workbench.studies.common.targets import query_of

Study = Callable[[Sky], xr.Dataset]
_CAUSE = "The earlier result cannot be repeated exactly, as it did not keep its catalogue's rows"
_ORBIT_VARIABLES = ("estimate_km_s", "h_mag", "uncertainty")  # these change if the orbit does


def lacks_rows(earlier: xr.Dataset, mission: Any) -> bool:
    is_filtered = hasattr(mission, "filter") and not getattr(mission, "asteroids", None)
    return is_filtered and CATALOGUE_ROWS not in earlier.attrs


def repeated(earlier: xr.Dataset, mission: Any, sky: Sky, study: Study) -> xr.Dataset:
    """Run the study on the same asteroids, with their stored orbits where there are any."""
    if "asteroid" not in earlier.variables or mission.vary:
        return _warned(study(sky), "the asteroids are those that pass the filter today")
    earlier = earlier if "asteroid" in earlier.dims else earlier.expand_dims("asteroid")
    if mission.study == "catalogue":
        return _repeated_list(earlier, sky, study)
    names, table = _names(earlier, mission), _current_catalogue(mission)
    rows = {label: row for row, label in enumerate(table.labels())}
    unstored = [name for name in names if name not in sky.own]
    found = [name for name in unstored if name in rows]
    targets = [name for name in names if name in sky.own or name in rows]
    if not targets:
        raise InputError("catalogue: it no longer holds this result's asteroids; restore the file.")
    chosen = table.take(np.array([rows[name] for name in found], int))
    result = study(replace(sky, selection=Selection(chosen, query_of(mission), tuple(targets))))
    if lost := len(unstored) - len(found):
        return _warned(
            result,
            f"{lost:,} screened-out asteroids are no longer in it and were left out, and "
            f"{len(found):,} have today's orbits",
        )
    then = earlier.drop_duplicates("asteroid")
    if found and not _agree(then.sel(asteroid=found), result.sel(asteroid=found), _ORBIT_VARIABLES):
        return _warned(result, f"{len(found):,} screened-out asteroids have today's orbits")
    return result


def _names(earlier: xr.Dataset, mission: Any) -> list[str]:
    """The asteroids of the result's rows, and those with stored orbits but rows sliced away."""
    rows = dict.fromkeys(earlier["asteroid"].values.tolist())
    if mission.study == "survey":
        places = {*mission.departure.body, *(via.body for via in mission.via), mission.arrival.body}
    else:
        places = {mission.departure.body, mission.arrival.body}
    stored = [
        name for name in json.loads(earlier.attrs["orbits"]) if name in rows or name not in places
    ]
    return list(dict.fromkeys([*stored, *rows]))


def _current_catalogue(mission: Any) -> OrbitTable:
    """The mission's catalogue as it is now; empty if it is gone or cannot be read."""
    with suppress(InputError):
        return open_table(mission.catalog)
    return OrbitTable({"e": np.empty(0)}, str(mission.catalog))


def _agree(earlier: xr.Dataset, result: xr.Dataset, variables: Iterable[str]) -> bool:
    def is_same(then: np.ndarray, now: np.ndarray) -> bool:
        if then.dtype.kind != "f" or then.shape != now.shape:
            return np.array_equal(then, now)
        return np.allclose(then, now, rtol=1e-9, atol=0, equal_nan=True)

    return all(
        name in earlier and name in result and is_same(earlier[name].values, result[name].values)
        for name in variables
    )


def _repeated_list(earlier: xr.Dataset, sky: Sky, study: Study) -> xr.Dataset:
    """Repeat a `catalogue` study, or return the saved result with a warning if it now differs.

    That result holds its own rows, though not enough of each orbit to propagate it.
    """
    with suppress(InputError):
        result = study(sky)
        if _agree(earlier, result, ["asteroid", *map(str, earlier)]):
            return result
    return _warned(earlier, "these are its rows as saved, and the catalogue now gives others")


def _warned(result: xr.Dataset, outcome: str) -> xr.Dataset:
    warnings = dict.fromkeys([f"{_CAUSE}: {outcome}.", *warnings_of(result)])
    return result.assign_attrs(warnings="\n".join(warnings))
