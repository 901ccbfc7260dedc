"""Which keys a form shows under which heading, and which it folds away."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from workbench.errors import InputError
from workbench.mission.drafts.hardware_choices import PROPULSION, THRUSTER, choice_over
from workbench.mission.drafts.outline import is_among, tables_of, tidy
from workbench.mission.key_info import KeyInfo
from workbench.mission.variations import VARY

Infos = Mapping[str, KeyInfo]
Section = dict[str, Any]  # its heading, and the ids of its `shown` and `folded` rows
SUBHEADING = "#"  # starts the id of a row that is only a heading
_LAST = ("model", "catalogue", "bodies", VARY)


def checked_sections(given: Any) -> dict[str, list[str]] | None:
    if given is None:
        return None
    if not isinstance(given, Mapping):
        raise InputError(f"sections: {given!r:.40} is not a mapping; give keys by heading.")
    return {str(heading): key_list("sections", keys) for heading, keys in given.items()}


def key_list(name: str, given: Any) -> list[str]:
    keys = [given] if isinstance(given, str) else () if given is None else given
    if not isinstance(keys, Collection) or not all(isinstance(key, str) for key in keys):
        raise InputError(f"{name}: {given!r:.40} is not a list of keys; give dotted keys as text.")
    return [tidy(key) for key in keys]


def row_order(infos: Infos, lengths: Mapping[str, int]) -> list[str]:
    """The keys, with a heading before each entry of a list, and the list's own row after them."""
    rows: list[str] = []
    for key, info in infos.items():
        entry = next((each for each in (*tables_of(key), key) if each.endswith("]")), "")
        table, _, n = entry[:-1].partition("[")
        if entry and int(n) > lengths.get(table, 0):
            continue
        if key == entry:
            rows.insert(rows.index(table), key)
        elif info.kind != "table":
            rows.insert(rows.index(table) if entry else len(rows), key)
    return rows


def chosen_sections(
    infos: Infos, rows: list[str], wanted: Mapping[str, Sequence[str]], offered: Collection[str]
) -> list[Section]:
    """A key that is named goes where it is named, even if its table is named elsewhere."""
    named = {
        key for keys in wanted.values() for key in keys if key in offered and not infos[key].table
    }
    left, sections = [key for key in rows if key not in named], []
    for heading, keys in wanted.items():
        shown = []
        for key in keys:
            taken = [key] if key in named else [each for each in left if is_among(each, [key])]
            named.discard(key)
            left = [each for each in left if each not in taken]
            shown += taken
        sections.append({"heading": heading, "shown": shown, "folded": []})
    groups = _by_table(infos, left).items()
    folded = [row for heading, keys in groups for row in (SUBHEADING + heading, *keys)]
    sections.append({"heading": "", "shown": [], "folded": folded})
    return [section for section in sections if section["shown"] or section["folded"]]


def table_sections(infos: Infos, rows: list[str], in_view: Collection[str]) -> list[Section]:
    """A section for each table, with the keys that are given or needed in view."""
    sections = []
    for heading, keys in _by_table(infos, rows).items():
        shown = [key for key in keys if _is_shown(infos, key, in_view)]
        folded = [key for key in keys if key not in shown]
        sections.append({"heading": heading, "shown": shown, "folded": folded})
    return sections


def _is_shown(infos: Infos, key: str, in_view: Collection[str]) -> bool:
    """The keys that come with a thruster or a launcher appear where it is chosen."""
    if key in in_view or key in (PROPULSION, THRUSTER):
        return True
    if (choice := choice_over(key)) and tables_of(key)[0] == tables_of(choice)[0]:
        return _is_shown(infos, choice, in_view)
    if infos[key].kind in ("switch", "tables") or "[" in key or infos[key].presets:
        return True
    return all(infos[each].required for each in (*tables_of(key), key))


def _by_table(infos: Infos, rows: list[str]) -> dict[str, list[str]]:
    """The mission's own keys first, and what every study has last."""
    groups: dict[str, list[str]] = {"Mission": []}
    for key in sorted(rows, key=lambda key: is_among(key, _LAST)):
        top = infos[[*tables_of(key), key][0]]
        heading = top.label if top.table or top.key == VARY else "Mission"
        heading = infos["model"].label if top.key in ("catalogue", "bodies") else heading
        groups.setdefault(heading, []).append(key)
    return {heading: keys for heading, keys in groups.items() if keys}
