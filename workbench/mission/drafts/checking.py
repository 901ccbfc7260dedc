"""The mission that a draft describes, or all that is wrong with it."""

import os
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from workbench.errors import InputError
from workbench.files import as_path
from workbench.mission.base import Mission
from workbench.mission.dotted_keys import Keys, nested
from workbench.mission.drafts.draft import Draft
from workbench.mission.drafts.hardware_choices import filled_by, is_own_table
from workbench.mission.drafts.outline import is_among, is_under
from workbench.mission.drafts.values import for_mission, tables_in
from workbench.mission.error_messages import problems_by_key
from workbench.mission.key_info import WHOLE_TABLES, KeyInfo
from workbench.mission.reading import anchored, known_study, remedy_for_misplaced
from workbench.mission.spelling import CATALOGUE
from workbench.sky.catalogue.store import open_table
from workbench.sky.completion import BodyNames
from workbench.sky.directory import name_key
from workbench.sky.planets import PLANETS

_ENTRY = re.compile(r"[\w.]+\[\d+\]")
_MOST_STRAYS = 20  # each costs a validation


@dataclass
class Verdict:
    mission: Mission | None = None
    problems: dict[str, str] = field(default_factory=dict)  # by key; "" for the whole mission
    names: BodyNames = field(default_factory=BodyNames)
    entries: dict[str, str] = field(default_factory=dict)  # a list closes its gaps: via[1]: via[2]

    def in_draft(self, message: str) -> str:
        """A message about the mission, with its lists numbered as the draft's are."""
        return _ENTRY.sub(lambda found: self.entries.get(found[0], found[0]), message)


def checked(draft: Draft, hidden: Collection[str] = ()) -> Verdict:
    """Hidden keys and tables, and those under a switch that is off, are left out."""
    off = [key for key, value in draft.values.items() if _is_switch(draft, key) and value is False]
    values = {k: v for k, v in draft.values.items() if not is_among(k, [*hidden, *off])}
    values.pop("study", None)
    verdict, strays = Verdict(entries=_numbered(values)), [k for k in values if k in draft.strays]
    try:
        known_study(draft.values["study"])
    except InputError as error:
        verdict.problems["study"] = str(error).removeprefix("study: ")
    for key, info in draft.infos.items():
        if info.kind in WHOLE_TABLES and isinstance(values.get(key), str):
            try:
                tables_in(key, values[key])
            except InputError as error:
                verdict.problems[key] = str(error).removeprefix("the text, ")
    _validate(draft, values, verdict)
    # An unknown key stops the validation of its table, so each is also tried alone, and then none.
    for stray in [*strays[:_MOST_STRAYS], None] if strays else []:
        _validate(
            draft, {k: v for k, v in values.items() if k == stray or k not in strays}, verdict
        )
    for key, text in _unknown_names(draft, values, verdict):
        verdict.problems.setdefault(key, text)
    if verdict.problems:
        verdict.mission = None
    return verdict


def _is_switch(draft: Draft, key: str) -> bool:
    return key in draft.infos and draft.infos[key].kind == "switch"


def _numbered(values: Keys) -> dict[str, str]:
    lists: dict[str, set[int]] = {}
    for found in filter(None, map(_ENTRY.match, values)):
        table, _, n = found[0][:-1].partition("[")
        lists.setdefault(table, set()).add(int(n))
    return {
        f"{table}[{place}]": f"{table}[{n}]"
        for table, numbers in lists.items()
        for place, n in enumerate(sorted(numbers), 1)
    }


def _validate(draft: Draft, values: Keys, verdict: Verdict) -> None:
    misplaced = partial(remedy_for_misplaced, draft.schema.model_fields["study"].default)
    try:
        verdict.mission = anchored(draft.schema.model_validate(_mapping(draft, values)), Path.cwd())
    except ValidationError as error:
        for key, text in problems_by_key(error, misplaced).items():
            verdict.problems.setdefault(verdict.in_draft(key), verdict.in_draft(text))
    except InputError as error:
        verdict.problems.setdefault(CATALOGUE, str(error).removeprefix(f"{CATALOGUE}: "))
    except RecursionError:
        verdict.problems[""] = "The mission nests its lists too deeply; check its brackets."


