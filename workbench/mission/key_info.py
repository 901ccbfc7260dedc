"""What a key takes and means, read from its annotation in the schema."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import ValidationError
from pydantic.fields import FieldInfo

from workbench.mission.parts.fields import NAME, Table
from workbench.mission.parts.quantities import split_unit

_KINDS = {
    bool: "flag",
    int: "whole number",
    float: "number",
    datetime: "date",
    date: "date",
    Path: "path",
}
WHOLE_TABLES = ("named tables", "values by key")  # kinds whose keys are the user's own
_MOST_TABLES = 20  # in a list whose schema sets no limit


@dataclass(frozen=True)
class KeyInfo:
    """One key of a mission.

    Attributes
    ----------
    key, label, help : str
        The dotted key, a short title, and a sentence on what it means.
    unit : str
        For display, such as "km/s", "m²", "days" or "TDB"; empty for a pure number.
    kind : str
        One value: "number", "whole number", "date", "name" (of a body), "choice", "flag", "path"
        or "text". Several: "window" (two ends, or one fixed value), "limits" (two ends, either of
        which may be open) or "list". Keys: "table", "switch" (a table whose mere presence matters),
        "tables" (a list of them), "named tables" or "values by key" (the lists of `[vary]`). A
        choice with a `table` takes keys too.
    item : str
        The kind of each end of a window or each item of a list; otherwise the same as `kind`.
    choices : mapping
        The values that may be chosen, with their readable labels.
    bounds, bounds_included : pair
        The least and the most of each number, infinite if open, and whether each is allowed.
    default : object
        What applies if the key is left out; None if it is required or has no value then.
    empty : str
        What leaving it out means, in a few words.
    required, refused : bool
        Whether its table needs it, and whether the study inherits it but does not take it.
    presets : mapping
        The values that each choice gives to other keys of the same table.
    table, most_items : type or None, int
        The schema of the keys within, and how many entries a list of tables may have.
    """

    key: str
    label: str
    unit: str
    help: str
    kind: str
    item: str
    choices: Mapping[Any, str]
    bounds: tuple[float, float]
    bounds_included: tuple[bool, bool]
    default: Any
    empty: str
    required: bool
    refused: bool
    presets: Mapping[str, Mapping[str, Any]]
    table: type[Table] | None
    most_items: int

    @property
    def caption(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


@cache
def keys_of(table: type[Table]) -> dict[str, KeyInfo]:
    """The keys of one table."""
    inherited = {"study": ("Study", "The question that the mission asks.")}  # each redeclares it
    return {
        name: _info(name, field, *inherited.get(name, (field.title, field.description)))
        for name, field in table.model_fields.items()
    }


def _info(name: str, field: FieldInfo, label: str | None, help: str | None) -> KeyInfo:
    notes: Any = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
    whole, marks = _bare(field.annotation, field.metadata)
    parts = get_args(whole)
    several = get_origin(whole) in (tuple, list, dict) and bool(parts)
    one, own_marks = _bare(parts[get_origin(whole) is dict], []) if several else (whole, marks)
    choices = _choices(one, notes)
    table = one if isinstance(one, type) and issubclass(one, Table) else None
    item = "name" if NAME in own_marks else _KINDS.get(one, "text")
    item = "choice" if choices and item != "flag" else "table" if table else item
    kind = _kind_of_several(whole, item, own_marks) if several else item
    if kind == "table" and field.default is None and notes.get("switch", _may_be_empty(one)):
        kind = "switch"
    stem, unit = split_unit(name)
    default = None if field.is_required() or field.default_factory else field.default
    words = stem.replace("_", " ")
    label = label or words[:1].upper() + words[1:]
    return KeyInfo(
        key=name,
        label=label,
        unit="TDB" if item == "date" else unit,
        help=help or f"The mission's {words}{f', in {unit}' if unit else ''}.",
        kind=kind,
        item=item,
        choices=choices,
        **_bounds(own_marks),
        default=default,
        empty=notes.get("empty") or _empty(field.is_required(), kind, default, choices),
        required=field.is_required(),
        refused=notes.get("refused", False),
        presets=notes.get("presets", {}),
        table=table,
        most_items=min(_marked(marks, "max_length"), default=_MOST_TABLES),
    )


def _bare(annotation: Any, marks: list[Any]) -> tuple[Any, list[Any]]:
    """A type without `Annotated` and `| None`, and the constraints that it carried."""
    parts = [part for part in get_args(annotation) if part is not NoneType]
    if get_origin(annotation) is Annotated:
        inner = [each for mark in parts[1:] for each in getattr(mark, "metadata", [mark])]
        return _bare(parts[0], [*inner, *marks])
    if get_origin(annotation) in (Union, UnionType):
        if len(parts) == 2 and parts[0] is str:  # a name that stands for a table
            del parts[0]
        if len(parts) == 1:
            return _bare(parts[0], marks)
    return annotation, marks


def _marked(marks: list[Any], name: str) -> list[Any]:
    return [value for mark in marks if (value := getattr(mark, name, None)) is not None]


def _kind_of_several(whole: Any, item: str, marks: list[Any]) -> str:
    if item == "table":
        return "named tables" if get_origin(whole) is dict else "tables"
    if get_origin(whole) is dict:
        return "values by key"
    if get_origin(whole) is tuple and len(get_args(whole)) == 2 and ... not in get_args(whole):
        return "limits" if any(_marked(marks, "allow_inf_nan")) else "window"
    return "list"


def _may_be_empty(table: type[Table]) -> bool:
    try:
        table.model_validate({})
    except ValidationError:
        return False
    return True


def _choices(one: Any, notes: Mapping[str, Any]) -> dict[Any, str]:
    given = notes.get("choices") or list(notes.get("presets", ()))
    labels = dict(given) if isinstance(given, Mapping) else {}
    if one is bool:
        return {False: "no", True: "yes"} | labels
    values = get_args(one) if get_origin(one) is Literal else given
    return {v: labels.get(v) or split_unit(str(v))[0].replace("_", " ") for v in values}


def _bounds(marks: list[Any]) -> dict[str, Any]:
    above, below = _marked(marks, "gt"), _marked(marks, "lt")
    least = max([*above, *_marked(marks, "ge")], default=-math.inf)
    most = min([*below, *_marked(marks, "le")], default=math.inf)
    return {"bounds": (least, most), "bounds_included": (least not in above, most not in below)}


def _empty(required: bool, kind: str, default: Any, choices: Mapping[Any, str]) -> str:
    if required:
        return "required"
    if default is None or default in ((), [], ""):
        return "any" if kind == "limits" else "none"
    values = default if isinstance(default, tuple | list) else [default]
    words = [choices.get(v) or (f"{v:g}" if isinstance(v, float) else str(v)) for v in values]
    return (" to " if kind == "window" else ", ").join(words)
