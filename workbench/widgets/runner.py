"""`Runner`: a mission solved in the background, with progress and a button that stops it."""

import os
import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import ipywidgets
import traitlets
import xarray as xr

from workbench.errors import Stopped
from workbench.kernels.jit import COMPILING, watching_compiler
from workbench.mission.base import Mission
from workbench.runtime.job import Progress
from workbench.studies.running import Source, run
from workbench.widgets.base.threads import LOCK, Workers, explained, post, wait_until
from workbench.widgets.base.traits import MissionTrait, ResultTrait
from workbench.widgets.base.widget import Composite, styled

_REPORT_EVERY_S, _PARTIAL_EVERY_S = 0.15, 1.0


class _SourceTrait(MissionTrait):
    """Remembers a result that is given as the mission, as it is run with its own orbits."""

    def validate(self, obj: Any, value: Any) -> Mission:
        mission, obj._source = super().validate(obj, value), value
        return mission


class Runner(Composite):
    """Run and Stop buttons, a progress bar and a status line. The notebook stays free meanwhile.

    Parameters
    ----------
    mission : path, mapping, Mission or xarray.Dataset, optional
        What to run.
    label : str, optional
        The words on the button.
    solve : callable, optional
        `run`, by default, or another function that takes `progress` and `stop` as it does.

    Attributes
    ----------
    mission : Mission or None
        A trait, to link with a form's. Changing it starts nothing.
    result : xarray.Dataset or None
        A trait: the result of the last run, once that is complete.
    partial : xarray.Dataset or None
        A trait: what the run has found so far. It is kept if the run is stopped.
    running : bool
        A trait.
    status, error : str
        Traits: the line that is shown. An error takes the place of the status.
    solve : callable
        A trait.

    Examples
    --------
    >>> from workbench import widgets
    >>> runner = widgets.Runner({"study": "catalogue", "filter": {"limit": 5}})
    >>> runner.start()
    >>> runner.wait().sizes["asteroid"]
    5
    >>> runner.close()
    """

    mission = _SourceTrait()
    result = ResultTrait()
    partial = ResultTrait()
    running = traitlets.Bool(False)
    status = traitlets.Unicode()
    error = traitlets.Unicode()
    solve = traitlets.Callable()

    def __init__(
        self,
        mission: Source | None = None,
        *,
        label: str = "Run",
        solve: Callable[..., xr.Dataset] | None = None,
    ) -> None:
        super().__init__()
        self._workers, self._stop, self._source = Workers(), threading.Event(), None
        self._doing = ""  # what the run last reported
        self._line = styled(ipywidgets.HTML(), "status")
        self._bar = styled(ipywidgets.FloatProgress(max=1), "progress")
        self._run_button = styled(ipywidgets.Button(description=label), "run")
        self._stop_button = styled(ipywidgets.Button(description="Stop", disabled=True), "stop")
        self._run_button.on_click(lambda _button: self.start())
        self._stop_button.on_click(lambda _button: self.stop())
        self._lay_out("runner", self._run_button, self._stop_button, self._line, self._bar)
        self.mission, self.solve, self.status = mission, solve or run, ""

    def start(self) -> None:
        """Run the mission in the background, in place of any run under way.

        Examples
        --------
        >>> from workbench import widgets
        >>> runner = widgets.Runner({"study": "catalogue", "filter": {"limit": 5}})
        >>> runner.start()
        >>> runner.close()
        """
        with LOCK:
            if self.comm is None:
                return
            if self.mission is None:
                self.error = self.error or "There is no valid mission to run; give one."
                return
            self.clear()
            self.status, self.running = "Starting…", True
            source = self._source if isinstance(self._source, xr.Dataset) else self.mission
            self._stop = self._workers.start(partial(self._work, self.solve, source, self.mission))

    def stop(self) -> None:
        """End the run when the pieces under way end, and keep what it has found in `partial`.

        Examples
        --------
        >>> from workbench import widgets
        >>> runner = widgets.Runner({"study": "catalogue", "filter": {"limit": 5}})
        >>> runner.start()
        >>> runner.stop()
        >>> runner.close()
        """
        with LOCK:
            if self.running:
                self._stop.set()
                self.status = "Stopping…"
                self._report("", 0)

    def clear(self) -> None:
        """Abandon any run under way, and forget the result.

        Examples
        --------
        >>> from workbench import widgets
        >>> runner = widgets.Runner({"study": "catalogue", "filter": {"limit": 5}})
        >>> runner.start()
        >>> runner.clear()
        >>> runner.running
        False
        >>> runner.close()
        """
        with LOCK:
            self._workers.stop()
            self._stop = threading.Event()  # so that its later reports are ignored
            self._end(result=None, partial=None, status="", error="")

    def wait(self, timeout_s: float | None = None) -> xr.Dataset | None:
        """Wait for the run to end.

        Parameters
        ----------
        timeout_s : float, optional
            The longest wait, s.

        Returns
        -------
        xarray.Dataset or None
            `result`, which is None if the run failed, was stopped or has not ended.

        Examples
        --------
        >>> from workbench import widgets
        >>> runner = widgets.Runner({"study": "ephemeris", "body": "Erso", "date": "2030-01-01"})
        >>> runner.start()
        >>> runner.wait() is None, runner.error[:5]
        (True, 'body:')
        >>> runner.close()
        """
        wait_until(lambda: not self.running, timeout_s)
        return self.result

    def close(self) -> None:
        """Close the widget, and end its run.

        Examples
        --------
        >>> from workbench import widgets
        >>> widgets.Runner().close()
        """
        if hasattr(self, "_workers") and self.comm is not None:
            with LOCK:
                self._stop = threading.Event()
                self.running = False
            self._workers.close()
        super().close()

    @traitlets.observe("mission", "solve")
    def _settings_changed(self, _change: Any) -> None:
        self.error = ""
        if not self.running:
            self.status = f"The settings have changed; press {self._run_button.description}."

    @traitlets.observe("status", "error", "running")
    def _refresh(self, _change: Any = None) -> None:
        role, text = ("alert", self.error) if self.error else ("status", self._doing or self.status)
        self._line.value = f'<span role="{role}">{escape(text)}</span>'
        self._stop_button.disabled = not self.running

    def _report(self, doing: str, share: float) -> None:
        self._doing, self._bar.value = doing, share
        self._refresh()

    def _end(self, **traits: Any) -> None:
        self._report("", 0)
        try:
            for name, value in traits.items():
                setattr(self, name, value)
        finally:
            self.running = False

    def _work(self, solve: Any, source: Any, mission: Mission, stop: threading.Event) -> None:
        def tell(change: Callable[..., None], *arguments: Any, **options: Any) -> None:
            def unless_abandoned() -> None:
                if self._stop is stop:
                    change(*arguments, **options)

            post(unless_abandoned)

        if sys.platform == "linux":  # where this holds for the thread alone, and those it starts
            os.nice(3)  # so that the page and the browser stay lively
        reporter = _Reporter(partial(tell, self._report), partial(tell, setattr, self), stop)
        began = time.perf_counter()
        try:
            with watching_compiler(lambda busy: tell(self._report, COMPILING * busy, 0)):
                result = solve(source, progress=reporter, stop=stop)
        except Stopped:
            tell(self._end, partial=reporter.so_far(), status="Stopped.")
        except Exception as error:
            tell(self._end, status="", error=explained(error))
        else:
            tell(self._solved, result, (mission, solve), time.perf_counter() - began)

    def _solved(self, result: xr.Dataset, settings: tuple[Any, Any], seconds: float) -> None:
        changed = settings != (self.mission, self.solve)
        stale = ", but the settings have changed since" if changed else ""
        self._end(status=f"Done in {seconds:.1f} s{stale}.", result=result)


class _Reporter:
    """Passes on progress and partial results, no more often than a page can draw."""

    def __init__(
        self, report: Callable[..., None], set_trait: Callable[..., None], stop: threading.Event
    ) -> None:
        self._report, self._set_trait, self._stop = report, set_trait, stop
        self._build: Callable[[], xr.Dataset] | None = None
        self._reported_at = self._partial_at = 0.0

    def __call__(self, progress: Progress) -> None:
        now, self._build = time.monotonic(), progress.partial or self._build
        if self._stop.is_set() or now - self._reported_at < _REPORT_EVERY_S:
            return
        self._reported_at = now
        doing = f"{progress.label}: {progress.done:,} of {progress.total:,}"
        self._report(doing, progress.done / max(progress.total, 1))
        if progress.partial and now - self._partial_at > _PARTIAL_EVERY_S:
            self._partial_at = now
            self._set_trait("partial", progress.partial())

    def so_far(self) -> xr.Dataset | None:
        return self._build() if self._build else None
