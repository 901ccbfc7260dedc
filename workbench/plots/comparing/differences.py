"""What differs between results: a short label for each, and a table of their facts."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

import pandas as pd
import xarray as xr

from workbench.mission.parts.quantities import unit_of
from workbench.results.dataset import mission_of
from workbench.results.summary import date_text
from workbench.studies.running import summary

_MOST_LINES, _MOST_LETTERS = 3, 48
_PLAIN_TABLES = ("spacecraft", "model", "system", "filter", "sweep")  # their keys need no prefix
_WORDS = {"isp": "Isp", "vinf": "v-infinity", "moid": "MOID", "h": "H", "gm": "GM"}


def labels_of(results: Sequence[xr.Dataset]) -> list[str]:
    """A distinct label for each result, of a line for each of the first few things that differ."""
    told, keys = [summary(result) for result in results], differing_keys(results)
    phrases = [[each.title for each in told]]
    is_routed = len(set(phrases[0])) > 1  # then the titles name the bodies
    phrases += [
        [_phrase(key, value) for value in values]
        for key, values in keys.items()
        if not (is_routed and key.endswith((".body", "body")))
    ]
    phrases = [row for row in phrases if len(set(row)) > 1]
    # Flights that were opened from one map share its mission, so only their facts differ.
    facts = [
        [f"{name[:1].lower()}{name[1:]} {each.facts[name]}" for each in told]
        for name in told[0].facts
        if all(name in each.facts for each in told)
    ]
    lines: list[list[str]] = []
    for n, row in enumerate([*phrases, *facts]):
        row = [_short(text) for text in row]
        gain = _distinct([*lines, row]) - _distinct(lines)
        is_wanted = gain or (n < len(phrases) and len(lines) < _MOST_LINES - 1)
        if is_wanted and len(lines) < _MOST_LINES:
            lines.append(row)
    if _distinct(lines) < len(results):
        lines.insert(0, [f"result {n + 1}" for n in range(len(results))])
    return ["\n".join(column) for column in zip(*lines, strict=True)]


def differing_keys(results: Sequence[xr.Dataset]) -> dict[str, list[Any]]:
    """Each mission's value, defaults included, for the dotted keys on which they disagree."""
    missions = [dict(_flattened(mission_of(result).model_dump())) for result in results]
    keys = dict.fromkeys(key for mission in missions for key in mission)
    if len({mission["study"] for mission in missions}) > 1:  # most keys belong to one study alone
        keys = {key: None for key in keys if all(key in mission for mission in missions)}
    rows = {key: [mission.get(key) for mission in missions] for key in keys}
    return {key: row for key, row in rows.items() if len(set(map(_text, row))) > 1}


def facts_table(results: Mapping[str, xr.Dataset]) -> pd.DataFrame:
    """A column for each result: the keys that differ, and then its facts."""
    keys = differing_keys(list(results.values()))
    facts = [summary(result).facts for result in results.values()]
    rows = {key: [_short(_text(value), 80) for value in values] for key, values in keys.items()}
    rows |= {name: [each.get(name, "") for each in facts] for own in facts for name in own}
    return pd.DataFrame.from_dict(rows, orient="index", columns=list(results))


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        elif isinstance(value, list | tuple) and value and isinstance(value[0], Mapping):
            for n, row in enumerate(value):
                yield from _flattened(row, f"{prefix}{key}[{n}].")
        else:
            yield prefix + key, None if isinstance(value, list | tuple) and not value else value


def _phrase(key: str, value: Any) -> str:
    """Such as "thrust 0.1 N", for spacecraft.thrust_n."""
    *tables, name = key.split(".")
    unit, words = unit_of(name), name.split("_")
    words = words[: len(words) - (unit.count("/") + 1 if unit else 0)] or words
    if tables and tables[0] not in _PLAIN_TABLES and words != ["duration"]:
        words = [*(table.replace("_", " ") for table in tables), *words]
    subject = " ".join(_WORDS.get(word, word) for word in words)
    if value is None:
        return f"no {subject}"
    return f"{subject} {_text(value)} { ({'d': 'days', 'yr': 'years'}.get(unit, unit)) }".strip()


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        is_window = len(value) == 2 and not isinstance(value[0], str)
        return (" to " if is_window else ", ").join(map(_text, value))
    if isinstance(value, date):
        return date_text(value)
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def _short(text: str, most: int = _MOST_LETTERS) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def _distinct(lines: list[list[str]]) -> int:
    return max(1, len(set(zip(*lines, strict=True))))
