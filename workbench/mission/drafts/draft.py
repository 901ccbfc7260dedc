"""`Draft`: the values of a mission's keys, right or wrong, and the edits that change them."""

import difflib
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self

from pydantic import BaseModel

from workbench.errors import InputError
from workbench.mission import reading
from workbench.mission.base import Mission
from workbench.mission.dotted_keys import Keys
from workbench.mission.drafts.hardware_choices import (
    OWN_TABLE,
    filled_by,
    is_of_other_propulsion,
    settle,
)
from workbench.mission.drafts.outline import all_keys, is_among, is_under, tables_of, tidy
from workbench.mission.drafts.values import natural
from workbench.mission.key_info import KeyInfo, keys_of
from workbench.mission.keys import describe
from workbench.mission.parts.fields import listed
from workbench.mission.spelling import CATALOGUE, spellings_in, study_name

_OF_ROUND_TRIPS = (
    "arrival.body",
    "arrival.entry_speed_max_km_s",
    "arrival.parking_altitude_km",
    "arrival.apoapsis_altitude_km",
)


@dataclass
class Draft:
    """An edit gives a new draft, so one that is refused changes nothing."""

    schema: type[Mission]
    values: Keys = field(default_factory=dict)  # none is None; a table that was given empty is {}
    strays: dict[str, str] = field(default_factory=dict)  # keys that the schema lacks: their tables
    aside: Keys = field(default_factory=dict)  # what only the studies that were left can take
    parked: Keys = field(default_factory=dict)  # what only other hardware can take
    schemas: dict[str, type[Mission]] = field(default_factory=dict)  # of the studies so far
    catalogue_key: str = CATALOGUE

    @property
    def infos(self) -> dict[str, KeyInfo]:
        return all_keys(self.schema)

    def loaded(self, source: Any, hidden: Collection[str] = ()) -> Self:
        """The draft of a mission in any form. Hidden keys and tables that it lacks are kept."""
        new = self._copy()
        with suppress(InputError):
            source = reading.read_mission(source)
        if isinstance(source, Mission) and type(source) is not Mission:
            new.schemas[source.study] = type(source)
        keys, folder = reading.unchecked_keys(_plain(source))
        new._switch(reading.study_in(keys))
        kept = [key for key in new.values if key == "study" or is_among(key, hidden)]
        new.values = {key: new.values[key] for key in kept if key not in new.strays}
        new.strays, new.parked = {}, {}
        given = {key: value for key, value in keys.items() if tidy(key) != "study"}
        flat = dict(new._flattened("", given))
        replaced = [table for table in hidden if any(is_among(key, [table]) for key in flat)]
        new.values = {k: v for k, v in new.values.items() if not is_among(k, replaced)}
        new._take(flat)
        new.catalogue_key = str([*spellings_in(keys), CATALOGUE][0]).strip().lower()
        if spellings_in(keys) and isinstance(path := new.values.get(CATALOGUE), str):
            new.values[CATALOGUE] = path if path.startswith("~") else str(folder / path)
        return new

    def edited(self, changes: Mapping[str, Any]) -> Self:
        """With some dotted keys changed. None clears one, and a table's value replaces its keys."""
        new, flat = self._copy(), {}
        for key, value in changes.items():
            if tidy(key) == "study":
                new._switch(value)
        before = new.values.copy()
        for written, value in changes.items():
            key = written if written in new.strays else tidy(written)
            info = new.infos.get(key)
            if key in new.strays and (info is None or info.table is None or value is None):
                flat[key] = value
            elif info is None:
                new._edit_elsewhere(str(written), value)
            elif info.kind == "switch" and not isinstance(value, Mapping | BaseModel):
                flat[key] = False if value is None else value
            elif info.kind in ("table", "tables", "switch") or (
                info.kind == "choice" and info.table and isinstance(value, Mapping | BaseModel)
            ):
                new._clear(key)
                flat = {each: old for each, old in flat.items() if not is_under(each, key)}
                flat |= dict(new._under(key, value))
            elif key != "study":
                flat[key] = value
        new._take(flat)
        settle(new.values, new.parked, before, flat)
        return new

    def without_entry(self, table: str, n: int) -> Self:
        """Without the nth of a list of tables. Those after it move up."""

        def moved(key: str) -> str:
            later = re.match(rf"{re.escape(table)}\[(\d+)\](.*)", key, re.DOTALL)
            return f"{table}[{int(later[1]) - 1}]{later[2]}" if later and int(later[1]) > n else key

        new = self._copy()
        new._clear(f"{table}[{n}]")
        new.values = {moved(key): value for key, value in new.values.items()}
        strays = {moved(key): moved(home) for key, home in new.strays.items()}
        new.strays = {key: home for key, home in strays.items() if key not in new.infos}
        return new

    def _copy(self) -> Self:
        parts = ("values", "strays", "aside", "parked", "schemas")
        return replace(self, **{name: getattr(self, name).copy() for name in parts})

    def _switch(self, given: Any) -> None:
        """A misspelt study is kept for its error, and the nearest lends its keys meanwhile."""
        name = study_name(given) if given is not None else "transfer"
        for study in difflib.get_close_matches(name[:60], reading.STUDIES, n=1):
            schema = self.schemas.setdefault(study, reading.mission_class(study))
            if schema is not self.schema:
                self.schema = schema
                self._sort_out()
        self.values["study"] = name if name in reading.STUDIES else given

    def _sort_out(self) -> None:
        """Keep what the new study takes, and set the rest aside."""
        pools, self.values, self.aside = (self.aside, self.values), {}, {}
        for key, value in (pair for pool in pools for pair in pool.items()):
            info = self.infos.get(key)
            if info and key != "study" and _takes(info, value):
                self.values[key] = natural(info, value)
                self.strays.pop(key, None)
            elif key in self.strays:
                self.values[key] = value
            elif key != "study":
                self.aside[key] = value
        for key in [key for key in self.values if self._is_out_of_place(key)]:
            self.aside[key] = self.values.pop(key)
        for switch in self._switches_over(list(self.values)):
            self.values.setdefault(switch, True)

    def _is_out_of_place(self, key: str) -> bool:
        """Whether the study has this key, but not for a mission like this one."""
        if key in _OF_ROUND_TRIPS and self.schema is reading.mission_class("survey"):
            stays = [
                each.rpartition(".")[0] for each in self.values if each.endswith("].stay_days")
            ]
            return all(f"{stay}.body" in self.values for stay in stays)
        return key in self.infos and is_of_other_propulsion(key, self.values, self.infos)

    def _edit_elsewhere(self, key: str, value: Any) -> None:
        """A key within `[bodies]`, or of a study that was left. Any other is refused."""
        if any(tidy(key) in all_keys(schema) for schema in self.schemas.values()):
            self.aside.pop(tidy(key), None)
            self.aside |= {} if value is None else {tidy(key): value}
            return
        home, name, *inner = describe(self.schema, key).key.split(".")
        if not isinstance(tables := self.values.get(home, {}), dict):
            raise InputError(f"{key}: the text of {home} is not TOML; mend that first.")
        if inner:
            keys = dict(tables[name]) if isinstance(tables.get(name), Mapping) else {}
            value = {each: v for each, v in (keys | {inner[0]: value}).items() if v is not None}
        tables = {each: v for each, v in (tables | {name: value}).items() if v is not None}
        self._take({home: tables})

    def _clear(self, table: str) -> None:
        self.values = {k: value for k, value in self.values.items() if not is_among(k, [table])}
        self.parked = {k: value for k, value in self.parked.items() if not is_among(k, [table])}
        self.strays = {key: home for key, home in self.strays.items() if key in self.values}

    def _flattened(self, table: str, given: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
        prefix, seen = f"{table}." if table else "", set()
        for written, value in given.items():
            if (key := prefix + tidy(written)) in self.infos and key not in seen:
                seen.add(key)
                yield from self._under(key, value)
            elif value is not None:
                key = f"{prefix}{written}"
                self.strays[key := key + " " * (key in self.infos)] = table  # or it is given twice
                yield key, value

    def _under(self, key: str, value: Any) -> Iterator[tuple[str, Any]]:
        """The dotted keys that the value of a key or a table gives."""
        info, value = self.infos.get(key), _plain(value)
        if info is None or info.table is None or info.kind == "named tables":
            if info is None:  # one too many for its list
                self.strays[key] = ""
            yield key, value
        elif info.kind == "tables":
            for n, item in enumerate(listed(value) if value is not None else [], 1):
                yield from self._under(f"{key}[{n}]", item)
        elif info.kind == "choice":
            is_table = isinstance(value, Mapping)
            yield key, OWN_TABLE if is_table else value
            yield from self._flattened(key, value if is_table else {})
        elif isinstance(value, str) and (short := _short_for(info)):
            yield f"{key}.{short}", value
        elif isinstance(value, Mapping):
            if info.kind == "switch" or not value:
                yield key, True if info.kind == "switch" else {}
            yield from self._flattened(key, value)
        elif value is not None:
            if info.kind != "switch":
                self.strays[key] = [*tables_of(key), ""][-2 if "." in key else -1]
            yield key, value

    def _take(self, flat: Keys) -> None:
        beside = self.values | flat
        for key, value in list(flat.items()):
            if key in self.infos:
                flat = filled_by(self.infos[key], value, beside) | flat
        for key, given in flat.items():
            value = natural(self.infos[key], given) if key in self.infos else given
            for table in tables_of(key):  # its keys now say whether a table is there
                if table in self.infos and self.infos[table].kind == "table":
                    self.values.pop(table, None)
            if value is None or (isinstance(value, str) and not value.strip()):
                self.values.pop(key, None)
            else:
                self.values[key] = value
        for switch in self._switches_over([key for key in flat if key in self.values]):
            if switch not in flat:
                self.values[switch] = True
        self.strays = {key: home for key, home in self.strays.items() if key in self.values}

    def _switches_over(self, keys: list[str]) -> list[str]:
        tables = (self.infos.get(table) for key in keys for table in tables_of(key))
        return [info.key for info in tables if info and info.kind == "switch"]


def _plain(given: Any) -> Any:
    if isinstance(given, Mission):
        return given.to_mapping()
    is_table = isinstance(given, BaseModel)
    return given.model_dump(exclude_unset=True, exclude_none=True) if is_table else given


def _short_for(info: KeyInfo) -> str | None:
    """The key that text in place of a table gives: a preset, or the body of a stop."""
    assert info.table
    keys = keys_of(info.table).values()
    in_list = info.key.endswith("]")
    return next((key.key for key in keys if key.presets or (in_list and key.kind == "name")), None)


def _takes(info: KeyInfo, value: Any) -> bool:
    if info.kind == "choice" and not info.table and tidy(value) not in map(str, info.choices):
        return False  # two studies may give one key different meanings
    return not info.refused and info.kind != "table"
