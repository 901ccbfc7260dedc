"""The colours and helpers that all plots share. Importing it sets HoloViews' backend to Bokeh."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
import xarray as xr
from bokeh.models import DataRange1d, HoverTool
from numpy.typing import ArrayLike

hv.Store.set_current_backend("bokeh")

# Okabe and Ito's colours, which stay distinct under every common colour blindness.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, GREY, BLACK = "#CC79A7", "#56B4E9", "#8A8F98", "#1B1F24"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK)
# Lines that share a panel also differ in pattern, for readers who have them in grey.
DASHES = ("solid", "dashed", "dotted", "dashdot", "dotdash")
PLANET_COLOURS = {"venus": SKY, "earth": BLUE, "mars": ORANGE}
LABEL_STYLE = {"text_font_size": "11px", "text_color": BLACK}
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
COLOUR_MAP = "viridis"
DATE = hv.Dimension("date", label="Date", unit="TDB")


@contextmanager
def bokeh_options() -> Iterator[None]:
    """Our options are Bokeh's, though the user may since have chosen another backend."""
    theirs = hv.Store.current_backend
    hv.Store.set_current_backend("bokeh")
    try:
        yield
    finally:
        hv.Store.set_current_backend(theirs)


def dimension(variable: xr.DataArray, label: str | None = None) -> hv.Dimension:
    """An axis named and measured as a result's variable is."""
    words = label or variable.attrs.get("long_name", str(variable.name))
    unit = variable.attrs.get("units", "1")
    unit = {"1": None, "day": "days"}.get(unit, unit)
    return hv.Dimension(str(variable.name), label=words[:1].upper() + words[1:], unit=unit)


def hover(*dimensions: hv.Dimension | str, dates: Sequence[str] = ("date",)) -> HoverTool:
    """A tool that shows these columns with their units. Those in `dates` are calendar dates."""
    tips = []
    for given in dimensions:
        column = hv.Dimension(given)
        form = "{%F}" if column.name in dates else "{%.6g}" if not isinstance(given, str) else ""
        tips.append((column.pprint_label, f"@{{{column.name}}}{form}"))
    formatters: dict[str, Any] = {
        f"@{{{column.name}}}": "datetime" if column.name in dates else "printf"
        for column in dimensions
        if not isinstance(column, str)
    }
    return HoverTool(tooltips=tips, formatters=formatters, visible=False, limit=3)


def curve(
    x: ArrayLike,
    y: ArrayLike,
    across: hv.Dimension,
    up: hv.Dimension,
    label: str = "",
    **overrides: Any,
) -> hv.Curve:
    """A line with hover values. NaN leaves a gap."""
    dates = [across.name] if np.asarray(x).dtype.kind == "M" else []
    options = {
        "color": BLUE,
        "line_width": 2,
        "tools": [hover(across, up, dates=dates)],
    } | overrides
    y = np.asarray(y)
    if y.size and np.allclose(y, y[0], rtol=1e-10, atol=0):  # or the axis magnifies rounding errors
        y = np.full_like(y, y[0])
    return hv.Curve((np.asarray(x), y), across, up, label=label).opts(**options)


def series_look(n: int) -> dict[str, Any]:
    """The colour, pattern and width of the nth of several lines."""
    rounds, dash = divmod(n, len(DASHES))
    colour = COLOURS[n % len(COLOURS)]
    return {"color": colour, "line_dash": DASHES[dash], "line_width": 2 / (1 + rounds)}


def scientific(value: float, digits: int = 10) -> str:
    """A number with its power of ten raised, in plain text."""
    if not value:
        return "0"
    lead, _, power = f"{value:.{digits - 1}e}".partition("e")
    factor = "" if float(lead) == 1 else f"{float(lead):.{digits}g}\N{MULTIPLICATION SIGN}"
    return f"{factor}10{str(int(power)).translate(SUPERSCRIPTS)}".replace("-", "\N{MINUS SIGN}")


def literal(words: str) -> str:
    """A user's words as a title, in which HoloViews reads no field and Bokeh no mathematics."""
    escaped = words.replace("{", "{{").replace("}", "}}")
    return re.sub(r"(\$(?=\$)|\\(?=[(\[]))", "\\1\N{ZERO WIDTH SPACE}", escaped)


def level(value: float, **names: str) -> hv.HLine:
    """A horizontal reference line."""
    return hv.HLine(value, **names).opts(color=GREY, line_width=1)


def labels(x: Any, y: Any, words: Any, axes: Sequence[hv.Dimension], **names: str) -> hv.Labels:
    """Words centred on their places; `above` and `apart` move them clear of a marker."""
    drawn = hv.Labels((x, y, list(words)), list(axes), "name", **names)
    return drawn.opts(**LABEL_STYLE)


def above(words: str) -> str:
    """A label padded with blank lines, so that it is drawn above its point."""
    return f"{words}\n \n "


def below(words: str) -> str:
    return f" \n \n{words}"


def apart(names: Iterable[str], places: np.ndarray) -> list[str]:
    """Labels padded to go above or below their points, away from the nearest other point."""
    gaps = np.linalg.norm(places[:, None] - places, axis=2) + np.diag([np.inf] * len(places))
    lower = places[:, 1] < places[gaps.argmin(axis=1), 1]
    return [below(name) if low else above(name) for name, low in zip(names, lower, strict=True)]


def circle(radius: float, points: int = 121) -> np.ndarray:
    angles = np.linspace(0, 2 * np.pi, points)
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def stacked(*panels: Any) -> hv.Layout:
    """Panels in a column, which share the room in proportion to their `height` options."""
    return hv.Layout(list(panels)).cols(1)


def from_above_and_the_side(
    view: Callable[[int], hv.Overlay], *hooks: Any, legend: bool = True
) -> hv.Layout:
    """`view(up)` draws x across and the axis `up` upwards. The side view stretches z."""
    top = {"xlabel": "", "show_legend": legend, "legend_position": "top"}
    side = {"xlabel": "x, heliocentric ecliptic J2000 (au)", "show_legend": False, "yticks": 3}
    return stacked(
        view(1).opts(height=400, hooks=[equal_scales, *hooks], **top),
        view(2).opts(height=130, hooks=[fit_to_data, *hooks], **side),
    )


def fit_to_data(plot: Any, _element: Any) -> None:
    """A hook that lets the browser choose the axes' limits, and so follow new data."""
    if not isinstance(plot.state.x_range, DataRange1d):
        plot.state.update(x_range=DataRange1d(range_padding=0.04), y_range=DataRange1d())


def equal_scales(plot: Any, element: Any) -> None:
    """A hook that keeps circles round at any size."""
    fit_to_data(plot, element)
    plot.state.match_aspect = True
    plot.state.x_range.range_padding = plot.state.y_range.range_padding = 0.15  # room for names
