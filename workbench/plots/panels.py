"""Reading a plot: its panels, their layers, and the options and values of each."""

from typing import Any

import holoviews as hv
import numpy as np

from workbench.plots.scene import Scene

GUIDES = (hv.HLine, hv.VLine, hv.HSpan, hv.VSpan)  # they cross the panel, and have no axes


def panels_of(drawn: Any) -> list[Any]:
    """The panels, row by row."""
    drawn = drawn.drawn() if isinstance(drawn, Scene) else drawn
    return list(drawn) if isinstance(drawn, hv.Layout) else [drawn]


def columns_of(drawn: Any) -> int:
    return drawn.shape[1] if isinstance(drawn, hv.Layout) else 1


def layers_of(panel: Any) -> list[Any]:
    if not isinstance(panel, hv.Overlay):
        return [panel]
    return [layer for part in panel for layer in layers_of(part)]


def options_of(part: Any) -> dict[str, Any]:
    """The options that were set on a layer or an overlay, without HoloViews' defaults."""
    return dict(part.opts.get(backend="bokeh", defaults=False).kwargs)


def frame_of(panel: Any) -> dict[str, Any]:
    """A panel's plot options. As in HoloViews, an overlay takes those of its layers."""
    frame: dict[str, Any] = {}
    for part in (*layers_of(panel)[::-1], panel):
        own = dict(part.opts.get("plot", backend="bokeh", defaults=False).kwargs)
        if part is not panel:
            own.pop("show_legend", None)
        frame |= own
    return frame


def title_of(panel: Any) -> str:
    """A panel's title as it reads. HoloViews takes the option as a format string."""
    return frame_of(panel).get("title", "").format(label="", group="", type="", dimensions="")


def axes_of(panel: Any) -> list[hv.Dimension]:
    """What is across and what is up."""
    layers = layers_of(panel)
    first = next((layer for layer in layers if not isinstance(layer, GUIDES)), layers[0])
    # The first dimensions of a map's cells are their corners.
    is_map = isinstance(first, hv.Rectangles) and len(first.vdims) >= 2
    return (first.vdims if is_map else first.dimensions())[:2]


def colour_scale(layer: Any) -> hv.Dimension | None:
    """The dimension that a layer's colour bar shows, if it has one."""
    options = options_of(layer)
    if not options.get("colorbar"):
        return None
    return layer.vdims[0] if isinstance(layer, hv.Image) else layer.get_dimension(options["color"])


def values_along(layer: Any, axis: int) -> np.ndarray:
    """A layer's coordinates across (0) or up (1), without its gaps."""
    if isinstance(layer, GUIDES):
        crosses = isinstance(layer, hv.HLine | hv.HSpan) == (axis == 1)
        values = np.atleast_1d(layer.data if crosses else [])
    elif isinstance(layer, hv.Rectangles):
        values = np.r_[layer.dimension_values(axis), layer.dimension_values(axis + 2)]
    elif isinstance(layer, hv.Image):
        values = np.array(layer.range(axis))
    else:
        values = layer.dimension_values(axis)
    values = as_array(values)
    return values[np.isfinite(values)]


def as_array(values: Any) -> np.ndarray:
    """Floats, or dates in microseconds."""
    array = np.asarray(values)
    is_date = array.dtype.kind == "M" or (
        array.dtype.kind == "O" and any(hasattr(each, "year") for each in array.flat[:1])
    )
    return array.astype("datetime64[us]" if is_date else float)
