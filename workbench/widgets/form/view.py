"""From a draft and its verdict to what a form's controls hold, and to what the browser draws."""

from collections.abc import Collection, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

from workbench.mission.dotted_keys import Keys
from workbench.mission.drafts.draft import Draft
from workbench.mission.drafts.hardware_choices import (
    filled_by,
    implied,
    is_idle,
    is_of_other_propulsion,
)
from workbench.mission.drafts.outline import is_among, is_under, tables_of, tidy
from workbench.mission.drafts.values import text_of
from workbench.widgets.form import rows, sections
from workbench.widgets.form.publishing import same


def entries_of(draft: Draft) -> Keys:
    """What each control holds. Lists and tables are copies, so that the draft cannot be changed."""
    entries: Keys = {}
    for key, info in draft.infos.items():
        value = draft.values.get(key)
        if info.kind == "tables":
            places = (f"{key}[{n + 1}]" for n in range(info.most_items))
            entries[key] = [keys for place in places if (keys := _within(draft, place))] or None
        elif info.kind != "table":
            entries[key] = False if value is None and info.kind == "switch" else _copied(value)
    return entries | {key: draft.values[key] for key in draft.strays}


def _within(draft: Draft, table: str) -> Keys:
    return {k[len(table) + 1 :]: v for k, v in draft.values.items() if is_under(k, table)}


def _copied(value: Any) -> Any:
    try:
        return deepcopy(value) if type(value) in (list, dict) else value
    except Exception:  # a wrong value may be anything
        return value


@dataclass
class View:
    """Where the rows lie. They stay put while they are edited in the browser."""

    in_view: set[str] = field(default_factory=set)
    lengths: dict[str, int] = field(default_factory=dict)  # of lists of tables, with blank entries
    offered: list[str] = field(default_factory=list)  # the controls that the browser may show
    laid_out: list[sections.Section] = field(default_factory=list)

    def lay_out(
        self, draft: Draft, hidden: Collection[str], wanted: Mapping[str, list[str]] | None
    ) -> None:
        infos, strays = draft.infos, [key for key in draft.strays if not is_among(key, hidden)]
        for table in (info for info in infos.values() if info.kind == "tables"):
            used = (n + 1 for n in range(table.most_items) if _has(draft, f"{table.key}[{n + 1}]"))
            self.lengths[table.key] = max([self.lengths.get(table.key, 0), *used])
        self.offered = [
            key
            for key, info in infos.items()
            if (info.kind != "table" or key.endswith("]"))
            and not is_among(key, hidden)
            and (key in draft.values or not (info.refused or is_idle(key, draft.values)))
            and (key in draft.values or not is_of_other_propulsion(key, draft.values, infos))
            and key not in strays
        ]
        order = [key for key in sections.row_order(infos, self.lengths) if key in self.offered]
        if wanted is None:
            self.laid_out = sections.table_sections(infos, order, self.in_view)
        else:
            self.laid_out = sections.chosen_sections(infos, order, wanted, self.offered)
        if strays:
            self.laid_out.insert(0, {"heading": "Keys to remove", "shown": strays, "folded": []})

    def errors(self, problems: Mapping[str, str]) -> dict[str, str]:
        """Each problem by the control that shows it, or under "" if there is none."""
        errors: dict[str, str] = {}
        for key, text in problems.items():
            control = self.control_for(key)
            message = text if control == key else f"{key}: {text}"
            errors.setdefault(control, message.encode(errors="replace").decode())
        return errors

    def control_for(self, key: str) -> str:
        """The key's own control, or that of what holds it, or the first of those within it."""
        shown, folded = (
            [row for section in self.laid_out for row in section[part] if self._is_control(row)]
            for part in ("shown", "folded")
        )
        for candidates in (shown, shown + folded):
            inner = [row for row in candidates if row == key or is_under(row, key)]
            if inner:
                return key if key in inner else inner[0]
        holders = [table for table in tables_of(key) if table in shown + folded]
        return holders[-1] if holders else ""

    def _is_control(self, row: str) -> bool:
        is_entry = row in self.offered and row.endswith("]")
        return not is_entry and not row.startswith(sections.SUBHEADING)

    def looks(self, draft: Draft) -> dict[str, Any]:
        """By row. The heading of an entry has a button that removes it."""
        looks = {key: rows.look(info) for key, info in draft.infos.items()}
        for key in (key for key in looks if key.endswith("]")):
            looks[key] |= {"box": "remove"}
        return looks | {key: rows.stray_look(key) for key in draft.strays}

    def state(self, draft: Draft, key: str, value: Any) -> dict[str, Any]:
        """What a row shows now."""
        if key in draft.strays:
            return {"texts": [text_of(value)]}
        info = draft.infos[key]
        shown = implied(key, draft.values) if value is None else value
        state: dict[str, Any] = {"texts": rows.shown_texts(info, shown)}
        if filled := filled_by(info, value, draft.values):
            intact = all(same(draft.values.get(name), each) for name, each in filled.items())
            state["texts"] = [tidy(value) + ("" if intact else ", changed")]
        if any(draft.values.get(table) is False for table in tables_of(key)):
            state["off"] = True
        elif key in draft.values and value is not False and key != "study":
            state["given"] = True
        if info.kind == "tables" and self.lengths[key] >= info.most_items:
            state["disabled"] = True
        return state


def _has(draft: Draft, table: str) -> bool:
    return any(is_among(key, [table]) for key in draft.values)
