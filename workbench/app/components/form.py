"""The widgets of a page's controls, each with room for its error."""

import re
from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as widgets

from workbench.app.components.controls import Choice, Text
from workbench.app.components.pane import set_visible, styled
from workbench.app.model import Model
from workbench.mission.dotted_keys import Keys


class Form:
    def __init__(self, model: Model, edit: Callable[[Keys], None]) -> None:
        self._model, make = model, _WidgetFactory()
        self._sections = [
            (
                styled(make(widgets.HTML, f"<h2>{escape(heading)}</h2>"), "section"),
                [_Field(control, edit, make) for control in controls],
            )
            for heading, controls in model.page.controls.items()
        ]
        parts = [(title, *(each.widget for each in fields)) for title, fields in self._sections]
        self.widget = styled(widgets.VBox([part for group in parts for part in group]), "form")

    def refresh(self) -> None:
        keys, culprit = self._model.keys, self._model.culprit()
        message = self._model.error.partition(": ")[2]
        for title, fields in self._sections:
            set_visible(title, any(field.control.when(keys) for field in fields))
            for field in fields:
                field.refresh(keys, message if field.control is culprit else "")


class _WidgetFactory:
    """Makes widgets that share their layouts and styles, which are slow to load one by one."""

    def __init__(self) -> None:
        self._parts: dict[type, dict[str, Any]] = {}

    def __call__(self, kind: type, *arguments: Any, **options: Any) -> Any:
        made = kind(*arguments, **options, **self._parts.get(kind, {}))
        self._parts[kind] = {
            key: getattr(made, key) for key in ("layout", "style") if key in made.keys
        }
        return made


class _Field:
    def __init__(self, control: Text, edit: Callable[[Keys], None], make: _WidgetFactory) -> None:
        self.control, self._edit, self._ignore_changes = control, edit, False
        self._boxes = [_box(control, n, make) for n in range(control.boxes)]
        self._error = styled(make(widgets.HTML), "error")
        name = "key-" + re.sub(r"\W+", "-", control.key)
        self.widget = styled(make(widgets.Box, [*self._boxes, self._error]), "field", name)
        for box in self._boxes:
            box.observe(self._changed, "value")

    def refresh(self, keys: Keys, error: str) -> None:
        set_visible(self.widget, self.control.when(keys))
        self._error.value = f'<span role="alert">{escape(error)}</span>' if error else ""
        if isinstance(self.control, Choice) or not self._matches(keys):
            self._ignore_changes = True
            for box, entry in zip(self._boxes, self.control.shown(keys), strict=True):
                box.value = entry
            self._ignore_changes = False

    def _matches(self, keys: Keys) -> bool:
        """Whether the boxes already give these keys, in which case the typed text is left alone."""
        return all(keys.get(key) == value for key, value in self._changes().items())

    def _changes(self) -> Keys:
        return self.control.changes([box.value for box in self._boxes])

    def _changed(self, _change: Any) -> None:
        if not self._ignore_changes:
            self._edit(self._changes())


def _box(control: Text, n: int, make: _WidgetFactory) -> Any:
    if isinstance(control, Choice):
        return make(widgets.Dropdown, description=control.caption, options=control.labels)
    caption, hint = (f"{control.caption}, last", "to") if n else (control.caption, control.hint)
    box = make(widgets.Text, description=caption, placeholder=hint or " ", continuous_update=False)
    return styled(box, "last") if n else box
