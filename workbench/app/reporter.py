"""News of a run, from the thread that does it."""

import threading
import time
from collections.abc import Callable
from typing import Any

import xarray as xr
from numba.core.event import Listener

from workbench.runtime.job import Progress

_REPORT_EVERY_S, _PARTIAL_EVERY_S = 0.15, 1.0


class Reporter(Listener):
    """Passes on progress and partial results, no more often than a page can draw.

    As a listener to numba, it also tells when the wait is for the compiler.
    """

    def __init__(self, tell: Callable[..., None], stop: threading.Event) -> None:
        self._tell, self._stop = tell, stop
        self._latest: Progress | None = None
        self._told = self._drawn = 0.0
        self._compilations = 0  # they nest, and numba does one nest at a time

    def __call__(self, progress: Progress) -> None:
        now = time.monotonic()
        self._latest = progress if progress.partial else self._latest
        if self._stop.is_set() or now - self._told < _REPORT_EVERY_S:
            return
        state: dict[str, Any] = {"progress": progress}
        if progress.partial and now - self._drawn > _PARTIAL_EVERY_S:
            state["result"], self._drawn = progress.partial(), now
        self._told = now
        self._tell(**state)

    def partial(self) -> xr.Dataset | None:
        return self._latest.partial() if self._latest and self._latest.partial else None

    def on_start(self, _event: Any) -> None:
        self._compilations += 1
        if self._compilations == 1:
            self._tell(compiling=True)

    def on_end(self, _event: Any) -> None:
        self._compilations = max(self._compilations - 1, 0)
        if not self._compilations:
            self._tell(compiling=False)
