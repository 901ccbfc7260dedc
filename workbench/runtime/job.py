"""`Job`: a study's workers, checkpoint, progress reports and stop signal."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import xarray as xr

from workbench.errors import Stopped
from workbench.runtime.checkpoint import MISSING, Checkpoint
from workbench.runtime.pools import Pending, cluster_pool, local_pool
from workbench.solvers.search.workers import Mapper

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
_POLL_INTERVAL_S = 0.5  # between checks of the stop signal while an item is awaited


class Progress(NamedTuple):
    label: str
    done: int
    total: int
    partial: Callable[[], xr.Dataset] | None = None  # builds the result so far


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class Job:
    workers: int = field(default_factory=available_cores)
    on_progress: Callable[[Progress], None] | None = None
    stop: threading.Event = field(default_factory=threading.Event)
    checkpoint: Checkpoint | None = None
    shows_partial: bool = False  # whether the caller displays partial results
    client: Any = None  # a dask client, which then does the work instead of threads

    def check_stop(self) -> None:
        if self.stop.is_set():
            raise Stopped("The study was stopped.")

    def report(
        self, label: str, done: int, total: int, partial: Callable[[], xr.Dataset] | None = None
    ) -> None:
        """Tell the caller how far the work is. This is also where a study stops when asked."""
        if self.on_progress:
            self.on_progress(Progress(label, done, total, partial))
        self.check_stop()

    def map(
        self, stage: str, function: Callable[[Item], Outcome], items: Iterable[Item]
    ) -> Iterator[Outcome]:
        """The outcome of each item, in order, computed on all workers.

        The function must be pure and picklable, and `stage` must be unique within the study.
        Outcomes are saved in the checkpoint, so they hold only plain values, arrays and this
        package's records; and the items must be the same on any number of workers.
        """
        local = self.client is None
        pool = local_pool(function, self.workers) if local else cluster_pool(function, self.client)
        with pool as (submit, ahead):
            queued = deque[tuple[int, Any, Pending | None]]()
            for number, item in enumerate(items):
                saved = self.checkpoint.get(stage, number) if self.checkpoint else MISSING
                queued.append((number, saved, submit(item) if saved is MISSING else None))
                if len(queued) >= ahead:
                    yield self._outcome(stage, *queued.popleft())
            while queued:
                yield self._outcome(stage, *queued.popleft())

    def mapper(self, prefix: str = "", so_far: Callable[[], xr.Dataset] | None = None) -> Mapper:
        """`map` in the form that searches take, which also reports each stage's progress."""

        def reporting(
            stage: str, function: Callable[[Any], Any], items: list[Any]
        ) -> Iterator[Any]:
            self.report(prefix + stage, 0, len(items), so_far)
            for done, outcome in enumerate(self.map(prefix + stage, function, items), 1):
                yield outcome
                self.report(prefix + stage, done, len(items), so_far)

        return reporting

    def unsaved(self) -> "Job":
        """This job with no checkpoint or cluster, for work that is quicker to repeat."""
        return replace(self, checkpoint=None, client=None)

    def _outcome(self, stage: str, number: int, outcome: Any, pending: Pending | None) -> Any:
        self.check_stop()
        if pending is None:
            return outcome
        while outcome is MISSING:
            self.check_stop()
            with suppress(TimeoutError):
                outcome = pending.result(_POLL_INTERVAL_S)
        if self.checkpoint:
            self.checkpoint.put(stage, number, outcome)
        return outcome
