"""Finding an orbit by name, with suggestions when the name is unknown or ambiguous."""

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from workbench.errors import InputError
from workbench.sky.catalogue.store import open_table
from workbench.sky.small_bodies.designations import identity, search_key, unpacked
from workbench.sky.small_bodies.orbit import Orbit
from workbench.sky.small_bodies.orbit_table import OrbitTable
from workbench.sky.time import day_text

_MOST_LISTED = 6


def find_orbit(
    name: str,
    catalogue: Path | None = None,
    others: Iterable[str] = (),
    kept: OrbitTable | None = None,
) -> Orbit:
    """An asteroid's orbit by name, number or designation, from `catalogue` if it is there.

    `others` are further names to suggest when there is no such asteroid. `kept` holds the rows
    saved with a result, which are searched before any catalogue.
    """
    name = str(name)
    tables = _tables(name, catalogue, kept)
    table, rows = _search(name, tables)
    if len(rows) > 1:
        raise InputError(_ambiguity(name, table, rows))
    if not rows:
        raise InputError(_unknown(name, tables, others) + _left_out(tables[0]))
    orbit = table.orbits(rows)[0]
    if table is not tables[0] and tables[0].problems:
        fallback = f"{orbit.name} was taken from the catalogue, not from {tables[0].source}."
        return replace(orbit, warnings=(*orbit.warnings, fallback + _left_out(tables[0])))
    return replace(orbit, warnings=(*orbit.warnings, *filter(None, [_left_out(table).strip()])))


def _tables(name: str, catalogue: Path | None, kept: OrbitTable | None) -> list[OrbitTable]:
    if kept is not None and matching_rows(kept, name):
        return [kept]
    if kept is not None and _search(name, [kept, open_table()])[0] is kept:
        return [kept, open_table()]
    return [open_table()] if catalogue is None else [open_table(catalogue), open_table()]


def _search(name: str, tables: Sequence[OrbitTable]) -> tuple[OrbitTable, list[int]]:
    first, last = tables[0], tables[-1]
    if (rows := matching_rows(first, name)) or first is last:
        return first, rows
    rows = matching_rows(last, name)
    # A file may know a body by another of its names: 99942, when Apophis is asked for.
    if len(rows) == 1 and (same := same_body(first, last, rows[0])):
        return first, same
    return last, rows


def same_body(table: OrbitTable, other: OrbitTable, row: int) -> list[int]:
    """The rows of a table that share a number, a name or a designation with another's row."""
    spellings = [*other.identity(row).spellings(), *filter(None, other["aliases"][row].split(","))]
    return sorted({found for spelling in spellings for found in table.rows_named(spelling)})


def matching_rows(table: OrbitTable, name: str) -> list[int]:
    """The rows that a name matches. Each of its parts (number, name, designation) must be known.

    If the parts match different rows, all of those are returned.
    """
    if rows := table.rows_named(name):
        return rows
    parts = unpacked("".join(name.split())) or identity(name)
    found = [set(table.rows_named(spelling)) for spelling in parts.spellings()]
    if not found or not all(found):
        return []
    return sorted(set.intersection(*found) or set.union(*found))


def _ambiguity(name: str, table: OrbitTable, rows: list[int]) -> str:
    labels = table.take(rows[:_MOST_LISTED]).labels()
    remedy = "name one of them"
    if len(set(labels)) < len(labels):
        epochs = map(day_text, table["epoch_jd_tdb"][rows])
        labels = [f"{label} at {epoch}" for label, epoch in zip(labels, epochs, strict=False)]
        remedy = f"keep one of them in {table.source}"
    more = ", ..." if len(rows) > len(labels) else ""
    return f"{name!r:.60} matches {len(rows)} orbits: {', '.join(labels)}{more}; {remedy}."


def _unknown(name: str, tables: Sequence[OrbitTable], others: Iterable[str]) -> str:
    where = "the catalogue of near-Earth asteroids"
    where = where if len(tables) == 1 else f"{tables[0].source} or {where}"
    if close := _suggestions(name[:60], tables, others):
        return f"{name!r:.60} is not in {where}; did you mean {' or '.join(close)}?"
    if len(tables) > 1 and len(tables[0]) <= _MOST_LISTED:
        return f"{name!r:.60} is not in {where}; the file holds {', '.join(tables[0].labels())}."
    return (
        f"{name!r:.60} is not in {where}; check the spelling, get it from JPL with "
        "`workbench catalogue fetch NAME --keep`, or give its orbit in [bodies] or a file."
    )


def _suggestions(name: str, tables: Sequence[OrbitTable], others: Iterable[str]) -> list[str]:
    key = search_key(name)
    choices = {search_key(other): other for other in others}
    for table in tables[::-1]:
        choices |= _candidates(table, key)
    parts = identity(name).spellings()
    rows = [(table, row) for table in tables for part in parts for row in table.rows_named(part)]
    keys = [each for each in choices if len(key) > 2 and each.startswith(key)]
    keys = sorted(keys, key=len)[:2] + _closest_keys(key, choices)
    close = [str(table.identity(row)) for table, row in rows] or [choices[each] for each in keys]
    return list(dict.fromkeys(close))[:3]


def _closest_keys(key: str, choices: Iterable[str]) -> list[str]:
    """Similar keys, with anagrams first, since swapped characters are the likeliest typing slip."""
    close = difflib.get_close_matches(key, list(choices), n=30, cutoff=0.7)
    return sorted(close, key=lambda each: sorted(each) != sorted(key))


def _candidates(table: OrbitTable, key: str) -> dict[str, str]:
    """Names, and the designations that share a year or an ending with the key."""
    texts = list(table["name"][np.flatnonzero(table["name"])])
    if re.match(r"\d{2}.*[a-z]", key):
        year, ending = key[:4], key[4:].upper() or " "
        texts += [text for text in table["designation"] if text[:4] == year or text[5:] == ending]
    return {search_key(text): text for text in texts}


def _left_out(table: OrbitTable) -> str:
    if not table.problems:
        return ""
    more = f" ({len(table.problems) - 1:,} more left out.)" if len(table.problems) > 1 else ""
    return f" {table.source} has a row that was left out: {table.problems[0]}.{more}"
