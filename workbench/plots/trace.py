"""An objective traced against a slider. Its layers are always the same, so only data is sent."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np

from workbench.plots import style

CONFIRMED, CONTINUED, REPLACED, NO_SOLUTION = "confirmed", "continued", "replaced", "no solution"
_MARKS: dict[str, dict[str, Any]] = {
    CONTINUED: {"size": 6, "fill_color": "white", "line_color": style.BLUE},
    CONFIRMED: {"size": 8, "color": style.BLUE},
    REPLACED: {"size": 14, "color": style.ORANGE, "marker": "star", "line_color": style.BLACK},
    NO_SOLUTION: {"size": 9, "color": style.BLACK, "marker": "x", "line_width": 2},
}
_LEAST_SPAN = 1e-3  # of the objective's size, or the axis magnifies rounding errors


def floor_of(objectives: np.ndarray) -> float:
    """The height, under all the objectives, at which values with no solution are marked."""
    known = objectives[np.isfinite(objectives)]
    return float(known.min() - 0.12 * _span(known)) if known.size else 0.0


def trace(
    values: np.ndarray,
    objectives: np.ndarray,
    states: Sequence[str],
    ends: np.ndarray,
    across: hv.Dimension,
    up: hv.Dimension,
) -> hv.Overlay:
    """`values` are numbers or dates in rising order, between the slider's `ends`."""
    known, floor = np.isfinite(objectives), floor_of(objectives)
    top = objectives[known].max() + 0.05 * _span(objectives[known]) if known.any() else 1.0
    heights, dates = np.where(known, objectives, floor), [across.name] * (ends.dtype.kind == "M")
    layers = [
        hv.Curve((ends, [floor, top]), across, up).opts(alpha=0),  # it holds the axes open
        hv.Curve((values, objectives), across, up).opts(color=style.SKY, line_width=1.5),
    ]
    for state, options in _MARKS.items():
        rows = np.array([each == state for each in states], bool)
        tips = [across] if state == NO_SOLUTION else [across, up]
        points = hv.Scatter((values[rows], heights[rows]), across, up, label=state)
        layers.append(points.opts(**options, tools=[style.hover(*tips, dates=dates)]))
    return hv.Overlay(layers).opts(hooks=[style.fit_to_data], legend_position="top")


def _span(known: np.ndarray) -> float:
    return float(max(np.ptp(known), _LEAST_SPAN * np.abs(known).max())) or 1.0
