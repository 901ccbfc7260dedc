"""Every key that a study takes, and where one that is out of place belongs."""

from collections.abc import Iterator
from typing import Any, get_args

from workbench.mission.parts.fields import Table

# Keys that users expect, whose nearest spelling means something else.
REMEDIES = {
    "dry_mass_kg": "give mass_kg with the propellant, and propellant_kg for the tank",
    "c3_km2_s2": "give its square root as vinf_max_km_s, or a table in [departure.launcher]",
    "secondary_mass_kg": "give system.secondary_gm_km3_s2, the mass in kg times 6.6743e-20",
    "arrival_step_days": "put duration_step_days in [sweep]; only a deflection steps its arrivals",
}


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
    homes = [".".join(path[:-1]) for path in key_paths(mission) if path[-1] == key]
    if "" in homes:
        return "move it to the top, above the first [table]"
    headings = ["[[via]]" if home == "via" else f"[{home}]" for home in homes if home != "bodies"]
    return f"move it to {' or '.join(headings)}" if headings else None
