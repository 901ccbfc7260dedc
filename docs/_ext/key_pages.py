"""A page of keys for each study, from the mission's schema.

A table that several studies share is given on the page of the first, and linked from the others.
"""

import json
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from docs._ext.generated import markdown_table
from workbench.mission.key_info import KeyInfo, keys_of
from workbench.mission.parts.fields import Table
from workbench.mission.reading import STUDIES, mission_class

_TAKES = {
    "name": "a body's name",
    "flag": "`true` or `false`",
    "text": "text",
    "switch": "a table, even an empty one",
    "tables": "a list of tables",
    "named tables": "tables by name",
    "values by key": "a table of dotted keys",
}
_SEVERAL = {"window": "{}, or a window", "limits": "the most, or the least and the most"}


class Place(NamedTuple):
    """Where a table stands in a study's mission."""

    study: str
    path: str
    heading: str

    @property
    def label(self) -> str:
        return f"keys-{self.study}-{self.path}".replace(".", "-").replace("_", "-")


Places = dict[type[Table], list[Place]]


def tables_in(study: str, table: type[Table], path: str = "") -> Iterator[tuple[Any, Place]]:
    for key in keys_of(table).values():
        if key.table and not key.refused:
            inner = f"{path}.{key.key}".lstrip(".")
            heading = {"tables": "[[{}]]", "named tables": "[{}.NAME]"}.get(key.kind, "[{}]")
            yield key.table, Place(study, inner, heading.format(inner))
            yield from tables_in(study, key.table, inner)


def places_of_tables() -> Places:
    places: Places = {}
    for study in STUDIES:
        for table, place in tables_in(study, mission_class(study)):
            places.setdefault(table, []).append(place)
    return places


def _number(value: float) -> str:
    if value == 2**63:
        return "2⁶³"
    if value and not 1e-4 <= abs(value) < 1e6:
        return f"{value:g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
    return f"{value:,g}"


def _written(value: Any) -> str:
    """A value as it is typed in a mission file."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_written, value))}]"
    return json.dumps(value).removesuffix(".0")


def _limits(key: KeyInfo) -> str:
    (least, most), (with_least, with_most) = key.bounds, key.bounds_included
    if with_least and with_most and math.isfinite(least) and math.isfinite(most):
        return f"{_number(least)} to {_number(most)}"
    ends = [
        ("at least" if with_least else "above", least),
        ("up to" if with_most else "below", most),
    ]
    return ", ".join(f"{words} {_number(end)}" for words, end in ends if math.isfinite(end))


def _takes(key: KeyInfo) -> str:
    one = _TAKES.get(key.item, f"a {key.item}")
    if key.item == "choice":
        one = "a choice" + ", or a table" * bool(key.table)
    if key.kind == "list":
        items = {"name": "bodies' names", "text": "values"}.get(key.item, f"{key.item}s")
        kind = f"a list of {items}"
    else:
        kind = _TAKES.get(key.kind) or _SEVERAL.get(key.kind, "{}").format(one)
    return "; ".join(filter(None, [kind + f", in {key.unit}" * bool(key.unit), _limits(key)]))


def _default(table: type[Table], key: KeyInfo) -> str:
    """The schema's own words, where it has any; a form's label would not say what to type."""
    field = table.model_fields[key.key]
    if key.empty == "required":
        presets = [values for other in keys_of(table).values() for values in other.presets.values()]
        unless = " without a preset" * any(key.key in values for values in presets)
        return f"**required**{unless}" + ", where it applies" * (not key.required)
    if isinstance(field.json_schema_extra, dict) and "empty" in field.json_schema_extra:
        return f"`{key.empty}`" if key.empty.isdigit() else f"*{key.empty}*"
    if key.kind == "table" and field.default is not None:
        return "*its keys' defaults*"
    return f"*{key.empty}*" if key.default in (None, (), [], "") else f"`{_written(key.default)}`"


def _meaning(key: KeyInfo, places: Places) -> str:
    words = [key.help]
    if key.item == "choice":
        choices = [
            f"`{value}`" + (f" ({label})" if _says_more(label, value) else "")
            for value, label in key.choices.items()
        ]
        words.append(f"Choices: {', '.join(choices)}.")
    if key.table:
        home = places[key.table][0]
        words.append(f"See [`{home.heading}`](#{home.label}).")
    return " ".join(words)


def _says_more(label: Any, value: Any) -> bool:
    return isinstance(label, str) and label.lower() not in str(value).lower().replace("_", " ")


def _listing(table: type[Table], places: Places) -> Iterator[str]:
    keys = keys_of(table).values()
    rows = [
        [f"`{key.key}`", _takes(key), _default(table, key), _meaning(key, places)]
        for key in keys
        if not key.refused and key.key != "study"
    ]
    yield markdown_table(["Key", "Takes", "Default", "Meaning"], rows, "keys")
    if refused := [f"- `{key.key}`: {key.help}" for key in keys if key.refused]:
        yield from ("These keys of other studies are refused:", "\n".join(refused))
    for key in keys:
        if key.presets:
            yield from (f"Each `{key.key}` gives these values:", _presets(key))


def _presets(key: KeyInfo) -> str:
    given = list(dict.fromkeys(name for values in key.presets.values() for name in values))
    rows = [
        [f"`{preset}`", *(_preset_value(values.get(name)) for name in given)]
        for preset, values in key.presets.items()
    ]
    return markdown_table([f"`{name}`" for name in (key.key, *given)], rows)


def _preset_value(value: Any) -> str:
    return "" if value is None else f"`{value}`" if isinstance(value, str) else _number(value)


def _shared_by(others: Sequence[Place]) -> str:
    studies = ", ".join(f"[`{place.study}`]({place.study}.md)" for place in others)
    return f"The same table serves {studies}."


def _page(study: str, places: Places) -> Iterator[str]:
    yield f"# Keys of `{study}`"
    yield (
        f'The file starts with `study = "{study}"`, and any of these keys that is not a table. '
        "[The mission file](../missions.md) says how values are written, and how keys bear on "
        "each other. A default in italics says what leaving the key out means; it is not a value."
    )
    yield from _listing(mission_class(study), places)
    for table, (home, *others) in places.items():
        if home.study == study:
            yield f"({home.label})=\n## `{home.heading}`"
            if others:
                yield _shared_by(others)
            yield from _listing(table, places)


def pages() -> dict[str, str]:
    places = places_of_tables()
    return {f"{study}.md": "\n\n".join(_page(study, places)) + "\n" for study in STUDIES}
