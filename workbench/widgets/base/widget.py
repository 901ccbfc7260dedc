"""The bases of the public widgets."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets
import traitlets

from workbench.plots import markup
from workbench.widgets.base.threads import LOCK

_FIXED_KEYS = ("_esm", "_css", "_view_count")


def beside(module_file: str, name: str) -> str:
    """The text of a script or style sheet in a module's folder."""
    return Path(module_file).with_name(name).read_text("utf-8")


def styled(widget: Any, *classes: str) -> Any:
    for name in classes:
        widget.add_class(f"wb-{name}")
    return widget


def set_visible(widget: Any, visible: bool) -> None:
    """Not by a class, since anywidget ignores a change of classes once it is shown."""
    widget.layout.display = None if visible else "none"


def _parts(widget: Any) -> Iterator[Any]:
    """A widget, its layout and its style, after those of its children."""
    for child in getattr(widget, "children", ()):
        yield from _parts(child)
    own = widget, getattr(widget, "layout", None), getattr(widget, "style", None)
    yield from (part for part in own if isinstance(part, ipywidgets.Widget))


def close_all(widget: Any) -> None:
    """Close a widget with its children, layout and style, which ipywidgets leaves open."""
    for part in list(_parts(widget)):
        part.close()


_errors: list[list[Exception]] = []  # of each change that is being announced, under the lock


@dataclass(frozen=True)
class _Observer:
    """Keeps an observer's error until the others have run, or linked widgets would stay stale."""

    handler: Callable[[Any], None]

    def __call__(self, change: Any) -> None:
        try:
            self.handler(change)
        except Exception as error:
            # `link` asks with `!=` whether its source has changed meanwhile. A dataset says yes.
            is_link = isinstance(error, traitlets.TraitError) and "Broken link" in str(error)
            if not (is_link and getattr(change.owner, change.name) is change.new):
                _errors[-1].append(error)


def _guarded(handler: Any) -> Any:
    return handler if isinstance(handler, traitlets.EventHandler) else _Observer(handler)


class _Locked(ipywidgets.Widget):
    """A widget whose observers run under the lock, and whose results `link` can carry."""

    _view_count = traitlets.Int(0).tag(sync=True)  # ipywidgets counts views if this is not None

    @traitlets.observe("_view_count")
    def _send_all_state(self, change: Any) -> None:
        """A page that is loading misses what a worker changes meanwhile, so it is told again."""
        if change.new > change.old:
            for part in _parts(self):
                part.send_state([key for key in part.keys if key not in _FIXED_KEYS])

    def notify_change(self, change: Any) -> None:
        with LOCK:
            super().notify_change(change)

    def _notify_observers(self, change: Any) -> None:
        with LOCK:
            _errors.append([])
            try:
                super()._notify_observers(change)
            finally:
                errors = _errors.pop()
            if errors:
                raise errors[0]

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"  # not all its parts, which a notebook would save

    def close(self) -> None:
        """End this widget, its parts and any work that it has under way."""
        was_open = getattr(self, "comm", None) is not None
        super().close()
        if was_open:
            for part in _parts(self):
                if part is not self:
                    part.close()

    def observe(self, handler: Any, names: Any = traitlets.All, type: Any = "change") -> None:
        super().observe(_guarded(handler), names, type)

    def unobserve(self, handler: Any, names: Any = traitlets.All, type: Any = "change") -> None:
        super().unobserve(_guarded(handler), names, type)


class Scripted(_Locked, anywidget.AnyWidget):
    """A widget that its own script draws. What the browser sends is handled under the lock."""

    def _handle_msg(self, message: Any) -> None:
        with LOCK:
            super()._handle_msg(message)


class StyleSheet(anywidget.AnyWidget):
    """Brings the common style to whichever page shows a widget. Subclass it to bring more."""

    _esm = beside(__file__, "style_sheet.js")
    _css = markup.CSS + beside(__file__, "common.css")


class Composite(_Locked, ipywidgets.VBox):
    """A widget made of others, which it closes when it is closed."""

    def _lay_out(self, name: str, *parts: Any) -> None:
        self.children = [StyleSheet(), *parts]
        styled(self, "widget", name)
