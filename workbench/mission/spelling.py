"""`catalogue` may be spelt `catalog`: as a key, a study, an argument, an option and a command."""

from collections.abc import Iterable, Mapping
from typing import Any

from workbench.errors import InputError
from workbench.files import as_path

CATALOGUE, CATALOG = "catalogue", "catalog"


def spellings_in(keys: Iterable[Any]) -> list[Any]:
    """Those of some keys that name the catalogue, in either spelling and any letter case."""
    return [key for key in keys if str(key).strip().lower() in (CATALOGUE, CATALOG)]


def one_catalogue(*files: Any) -> Any:
    """The file that the spellings name, or None. Raises `InputError` if they disagree."""
    given = [file for file in files if file is not None]
    if (
        len({id(file) for file in given}) > 1
        and len(paths := {str(as_path(file)) for file in given}) > 1
    ):
        named = " and ".join(f"{path!r:.80}" for path in sorted(paths))
        raise InputError(f"{CATALOGUE}: it is given twice, as {named}; keep one.")
    return given[0] if given else None


def respelt(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Keys with the file of orbits under `catalogue`, however it was spelt."""
    spelt = spellings_in(keys)
    others = {key: value for key, value in keys.items() if key not in spelt}
    return others | ({CATALOGUE: one_catalogue(*(keys[key] for key in spelt))} if spelt else {})


def study_name(given: object) -> str:
    name = str(given).strip().lower()
    return CATALOGUE if name == CATALOG else name
