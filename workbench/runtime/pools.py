"""Where the pieces of a study are computed: in this thread, in several, or on a dask cluster."""

import logging
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from functools import partial
from typing import Any, NamedTuple, Protocol

from workbench.errors import InputError, Stopped
from workbench.solvers.lowthrust.indirect.interruption import interruptible
from workbench.version import __version__

_REMOTE_POLL_S = 0.002
_AHEAD = 16  # items queued for each worker, so that one slow item leaves none of them idle
_CONNECT_SECONDS = 10


class Pending(Protocol):
    def result(self, timeout: float) -> Any:
        """The outcome. Raises TimeoutError if it is not ready by then."""


class Pool(NamedTuple):
    submit: Callable[[Any], Pending]
    ahead: int  # how many items to keep queued


class Deferred(NamedTuple):
    """An outcome that is computed when it is asked for."""

    function: Callable[[Any], Any]
    item: Any

    def result(self, timeout: float) -> Any:
        return self.function(self.item)


class Remote:
    """An outcome on a cluster. dask's own timeout can fail if it ends as the outcome arrives."""

    def __init__(self, future: Any) -> None:
        self._future = future

    def result(self, timeout: float) -> Any:
        deadline = time.monotonic() + timeout
        while not self._future.done():
            if time.monotonic() > deadline:
                raise TimeoutError
            time.sleep(_REMOTE_POLL_S)
        return self._future.result()


@contextmanager
def local_pool(function: Callable[[Any], Any], workers: int) -> Iterator[Pool]:
    if workers == 1:
        yield Pool(partial(Deferred, function), 1)
        return
    threads, is_left = ThreadPoolExecutor(workers), threading.Event()

    def check(shots: int) -> None:
        if is_left.is_set():
            raise Stopped("Nothing waits for this work.")

    def outcome(item: Any) -> Any:
        with interruptible(check):
            return function(item)

    try:
        # The caller's context says when the indirect method is to be interrupted.
        yield Pool(lambda item: threads.submit(copy_context().run, outcome, item), _AHEAD * workers)
    finally:
        is_left.set()
        threads.shutdown(cancel_futures=True)


@contextmanager
def cluster_pool(function: Callable[[Any], Any], client: Any) -> Iterator[Pool]:
    """A pool on a dask cluster. dask repeats a lost worker's tasks, and cancels dropped futures."""
    from distributed import KilledWorker

    try:
        # A task, unlike scattered data, outlives the worker that held it.
        shared = client.submit(_unpacked, pickle.dumps(function), __version__, pure=False)
        ahead = _AHEAD * max(sum(client.nthreads().values()), 4)
        yield Pool(lambda item: Remote(client.submit(_call, shared, item, pure=False)), ahead)
    except (CancelledError, KilledWorker, ConnectionError) as error:
        raise InputError(
            f"scheduler: the cluster lost the work ({type(error).__name__}); look at its logs, "
            "start it again, and run the same command to resume."
        ) from None


def _unpacked(function: bytes, version: str) -> Any:
    """Unpickle the function on a worker, after checking that its version matches."""
    if version != __version__:
        raise InputError(
            f"scheduler: a worker has nea-workbench {__version__}; install {version} on it."
        )
    return pickle.loads(function)


def _call(function: Callable[[Any], Any], item: Any) -> Any:
    return function(item)


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """The dask client of an address, or the caller's own client, which is left open."""
    if scheduler is None or hasattr(scheduler, "nthreads"):
        yield scheduler
        return
    with _client(scheduler) as client:
        if not client.nthreads():
            logging.getLogger("workbench").warning("Waiting for a worker to join %s.", scheduler)
        yield client


def _client(address: Any) -> Any:
    example = "an address like tcp://127.0.0.1:8786"
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"scheduler: {address!r:.40} is not a dask Client or {example}.")
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'scheduler: dask is not installed; run pip install "dask[distributed]".'
        ) from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"scheduler: no dask scheduler answers at {address:.80}; start one, and give {example}."
        ) from None
