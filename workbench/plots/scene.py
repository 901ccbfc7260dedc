"""`Scene`: orbits and bodies in the solar system, seen from above and from the side.

A scene is plain columns until it is drawn. So a plot on screen can take another scene's columns
directly, in a tenth of the time that HoloViews needs to build the same layers again.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import holoviews as hv

from workbench.kernels.jit import Array
from workbench.plots import style
from workbench.plots.time_slider import mark_for_slider

AXES = X, Y, Z = tuple(hv.Dimension(name, unit="au") for name in "xyz")
ABOVE, SIDE = 1, 2  # the axis that each view has upwards
_ORBIT_DASHES = {style.BLUE: "dotted", style.GREEN: "dashed", style.ORANGE: "dashdot"}


@dataclass(frozen=True)
class Layer:
    """One HoloViews element, as plain columns.

    A column that one of the plot `options` reads must have that option's name.
    """

    kind: type
    at_au: Array  # (point, axis)
    options: Mapping[str, Any]
    columns: Mapping[str, Any] = field(default_factory=dict)
    names: Mapping[str, str] = field(default_factory=dict)  # its label, or its group
    hover: Sequence[hv.Dimension | str] = ()
    views: Sequence[int] = (ABOVE, SIDE)

    def data(self, up: int) -> dict[str, Any]:
        return {"x": self.at_au[:, 0], AXES[up].name: self.at_au[:, up], **self.columns}

    def drawn(self, up: int) -> hv.Element:
        dimensions = [X, AXES[up], *self.columns]
        keys = 1 if self.kind is hv.Curve else 2
        values = tuple(self.data(up).values())
        element = self.kind(values, dimensions[:keys], dimensions[keys:], **self.names)
        tips = [tip for tip in self.hover if tip is not AXES[ABOVE + SIDE - up]]
        return element.opts(**self.options, **({"tools": [style.hover(*tips)]} if tips else {}))


@dataclass(frozen=True)
class Scene:
    layers: Sequence[Layer]
    span_jd: Array | None = None  # of the time slider, if it has one

    @property
    def structure(self) -> list[Any]:
        """The scene's structure, which is equal for scenes that differ only in their columns."""
        return [(one.kind, one.options, one.names, list(one.columns)) for one in self.layers]

    @property
    def hooks(self) -> list[Any]:
        return [] if self.span_jd is None else [partial(mark_for_slider, self.span_jd)]

    def data(self) -> list[list[dict[str, Any]]]:
        """The columns of each layer of each view."""
        return [[layer.data(up) for layer in self._seen(up)] for up in (ABOVE, SIDE)]

    def drawn(self) -> hv.Layout:
        def view(up: int) -> hv.Overlay:
            return hv.Overlay([layer.drawn(up) for layer in self._seen(up)])

        legend = any("label" in layer.names for layer in self.layers)
        return style.from_above_and_the_side(view, *self.hooks, legend=legend)

    def _seen(self, up: int) -> list[Layer]:
        return [layer for layer in self.layers if up in layer.views]


def orbit_layer(points_au: Array, colour: str, group: str = "") -> Layer:
    """An orbit, whose pattern goes with its colour. A printed legend shows `group`."""
    options = {
        "color": colour,
        "line_width": 1.2,
        "line_dash": _ORBIT_DASHES.get(colour, "dotdash"),
    }
    return Layer(hv.Curve, points_au, options, names={"group": group} if group else {})


def body_layers(
    at_au: Array, words: Sequence[str], colours: Sequence[str], sizes: Sequence[int], **names: str
) -> list[Layer]:
    """Discs, and their names in the view from above."""
    options = {"color": "color", "size": "size", "line_color": "white", "show_legend": False}
    return [
        Layer(hv.Points, at_au, options, {"color": colours, "size": sizes}, names),
        Layer(hv.Labels, at_au, style.LABEL_STYLE, {"name": words}, names, views=[ABOVE]),
    ]
