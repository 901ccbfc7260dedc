"""Dotted keys such as `via[2].date`, as messages name them, in the nested tables of a mission."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any

Keys = dict[str, Any]  # flat, by dotted key


def flattened(table: Mapping[str, Any], prefix: str = "") -> Keys:
    """Tables as dotted keys. Dates become text; empty tables, `bodies` and `vary` stay whole."""
    keys: Keys = {}
    for name, value in table.items():
        if isinstance(value, Mapping) and value and name not in ("bodies", "vary"):
            keys |= flattened(value, f"{prefix}{name}.")
        elif isinstance(value, list | tuple) and value and isinstance(value[0], Mapping):
            for n, item in enumerate(value, 1):
                keys |= flattened(item, f"{prefix}{name}[{n}].")
        else:
            keys[prefix + name] = _plain(value)
    return keys


def nested(keys: Keys) -> dict[str, Any]:
    """The inverse of `flattened`. A key whose value is None is left out."""
    tables: dict[Any, Any] = {}
    for key, value in keys.items():
        if value is None:
            continue
        *path, last = (int(p) if p.isdigit() else p for p in re.findall(r"[^.\[\]]+", key))
        table = tables
        for part in path:
            table = table.setdefault(part, {})
        table[last] = table.get(last, {}).copy() if value == {} else value
    return _with_lists(tables)


def _with_lists(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    if value and all(isinstance(key, int) for key in value):
        return [_with_lists(value[n]) for n in sorted(value)]
    return {key: _with_lists(item) for key, item in value.items()}


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.isoformat() if isinstance(value, date) else value
