"""The widget that shows a Bokeh plot and reports taps on it."""

import json
from collections.abc import Callable, Sequence
from typing import Any

from bokeh.core.json_encoder import serialize_json
from bokeh.core.serialization import Serializer
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, Plot
from bokeh.protocol.messages.patch_doc import patch_doc
from jupyter_bokeh import BokehModel

from workbench.plots.rendering import Rendering
from workbench.plots.style import VERMILION

Place = tuple[float, float] | None


class Canvas(BokehModel):
    """A plot widget. On screen it takes new data in place, which is quick and keeps its zoom."""

    def __init__(self, on_first_draw: Callable[[], None]) -> None:
        self.on_tap: Callable[[int, float, float], None] = lambda panel, x, y: None
        self._on_first_draw: Callable[[], None] | None = on_first_draw
        self._rendering: Rendering | None = None
        self._rings: list[ColumnDataSource] = []
        self._on_screen = False
        self._patches: dict[tuple[str, str], Any] = {}  # the last change to each property
        super().__init__(
            Plot(sizing_mode="stretch_both", outline_line_color=None, toolbar_location=None)
        )
        self.add_class("wb-canvas")

    def show(self, drawn: Any, rings: Sequence[Place] = ()) -> None:
        """Show a plot. `rings` holds the selected place, or None, for each tappable panel."""
        same = self._on_screen and len(rings) == len(self._rings)
        if same and self._rendering and self._rendering.can_become(drawn):
            self._rendering.become(drawn)
            self.ring(rings)
            return
        self._rendering, self._on_screen = Rendering(drawn), False
        self._rings = [ColumnDataSource(_ring_data(place), syncable=False) for place in rings]
        for panel, figure in enumerate(self._rendering.figures[: len(rings)]):
            self._listen(panel, figure)
        self._patches.clear()
        self.update_from_model(self._rendering.model)

    def ring(self, places: Sequence[Place]) -> None:
        """Move the ring that marks the selection in each panel."""
        for source, place in zip(self._rings, places, strict=True):
            if source.data != _ring_data(place):
                source.data = _ring_data(place)
        self._send_patches()

    def _listen(self, panel: int, figure: Any) -> None:
        ring_style = {"fill_alpha": 0, "line_color": VERMILION, "line_width": 3, "size": 20}
        # On the overlay the ring moves without the plot under it being painted again.
        figure.scatter("x", "y", source=self._rings[panel], level="overlay", **ring_style)
        figure.on_event(Tap, lambda event: self.on_tap(panel, event.x, event.y))

    def _document_patched(self, event: Any) -> None:
        if event.setter is not self and event.document is self._document:
            self._patches[event.model.id, event.attr] = event

    def _send_patches(self) -> None:
        """Send all changes as one message, arrays included, so that the browser paints once."""
        if not (self._on_screen and self._patches):
            return
        models = self._document.models
        serializer = Serializer(references=models.synced_references, deferred=False)
        content = serialize_json({"events": serializer.encode(list(self._patches.values()))})
        models.flush_synced(lambda model: not serializer.has_ref(model))
        self._patches.clear()
        for part in (json.dumps(patch_doc.create_header()), "{}", content):
            self.send({"msg": "patch", "payload": part})

    def _sync_model(self, widget: Any, content: dict[str, Any], buffers: list[Any]) -> None:
        """Handle a message from the browser.

        A plot reports its size once it is drawn. Changes wait until then, or they would be lost.
        """
        if self._on_first_draw:
            announce, self._on_first_draw = self._on_first_draw, None
            announce()
        if content.get("kind") == "MessageSent":
            if self._on_screen:
                super()._sync_model(widget, content, buffers)
        elif self._document.get_model_by_id(content.get("model", {}).get("id")):
            self._on_screen = True
            self._send_patches()


def _ring_data(place: Place) -> dict[str, Any]:
    return {"x": [place[0]], "y": [place[1]]} if place else {"x": [], "y": []}
