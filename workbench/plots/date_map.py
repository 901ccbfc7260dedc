"""A value over departure date and duration, or over any other two coordinates."""

from typing import Any, Literal

import holoviews as hv
import numpy as np
import xarray as xr
from bokeh.models import HoverTool

from workbench.errors import Status
from workbench.plots.style import BLACK, COLOUR_MAP, dimension, hover

Best = Literal["max", "min"]
_MOST_RECTANGLES = 12_000  # a larger map is sent to the browser as an image
_UNSOLVED: dict[str, tuple[str, str]] = {  # legend and colour; none of them is in the colour map
    Status.OVER_BUDGET: ("over budget", "#F6D3A8"),
    Status.TOO_SHORT: ("too short", "#D5D8DC"),
    Status.NOT_CONVERGED: ("did not converge", "#CC79A7"),
    Status.OUTSIDE_WINDOW: ("outside the window", "#F1F2F4"),
}
_OTHERWISE = "#A9AEB6"
# In print, each of those colours also has a pattern.
HATCHES = dict(
    zip(
        [*(colour for _, colour in _UNSOLVED.values()), _OTHERWISE],
        ["/////", "\\" * 5, "xxxxx", "...", "-----"],
        strict=True,
    )
)


def date_map(
    values: xr.DataArray, status: xr.DataArray | None = None, best: Best = "max"
) -> hv.Overlay:
    """A map with its first dimension on x. The best cell is starred, and brighter is better.

    Unsolved cells take a flat colour for each `status`.
    """
    if status is not None:
        values = values.where(status == Status.SOLVED)
    across, up = (dimension(values[name]) for name in values.dims)
    draw = _value_image if values.size > _MOST_RECTANGLES and min(values.shape) > 1 else _rectangles
    layers = [draw(values).opts(**_colouring(values, best))]
    for name, cells in _unsolved(values, status).items():
        label, colour = _UNSOLVED.get(name, (name, _OTHERWISE))
        if draw is _value_image:  # an image has no legend entry, so one cell is drawn for it
            layers.append(
                _image(values, np.where(cells, 1, np.nan), label).opts(cmap=[colour], clim=(0, 1))
            )
            cells = cells & (cells.cumsum().reshape(cells.shape) == 1)
        layers.append(_status_cells(values, cells, label, colour))
    return hv.Overlay([*layers, _star(values, best)]).opts(
        title=dimension(values).pprint_label,
        xlabel=across.pprint_label,
        ylabel=up.pprint_label,
        xlim=tuple(_edges(values, 0)[[0, -1]]),
        ylim=tuple(_edges(values, 1)[[0, -1]]),
        legend_position="top",
        show_grid=False,
    )


def best_cell(values: xr.DataArray, best: Best = "max") -> dict[str, Any]:
    """The coordinates of the best cell, or the first of equals; empty if no cell has a value."""
    if not np.isfinite(values.values).any():
        return {}
    scores = np.round(values.values / (np.nanmax(np.abs(values.values)) or 1), 8)
    flat = np.nanargmax(scores if best == "max" else -scores)
    place = zip(values.dims, np.unravel_index(flat, values.shape), strict=True)
    return {str(name): values[name].values[n] for name, n in place}


def _colouring(values: xr.DataArray, best: Best) -> dict[str, Any]:
    """The colour options. The scale is clipped so that the poorest cells do not use it up."""
    known = values.values[np.isfinite(values.values)]
    shares = (10, 100) if best == "max" else (0, 60)
    low, high = np.percentile(known, shares) if known.size else (0.0, 1.0)
    return {
        "cmap": COLOUR_MAP if best == "max" else f"{COLOUR_MAP}_r",
        "clim": (float(low), float(max(high, low + 1e-6 * (abs(low) or 1)))),
        "colorbar": True,
        "clabel": "",  # the title says it
        "colorbar_opts": {"width": 12, "padding": 4},
    }


