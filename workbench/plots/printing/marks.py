"""Lines, markers and shapes: each layer of a plot as a matplotlib artist."""

from typing import Any

import holoviews as hv
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import is_color_like
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from workbench.plots import style
from workbench.plots.panels import colour_scale, options_of
from workbench.plots.printing.maps import colouring_of
from workbench.plots.printing.paper import MOST_VECTORS, PT_PER_PIXEL, numbers
from workbench.plots.printing.vocabulary import DASHES, MARKERS, refuse

_THINNEST_PT = 0.45


def draw_mark(axes: Axes, layer: Any) -> Artist:
    options = options_of(layer)
    if isinstance(layer, hv.Curve):
        return axes.plot(*places(layer).T, **_line(layer, options))[0]
    if isinstance(layer, hv.HLine | hv.VLine):
        draw = axes.axhline if isinstance(layer, hv.HLine) else axes.axvline
        return draw(numbers([layer.data])[0], **_line(layer, options))
    if isinstance(layer, hv.HSpan | hv.VSpan):
        shade = axes.axhspan if isinstance(layer, hv.HSpan) else axes.axvspan
        return shade(*numbers(layer.data), **_fill(layer, options))
    if isinstance(layer, hv.Polygons):
        rings = [
            Path(np.r_[(ring := places(each)), ring[:1]], closed=True) for each in layer.split()
        ]
        return axes.add_patch(PathPatch(Path.make_compound_path(*rings), **_fill(layer, options)))
    return _markers(axes, layer, options)


def places(layer: Any) -> np.ndarray:
    """A layer's points, as rows of x and y."""
    try:
        return np.column_stack([numbers(layer.dimension_values(axis)) for axis in (0, 1)])
    except ValueError:
        refuse("an axis that is neither numbers nor dates")


def _colour(layer: Any, given: Any, by_point: bool = False) -> Any:
    """A colour, or those in the column that the option names."""
    if given is None or (is_color_like(given) and given not in layer.vdims):
        return given or "none"
    colours = list(layer.dimension_values(given)) if by_point and given in layer.vdims else [None]
    if not all(map(is_color_like, set(colours))):
        refuse(f"a {type(layer).__name__} coloured by {given!r:.40}")
    return colours


def _line(layer: Any, options: dict[str, Any]) -> dict[str, Any]:
    return {
        "color": _colour(layer, options.get("color", style.BLUE)),
        "alpha": options.get("alpha"),
        "linewidth": max(_THINNEST_PT, PT_PER_PIXEL * options.get("line_width", 2)),
        "linestyle": DASHES[options.get("line_dash", "solid")],
        "solid_capstyle": "butt",  # or a thick arc would seem longer than it is
    }


def _fill(layer: Any, options: dict[str, Any]) -> dict[str, Any]:
    colour = options.get("color", style.BLUE)
    return {
        "facecolor": _colour(layer, colour),
        "edgecolor": _colour(layer, options.get("line_color", colour)),
        "alpha": options.get("alpha"),
        "linewidth": 0.6,
    }


def _markers(axes: Axes, layer: Any, options: dict[str, Any]) -> Artist:
    marker, scale = MARKERS[options.get("marker", "circle")]
    size, colour = options.get("size", 6), options.get("color", style.BLUE)
    pixels = layer.dimension_values(size).astype(float) if isinstance(size, str) else size
    is_stroke = marker in "+x"  # matplotlib draws these in their face's colour
    edge = options.get("line_color", colour if is_stroke or "fill_color" in options else None)
    face = edge if is_stroke else options.get("fill_color", colour)
    width_pt = PT_PER_PIXEL * options.get("line_width", 1.6 if is_stroke else 1.1) * bool(edge)
    look = {"linewidths": width_pt}
    if values := colour_scale(layer):
        look |= {"c": layer.dimension_values(values), **colouring_of(layer)}
    else:
        look["facecolors"] = _colour(layer, face, True)
    if not is_stroke:
        look["edgecolors"] = _colour(layer, edge, True)
    x, y = places(layer).T
    return axes.scatter(
        x,
        y,
        (PT_PER_PIXEL * scale * pixels) ** 2,
        marker=marker,
        alpha=options.get("alpha"),
        rasterized=len(layer) > MOST_VECTORS // 2,
        **look,
    )
