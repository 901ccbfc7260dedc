"""The asteroids that a study tries, and how one of them is picked from its result."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import InputError
from workbench.mission.error_messages import nearest
from workbench.mission.parts.catalogue_filter import CatalogueFilter
from workbench.mission.parts.targets import ManyTargets
from workbench.mission.schemas.catalogue import CatalogueMission
from workbench.results.dataset import Variables, described, new_result, sky_of
from workbench.sky.catalogue.frame import source_rows
from workbench.sky.catalogue.selection import Selection
from workbench.sky.directory import Sky, name_key
from workbench.sky.planets import BUILT_IN
from workbench.sky.small_bodies.orbit import Orbit

FAILED = "failed"  # the status of an asteroid whose work raised an error
_MOST_CAUTIONS = 4


def chosen_orbits(mission: ManyTargets, sky: Sky) -> tuple[dict[str, Orbit], list[str]]:
    """The targets' orbits by name, and warnings about their source. They join `sky.used`."""
    if mission.asteroids:
        sky.selection = None
        return _listed(mission.asteroids, sky), []
    selection = selected(mission, sky)
    table = selection.table
    found = {orbit.name: orbit for orbit in table.orbits(np.arange(len(table)))}
    own = {**sky.own, **sky.defined_by_label()}
    orbits = {name: own.get(name) or found[name] for name in selection.names or found}
    if not orbits:
        raise InputError("filter: no asteroid passes it; widen its limits.")
    sky.used |= orbits
    left_out = [
        f"Rows left out of the catalogue: {len(table.problems):,}; {text}."
        for text in table.problems[:1]
    ]
    return orbits, [*left_out, *table.notes]


def selected(mission: ManyTargets | CatalogueMission, sky: Sky) -> Selection:
    """The rows that pass the filter, or that did when the study first ran. `sky` caches them."""
    if sky.selection is None or sky.selection.query != query_of(mission):
        rows = (mission.filter or CatalogueFilter()).select(mission.catalog)
        sky.selection = Selection(source_rows(rows), query_of(mission))
    return sky.selection


def query_of(mission: ManyTargets | CatalogueMission) -> str:
    """The catalogue's file name and the filter, as a key. The folder differs between systems."""
    limits = mission.filter.model_dump(exclude_defaults=True) if mission.filter else {}
    file_name = PureWindowsPath(mission.catalog or "").name  # it takes either separator
    return json.dumps([file_name, limits], sort_keys=True)


def _listed(names: Iterable[str], sky: Sky) -> dict[str, Orbit]:
    """The orbits of the listed asteroids. One that is listed twice keeps its first name."""
    named: dict[Orbit, str] = {}
    for name in names:
        if name_key(name) in BUILT_IN and name not in sky.own:
            raise InputError(f"asteroids: {name} is not a small body; remove it.")
        named.setdefault(sky.orbit(name, "asteroids"), name)
    return {name: orbit for orbit, name in named.items()}


def failure_text(error: Exception) -> str:
    """One line, to record in place of an asteroid's outcome."""
    text = " ".join(str(error).split())
    return text if isinstance(error, InputError) else f"{type(error).__name__}: {text}"


def table_result(
    mission: ManyTargets,
    sky: Sky,
    orbits: Mapping[str, Orbit],
    variables: Variables,
    warnings: Iterable[str],
) -> xr.Dataset:
    """A result with a row for each orbit.

    Many warnings about the orbits are replaced by one, as the `uncertainty` column shows each case.
    """
    quality = np.array([orbit.uncertainty for orbit in orbits.values()], float)
    columns = {
        "asteroid": described("asteroid", np.array(list(orbits), object), "1", "asteroid"),
        **variables,
        "uncertainty": described("asteroid", quality, "1", "orbit's uncertainty U, from 0 to 9"),
    }
    result = new_result(mission, sky, columns)
    warnings = dict.fromkeys([*warnings, *_about_files(orbits.values())])
    cautions = [text for text in result.attrs["warnings"].splitlines() if text not in warnings]
    if len(cautions) > _MOST_CAUTIONS:
        cautions = [
            f"There are {len(cautions):,} warnings about the orbits, such as an uncertainty U of 6 "
            "or more. Each trajectory shows its own."
        ]
    if failed := np.count_nonzero(result["status"].values == FAILED):
        cautions.append(f"The work failed for {failed:,} of the asteroids; `note` says why.")
    return result.assign_attrs(warnings="\n".join([*warnings, *cautions]))


def _about_files(orbits: Iterable[Orbit]) -> list[str]:
    """The warnings that are about a whole file, and so start with its name."""
    return [text for orbit in orbits for text in orbit.warnings if text.startswith(orbit.source)]


def row_of(result: xr.Dataset, asteroid: Any) -> xr.Dataset:
    """The row of an asteroid, by any of its names."""
    names, wanted = list(result["asteroid"].values), str(asteroid)
    if wanted not in names:
        with suppress(InputError):
            sky = sky_of(result)
            full_name = replace(sky, used={}).orbit(wanted).name
            known = {orbit.name: name for name, orbit in sky.own.items() if name in names}
            wanted = known.get(full_name, full_name)
    if wanted not in names:
        raise InputError(
            f"asteroid: {asteroid!r:.60} is not in this result; {_hint(wanted, names)}"
        )
    return result.isel(asteroid=names.index(wanted))


def _hint(wanted: str, names: list[str]) -> str:
    hint = nearest(wanted[:60], names[:2000])
    return hint if len(hint) < 200 else 'choose from result["asteroid"].'
