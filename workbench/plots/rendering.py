"""From HoloViews objects to Bokeh models that fill the room they are given."""

from contextlib import nullcontext
from typing import Any

import holoviews as hv
from bokeh.document import Document
from bokeh.models import BasicTickFormatter, DataRange1d, DatetimeAxis, GridBox, Plot
from bokeh.models.renderers import GlyphRenderer
from bokeh.resources import Resources

from workbench.plots import style
from workbench.plots.panels import columns_of, panels_of
from workbench.plots.scene import Scene
from workbench.plots.time_slider import time_slider

_DATE_FORMATS = {"hours": "%F %Hh", "days": "%F", "months": "%b %Y", "years": "%Y", "context": None}
_TOOLS = {"PanTool", "BoxZoomTool", "WheelZoomTool", "ResetTool", "SaveTool"}


class Rendering:
    """The Bokeh model of a plot. Another plot of the same structure can update it in place."""

    def __init__(self, drawn: Any) -> None:
        self._structure = _structure(drawn)
        drawn = drawn.drawn() if isinstance(drawn, Scene) else drawn
        panels = panels_of(drawn)
        self._plots = [hv.renderer("bokeh").get_plot(panel, doc=Document()) for panel in panels]
        self.figures: list[Plot] = [plot.state for plot in self._plots]
        self.columns = columns = columns_of(drawn)
        heights = [figure.height or 300 for figure in self.figures[::columns]]
        self.natural_height = sum(heights) if len(heights) > 1 else max(heights[0], 400)
        for figure in self.figures:
            _apply_style(figure)
        if len(panels) == 1:  # there is room for the tools, which would cover cells
            self.figures[0].update(toolbar_location="above", toolbar_inner=False)
        for column in range(columns):
            _share_dates(self.figures[column::columns])
        self.model = _grid(self.figures, columns, heights)

    def can_become(self, drawn: Any) -> bool:
        """Whether `become` can show this plot, which must have the same structure.

        It must also be a scene, or plain overlays whose axes are the same or follow the data.
        """
        if _structure(drawn) != self._structure:
            return False
        return isinstance(drawn, Scene) or all(
            isinstance(panel, hv.Overlay)
            and len(panel) == len(plot.subplots)
            and all(isinstance(layer, hv.Element) for layer in panel)
            and (isinstance(plot.state.x_range, DataRange1d) or all(_limits(panel)))
            for plot, panel in zip(self._plots, panels_of(drawn), strict=True)
        )

    def become(self, drawn: Any) -> None:
        """Show another plot by updating only the layers, which spares the browser a new layout."""
        if isinstance(drawn, Scene):
            self._take_columns(drawn)
            return
        with self.model.document.models.freeze() if self.model.document else nullcontext():
            self._take_layers(drawn)  # frozen, Bokeh recomputes its model graph only once

    def _take_columns(self, scene: Scene) -> None:
        for plot, view in zip(self._plots, scene.data(), strict=True):
            for layer_plot, columns in zip(plot.subplots.values(), view, strict=True):
                source = layer_plot.handles["source"]
                source.data = {name: columns[name] for name in source.data}
            for hook in scene.hooks:
                hook(plot, scene)

    def _take_layers(self, drawn: Any) -> None:
        for plot, panel in zip(self._plots, panels_of(drawn), strict=True):
            mapped = any(getattr(layer, "colorbar", False) for layer in plot.subplots.values())
            ranges = plot.compute_ranges(panel, None, None) if mapped else {}
            for layer_plot, layer in zip(plot.subplots.values(), panel, strict=True):
                layer_plot.static = False
                layer_plot.update_frame(plot.keys[0], ranges, element=layer)
            for hook in _options(panel).get("hooks", []):
                hook(plot, panel)


def bokeh_code() -> str:
    """The browser's half of Bokeh, which then needs no network."""
    code = Resources(mode="inline", components=["bokeh", "bokeh-widgets"], log_level="warn").js_raw
    return "if (!window.Bokeh?.Widgets) {\n" + "\n".join(code) + "\n}"


def bokeh_script() -> str:
    return f"<script>{bokeh_code()}</script>"


def _structure(drawn: Any) -> list[Any]:
    """A plot's structure without its data: its elements, dimensions, limits and titles."""

    def describe(part: Any) -> tuple[Any, ...]:
        return type(part), part.group, part.label, [each.pprint_label for each in part.dimensions()]

    if isinstance(drawn, Scene):
        return drawn.structure
    return [*drawn.traverse(describe, [hv.Element]), *map(_frame, panels_of(drawn))]


def _frame(panel: Any) -> list[Any]:
    return [*_limits(panel), *(_options(panel).get(name) for name in ("title", "xlabel", "ylabel"))]


def _limits(panel: Any) -> list[Any]:
    return [_options(panel).get(name) for name in ("xlim", "ylim")]


def _options(panel: Any) -> dict[str, Any]:
    return panel.opts.get("plot", defaults=False).kwargs


def _apply_style(figure: Any) -> None:
    """Apply the common sizing, toolbar, axis and legend style to a Bokeh figure."""
    figure.update(sizing_mode="stretch_both", width=None, height=None, min_height=60)
    figure.update(frame_width=None, frame_height=None, aspect_ratio=None, min_border_right=12)
    figure.update(output_backend="canvas", toolbar_location="right", toolbar_inner=True)
    figure.toolbar.update(logo=None, autohide=True, active_scroll=None)
    for part in (figure.x_range, figure.y_range, *(each.data_source for each in _glyphs(figure))):
        part.syncable = False  # or the browser sends every change back
    for tool in figure.tools:
        tool.visible = type(tool).__name__ in _TOOLS
    for axis in figure.axis:
        font = {"font_style": "normal", "font_size": "12px", "color": style.BLACK}
        axis.update(**{f"axis_label_text_{key}": value for key, value in font.items()})
        axis.minor_tick_line_color = None
        if isinstance(axis, DatetimeAxis):
            axis.formatter.update(**_DATE_FORMATS)
            axis.ticker.desired_num_ticks = 4
        elif isinstance(axis.formatter, BasicTickFormatter):
            axis.formatter.power_limit_high = 9  # kilometres read better in full
    for legend in figure.legend:
        legend.update(label_text_font_size="11px", border_line_color=None, padding=2, margin=2)
        if legend in figure.above:
            legend.update(orientation="horizontal", spacing=8, glyph_width=16, location="top_left")
    if figure.title:
        figure.title.update(text_font_size="12px", visible=bool(figure.title.text))


def _glyphs(figure: Any) -> list[Any]:
    return [each for each in figure.renderers if isinstance(each, GlyphRenderer)]


def _share_dates(figures: list[Any]) -> None:
    dated = [figure for figure in figures if isinstance(figure.xaxis[0], DatetimeAxis)]
    for figure in dated[1:]:
        if type(figure.x_range) is type(dated[0].x_range) is DataRange1d:
            figure.x_range = dated[0].x_range


def _grid(figures: list[Plot], columns: int, heights: list[int]) -> GridBox:
    children: list[Any] = [(figure, *divmod(n, columns)) for n, figure in enumerate(figures)]
    rows: Any = [f"minmax(0, {height}fr)" for height in heights]
    sliders = [time_slider(figures[column::columns]) for column in range(columns)]
    children += [(slider, len(rows), column) for column, slider in enumerate(sliders) if slider]
    if any(sliders):
        rows.append("max-content")
    cols: Any = ["minmax(0, 1fr)"] * columns
    return GridBox(children=children, rows=rows, cols=cols, sizing_mode="stretch_both")
