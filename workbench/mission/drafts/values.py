"""A key's value as a draft holds it, as text, and as a mission takes it.

What cannot be read is kept as it was given, so that the mission's own validation judges it.
"""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date, datetime
from numbers import Real
from typing import Any

import numpy as np
import tomli_w

from workbench.mission.hardware.names import squashed
from workbench.mission.key_info import KeyInfo
from workbench.mission.parts.fields import listed, moment
from workbench.mission.parts.quantities import in_unit_of
from workbench.mission.toml_text import parse_toml
from workbench.sky.catalogue.given import file_of

PAIRS = ("window", "limits")
_FLAGS = {"true": True, "false": False, "yes": True, "no": False}


def natural(info: KeyInfo, given: Any) -> Any:
    """A float, an int, a date, a bool or text; a pair or a list of them; or None for nothing."""
    if given is None or (isinstance(given, str) and not given.strip()):
        return None
    if type(given) is int and abs(given) > 1e308:  # which no message could even quote
        given = math.inf if given > 0 else -math.inf
    with suppress(Exception):  # a foreign type may raise an error of its own
        if info.kind == "named tables":
            return _named_tables(info, given)
        if info.kind == "values by key":
            return dict(tables_in(info.key, given) if isinstance(given, str) else given) or None
        if info.kind == "path":
            return given.strip() if isinstance(given, str) else str(file_of(given))
        if info.item in ("number", "whole number"):
            given = in_unit_of(info.key.rpartition(".")[2], given)
        if info.kind == "list" and isinstance(given, str):
            given = _split(info, given)
        several = list(given) if isinstance(given, set | frozenset | range) else listed(given)
        return _shaped(info, [_one(info, item) for item in several])
    return given


def _shaped(info: KeyInfo, items: list[Any]) -> Any:
    if info.kind == "list":
        return [item for item in items if item is not None]
    if info.kind == "limits" and len(items) in (1, 2):
        least, most = [None, *items][-2:]
        items = [None if least == -math.inf else least, None if most == math.inf else most]
        if least == -math.inf and most == math.inf:  # still a limit: unknown values fail it
            return least, most
    if info.kind in PAIRS and len(items) == 2:
        if items[1] is None and (info.kind == "window" or items[0] is None):
            return items[0]
        return tuple(items)
    return items[0] if len(items) == 1 else items


def _one(info: KeyInfo, given: Any) -> Any:
    given = given.strip() or None if isinstance(given, str) else given
    if given is None:
        return None
    if info.item == "date":
        with suppress(ValueError):
            tdb = moment(given)
            return tdb.date() if tdb.time() == datetime.min.time() else tdb
        return given
    given = given.item() if isinstance(given, np.generic) else given
    if info.item in ("number", "whole number"):
        return _number(given, whole=info.item == "whole number")
    if info.item == "name" and type(given) is int:
        return str(given)
    if info.item == "flag" or info.kind == "switch":
        return _FLAGS.get(str(given).lower(), given)
    if info.item == "choice" and info.table:
        return next((name for name in info.choices if squashed(name) == squashed(given)), given)
    if info.item == "choice" and not info.presets:  # a mission keeps a preset's name as written
        return next((each for each in info.choices if str(each) == str(given).lower()), given)
    return given


def _number(given: Any, whole: bool) -> Any:
    if isinstance(given, str | Real) and not isinstance(given, bool):
        with suppress(ValueError):
            if whole and isinstance(given, str | int):
                return int(given)
        with suppress(ValueError, OverflowError):
            if math.isnan(number := float(given)):
                return "nan"  # which, unlike the float, equals itself
            return int(number) if whole and number.is_integer() else number
    return given


def _split(info: KeyInfo, text: str) -> list[str]:
    """Commas part the items, unless semicolons do or the text is one date: May 14, 2031."""
    if info.item == "date" and not isinstance(_one(info, text), str):
        return [text]
    return text.split(";" if ";" in text else ",")


def tables_in(key: str, text: str) -> dict[str, Any]:
    """The tables of some TOML, whose headings may be `[bodies.Rock]` or just `[Rock]`."""
    tables = parse_toml(text.encode(errors="replace"), "the text")
    return tables.pop(key) | tables if isinstance(tables.get(key), dict) else tables


def _named_tables(info: KeyInfo, given: Any) -> Any:
    assert info.table
    tables = dict(tables_in(info.key, given) if isinstance(given, str) else given.items())
    for name, keys in tables.items():
        with suppress(ValueError):
            table = info.table.model_validate(keys)
            tables[name] = table.model_dump(exclude_unset=True, exclude_none=True)
    return tables or None


def for_mission(info: KeyInfo, value: Any) -> Any:
    if info.kind in PAIRS and isinstance(value, tuple) and len(value) == 2:
        if info.kind == "limits":
            ends = zip(value, (-math.inf, math.inf), strict=True)
            value = [limit if end is None else end for end, limit in ends]
        elif value[0] is None:
            value = value[1]
    return _as_typed(value)


def _as_typed(value: Any) -> Any:
    """Whole floats as ints, so that a message quotes -5 and not -5.0."""
    if type(value) in (list, tuple):
        return [_as_typed(item) for item in value]
    return int(value) if type(value) is float and value.is_integer() and abs(value) < 1e6 else value


def texts_of(info: KeyInfo, value: Any) -> list[str]:
    """What each box shows: two for a pair, and otherwise one. No digit is lost."""
    if info.kind in PAIRS:
        ends = value if isinstance(value, tuple) and len(value) == 2 else (value, None)
        return [text_of(end) for end in ends]
    if info.kind == "values by key" and isinstance(value, Mapping):
        with suppress(TypeError, ValueError, AttributeError):
            return ["\n".join(_lines(value))]
    if info.kind == "named tables" and isinstance(value, Mapping):
        with suppress(TypeError, ValueError, AttributeError):
            return [tomli_w.dumps({info.key: value})]
    return [text_of(value)]


def _lines(table: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    """TOML with a dotted key and all its values on each line."""
    for name, value in table.items():
        key = prefix + (name if re.fullmatch(r"[\w.]+", name, re.ASCII) else _toml(name))
        if isinstance(value, Mapping) and value and "from" not in value:
            yield from _lines(value, f"{key}.")
        else:
            yield f"{key} = {_toml(value)}"


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_lines(value))} }}"
    if isinstance(value, list | tuple | range | np.ndarray):
        return f"[{', '.join(map(_toml, value))}]"
    value = value.item() if isinstance(value, np.generic) else value
    return tomli_w.dumps({"x": value}).removeprefix("x = ").strip()


def text_of(value: Any) -> str:
    if isinstance(value, list | tuple):
        items = [text_of(item) for item in value]
        return "; ".join(items) + ";" if any("," in item for item in items) else ", ".join(items)
    if isinstance(value, float):
        short = f"{value:g}"
        return (
            (short if float(short) == value else repr(value)).replace("e+", "e").removesuffix(".0")
        )
    if isinstance(value, date):
        text = value.isoformat()
        return text.removesuffix(":00") if text.count(":") == 2 else text
    if isinstance(value, bool):
        return str(value).lower()
    try:
        return "" if value is None else str(value).encode(errors="replace").decode()
    except ValueError:  # an int with thousands of digits
        return "…"
