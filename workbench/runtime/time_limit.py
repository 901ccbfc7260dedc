"""A time budget: work that ends at a deadline as if it had been stopped."""

import threading
import time
from dataclasses import replace

from workbench.runtime.job import Job


class _Deadline(threading.Event):
    def __init__(self, stop: threading.Event, seconds: float) -> None:
        super().__init__()
        self._stop, self._end = stop, time.monotonic() + seconds

    def is_set(self) -> bool:
        return self._stop.is_set() or time.monotonic() >= self._end


def limited(job: Job, seconds: float | None) -> Job:
    """The job, which also raises `Stopped` once so long has passed from now.

    To tell that from the user's own stop, catch it and call the first job's `check_stop`.
    """
    return job if seconds is None else replace(job, stop=_Deadline(job.stop, seconds))
