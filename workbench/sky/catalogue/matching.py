"""Which rows of a table a typed name means, and which are the same body as another table's row."""

import re
from difflib import SequenceMatcher

import numpy as np

from workbench.sky.small_bodies.comet_names import comet_of
from workbench.sky.small_bodies.designations import Identity, identity, search_key, unpacked
from workbench.sky.small_bodies.orbit_table import OrbitTable

# Words around a name: `asteroid Eros`, `Halley's comet`, and Horizons' `DES=2000433;`.
_TITLES = re.compile(r"^(?:asteroid|minor planet|comet|des ?=|#) ?|(?:['\u2019]s)? comet$|;$", re.I)
# Where a name may be cut in two: at a space or a comma, or between a number and a word.
_CUT = re.compile(r",? |,|(?<=\d)[-_:/.](?=\D{3})|(?<=\D{3})[-_]?(?=\(?\d)")


def matching_rows(table: OrbitTable, name: str) -> list[int]:
    """The rows that a name matches. Each of its parts (number, name, designation) must be known.

    If the parts match different rows, all of those are returned.
    """
    if rows := table.rows_named(name):
        return rows
    for parts in readings(name):
        found = [set(table.rows_named(part)) for part in parts]
        if found and all(found):
            rows = sorted(set.intersection(*found) or set.union(*found))
            return [row for row in rows if _fits_title(name, table["name"][row])]
    return []


def readings(name: str) -> list[list[str]]:
    """The ways in which a name may fall into parts, the likeliest first."""
    name = _TITLES.sub("", " ".join(name[:200].split()))
    packed, comet = unpacked(name.replace(" ", "")), comet_of(name)
    found = [[name], (packed or identity(name)).spellings()]
    if comet:
        found.append(list(filter(None, comet)))
    elif "/" not in name and (comet := comet_of(f"C{name}")):  # packed, without its first letter
        found.append(comet.codes[1:])
    if not identity(name).designation or identity(name).name:  # 2000 SG344 is one part
        halves = ((name[: cut.start()], name[cut.end() :]) for cut in _CUT.finditer(name))
        found += [
            [*identity(first).spellings(), *identity(second).spellings()]
            for first, second in halves
        ]
    return found


def partly_matching_rows(table: OrbitTable, name: str, known: OrbitTable) -> list[int]:
    """The rows that match one part of a name and lack the others: `Ceres`, for `1 Ceres`.

    There are none if the `known` bodies show that the parts disagree.
    """
    if comet := comet_of(name):  # its name is often shortened: 67P/C-G
        rows = table.rows_named(comet.code)
        initials = {(comet_of(table["name"][row]) or comet).name[:1].lower() for row in rows}
        return rows if initials <= {"", comet.name[:1].lower()} else []
    wanted = identity(name)
    own, others = (
        {row for part in wanted.spellings() for row in each.rows_named(part)}
        for each in (table, known)
    )
    if not all(_is_compatible(wanted, known.identity(row)) for row in others):
        return []
    return sorted(row for row in own if _is_compatible(wanted, table.identity(row)))


def rows_mentioning(table: OrbitTable, known: Identity) -> tuple[list[int], list[int]]:
    """The rows whose names hold a body's: with only a title or a remark in brackets, and others."""
    keys = [search_key(part) for part in known[1:] if part]
    plain: list[int] = []
    others: list[int] = []
    for row in np.flatnonzero(table["name"]).tolist():
        text = table["name"][row]
        label = str(table.identity(row)) if table["number"][row] else text
        if any(key in search_key(label) for key in keys):
            bare = _TITLES.sub("", re.sub(r" *[(\[][^()]*[)\]]$", "", text))
            is_plain = not table["number"][row] and _is_same(identity(bare), known)
            (plain if is_plain else others).append(row)
    return plain, others


def same_body(table: OrbitTable, other: OrbitTable, row: int) -> list[int]:
    """The rows of a table that share a number, a name or a designation with another's row."""
    known = other.identity(row)
    if comet := comet_of(known.name):  # comets share their discoverers' names
        return table.rows_named(comet.code)
    spellings = [*known.spellings(), *filter(None, other["aliases"][row].split(","))]
    if known.number:  # a file may run them together: `Eros (433)`, `2004 MN4 99942`
        spellings += [f"{words} {known.number}" for words in known[1:] if words]
        spellings += [f"{known.number} {words}" for words in known[1:] if words]
    if known.name and known.designation:
        spellings += [known.name + known.designation, known.designation + known.name]
    rows = {found for spelling in spellings for found in table.rows_named(spelling)}
    by_name = set(table.rows_named(known.name)) if known.name else set()
    return sorted(
        row
        for row in rows
        if not (row in by_name and comet_of(table["name"][row]))
        and not _has_another_name(table.identity(row), known)
    )


def row_with_id(table: OrbitTable, number: int) -> list[int]:
    """The row whose `id` is an asteroid's number, unless the ids there only count the rows."""
    before, rows, after = (table.rows_named(f"ID {number + step}") for step in (-1, 0, 1))
    return rows if number and not (before or after) else []


def _is_compatible(one: Identity, other: Identity) -> bool:
    """Whether no part that both have differs."""
    return all(str(a).lower() == str(b).lower() for a, b in zip(one, other, strict=True) if a and b)


def _is_same(one: Identity, other: Identity) -> bool:
    return _is_compatible(one, other) and any(a and b for a, b in zip(one, other, strict=True))


def _has_another_name(one: Identity, other: Identity) -> bool:
    """Whether only a number is shared, as by (433) Eros and the 433rd row of a list, Rock."""
    if not (one.name and other.name and one.number and one.number == other.number):
        return False
    ours, theirs = search_key(one.name), search_key(other.name)
    is_like = ours in theirs or theirs in ours or SequenceMatcher(None, ours, theirs).ratio() > 0.6
    return not is_like and not (other.designation and search_key(other.designation) in ours)


def _fits_title(name: str, own: str) -> bool:
    """`comet Halley` is not the asteroid of that name, and `asteroid Halley` is not the comet."""
    title = " ".join(_TITLES.findall(name.strip())).lower()
    if comet_of(own):
        return "asteroid" not in title and "planet" not in title
    return "comet" not in title
