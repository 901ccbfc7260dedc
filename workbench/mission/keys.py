"""Every key that a study takes, and where one that is out of place belongs."""

from collections.abc import Iterator
from typing import Any, get_args

from workbench.mission.fields import Table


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


def moving(key: str, mission: type[Table]) -> str | None:
    """The remedy for a key of this study that stands in the wrong table."""
    homes = [".".join(path[:-1]) for path in key_paths(mission) if path[-1] == key]
    if "" in homes:
        return "move it to the top, above the first [table]"
    headings = ["[[via]]" if home == "via" else f"[{home}]" for home in homes if home != "bodies"]
    return f"move it to {' or '.join(headings)}" if headings else None
