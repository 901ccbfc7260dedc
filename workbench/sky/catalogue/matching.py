"""Which rows of a table a typed name means, and which are the same body as another table's row."""

import re

from workbench.sky.small_bodies.comet_names import comet_of
from workbench.sky.small_bodies.designations import Identity, identity, unpacked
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
            return sorted(set.intersection(*found) or set.union(*found))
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


def partly_matching_rows(table: OrbitTable, name: str) -> list[int]:
    """The rows that match one part of a name and lack the others: `Ceres`, for `1 Ceres`."""
    if comet := comet_of(name):
        return table.rows_named(comet.code)  # its name is often shortened: 67P/C-G
    wanted = identity(name)
    rows = {row for part in wanted.spellings() for row in table.rows_named(part)}
    return sorted(row for row in rows if _is_compatible(wanted, table.identity(row)))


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
    return sorted(row for row in rows if not (row in by_name and comet_of(table["name"][row])))


def row_with_id(table: OrbitTable, number: int) -> list[int]:
    """The row whose `id` is an asteroid's number, unless the ids there only count the rows."""
    before, rows, after = (table.rows_named(f"ID {number + step}") for step in (-1, 0, 1))
    return rows if number and not (before or after) else []


def _is_compatible(one: Identity, other: Identity) -> bool:
    """Whether no part that both have differs."""
    return all(str(a).lower() == str(b).lower() for a, b in zip(one, other, strict=True) if a and b)
