"""Progress reports from the thread that runs a mission to the page that shows it."""

import threading
import time
from collections.abc import Callable
from typing import Any

import xarray as xr

from workbench.runtime.job import Progress

_REPORT_EVERY_S, _PARTIAL_EVERY_S = 0.15, 1.0


class Reporter:
    """Passes on progress and partial results, no more often than a page can draw."""

    def __init__(self, tell: Callable[..., None], stop: threading.Event) -> None:
        self._tell, self._stop = tell, stop
        self._latest: Progress | None = None
        self._reported_at = self._partial_at = 0.0

    def __call__(self, progress: Progress) -> None:
        now = time.monotonic()
        self._latest = progress if progress.partial else self._latest
        if self._stop.is_set() or now - self._reported_at < _REPORT_EVERY_S:
            return
        state: dict[str, Any] = {"progress": progress}
        if progress.partial and now - self._partial_at > _PARTIAL_EVERY_S:
            state["result"], self._partial_at = progress.partial(), now
        self._reported_at = now
        self._tell(**state)

    def partial(self) -> xr.Dataset | None:
        return self._latest.partial() if self._latest and self._latest.partial else None
