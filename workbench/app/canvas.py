"""The widget that shows a plot and hears taps on it."""

import json
from collections.abc import Callable
from typing import Any

from bokeh.document import Document
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, Plot
from bokeh.protocol import Protocol
from jupyter_bokeh import BokehModel

from workbench.plots.rendering import Rendering
from workbench.plots.style import VERMILION

_NOWHERE: dict[str, Any] = {"x": [], "y": []}


class Canvas(BokehModel):
    """A plot that is on screen takes new data in place, which is quick and keeps its zoom."""

    def __init__(self, on_first_sight: Callable[[], None]) -> None:
        self.on_tap: Callable[[float, float], None] = lambda x, y: None
        self._on_first_sight: Callable[[], None] | None = on_first_sight
        self._rendering: Rendering | None = None
        self._ring = ColumnDataSource(_NOWHERE)
        self._on_screen = False
        self._patches: dict[tuple[str, str], Any] = {}  # the last change to each property
        super().__init__(_blank())
        self.add_class("wb-canvas")

    def show(self, drawn: Any, ring_at: tuple[float, float] | None = None) -> None:
        if self._on_screen and self._rendering and self._rendering.can_become(drawn):
            self._rendering.become(drawn)
            self.ring(ring_at)
            return
        self._rendering, self._on_screen = Rendering(drawn), False
        self._ring = ColumnDataSource(_ring_data(ring_at))
        self._listen(self._rendering.figures[0])
        Document().add_root(self._rendering.model)
        self._patches.clear()
        self.update_from_model(self._rendering.model)

    def ring(self, place: tuple[float, float] | None) -> None:
        """Mark what is selected."""
        self._ring.data = _ring_data(place)
        self._send_patches()

    def clear(self) -> None:
        """Forget the plot, because a view that is made afresh would not have its later data."""
        if self._rendering:
            self._rendering, self._on_screen = None, False
            self.update_from_model(_blank())

    def _listen(self, figure: Any) -> None:
        look = {"fill_alpha": 0, "line_color": VERMILION, "line_width": 3, "size": 20}
        figure.scatter("x", "y", source=self._ring, **look)
        figure.on_event(Tap, lambda event: self.on_tap(event.x, event.y))

    def _document_patched(self, event: Any) -> None:
        if event.setter is not self and event.document is self._document:
            self._patches[event.model.id, event.attr] = event

    def _send_patches(self) -> None:
        """All changes go as one message, so that the browser paints once."""
        if not (self._on_screen and self._patches):
            return
        message = Protocol().create("PATCH-DOC", list(self._patches.values()))
        self._patches.clear()
        for part in (message.header_json, message.metadata_json, message.content_json):
            self.send({"msg": "patch", "payload": part})
        for buffer in message.buffers:
            self.send({"msg": "patch", "payload": json.dumps(buffer.ref)})
            self.send({"msg": "patch"}, [buffer.to_bytes()])

    def _sync_model(self, widget: Any, content: dict[str, Any], buffers: list[Any]) -> None:
        """A plot reports its size once it is drawn; until then, changes to it would be lost."""
        if self._on_first_sight:
            announce, self._on_first_sight = self._on_first_sight, None
            announce()
        if content.get("kind") == "MessageSent":
            if self._on_screen:
                super()._sync_model(widget, content, buffers)
        elif self._document.get_model_by_id(content.get("model", {}).get("id")):
            self._on_screen = True


def _blank() -> Plot:
    return Plot(sizing_mode="stretch_both", outline_line_color=None, toolbar_location=None)


def _ring_data(place: tuple[float, float] | None) -> dict[str, Any]:
    return {"x": [place[0]], "y": [place[1]]} if place else dict(_NOWHERE)
