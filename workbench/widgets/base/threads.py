"""Work off the notebook's thread, and the one way in which it changes widgets.

Widgets change only under `LOCK`. There is one lock for all, since linked widgets change each other.
A worker never takes it: it hands its change to `post`.
"""

import atexit
import logging
import sys
import threading
import time
import weakref
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from workbench.errors import InputError, NoSolution
from workbench.mission.parts.quantities import one_number_in

LOCK = threading.RLock()
_POLL_S = 0.002
_CLOSING_S = 10.0  # a worker that is compiling cannot stop; it is left to end by itself
_posted = deque[Callable[[], None]]()


class Workers:
    """A widget's threads. Each is given an event, which asks it to stop."""

    def __init__(self) -> None:
        self._stops: dict[threading.Thread, threading.Event] = {}
        _all_workers.add(self)

    @property
    def busy(self) -> bool:
        return any(thread.is_alive() for thread in self._stops)

    def start(self, work: Callable[[threading.Event], None]) -> threading.Event:
        stop = threading.Event()
        thread = threading.Thread(target=work, args=[stop], name="workbench-widget", daemon=True)
        thread.start()
        alive = {each: event for each, event in self._stops.items() if each.is_alive()}
        self._stops = alive | {thread: stop}
        return stop

    def stop(self) -> None:
        for stop in self._stops.values():
            stop.set()

    def close(self) -> None:
        """Stop the threads, and wait for them. An observer may call this from one of them."""
        self.stop()
        others = [thread for thread in self._stops if thread is not threading.current_thread()]
        if others:
            wait_until(lambda: not any(thread.is_alive() for thread in others), _CLOSING_S)


_all_workers = weakref.WeakSet[Workers]()


def post(change: Callable[..., None], *arguments: Any, **options: Any) -> None:
    """Have a change made under the lock: by the notebook's thread, or else by this one."""
    _posted.append(partial(change, *arguments, **options))
    if loop := _kernel_loop():
        loop.add_callback(_run_posted)
        return
    while _posted:  # the lock's holder may be in `wait_until`, which then makes the change
        if LOCK.acquire(timeout=_POLL_S):
            try:
                _run_posted()
            finally:
                LOCK.release()


def wait_until(done: Callable[[], bool], timeout_s: float | None = None) -> bool:
    """Whether `done` came true in time. Posted changes are made meanwhile, even within a cell."""
    began = time.monotonic()
    timeout_s = None if timeout_s is None else one_number_in("timeout_s", timeout_s)
    while True:
        with LOCK:
            _run_posted()
            if done() and not _posted:
                return True
        if timeout_s is not None and time.monotonic() - began > timeout_s:
            return False
        time.sleep(_POLL_S)


def explained(error: Exception) -> str:
    """The message that a widget shows for an error. An unexpected error is also logged in full."""
    if isinstance(error, InputError | NoSolution):
        return str(error)
    if threading.main_thread().is_alive():  # or else Python is ending, and refuses new work
        logging.getLogger("workbench").error("A widget met a fault", exc_info=error)
    return f"The workbench failed ({type(error).__name__}: {error}); please report this."


def _run_posted() -> None:
    with LOCK:
        while _posted:
            try:
                _posted.popleft()()
            except Exception:  # a user's observer must not end a worker
                logging.getLogger("workbench").exception("A widget's observer failed")


def _kernel_loop() -> Any:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return getattr(getattr(shell, "kernel", None), "io_loop", None)


@atexit.register
def _close_all() -> None:
    """Compiled code must not run on while Python is taken down."""
    for workers in list(_all_workers):
        workers.stop()
    for workers in list(_all_workers):
        workers.close()
