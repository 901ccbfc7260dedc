"""What `row.js` needs to draw a key, and to complete what is typed in it."""

import re
from typing import Any

from workbench.errors import InputError
from workbench.mission.drafts.hardware_choices import OWN_TABLE
from workbench.mission.drafts.values import PAIRS, texts_of
from workbench.mission.key_info import KeyInfo
from workbench.sky.completion import BodyNames, Suggestion

_BOXES = {
    "choice": "select",
    "flag": "select",
    "switch": "checkbox",
    "tables": "add",
    "named tables": "textarea",
    "values by key": "textarea",
}


def css_class(key: str) -> str:
    return "wb-key-" + re.sub(r"\W+", "-", key)


def look(info: KeyInfo) -> dict[str, Any]:
    """What stays the same while the key's value changes."""
    ends = {"window": ["", ", last"], "limits": [", least", ", most"]}.get(info.kind, [""])
    return {
        "className": css_class(info.key),
        "label": info.caption,
        "names": [info.caption + end for end in ends],
        "help": f"{info.help} {_usage(info)}".strip(),
        "key": info.key,
        "box": _BOXES.get(info.kind, "input"),
        "hints": _hints(info),
        "options": _options(info),
        "completes": info.item == "name" or (info.kind == "list" and bool(info.choices)),
        "several": info.kind == "list",
        "entry": info.label.removesuffix("s").lower(),
    }


def stray_look(key: str) -> dict[str, Any]:
    """The look of a key that the study lacks, whose box is there to be emptied."""
    key = key[:60].encode(errors="replace").decode()
    texts = {"label": key, "names": [key], "help": "Empty the box to remove this key."}
    return texts | {"className": css_class(key), "key": key, "box": "input", "hints": [""]}


def shown_texts(info: KeyInfo, value: Any) -> list[str]:
    if info.kind == "tables":
        return []
    if value is None and info.kind in ("choice", "flag") and not _has_empty_option(info):
        value = info.default
    return texts_of(info, value)


def completions(info: KeyInfo | None, text: str, names: BodyNames) -> list[Suggestion]:
    if info and info.choices:
        wanted = text.strip().lower()
        choices = [(str(value), label) for value, label in info.choices.items()]
        return [Suggestion(value, label, "") for value, label in choices if wanted in value]
    try:
        return names.complete(text)
    except InputError:  # the file of orbits has gone, which the next edit reports
        return []


def _usage(info: KeyInfo) -> str:
    if info.kind == "list":
        return "Put commas between them."
    return {"window": "One alone is fixed.", "limits": "Either may be left empty."}.get(
        info.kind, ""
    )


def _hints(info: KeyInfo) -> list[str]:
    if info.kind == "named tables":
        return [f"{info.empty}; to add one, start with [{info.key}.NAME]"]
    if info.kind == "values by key":
        return [f"{info.empty}; write a line for each key, as KEY = [1, 2, 3]"]
    if info.kind not in PAIRS:
        return [info.empty]
    return ["no minimum", "no maximum"] if info.kind == "limits" else [info.empty, "to"]


def _has_empty_option(info: KeyInfo) -> bool:
    return info.key != "study" and info.empty != info.choices.get(info.default)


def _options(info: KeyInfo) -> list[list[str]]:
    if info.kind not in ("choice", "flag"):
        return []
    options = [[texts_of(info, value)[0], label] for value, label in info.choices.items()]
    options += [[OWN_TABLE, "your own…"]] if info.table else []
    return [["", info.empty], *options] if _has_empty_option(info) else options
