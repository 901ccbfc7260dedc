"""A slider that moves the bodies of a plot. It runs in the browser, so reports have it too."""

from collections.abc import Sequence
from typing import Any

from bokeh.models import CustomJS, Plot
from bokeh.models.widgets.sliders import Slider

from workbench.kernels.jit import Array
from workbench.sky.time import dates_from_jd

FRAMES = 401
GROUPS = ("Movers", "Tracks")
_MOVE = """
const [first, last] = views[0].tracks.tags
const date = new Date(first + (last - first) * slider.value / slider.end)
slider.title = `Bodies on ${date.toISOString().slice(0, 10)}`
for (const {tracks, movers} of views)
  for (const mover of movers) {
    const data = {...mover.data_source.data}
    for (const axis of ["x", "y"]) {
      const path = tracks.data_source.data[tracks.glyph[axis].field]
      const field = mover.glyph[axis].field
      data[field] = Array.from(data[field], (_, n) => path[n * (slider.end + 1) + slider.value])
    }
    mover.data_source.data = data
  }
"""


def mark_for_slider(span_jd: Array, plot: Any, _overlay: Any) -> None:
    """A hook for an overlay whose `Tracks` curve holds `FRAMES` points for each of its `Movers`."""
    for (group, *_), layer in plot.subplots.items():
        renderer = layer.handles["glyph_renderer"]
        if group == "Movers":
            renderer.name = group
        elif group == "Tracks":
            renderer.name = group
            renderer.tags = dates_from_jd(span_jd).astype("datetime64[ms]").astype(float).tolist()


def time_slider(figures: Sequence[Plot]) -> Slider | None:
    """One slider for all the figures that were marked for it, if any were."""
    views = [
        {"tracks": tracks, "movers": [each for each in figure.renderers if each.name == "Movers"]}
        for figure in figures
        for tracks in figure.renderers
        if tracks.name == "Tracks"
    ]
    if not views:
        return None
    slider = Slider(start=0, end=FRAMES - 1, value=0, title="Bodies at departure", syncable=False)
    slider.update(show_value=False, tooltips=False, sizing_mode="stretch_width", margin=(0, 16))
    move = CustomJS(args={"slider": slider, "views": views}, code=_MOVE)
    slider.js_on_change("value", move)
    for view in views:
        view["tracks"].js_on_change("tags", move)  # type: ignore[attr-defined]
    return slider