class _Leaf:
    """A value that `nested` must not look into."""

    def __init__(self, value: Any, name: str | None = None) -> None:
        self.value, self.name = value, name


def _mapping(draft: Draft, values: Keys) -> dict[str, Any]:
    keys: Keys = {}
    for key, value in values.items():
        one_too_many = _ENTRY.fullmatch(key) and key.partition("[")[0] in draft.infos
        if key in draft.strays and key not in draft.infos and not one_too_many:
            home = draft.strays[key]  # its name may hold dots and brackets
            keys[f"{home}.stray {len(keys)}"] = _Leaf(value, key[len(home) + bool(home) :])
        elif key in draft.strays:
            keys[key] = _Leaf(value)
        elif _opens_a_table(info := draft.infos[key], value):
            keys[key] = {}
        elif not _would_refill(draft, key, values):
            name = draft.catalogue_key if key == CATALOGUE else None
            keys[key] = _Leaf(for_mission(info, value), name)
    whole = [key for key, value in keys.items() if isinstance(value, _Leaf)]
    keys = {k: value for k, value in keys.items() if not any(is_under(k, each) for each in whole)}
    return _unwrapped(nested(keys))


def _opens_a_table(info: KeyInfo, value: Any) -> bool:
    if info.kind == "choice":
        return info.table is not None and is_own_table(value)
    return info.kind == "table" or (info.kind == "switch" and value is True)


def _unwrapped(given: Any) -> Any:
    if isinstance(given, dict):
        return {getattr(v, "name", None) or key: _unwrapped(v) for key, v in given.items()}
    return [_unwrapped(item) for item in given] if isinstance(given, list) else given.value


def _would_refill(draft: Draft, key: str, values: Keys) -> bool:
    """Whether this is a preset that would put back a value that has been cleared."""
    filled = filled_by(draft.infos[key], values[key], values)
    return any(each not in values for each in filled)


def _unknown_names(draft: Draft, values: Keys, verdict: Verdict) -> Iterator[tuple[str, str]]:
    """While the bodies or the file of orbits cannot be read, nobody knows which names they hold."""
    own, path = values.get("bodies", {}), None
    if not isinstance(own, Mapping) or CATALOGUE in verdict.problems:
        return
    try:
        if CATALOGUE in values:
            open_table(path := as_path(values[CATALOGUE]))
    except InputError as error:
        if path is None or not os.path.isfile(path):  # noqa: PTH113 (pathlib's may raise)
            yield CATALOGUE, str(error)
        return  # what is wrong within the file is no fault of the mission, and a run reports it
    verdict.names = BodyNames(path, tuple(map(str, own)))
    for key, value in values.items():
        if key in draft.infos and draft.infos[key].item == "name" and key not in verdict.problems:
            try:
                for name in value if isinstance(value, list) else [value]:
                    if isinstance(name, str) and not _needs_no_orbit(key, name, values):
                        verdict.names.require(name)
            except InputError as error:
                yield key, str(error)


def _needs_no_orbit(key: str, name: str, values: Keys) -> bool:
    """The two bodies of a `[system]` may have any names, once their numbers are given."""
    if key == "system.primary":
        return name_key(name) == "sun" or "system.primary_gm_km3_s2" in values
    if key == "system.secondary":
        has_mass = "system.secondary_gm_km3_s2" in values or "system.mass_ratio" in values
        about_sun = name_key(str(values.get("system.primary", "sun"))) == "sun"
        return (
            name_key(name) in PLANETS
            or not about_sun
            or (has_mass and "system.distance_km" in values)
        )
    return False
