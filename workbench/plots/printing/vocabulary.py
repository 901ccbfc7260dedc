"""The elements and options that can be printed. Any other is refused, so that none is lost."""

from collections.abc import Collection
from typing import Any, NoReturn

import holoviews as hv

from workbench.errors import InputError
from workbench.plots import style
from workbench.plots.panels import layers_of, options_of
from workbench.plots.time_slider import mark_for_slider

DASHES: dict[str, Any] = {
    "solid": "-",
    "dashed": (0, (4, 2)),
    "dotted": (0, (1, 1.5)),
    "dashdot": (0, (6, 1.5, 1, 1.5)),
    "dotdash": (0, (1, 1.5, 1, 1.5, 4, 1.5)),
}
# matplotlib's marker, and the scale at which it looks as large as Bokeh's
MARKERS = {
    "circle": ("o", 1.0),
    "square": ("s", 0.9),
    "diamond": ("d", 0.9),
    "triangle": ("^", 1.1),
    "star": ("*", 1.3),
    "cross": ("+", 1.1),
    "x": ("x", 0.8),
}
_LINE = {"color", "alpha", "line_width", "line_dash"}
_FILL = {"color", "alpha", "line_color"}
_MARKER = _FILL | {"size", "marker", "fill_color", "line_width"}
_SCALE = {"cmap", "clim", "colorbar", "clabel"}
_STYLES: dict[type, set[str]] = {
    hv.Curve: _LINE,
    hv.HLine: _LINE,
    hv.VLine: _LINE,
    hv.Points: _MARKER | _SCALE,
    hv.Scatter: _MARKER,
    hv.Polygons: _FILL,
    hv.HSpan: _FILL,
    hv.VSpan: _FILL,
    hv.Rectangles: {"color", "line_color"} | _SCALE,
    hv.Image: _SCALE,
    hv.Labels: {"text_color"},
}
_FRAME = {"title", "height", "hooks", "padding", "show_legend", "show_grid", "logx", "logy"}
_FRAME |= {axis + name for axis in "xy" for name in ("label", "lim", "ticks", "axis")}
# Paper has no tools, and has its own sizes of text, forms of numbers and place for the legend.
_SCREEN_ONLY = {"tools", "colorbar_opts", "text_font_size", "legend_position", "click_policy"}
_SCREEN_ONLY |= {"xformatter", "yformatter", "width"}
_HOOKS = (style.fit_to_data, style.equal_scales, mark_for_slider)
_CHOICES: dict[str, Collection[Any]] = {
    "line_dash": list(DASHES),
    "marker": list(MARKERS),
    "xaxis": ["bottom", None],
    "yaxis": ["left", None],
}


def require_printable(panel: Any) -> None:
    layers = layers_of(panel)
    if not layers:
        refuse("an empty Overlay")
    for layer in layers:
        if type(layer) not in _STYLES:
            refuse(f"a {type(layer).__name__}")
    for part in (panel, *layers):
        known = _STYLES.get(type(part), set()) | _FRAME | _SCREEN_ONLY
        for name, value in options_of(part).items():
            if name not in known:
                refuse(f"the option {name} of a {type(part).__name__}")
            if isinstance(value, hv.dim | hv.Cycle) or value not in _CHOICES.get(name, [value]):
                refuse(f"{name}={value!r:.40}")
            if name == "hooks" and any(getattr(h, "func", h) not in _HOOKS for h in value):
                refuse("a hook that changes the Bokeh plot")


def refuse(what: str) -> NoReturn:
    raise InputError(
        f"This plot has {what}, which cannot be printed; leave it out, and add it to the "
        "matplotlib figure."
    )