def _unsolved(values: xr.DataArray, status: xr.DataArray | None) -> dict[str, np.ndarray]:
    missing = ~np.isfinite(values.values)
    if status is None:
        return {"no arc in the window": missing} if missing.any() else {}
    states = status.transpose(*values.dims).values
    names = sorted(set(states[missing]) - {Status.PENDING})
    return {str(name): missing & (states == name) for name in names}


def _edges(values: xr.DataArray, axis: int) -> np.ndarray:
    centres = values[values.dims[axis]].values
    lone = np.timedelta64(86_400, "s") if centres.dtype.kind == "M" else 1.0
    halves = (np.diff(centres) if centres.size > 1 else np.array([lone])) / 2
    inner = centres[:-1] + halves[: centres.size - 1]
    return np.concatenate([centres[:1] - halves[0], inner, centres[-1:] + halves[-1]])


def _columns(values: xr.DataArray, cells: np.ndarray) -> tuple[np.ndarray, ...]:
    """The corners of these cells, their coordinates and their values."""
    (i, j), x, y = np.nonzero(cells), _edges(values, 0), _edges(values, 1)
    across, up = (values[name].values for name in values.dims)
    return x[i], y[j], x[i + 1], y[j + 1], across[i], up[j], values.values[i, j]


def _dimensions(values: xr.DataArray) -> list[hv.Dimension]:
    return [*(dimension(values[name]) for name in values.dims), dimension(values)]


def _hover(values: xr.DataArray, *columns: hv.Dimension | str) -> HoverTool:
    dates = [str(name) for name in values.dims if values[name].dtype.kind == "M"]
    return hover(*columns, dates=dates)


def _rectangles(values: xr.DataArray) -> hv.Rectangles:
    shown = _dimensions(values)
    return hv.Rectangles(_columns(values, np.isfinite(values.values)), vdims=shown).opts(
        color=shown[-1].name, line_color=shown[-1].name, tools=[_hover(values, *shown)]
    )


def _value_image(values: xr.DataArray) -> hv.Image:
    across, up, shown = _dimensions(values)
    is_date = values[values.dims[0]].dtype.kind == "M"
    tips = [
        (across.pprint_label, "$x{%F}" if is_date else "$x"),
        (up.pprint_label, "$y{0.[0]}"),
        (shown.pprint_label, "@image{0.000}"),
    ]
    tool = HoverTool(tooltips=tips, formatters={"$x": "datetime"} if is_date else {}, visible=False)
    return _image(values, values.values, shown).opts(tools=[tool])


def _image(values: xr.DataArray, pixels: np.ndarray, shown: hv.Dimension | str) -> hv.Image:
    """An image of the map. Its pixels are even, so a short last step shifts cells slightly."""
    axes = _dimensions(values)[:2]
    centres = [values[name].values for name in values.dims]
    even = [c[0] + (c[-1] - c[0]) * np.linspace(0, 1, c.size) for c in centres]
    return hv.Image((*even, pixels.T.astype(np.float32)), axes, shown, rtol=0.01)


def _status_cells(values: xr.DataArray, cells: np.ndarray, label: str, colour: str) -> hv.Element:
    """Cells in one flat colour, with a legend entry."""
    shown = [*_dimensions(values)[:2], "Status"]
    columns = (*_columns(values, cells)[:-1], np.full(cells.sum(), label))
    return hv.Rectangles(columns, vdims=shown, label=label).opts(
        color=colour, line_color=colour, show_legend=True, tools=[_hover(values, *shown)]
    )


def _star(values: xr.DataArray, best: Best) -> hv.Scatter:
    cell = best_cell(values, best)
    x, y = (
        np.array([cell[str(name)]]) if cell else values[name].values[:0] for name in values.dims
    )
    return hv.Scatter((x, y), "x0", "y0", label="best").opts(
        marker="star", size=16, color="white", line_color=BLACK
    )
