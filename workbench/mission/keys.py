"""Every key that a study takes, what it means, and where one that is out of place belongs."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, get_args

from workbench.errors import InputError
from workbench.mission.error_messages import nearest
from workbench.mission.key_info import KeyInfo, keys_of
from workbench.mission.parts.fields import Table
from workbench.mission.spelling import CATALOGUE, spellings_in

# Keys that users expect, whose nearest spelling means something else.
REMEDIES = {
    "dry_mass_kg": "give mass_kg with the propellant, and propellant_kg for the tank",
    "c3_km2_s2": "give its square root as vinf_max_km_s, or a table in [departure.launcher]",
    "power_kw": "give spacecraft.array_kw for the array, or a table in [spacecraft.thruster]",
    "secondary_mass_kg": "give system.secondary_gm_km3_s2, the mass in kg times 6.6743e-20",
    "arrival_step_days": "put duration_step_days in [sweep]; only a deflection steps its arrivals",
}


def describe(mission_class: type[Table], dotted_key: str) -> KeyInfo:
    """What a key such as `via[1].date` or `bodies.Rock.a_au` means, and what it takes.

    Its letter case does not matter. An unknown key raises `InputError`, which names the nearest.
    """
    parts, path = str(dotted_key).strip().split("."), ""
    table: type[Table] | None = mission_class
    while parts:
        written, *parts = parts
        numbered = re.fullmatch(r"(.*)\[([0-9]{1,9})\]", written)
        name = (numbered[1] if numbered else written).strip().lower()
        info = keys_of(table).get(CATALOGUE if spellings_in([name]) else name) if table else None
        if info is None or (numbered and info.kind != "tables"):
            raise _unknown(mission_class, str(dotted_key)[:60])
        path, table = f"{path}.{info.key}".lstrip("."), info.table
        if info.kind == "tables" and (numbered or parts):
            if not numbered or not 1 <= int(numbered[2]) <= info.most_items:
                remedy = f"write {path}[1] to {path}[{info.most_items}]"
                raise InputError(f"{dotted_key:.60}: there is no such entry; {remedy}.")
            path, info = f"{path}[{int(numbered[2])}]", replace(info, kind="table", item="table")
        elif info.kind == "named tables" and parts:
            path, info = f"{path}.{parts.pop(0)}", replace(info, kind="table", item="table")
    assert info is not None
    return replace(info, key=path)


def described_keys(table: type[Table], prefix: str = "") -> Iterator[KeyInfo]:
    """Every key in order, each table before its own. A list of tables gives those of its first."""
    for info in keys_of(table).values():
        yield replace(info, key=(key := prefix + info.key))
        if info.table and info.kind != "named tables":
            yield from described_keys(
                info.table, f"{key}[1]." if info.kind == "tables" else f"{key}."
            )


def _unknown(mission_class: type[Table], key: str) -> InputError:
    known = [info.key for info in described_keys(mission_class)]
    last = key.rpartition(".")[2].lower()
    moved = [each for each in known if each.rpartition(".")[2] == last]
    remedy = f"did you mean {' or '.join(moved)}?" if moved else nearest(key, known)
    return InputError(f"{key}: unknown key; {remedy}")


def key_paths(table: type[Table]) -> Iterator[tuple[str, ...]]:
    """The keys of a table and of the tables within it, as ("arrival", "body")."""
    for key, field in table.model_fields.items():
        yield (key,)
        for inner in _tables(field.annotation):
            yield from ((key, *path) for path in key_paths(inner))


def _tables(annotation: Any) -> list[type[Table]]:
    if isinstance(annotation, type) and issubclass(annotation, Table):
        return [annotation]
    return [table for part in get_args(annotation) for table in _tables(part)]


def remedy_by_moving(key: str, mission: type[Table]) -> str | None:
    """The remedy for a key of this study that stands in the wrong table."""
    paths = sorted(key_paths(mission), key=len)
    homes = [".".join(path[:-1]) for path in paths if path[-1] == key]
    if "" in homes:
        return "move it to the top, above the first [table]"
    headings = ["[[via]]" if home == "via" else f"[{home}]" for home in homes if home != "bodies"]
    return f"move it to {' or '.join(headings)}" if headings else None
