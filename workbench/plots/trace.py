"""An objective traced against a slider.

It is a `Scene`, so that a plot on screen takes its new columns without being built again.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import holoviews as hv
import numpy as np

from workbench.plots import style
from workbench.plots.scene import Scene

CONFIRMED, CONTINUED, REPLACED, NO_SOLUTION = "confirmed", "continued", "replaced", "no solution"
_MARKS: dict[str, dict[str, Any]] = {
    CONTINUED: {"size": 6, "fill_color": "white", "line_color": style.BLUE},
    CONFIRMED: {"size": 8, "color": style.BLUE},
    REPLACED: {"size": 14, "color": style.ORANGE, "marker": "star", "line_color": style.BLACK},
    NO_SOLUTION: {"size": 9, "color": style.BLACK, "marker": "x", "line_width": 2},
}
_LEAST_SPAN = 1e-3  # of the objective's size, or the axis magnifies rounding errors


@dataclass(frozen=True, kw_only=True)
class Trace(Scene):
    """`values` are numbers or dates in rising order, between the slider's `ends`.

    An objective is NaN where there is no solution. Each axis is a label and a unit.
    """

    layers: Sequence[Any] = ()
    values: np.ndarray
    objectives: np.ndarray
    states: Sequence[str]
    ends: np.ndarray
    across: tuple[str, str]
    up: tuple[str, str]

    @property
    def structure(self) -> list[Any]:
        return [self.across, self.up, self.ends.dtype]

    @property
    def heights(self) -> np.ndarray:
        """Where each value is marked: one with no solution lies under all the others."""
        return np.where(np.isfinite(self.objectives), self.objectives, self._limits[0])

    @property
    def _limits(self) -> tuple[float, float]:
        known = self.objectives[np.isfinite(self.objectives)]
        if not known.size:
            return 0.0, 1.0
        span = max(np.ptp(known), _LEAST_SPAN * np.abs(known).max()) or 1.0
        return known.min() - 0.12 * span, known.max() + 0.05 * span

    def data(self) -> list[list[dict[str, Any]]]:
        columns = [(self.ends, np.array(self._limits)), (self.values, self.objectives)]
        for state in _MARKS:
            rows = np.array([each == state for each in self.states], bool)
            # A last point that cannot be drawn keeps the mark in the legend.
            values = np.concatenate([self.values[rows], self.ends[:1]])
            columns.append((values, np.r_[self.heights[rows], np.nan]))
        return [[{"value": x, "objective": y} for x, y in columns]]

    def drawn(self) -> hv.Overlay:
        across, up = (
            hv.Dimension(name, label=label, unit=unit or None)
            for name, (label, unit) in {"value": self.across, "objective": self.up}.items()
        )
        dates = [across.name] if self.ends.dtype.kind == "M" else []
        frame, line, *marked = self.data()[0]
        layers = [
            hv.Curve(frame, across, up).opts(alpha=0),  # it holds the axes open
            hv.Curve(line, across, up).opts(color=style.SKY, line_width=1.5),
        ]
        for points, (state, options) in zip(marked, _MARKS.items(), strict=True):
            tips = [across] if state == NO_SOLUTION else [across, up]
            hover = style.hover(*tips, dates=dates)
            layers.append(
                hv.Scatter(points, across, up, label=state).opts(**options, tools=[hover])
            )
        return hv.Overlay(layers).opts(hooks=[style.fit_to_data], legend_position="top")
