"""`MissionForm`: a control for every key of a study, derived from its schema."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import traitlets
import xarray as xr

from workbench.errors import InputError
from workbench.mission.drafts.checking import Verdict, checked
from workbench.mission.drafts.draft import Draft
from workbench.mission.drafts.outline import is_among, tidy
from workbench.mission.drafts.values import PAIRS, texts_of
from workbench.mission.reading import mission_class, read_mission
from workbench.widgets.base.threads import LOCK
from workbench.widgets.form.control import Control
from workbench.widgets.form.publishing import Edited, Publisher, announce, same, script
from workbench.widgets.form.rows import completions
from workbench.widgets.form.sections import checked_sections, key_list
from workbench.widgets.form.view import View, entries_of


class MissionForm(Publisher):
    """A form for a mission of any study, which shows each error beside its control.

    Parameters
    ----------
    mission : path, mapping, Mission or xarray.Dataset, optional
        What to start from; a file or a mapping may be incomplete or wrong. By default, an empty
        transfer.
    sections : mapping of str to list of str, optional
        Dotted keys or whole tables by heading, in the order to show them. Those that the study
        lacks are skipped, and its other keys are under "More keys". By default each table is a
        section, with the keys that are given or required in view.

    Attributes
    ----------
    mission : Mission or None
        None while anything is wrong. Set it in any form, of any study. That replaces all
        values but the hidden ones that it does not give; setting None changes nothing.
    controls : dict of str to widget
        By dotted key, such as "via[1].body". Each has the traits `value`, `error` and `disabled`.
    entries : dict
        The `value` of each control, right or wrong; None for an empty one.
    error : str
        The first error, as "key: cause; remedy", or "".
    hidden : frozenset of str
        Keys and tables that are not shown and are left out of the mission. They keep their values.
    sections : dict or None
        As given.

    Examples
    --------
    >>> from workbench import widgets
    >>> form = widgets.MissionForm({"spacecraft": "cubesat", "arrival": {"body": "Bennu"}})
    >>> form.error
    'departure.date: a value is missing; add it.'
    >>> form.update({"departure.date": "1 May 2028", "arrival.duration_days": (400, 600)})
    >>> form.controls["spacecraft.mass_kg"].value = 24
    >>> form.mission.spacecraft.mass_kg
    24.0
    >>> form.close()
    """

    mission = Edited(None, allow_none=True)
    entries = Edited({})
    hidden = Edited(frozenset())
    sections = Edited(None, allow_none=True)
    controls: Any = traitlets.Dict(read_only=True)
    error = traitlets.Unicode(read_only=True)
    _looks = traitlets.Dict().tag(sync=True)
    _state = traitlets.Dict().tag(sync=True)
    _esm = script("form.js")

    def __init__(
        self, mission: Any = None, *, sections: Mapping[str, Sequence[str]] | None = None
    ) -> None:
        self._made: dict[str, Control] = {}  # also those of studies left, whose links still hold
        wanted = checked_sections(sections)
        draft = Draft(mission_class("transfer")).loaded({} if mission is None else mission)
        super().__init__("wb-form")
        self._draft, self._view, self._verdict = draft, View(), Verdict()
        self._problems: dict[str, str] = {}
        with LOCK:
            self._store(sections=wanted)
            self._load(mission, draft)

    def update(self, changes: Mapping[str, Any], hidden: Iterable[str] | None = None) -> None:
        """Change several keys at once, and validate once.

        Parameters
        ----------
        changes : mapping
            Values by dotted key; None clears one. The value of a table, such as "via", replaces
            all its keys. A new "study" keeps the keys that both have, and remembers the others.
        hidden : set of str, optional
            What `hidden` becomes in the same step.

        Raises
        ------
        InputError
            For an unknown key, and nothing changes. A wrong value is shown, not raised.

        Examples
        --------
        >>> from workbench import widgets
        >>> form = widgets.MissionForm({"departure": {"date": "2028-05-01"}})
        >>> form.update({"study": "porkchop", "arrival.body": "mars", "arrival.duration_days": 200})
        >>> form.mission.study
        'porkchop'
        >>> form.close()
        """
        if not isinstance(changes, Mapping):
            raise InputError(f"changes: {changes!r:.40} is not a mapping; give values by key.")
        with LOCK:
            left_out = self.hidden if hidden is None else frozenset(key_list("hidden", hidden))
            draft = self._draft.edited(changes)
            for table in self._view.lengths:
                if any(is_among(tidy(key), [table]) for key in changes):
                    self._view.lengths[table] = 0
            self._adopt(draft, left_out)

    def show_error(self, message: str) -> bool:
        """Show an error that a run raised beside its control, until the next edit.

        Parameters
        ----------
        message : str
            The error's text, which starts with a key and a colon.

        Returns
        -------
        bool
            Whether a control took it. If none did, nothing is shown.

        Examples
        --------
        >>> from workbench import widgets
        >>> form = widgets.MissionForm({"study": "landing", "system": {"secondary": "Bennu"}})
        >>> form.show_error("radius_km: it is outside the orbit; lower it.")
        True
        >>> form.controls["radius_km"].error
        'it is outside the orbit; lower it.'
        >>> form.close()
        """
        with LOCK:
            key, colon, text = self._verdict.in_draft(str(message)).partition(": ")
            if not (colon and key and self._view.control_for(key)):
                return False
            self._problems = self._verdict.problems | {key: text}
            self._publish()
            return True

    def close(self) -> None:
        """End the form and its controls.

        Examples
        --------
        >>> from workbench import widgets
        >>> widgets.MissionForm().close()
        """
        for control in getattr(self, "_made", {}).values():  # a wrong call leaves none
            control.close()
        super().close()

    def _set_mission(self, mission: Any) -> None:
        if mission is not None:  # as a link sends it, while the other end is wrong
            draft, self._view = self._draft.loaded(mission, self.hidden), View()
            self._load(mission, draft)

    def _load(self, source: Any, draft: Draft) -> None:
        self._of_result = (
            (draft.values, read_mission(source)) if isinstance(source, xr.Dataset) else None
        )
        self._adopt(draft, self.hidden)

    def _set_entries(self, entries: Any) -> None:
        """Unknown keys go unless they are among these, so that earlier entries undo a slip."""
        is_table = isinstance(entries, Mapping)
        self.update({**dict.fromkeys(self._draft.strays), **entries} if is_table else entries)

    def _set_hidden(self, hidden: Any) -> None:
        self.update({}, () if hidden is None else hidden)

    def _set_sections(self, sections: Any) -> None:
        self._store(sections=checked_sections(sections))
        self._publish()

    def _adopt(self, draft: Draft, hidden: frozenset[str], in_browser: bool = False) -> None:
        self._verdict = checked(draft, hidden)
        if self._verdict.problems and self._of_result and same(draft.values, self._of_result[0]):
            # A result holds its orbits, so until it is edited it needs no file of them.
            self._verdict = Verdict(self._of_result[1], names=self._verdict.names)
        if not in_browser:  # where a row must not jump from under the cursor
            old = self._draft.values if self._view.in_view else {}
            self._view.in_view |= (draft.values.keys() - old.keys()) | self._verdict.problems.keys()
        self._draft, self._problems = draft, self._verdict.problems
        self._store(hidden=hidden)
        self._publish()

    def _publish(self) -> None:
        entries = entries_of(self._draft)
        self._view.lay_out(self._draft, self.hidden, self.sections)
        errors = self._view.errors(self._problems)
        for key in entries.keys() - self._made.keys():
            self._made[key] = Control(self, key)
        for key, control in self._made.items():
            value = entries[key] if key in entries else self._draft.aside.get(key)
            control._store(value=value, error=errors.get(key, ""))
        messages = [f"{key}: {text}" if key else text for key, text in self._problems.items()]
        self._store(
            controls={key: self._made[key] for key in entries},
            entries=entries,
            error=messages[0] if messages else "",
            mission=self._verdict.mission,
        )
        self._draw()
        own = "controls", "sections", "entries", "hidden", "error", "mission"
        of_controls = [(each, name) for each in self._made.values() for name in ("value", "error")]
        announce([*of_controls, *((self, name) for name in own)])

    def _draw(self) -> None:
        looks, states = self._view.looks(self._draft), {}
        for key, control in self.controls.items():
            states[key] = self._view.state(self._draft, key, control.value)
            states[key] |= {"error": control.error} if control.error else {}
            states[key] |= {"disabled": True} if control.disabled else {}
            control._row = {"look": looks[key], "state": states[key]}
        sections = self._view.laid_out
        used = [
            row for each in sections for row in (*each["shown"], *each["folded"]) if row in looks
        ]
        with self.hold_sync():
            self._looks = {row: looks[row] for row in used}
            self._state = {
                "sections": sections,
                "rows": {row: states.get(row, {}) for row in used},
                "error": self._view.errors(self._problems).get("", ""),
            }

    def _handle_custom_msg(self, content: Any, buffers: Any) -> None:
        if isinstance(content, dict):
            self._receive(content, self)

    def _receive(self, message: dict[str, Any], sender: Publisher) -> None:
        """What the browser asks. A row may have gone since, with its study or its entry."""
        kind, key, text = message.get("kind"), str(message.get("key")), str(message.get("text"))
        draft, info = self._draft, self._draft.infos.get(key)
        table, _, n = key.removesuffix("]").rpartition("[")
        control = self.controls.get(table if kind == "remove" and info else key)
        if control is None or control.disabled or (sender is self and key not in self._looks):
            return
        if kind == "complete":
            found = completions(info, text, self._verdict.names)
            sender.send({"kind": "suggestions", "ask": message.get("ask"), "items": found})
            return
        if kind == "add" and info and info.kind == "tables":
            self._view.lengths[key] = min(self._view.lengths[key] + 1, info.most_items)
        elif kind == "remove" and n.isdigit():
            draft = draft.without_entry(table, int(n))
            self._view.lengths[table] -= 1
        elif kind == "edit" and info and info.kind in PAIRS:
            texts = texts_of(info, control.value)
            texts[bool(message.get("box"))] = text
            draft = draft.edited({key: texts})
        elif kind == "edit":
            draft = draft.edited({key: text if text.strip() else None})
        self._adopt(draft, self.hidden, in_browser=key != "study")
