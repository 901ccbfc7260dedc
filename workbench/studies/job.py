"""How a study is run: on how many cores, who hears of its progress, and when it stops."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import xarray as xr

from workbench.errors import Stopped

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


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
        """
        if self.workers == 1:
            for item in items:
                self.check_stop()
                yield function(item)
            return
        pool, running = ThreadPoolExecutor(self.workers), deque[Future[Outcome]]()
        try:
            for item in items:
                running.append(pool.submit(function, item))
                if len(running) >= 8 * self.workers:
                    yield running.popleft().result()
                self.check_stop()
            while running:
                yield running.popleft().result()
                self.check_stop()
        finally:
            pool.shutdown(cancel_futures=True)
