"""From a file or a mapping to a validated mission."""

import importlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from workbench.errors import InputError
from workbench.files import PathLike
from workbench.mission.base import Mission
from workbench.mission.complaints import complaint, nearest
from workbench.mission.toml_text import read_toml

# The study `a_b` has its mission class `ABMission` in `workbench.mission.a_b`.
STUDIES = (
    "transfer",
    "survey",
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
    """Validate a mission file or mapping. Its `study` is `transfer` unless it says otherwise."""
    if isinstance(source, Mission):
        return source
    if isinstance(source, Mapping):
        return _validated(source, Path.cwd())
    if not isinstance(source, str) and not hasattr(source, "__fspath__"):
        raise InputError(f"{source!r:.40} is not a mission; give a path, a mapping or a Mission.")
    return _validated(read_toml(Path(source)), Path(source).absolute().parent)


def changed(mission: Mission, **changes: Any) -> Any:
    """A validated copy. A mapping is merged into its table, and None removes a key."""
    return read_mission(_merged(mission.to_mapping(), changes))


def _merged(table: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(table)
    for key, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(table.get(key), Mapping)
        merged[key] = _merged(table[key], value) if nested else value
    return {key: value for key, value in merged.items() if value is not None}


def _validated(keys: Mapping[str, Any], folder: Path) -> Mission:
    given = next((value for key, value in keys.items() if str(key).lower() == "study"), "transfer")
    study = str(given).strip().lower()
    if study not in STUDIES:
        raise InputError(f"study: {given!r:.40} is not a study; {nearest(study[:60], STUDIES)}")
    module = importlib.import_module(f"workbench.mission.{study}")
    try:
        mission = getattr(module, study.title().replace("_", "") + "Mission").model_validate(keys)
    except ValidationError as error:
        raise InputError(complaint(error)) from None
    if mission.catalog is None:
        return mission
    return mission.model_copy(update={"catalog": folder / mission.catalog.expanduser()})
