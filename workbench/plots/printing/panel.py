"""One panel of a plot on one pair of matplotlib axes."""

from typing import Any

import holoviews as hv
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colorbar import Colorbar

from workbench.plots import panels, style
from workbench.plots.printing import lettering
from workbench.plots.printing.maps import CELLS, blank_key, colour_bar, draw_cells
from workbench.plots.printing.marks import draw_mark, places
from workbench.plots.printing.paper import SMALL_PT, numbers, typeset
from workbench.plots.printing.ticks import set_ticks
from workbench.plots.time_slider import GROUPS, mark_for_slider
from workbench.sky.time import dates_from_jd

_MARGIN = 0.05


class Panel:
    """Draws its layers at once. `fit` then suits its words and limits to the room that it has."""

    def __init__(self, axes: Axes, panel: Any) -> None:
        self.axes, self.frame = axes, panels.frame_of(panel)
        self.dimensions, layers = panels.axes_of(panel), panels.layers_of(panel)
        self.is_round = style.equal_scales in self.frame.get("hooks", [])
        self.entries: list[lettering.Entry] = []
        self.names: list[dict[str, Any]] = []
        self.bar: Colorbar | None = None
        self.above: Panel | None = None  # the panel whose x axis this one labels
        axes.set(**{f"{name}scale": "log" for name in "xy" if self.frame.get(f"log{name}")})
        for order, layer in enumerate(layers):
            self._draw(layer, order)
        self.labels = [self._set_axis(n, layers) for n in (0, 1)]
        if key := blank_key(axes, layers):
            self.entries.append(lettering.Entry("not computed", key, "blank"))
        if not self.frame.get("show_legend", True):
            self.entries = []
        plotted = [layer for layer in layers if not isinstance(layer, panels.GUIDES)]
        if plotted and not any(panels.values_along(layer, 1).size for layer in plotted):
            axes.text(0.5, 0.5, "no data", ha="center", va="center", transform=axes.transAxes)
        self.bar_label = self.bar.ax.get_ylabel() if self.bar else ""
        self.title = self._title(panels.title_of(panel))
        self.limits = np.array([axes.get_xlim(), axes.get_ylim()])
        for each in (axes, self.bar.ax) if self.bar else (axes,):
            each.tick_params(labelsize=SMALL_PT, length=2.5, width=0.6, pad=2)
            each.tick_params(which="minor", length=1.3, width=0.4)
        if self.bar:
            set_ticks(self.bar.ax.yaxis)
        if self.frame.get("show_grid"):
            axes.grid(linewidth=0.3)

    def share_x(self, lower: "Panel") -> None:
        """Leave the labels of x to the panel below, and span the data of both."""
        lower.above, self.labels[0] = self, ""
        self.axes.tick_params(labelbottom=False)
        lower.axes.sharex(self.axes)
        ends = np.r_[self.limits[0], lower.limits[0]]
        upper: Panel | None = lower
        while upper:
            upper.limits[0], upper = (ends.min(), ends.max()), upper.above
        lower.axes.set_xlim(*lower.limits[0])

    def share_y(self, left: "Panel") -> None:
        """Leave the labels of y to the panel on the left, if they are the same."""
        ends = slice(0 if self.is_round else 1, 2)  # with equal scales, y depends on x
        same = self.dimensions[1].pprint_label == left.dimensions[1].pprint_label
        if same and np.array_equal(self.limits[ends], left.limits[ends]):
            self.labels[1] = ""
            self.axes.tick_params(labelleft=False)

    def fit(self) -> None:
        axes, box = self.axes, self.axes.bbox
        if self.is_round:
            self._equal_scales()
        lettering.wrap(axes.xaxis.label, self.labels[0], box.width)
        lettering.wrap(axes.yaxis.label, self.labels[1], box.height)
        if self.bar:
            lettering.wrap(self.bar.ax.yaxis.label, self.bar_label, box.height)
        legend_pt = lettering.add_legend(axes, self.entries, box.width) if self.entries else 0
        title = axes.set_title(self.title, y=1, pad=4 + legend_pt, x=0, ha="left")
        lettering.wrap(title, self.title, box.width)

    def finish(self) -> None:
        if self.is_round:
            self._equal_scales()
            self.axes.set_aspect("equal")
            self.axes.apply_aspect()
        inside = self.axes.bbox.padded(0.5)
        for markers in self.axes.collections:  # the best cell of a map is often on its edge
            if isinstance(markers, PathCollection) and not markers.get_rasterized():
                at = self.axes.transData.transform(
                    np.ma.compress_rows(np.ma.array(markers.get_offsets()))
                )
                is_whole = inside.count_contains(at) == len(at)
                markers.set(clip_on=not is_whole, in_layout=False)
        if self.names:
            lettering.add_names(self.axes, self.names)

    def _equal_scales(self) -> None:
        """Widen one axis to fill the room. matplotlib would crop an axis that is shared."""
        size = self.axes.bbox.size
        halves = (np.ptp(self.limits, axis=1) / size).max() * size / 2
        x, y = self.limits.mean(axis=1)[:, None] + halves[:, None] * [-1, 1]
        self.axes.set(xlim=x, ylim=y)

    def _draw(self, layer: Any, order: int) -> None:
        options = panels.options_of(layer)
        if isinstance(layer, hv.Labels):
            colour = options.get("text_color", style.BLACK)
            for xy, words in zip(places(layer), layer.dimension_values(2), strict=True):
                if (text := str(words).strip()) and np.isfinite(xy).all():
                    self.names.append({"text": text, "xy": tuple(xy), "color": colour})
            return
        if options.get("alpha") == 0:  # unseen, though the limits make room for it
            return
        if isinstance(layer, CELLS):
            artist, bar = draw_cells(self.axes, layer)
            self.bar = bar or self.bar
        else:
            artist = draw_mark(self.axes, layer)
            if scale := panels.colour_scale(layer):
                self.bar = colour_bar(self.axes, layer, artist, layer.dimension_values(scale))
        # Paper has no hovering, so its legend also has the layers that only a group names.
        is_named = layer.group not in (type(layer).__name__, *GROUPS)
        name = layer.label or (layer.group if is_named else "")
        is_area = isinstance(layer, (*CELLS, hv.HSpan, hv.VSpan))  # under the frame, at 2.5
        artist.set(zorder=(1 if is_area else 3) + order / 1000, label=name)
        is_seen = isinstance(layer, panels.GUIDES) or panels.values_along(layer, 1).size
        is_new = all(name != entry.name for entry in self.entries)
        if name and is_seen and is_new and options.get("show_legend", True):
            look = [options.get(each) for each in ("color", "marker", "line_dash", "line_width")]
            self.entries.append(lettering.Entry(name, artist, repr([type(artist), *look])))

    def _set_axis(self, n: int, layers: list[Any]) -> str:
        """Set the limits and ticks across (0) or up (1), and return the label."""
        name, axis = "xy"[n], (self.axes.xaxis, self.axes.yaxis)[n]
        given = self.frame.get(f"{name}lim", (None, None))
        samples = [panels.values_along(layer, n) for layer in layers]
        samples.append(panels.as_array([end for end in given if end is not None]))
        dated = any(each.dtype.kind == "M" for each in samples)
        values = np.concatenate([numbers(each) for each in samples[:-1]])
        padding = self.frame.get("padding", _MARGIN)
        margin = padding if isinstance(padding, int | float) else _MARGIN
        ends = _padded(values, margin, dated, axis.get_scale() == "log")
        limits = [ends[k] if end is None else numbers([end])[0] for k, end in enumerate(given)]
        set_ticks(axis, self.frame.get(f"{name}ticks"), dated)
        self.axes.set(**{f"{name}lim": limits})
        if self.frame.get(f"{name}axis", True) is None:
            axis.set_tick_params(label1On=False)
            return ""
        return typeset(self.frame.get(f"{name}label", self.dimensions[n].pprint_label))

    def _title(self, given: str) -> str:
        """The title without what the colour bar says, and with the date that a slider starts on."""
        lines = given.replace("\N{ZERO WIDTH SPACE}", "").splitlines()
        lines = [line for line in map(typeset, lines) if line.strip() and line != self.bar_label]
        for hook in self.frame.get("hooks", []):
            if getattr(hook, "func", None) is mark_for_slider and self.names:
                lines.append(f"Bodies on {dates_from_jd(hook.args[0])[0].astype('M8[D]')}")
        return "\n".join(lines)


def _padded(values: np.ndarray, margin: float, dated: bool, log: bool) -> np.ndarray:
    """Limits that leave a margin around the values."""
    values = np.log10(values[values > 0]) if log else values
    low, high = (values.min(), values.max()) if values.size else (0.0, 1.0)
    room = margin * (high - low)
    if high - low <= 1e-12 * abs(high):
        room = 1.0 if dated or not high else 0.5 if log else 0.05 * abs(high)
    ends = np.array([low - room, high + room])
    return 10**ends if log else ends
