"""The dotted keys of a study, and how they lie within each other."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

from workbench.mission.key_info import KeyInfo, keys_of
from workbench.mission.parts.fields import Table
from workbench.mission.reading import STUDIES
from workbench.mission.spelling import CATALOGUE, spellings_in


@cache
def all_keys(schema: type[Table]) -> dict[str, KeyInfo]:
    """Every key and table in order, with all the entries that a list of tables may have."""
    infos = {info.key: info for info in _within(schema, "", refused=False)}
    studies = {study: study.replace("_", " ") for study in STUDIES}
    return infos | {"study": replace(infos["study"], choices=studies, default=None, required=True)}


def _within(table: type[Table], prefix: str, refused: bool) -> Iterator[KeyInfo]:
    for own in keys_of(table).values():
        yield (info := replace(own, key=prefix + own.key, refused=refused or own.refused))
        if info.table and info.kind == "tables":
            for n in range(1, info.most_items + 1):
                label = f"{info.label.removesuffix('s')} {n}"
                yield replace(info, key=f"{info.key}[{n}]", label=label, kind="table")
                yield from _within(info.table, f"{info.key}[{n}].", info.refused)
        elif info.table and info.kind != "named tables":
            yield from _within(info.table, f"{info.key}.", info.refused)


def tidy(key: object) -> str:
    """A key in the letter case and spelling of the schema."""
    return CATALOGUE if spellings_in([key]) else str(key).strip().lower()


def is_under(key: str, table: str) -> bool:
    return key.startswith((f"{table}.", f"{table}["))


def is_among(key: str, keys_or_tables: Iterable[str]) -> bool:
    return any(key == each or is_under(key, each) for each in keys_or_tables)


def tables_of(key: str) -> list[str]:
    """The tables that hold a key, the outermost first: `via` and `via[1]` hold `via[1].date`."""
    return [key[: found.start()] for found in re.finditer(r"[.\[]", key)]
