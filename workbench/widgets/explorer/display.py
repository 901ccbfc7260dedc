"""What the explorer shows under its sliders: the status, the facts, the flight and the trace."""

from collections.abc import Callable, Mapping
from functools import partial
from html import escape
from typing import Any

import holoviews as hv
import ipywidgets
import numpy as np

from workbench.kernels.jit import COMPILING
from workbench.plots import markup
from workbench.plots.orbits import flight_scene
from workbench.plots.report import figures_of
from workbench.plots.trace import Trace
from workbench.results.dataset import warnings_of
from workbench.studies.merit import Merit
from workbench.widgets.base.canvas import Canvas
from workbench.widgets.base.widget import StyleSheet, beside, styled
from workbench.widgets.explorer import statuses
from workbench.widgets.explorer.answers import Answer
from workbench.widgets.explorer.follower import Follower, Point
from workbench.widgets.explorer.sliders import Slider, as_number

_TONES = {
    statuses.PLAIN: '<span role="status">{}</span>',
    statuses.NEWS: '<mark role="status">{}</mark>',
    statuses.ALERT: '<span role="alert">{}</span>',
}


class ExplorerStyle(StyleSheet):
    _css = beside(__file__, "explorer.css")


class Display:
    def __init__(self, on_stop: Callable[[], None]) -> None:
        self._status = styled(ipywidgets.HTML(), "status")
        self._stop = styled(ipywidgets.Button(description="Stop", disabled=True), "stop")
        self._stop.on_click(lambda _: on_stop())
        self._bar = styled(ipywidgets.FloatProgress(max=1), "progress", "idle")
        self._facts = styled(ipywidgets.HTML(), "explorer-facts")
        self._warnings = ipywidgets.HTML()
        self._flight, self._trace = styled(Canvas(), "flight"), styled(Canvas(), "trace")
        self._plots = styled(ipywidgets.HBox([self._flight, self._trace]), "explorer-plots")
        self._answer: Answer | None = None
        self._traced: Any = None
        self._was_drawn = False
        self.parts = [
            styled(ipywidgets.HBox([self._stop, self._status]), "explorer-bar"),
            self._bar,
            self._facts,
            self._plots,
            self._warnings,  # last, since they come and go, and would move the plots
        ]

    def show(self, follower: Follower, caution: str) -> None:
        progress = follower.progress
        note = f"{progress.label}: {progress.done:,} of {progress.total:,}" if progress else ""
        note = COMPILING if follower.is_compiling else note
        status = _TONES[follower.status.tone].format(escape(follower.status.text))
        self._status.value = f"{status}<b>{escape(caution)}</b> <small>{escape(note)}</small>"
        self._stop.disabled = not follower.is_busy
        self._bar.value = progress.done / max(progress.total, 1) if progress else 0
        _mark(self._bar, "wb-idle", progress is None)
        answer = follower.answer
        is_unsolved = answer is None and (follower.is_answered or self._was_drawn)
        _mark(self._plots, "wb-unsolved", is_unsolved)
        if answer is not self._answer:
            self._answer = answer
            self._facts.value = markup.facts_html(answer.facts if answer else {})
            self._warnings.value = markup.warnings_html(
                warnings_of(answer.result) if answer else ()
            )
            if answer:
                self._was_drawn = True
                self._flight.show(partial(_figure, answer))

    def show_trace(self, slider: Slider, points: Mapping[Any, Point], merit: Merit) -> None:
        """`points` are by the value of `slider`."""
        rows = sorted(points.items(), key=lambda row: as_number(row[0]))
        values, traced = [value for value, _ in rows], (slider.key, slider.min, slider.max, rows)
        kind = "datetime64[ms]" if slider.key.is_date else float
        trace = Trace(
            values=np.array(values, kind),
            objectives=np.array([point.objective for _, point in rows], float),
            states=[point.state for _, point in rows],
            ends=np.array([slider.min, slider.max], kind),
            across=(slider.description, slider.key.info.unit),
            up=(merit.label, merit.unit),
        )
        ring = None
        if slider.value in points:
            ring = as_number(slider.value), trace.heights[values.index(slider.value)]
        if (traced, merit) == self._traced:
            self._trace.ring([ring])
        else:
            self._traced = traced, merit
            self._trace.show(trace, [ring])


def _mark(widget: Any, name: str, is_on: bool) -> None:
    (widget.add_class if is_on else widget.remove_class)(name)


def _figure(answer: Answer) -> Any:
    if answer.flight is not None:
        return flight_scene(answer.flight)
    return next(iter(figures_of(answer.result).values()), hv.Curve([]))
