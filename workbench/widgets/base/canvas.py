"""The widget that shows a Bokeh plot and reports taps on it."""

from collections.abc import Callable, Sequence
from functools import partial
from types import FunctionType, MethodType
from typing import Any

from bokeh.core.json_encoder import serialize_json
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.models import ColumnDataSource

from workbench.plots.rendering import Rendering, bokeh_code
from workbench.plots.style import VERMILION
from workbench.widgets.base.threads import explained
from workbench.widgets.base.widget import Scripted, beside

Place = tuple[float, float] | None


class Canvas(Scripted):
    """A plot that fills its box, and brings Bokeh to the browser itself.

    Nothing is drawn until a browser asks, and no new plot until it has taken the last, so a slow
    browser skips plots. One with the same structure is sent as data alone, which keeps its zoom.
    """

    _esm = beside(__file__, "canvas.js")

    def __init__(self) -> None:
        super().__init__()
        self.on_tap: Callable[[int, float, float], None] = lambda panel, x, y: None
        self._plot: Any = None
        self._places: Sequence[Place] = ()
        self._is_stale = self._browser_is_ready = False
        self._rendering: Rendering | None = None
        self._document = Document()
        self._rings: list[ColumnDataSource] = []
        self._patches: dict[tuple[str, str], Any] = {}  # the last change to each property
        self.add_class("wb-canvas")
        self.on_msg(self._receive)

    def show(self, plot: Any, rings: Sequence[Place] = ()) -> None:
        """Show a HoloViews object, a `Scene`, or a function that makes one when it is needed.

        `rings` holds the selected place, or None, for each panel that can be tapped.
        """
        self._plot, self._is_stale = plot, True
        self.ring(rings)

    def ring(self, places: Sequence[Place]) -> None:
        """Move the ring that marks the selection in each panel."""
        self._places = places
        self._update()

    def _receive(self, _widget: Any, message: dict[str, Any], _buffers: Any) -> None:
        match message.get("kind"):
            case "library":
                self.send({"kind": "library"}, [bokeh_code().encode()])
            case "shown":  # a new view, which needs the whole plot
                self._rendering, self._is_stale, self._browser_is_ready = None, True, True
                self._update()
            case "drawn":
                self._browser_is_ready = True
                self._update()
            case "tap" if self._rendering and not self._is_stale:
                self.on_tap(message["panel"], message["x"], message["y"])

    def _update(self) -> None:
        if not self._browser_is_ready or self._plot is None:
            return
        try:
            message = self._changes()
        except Exception as error:
            self._rendering, self._plot = None, None
            message = {"kind": "error", "text": explained(error)}
        if message:
            self._browser_is_ready = False
            self.send(message)

    def _changes(self) -> dict[str, Any] | None:
        if self._is_stale:
            self._is_stale = False
            if isinstance(self._plot, FunctionType | MethodType | partial):
                self._plot = self._plot()
            same = len(self._places) == len(self._rings)
            if not (same and self._rendering and self._rendering.can_become(self._plot)):
                return self._whole()
            self._rendering.become(self._plot)
        for source, place in zip(self._rings, self._places, strict=True):
            if source.data != _ring_data(place):
                source.data = _ring_data(place)
        return self._patch()

    def _whole(self) -> dict[str, Any]:
        self._rendering, self._document = Rendering(self._plot), Document()
        self._rings = [ColumnDataSource(_ring_data(place)) for place in self._places]
        tappable: list[Any] = self._rendering.figures[: len(self._rings)]
        ring_style = {"fill_alpha": 0, "line_color": VERMILION, "line_width": 3, "size": 20}
        for figure, source in zip(tappable, self._rings, strict=True):
            # On the overlay the ring moves without the plot under it being painted again.
            figure.scatter("x", "y", source=source, level="overlay", **ring_style)
        self._document.add_root(self._rendering.model)
        self._document.on_change(self._note_change)
        self._patches.clear()
        text = serialize_json(self._document.to_json(deferred=False))
        return {"kind": "plot", "text": text, "tappable": [figure.id for figure in tappable]}

    def _note_change(self, event: Any) -> None:
        self._patches[event.model.id, event.attr] = event

    def _patch(self) -> dict[str, Any] | None:
        """All changes as one message, so that the browser paints once."""
        if not self._patches:
            return None
        models = self._document.models
        serializer = Serializer(references=models.synced_references, deferred=False)
        text = serialize_json({"events": serializer.encode(list(self._patches.values()))})
        models.flush_synced(lambda model: not serializer.has_ref(model))
        self._patches.clear()
        return {"kind": "patch", "text": text}


def _ring_data(place: Place) -> dict[str, Any]:
    return {"x": [place[0]], "y": [place[1]]} if place else {"x": [], "y": []}
