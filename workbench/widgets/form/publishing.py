"""Traits that an edit changes together, and the script and style of the form's widgets."""

from contextlib import ExitStack
from typing import Any

import traitlets

from workbench.widgets.base import widget
from workbench.widgets.base.threads import LOCK
from workbench.widgets.base.widget import Scripted, beside


def script(*names: str) -> str:
    """One module from several files, since a widget's script can import nothing offline."""
    return "\n".join(beside(__file__, name) for name in ("popups.js", "row.js", *names))


class Edited(traitlets.Any):
    """A trait that is set by asking its widget, whose `_set_NAME` decides what it then holds."""

    def __set__(self, obj: Any, value: Any) -> None:
        with LOCK:
            getattr(obj, f"_set_{self.name}")(value)


class Publisher(Scripted):
    """Stores its traits first and announces them after, so that no observer sees half an edit.

    An observer may edit again. Those after it then hear only of the newer value.
    """

    _css = beside(widget.__file__, "common.css") + beside(__file__, "form.css")

    def __init__(self, *classes: str) -> None:
        self._unheard: dict[str, Any] = {}  # the last value that was announced, of each trait
        super().__init__(_dom_classes=["wb-widget", *classes])

    def _store(self, **values: Any) -> None:
        for name, value in values.items():
            if not same(old := getattr(self, name), value):
                self._unheard.setdefault(name, old)
                self._trait_values[name] = value

    def _announce(self, name: str) -> None:
        if name in self._unheard:
            old, new = self._unheard.pop(name), getattr(self, name)
            if not same(old, new):
                self._notify_trait(name, old, new)


def announce(traits: list[tuple[Publisher, str]]) -> None:
    """Announce those that changed, in order. An observer that raises does not silence the rest."""
    with ExitStack() as stack:
        for owner, name in reversed(traits):
            if name in owner._unheard:
                stack.callback(owner._announce, name)


def same(one: Any, other: Any) -> bool:
    """Equality that tells True from 1, a default from the same value given, and never raises."""
    if one is other or type(one) is not type(other):
        return one is other
    if isinstance(one, dict):
        return one.keys() == other.keys() and all(same(one[key], other[key]) for key in one)
    if hasattr(one, "to_mapping"):
        return one.to_mapping() == other.to_mapping()
    try:
        return bool(one == other)
    except Exception:  # a wrong value may be anything, such as an array
        return False
