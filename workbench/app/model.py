"""The state of a page and all that can be done to it, with no widget and no browser."""

import logging
import os
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

import xarray as xr

from workbench.app.components.controls import Target, Text
from workbench.app.components.views import Selection
from workbench.app.page import Page
from workbench.app.reporter import Reporter
from workbench.errors import InputError, NoSolution, Stopped
from workbench.kernels.jit import watching_compiler
from workbench.mission.base import Mission
from workbench.mission.dotted_keys import Keys, flattened, nested
from workbench.mission.reading import read_mission
from workbench.runtime.job import Progress

_NOT_RUNNING = {"running": False, "progress": None, "compiling": False}


class Model:
    """A page's controls, run and result. Worker threads change them only through `post`."""

    def __init__(self, page: Page, target: str | None = None) -> None:
        self.page, self.target = page, target
        example = flattened(page.example)
        self.keys: Keys = example | (page.aimed_at(target) if target else {})
        self.error = ""  # about the controls or a file
        self.status = ""
        self.progress: Progress | None = None
        self.running = self.compiling = False
        self.result: xr.Dataset | None = None
        self.complete = False  # false while the result is partial
        self.selection: Selection | None = None
        self.opened: xr.Dataset | None = None
        self.unopened = ""  # why the selection shows nothing
        self.on_change: Callable[[], None] = lambda: None
        self.post: Callable[[Callable[[], None]], Any] = lambda change: change()
        self._stop = threading.Event()
        self._workers: list[threading.Thread] = []

    def visible_keys(self) -> Keys:
        shown = {control.key for control in self.page.fields if control.when(self.keys)}
        hidden = {control.key for control in self.page.fields} - shown
        return {key: value for key, value in self.keys.items() if key not in hidden}

    def mapping(self) -> dict[str, Any]:
        """The mission that the controls describe, valid or not."""
        keys = self.page.mission(self.visible_keys())
        return nested({key: value for key, value in keys.items() if not key.startswith("page.")})

    def mission(self) -> Mission:
        return read_mission(self.mapping())

    def culprit(self) -> Text | None:
        """The visible control that the error is about."""
        key = self.error.partition(": ")[0]
        visible = [control for control in self.page.fields if control.when(self.keys)]
        exact = [each for each in visible if f"{key}.".startswith((f"{each.key}.", f"{each.key}["))]
        inside = [each for each in visible if each.key.startswith((f"{key}.", f"{key}["))]
        return next(iter(exact + inside), None)

    def edit(self, changes: Keys, news: str = "The settings have changed") -> None:
        self.keys = self.keys | changes
        for control in self.page.fields:
            if isinstance(control, Target) and control.key in changes:
                self.target = changes[control.key]
        if self._valid_mission() and not self.running:
            self.status = f"{news}; press {self.page.action}."
        self.on_change()

    def start(self) -> None:
        """Run the mission in the background, in place of any run under way."""
        if mission := self._valid_mission():
            self._clear("Starting…")
            self.running = True
            self._in_background(self._solve, mission, self.visible_keys(), self._stop)
        self.on_change()

    def stop(self) -> None:
        if self.running:
            self._stop.set()
            self._update(status="Stopping…", progress=None)

    def select(self, selection: Selection) -> None:
        """Open a cell or row, as a tap does."""
        self.target = self.page.target_of(selection) or self.target
        self._open(selection)
        self.on_change()

    def adopt(self, mission: Mission, result: xr.Dataset | None) -> None:
        """Take the controls from a mission, and show its result or else compute it."""
        given = self.page.keys(mission, result)
        own = {key: value for key, value in self.keys.items() if key.startswith("page.")}
        hidden = {each.key for each in self.page.fields if not each.when(own | given)}
        self.keys = own | {key: value for key, value in self.keys.items() if key in hidden}
        self.edit(given)
        if result is None:
            self.start()
        else:
            self._clear("")
            self._finish(result, "Opened a saved result.")

    def refuse(self, error: Exception) -> None:
        self._update(error=str(error))

    def wait(self) -> None:
        """Return once the background work is over."""
        while self._workers:
            self._workers.pop(0).join()

    def _valid_mission(self) -> Mission | None:
        """The mission, or else None, with the reason in `error`."""
        try:
            self.error = ""
            return self.mission()
        except InputError as error:
            self.error = str(error)
            return None

    def _clear(self, status: str) -> None:
        """Stop any run under way, ignore its later reports, and clear the selection."""
        self._stop.set()
        self._stop = threading.Event()
        self.result, self.status, self.progress = None, status, None
        self.running = self.compiling = self.complete = False
        self.selection, self.opened, self.unopened = None, None, ""

    def _update(self, **state: Any) -> None:
        vars(self).update(state)
        self.on_change()

    def _in_background(self, work: Callable[..., None], *arguments: Any) -> None:
        worker = threading.Thread(target=work, args=arguments, daemon=True)
        worker.start()
        self._workers = [*filter(threading.Thread.is_alive, self._workers), worker]

    def _solve(self, mission: Mission, keys: Keys, stop: threading.Event) -> None:
        def post(change: Callable[..., None], *arguments: Any, **state: Any) -> None:
            self.post(lambda: change(*arguments, **state) if self._stop is stop else None)

        reporter = Reporter(lambda **state: post(self._update, **state), stop)
        if sys.platform == "linux":  # where this holds for the thread alone, and those it starts
            os.nice(3)  # so that the page and the browser stay lively
        began = time.perf_counter()
        try:
            with watching_compiler(lambda compiling: post(self._update, compiling=compiling)):
                result = self.page.solve(mission, keys, reporter, stop)
        except Stopped:
            post(self._update, status="Stopped.", result=reporter.partial(), **_NOT_RUNNING)
        except Exception as error:
            post(self._update, error=explained(error), status="", **_NOT_RUNNING)
        else:
            post(self._solved, result, keys, time.perf_counter() - began)

    def _solved(self, result: xr.Dataset, keys: Keys, seconds: float) -> None:
        stale = "" if keys == self.visible_keys() else ", but the settings have changed since"
        self._finish(result, f"Done in {seconds:.1f} s{stale}.")

    def _finish(self, result: xr.Dataset, status: str) -> None:
        self._update(result=result, status=status, complete=True, **_NOT_RUNNING)
        selection = self.page.first(result) if self.selection is None else self.selection
        if selection is not None:
            self._open(selection)

    def _open(self, selection: Selection) -> None:
        if self.result is not None:
            self.selection = selection = dict(selection)
            self._in_background(self._fetch, self.result, selection)

    def _fetch(self, result: xr.Dataset, selection: Selection) -> None:
        state: dict[str, Any]
        try:
            state = {"opened": self.page.open(result, selection), "unopened": ""}
        except Exception as error:
            state = {"opened": None, "unopened": explained(error)}
        self.post(lambda: self._update(**state) if self.selection is selection else None)


def explained(error: Exception) -> str:
    """The message that a page shows for an error. An unexpected error is also logged in full."""
    if isinstance(error, InputError | NoSolution):
        return str(error)
    logging.getLogger("workbench").error("The app met a fault", exc_info=error)
    return f"The workbench failed ({type(error).__name__}: {error}); please report this."
