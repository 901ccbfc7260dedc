"""From a file or a mapping to a validated mission."""

import importlib
import re
import tomllib
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from workbench.errors import InputError
from workbench.files import PathLike, as_path
from workbench.mission.base import Mission
from workbench.mission.error_messages import error_message, nearest
from workbench.mission.keys import REMEDIES, remedy_by_moving
from workbench.mission.spelling import CATALOGUE, respelt, spellings_in, study_name
from workbench.mission.toml_text import read_toml

# The study `a_b` has its mission class `ABMission` in `workbench.mission.schemas.a_b`.
STUDIES = (
    "transfer",
    "survey",
    "tour",
    "deflection",
    "porkchop",
    "refuel",
    "periodic_orbit",
    "landing",
    "ephemeris",
    "approaches",
    "catalogue",
)


def read_mission(source: PathLike | Mapping[str, Any] | Mission) -> Mission:
    """Validate a mission without solving it, or give the mission that made a result.

    Parameters
    ----------
    source : path, mapping, Mission or xarray.Dataset
        A mission file, its keys, or a result. The `study` is "transfer" unless it says otherwise.

    Returns
    -------
    Mission
        An immutable mission, with its keys as attributes.

    Raises
    ------
    InputError
        For a bad key or value. It names the first, and the remedy.

    Examples
    --------
    >>> import workbench as wb
    >>> mission = {
    ...     "spacecraft": "cubesat",
    ...     "departure": {"date": "2027-12-27"},
    ...     "arrival": {"body": "2000 SG344", "duration_days": 600},
    ... }
    >>> wb.read_mission(mission).spacecraft.mass_kg
    21.0
    """
    if isinstance(source, Mission):
        return read_mission(source.to_mapping()) if type(source) is Mission else source
    return _validated(*unchecked_keys(source))


def unchecked_keys(source: PathLike | Mapping[str, Any]) -> tuple[Mapping[str, Any], Path]:
    """The keys of a file, a mapping or a result, and the folder that their paths start from."""
    if isinstance(source, Mapping) and "mission" in getattr(source, "attrs", {}):
        source = _keys_of_result(source)
    if isinstance(source, Mapping):
        return source, Path.cwd()
    if not isinstance(source, str) and not hasattr(source, "__fspath__"):
        raise InputError(f"{source!r:.40} is not a mission; give a path, a mapping or a Mission.")
    path = as_path(source)
    if not (keys := read_toml(path)):
        raise InputError(f"{path} holds no keys; start from one of `workbench examples`.")
    return keys, path.absolute().parent


def _keys_of_result(result: Any) -> dict[str, Any]:
    try:
        return tomllib.loads(str(result.attrs["mission"]))
    except tomllib.TOMLDecodeError:
        raise InputError("The result's mission is damaged; run its mission file again.") from None


def mission_class(study: str) -> type[Mission]:
    module = importlib.import_module(f"workbench.mission.schemas.{study}")
    return getattr(module, study.title().replace("_", "") + "Mission")


def changed(mission: Mission, **changes: Any) -> Any:
    """A validated copy. A mapping is merged into its table, and None removes a key."""
    keys = mission.to_mapping()
    if spellings_in(changes):
        keys, changes = respelt(keys), respelt(changes)
    return read_mission(_merged(keys, changes))


def _merged(table: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(table)
    for key, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(table.get(key), Mapping)
        merged[key] = _merged(table[key], value) if nested else value
    return {key: value for key, value in merged.items() if value is not None}


def study_in(keys: Mapping[str, Any]) -> Any:
    return {str(key).strip().lower(): keys[key] for key in keys}.get("study", "transfer")


def known_study(given: Any) -> str:
    if (study := study_name(given)) not in STUDIES:
        raise InputError(f"study: {given!r:.40} is not a study; {nearest(study[:60], STUDIES)}")
    return study


def _validated(keys: Mapping[str, Any], folder: Path) -> Mission:
    study = known_study(study_in(keys))
    try:
        mission = mission_class(study).model_validate(keys)
    except ValidationError as error:
        raise InputError(error_message(error, partial(remedy_for_misplaced, study))) from None
    except RecursionError:
        raise InputError("The mission nests its lists too deeply; check its brackets.") from None
    return anchored(mission, folder)


def anchored(mission: Mission, folder: Path) -> Mission:
    """The mission with the whole path of its file of orbits."""
    if mission.catalogue is None:
        return mission
    path = folder / mission.catalogue
    if re.search("[\ud800-\udfff]", str(path)):  # which no result could store
        raise InputError(f"catalogue: the path {str(path)!r:.80} is not UTF-8; rename it.")
    return mission.model_copy(update={CATALOGUE: path})


def remedy_for_misplaced(study: str, key: str) -> str | None:
    """The remedy for a key of another table, or of another study."""
    key = CATALOGUE if spellings_in([key]) else key
    if remedy := REMEDIES.get(key) or remedy_by_moving(key, mission_class(study)):
        return remedy
    owners = [f'"{other}"' for other in STUDIES if key in mission_class(other).model_fields]
    return f"remove it, or set study = {' or '.join(owners)}" if owners else None
