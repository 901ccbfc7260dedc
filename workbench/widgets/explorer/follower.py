"""Keeping an answer in step with the sliders: what is solved when, and what is dropped.

One job runs at a time. It continues the last solution to the sliders' position, or searches if it
cannot. A young job may finish after the sliders have moved on, or a steady drag would show nothing.
Once they rest, the full search confirms a continued answer, and any move stops it at once.

All methods but `_work` run under `LOCK`.
"""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import xarray as xr

from workbench.errors import InputError, NoSolution, Stopped
from workbench.kernels.jit import watching_compiler
from workbench.plots.trace import CONFIRMED, CONTINUED, NO_SOLUTION, REPLACED
from workbench.runtime.job import Progress
from workbench.studies.merit import merit_of
from workbench.studies.transfer.continuation import can_continue
from workbench.widgets.base.threads import Workers, explained, post
from workbench.widgets.explorer import statuses
from workbench.widgets.explorer.answers import Answer, Position, by_continuation, by_search
from workbench.widgets.explorer.statuses import Status
from workbench.widgets.explorer.timers import Timers

REST_S = 0.3  # for which the sliders must be still before the search starts
# A job that is left behind may run until it is this old. A search may be a hopeless one.
_YOUNG_CONTINUATION_S, _YOUNG_SEARCH_S = 1.0, 0.4
_STALE_S = 1.0  # for which the answer of an earlier position may stay
_REPORT_EVERY_S = 0.15
_MOST_KEPT = 32  # confirmed answers, which a slider gets back at once


class Point(NamedTuple):
    objective: float
    state: str


@dataclass(eq=False)
class _Job:
    position: Position
    confirms: bool
    young_s: float = _YOUNG_CONTINUATION_S
    began: float = field(default_factory=time.monotonic)
    stop: threading.Event = field(default_factory=threading.Event)


class Follower:
    def __init__(self, on_change: Callable[[], None]) -> None:
        self.answer: Answer | None = None
        self.status = Status("")
        self.is_answered = True  # whether `answer` is for the sliders' present position
        self.is_confirmed = self.is_busy = self.is_compiling = False
        self.progress: Progress | None = None
        self.points: dict[tuple[Any, ...], Point] = {}
        self.last: xr.Dataset | None = None  # the last good result, from which to continue
        self._on_change, self._workers, self._turn = on_change, Workers(), threading.Lock()
        self._wanted: Position | None = None
        self._job: _Job | None = None
        self._timers = Timers(self._workers)
        self._kept: dict[tuple[Any, ...], tuple[Answer, Status]] = {}

    def follow(self, position: Position) -> None:
        self._wanted = position
        if kept := self._kept.get(position.values):
            self.last = kept[0].result
            self._settle(*kept, is_confirmed=True)
            return
        self._timers.cancel(self._confirm)
        self.is_answered, self.is_confirmed, self.is_busy = False, False, True
        self._timers.after(_STALE_S, self._withdraw)
        if self._job is None or self._job.confirms:
            self.status = statuses.SOLVING
            self._start()
        else:
            self._catch_up_when_old(self._job)
        self._on_change()

    def refuse(self, values: tuple[Any, ...] | None, status: Status) -> None:
        """There is no mission to solve. `values` are the sliders', if they are the cause."""
        if values is not None:
            self.points[values] = Point(math.nan, NO_SOLUTION)
        self._settle(None, status)

    def forget(self) -> None:
        """The mission has changed in more than its sliders."""
        self._drop_job()
        self.points, self._kept = {}, {}

    def stop(self) -> None:
        if self.is_busy and self.is_answered:
            self._settle(self.answer, statuses.UNCONFIRMED)
        elif self.is_busy:
            self._settle(None, statuses.STOPPED)

    def close(self) -> None:
        self._on_change = lambda: None
        self.stop()
        self._workers.close()

    def _start(self, confirms: bool = False) -> None:
        assert self._wanted is not None
        self._drop_job()
        job = self._job = _Job(self._wanted, confirms)
        last = None if confirms else self.last
        job.stop = self._workers.start(lambda stop: self._work(job, last, stop))

    def catch_up(self) -> None:
        """Drop a job that the sliders have left behind, however young."""
        if self._job and self._job.position is not self._wanted:
            self._start()

    def _catch_up_when_old(self, job: _Job) -> None:
        self._timers.after(job.began + job.young_s - time.monotonic(), self.catch_up)

    def _confirm(self) -> None:
        self._start(confirms=True)

    def _withdraw(self) -> None:
        self.answer = None
        self._on_change()

    def _work(self, job: _Job, last: xr.Dataset | None, stop: threading.Event) -> None:
        reported_at = time.monotonic()

        def tell(change: Callable[..., None], *arguments: Any, **state: Any) -> None:
            post(lambda: change(job, *arguments, **state) if job is self._job else None)

        def report(progress: Progress) -> None:
            nonlocal reported_at
            if time.monotonic() - reported_at > _REPORT_EVERY_S:
                reported_at = time.monotonic()
                tell(self._update, progress=progress)

        outcome: Answer | Exception | None
        try:
            with watching_compiler(lambda compiling: tell(self._update, is_compiling=compiling)):
                outcome = None if last is None else by_continuation(job.position, last, stop)
                if not (is_continued := outcome is not None):
                    if not job.confirms:
                        is_lost = last is not None and can_continue(last, job.position.mission)
                        tell(self._searching, statuses.LOST if is_lost else statuses.SEARCHING)
                    outcome = by_search(job.position, self._turn, stop, report)
        except Stopped:
            return
        except Exception as error:
            outcome, is_continued = error, False
        if job.confirms:
            tell(self._confirmed, outcome)
        else:
            tell(self._solved, outcome, is_continued)

    def _update(self, _job: _Job, **state: Any) -> None:
        vars(self).update(state)
        self._on_change()

    def _searching(self, job: _Job, status: Status) -> None:
        job.young_s = _YOUNG_SEARCH_S
        if job.position is not self._wanted:
            self._timers.cancel(self.catch_up)
            self._catch_up_when_old(job)
        self._update(job, status=status)

    def _solved(self, job: _Job, outcome: Answer | Exception, is_continued: bool) -> None:
        values, answer = job.position.values, outcome if isinstance(outcome, Answer) else None
        status = statuses.of_first(outcome, is_continued)
        if answer:
            self._record(values, answer, CONTINUED if is_continued else CONFIRMED, status)
        elif isinstance(outcome, NoSolution | InputError):
            self.points[values] = Point(math.nan, NO_SOLUTION)
        if self._wanted and values != self._wanted.values:
            self._timers.cancel(self._withdraw)
            self._timers.after(_STALE_S, self._withdraw)
            self.answer, self.status = answer, statuses.SOLVING
            self._start()
            self._on_change()
        else:
            is_confirmed = answer is not None and not is_continued
            self._settle(answer, status, is_confirmed, will_confirm=is_continued)

    def _confirmed(self, job: _Job, outcome: Answer | Exception) -> None:
        assert self.answer is not None
        answer, merit, state = self.answer, merit_of(job.position.mission), CONFIRMED
        if isinstance(outcome, Answer):
            gain = merit.gain(outcome.objective, answer.objective)
            status, state = statuses.of_gain(merit, gain), REPLACED if gain > 0 else CONFIRMED
            if gain > 0 or (gain == 0 and _tells_more(outcome.result, answer.result)):
                answer = outcome
        elif isinstance(outcome, NoSolution):
            status = statuses.KEPT_ALONE
        else:
            self._settle(answer, Status(explained(outcome), statuses.ALERT))
            return
        self._record(job.position.values, answer, state, status)
        self._settle(answer, status, is_confirmed=True)

    def _record(self, values: tuple[Any, ...], answer: Answer, state: str, status: Status) -> None:
        self.last = answer.result
        is_solved = math.isfinite(answer.objective)  # a map may have no solved cell
        self.points[values] = Point(answer.objective, state if is_solved else NO_SOLUTION)
        if state != CONTINUED:
            self._kept = dict([*self._kept.items(), (values, (answer, status))][-_MOST_KEPT:])

    def _settle(
        self,
        answer: Answer | None,
        status: Status,
        is_confirmed: bool = False,
        will_confirm: bool = False,
    ) -> None:
        """End all work, and show this as the answer for the sliders' present position."""
        self._drop_job()
        self._timers.cancel(self._withdraw, self._confirm)
        if will_confirm:
            self._timers.after(REST_S, self._confirm)
        self.answer, self.status, self.is_answered = answer, status, True
        self.is_confirmed, self.is_busy = is_confirmed, will_confirm
        self._on_change()

    def _drop_job(self) -> None:
        if self._job:
            self._job.stop.set()
        self._job, self.progress, self.is_compiling = None, None, False
        self._timers.cancel(self.catch_up)


def _tells_more(searched: xr.Dataset, continued: xr.Dataset) -> bool:
    """Whether the search's copy of a flight has alternatives or warnings of its own."""
    has_others = "alternative" in searched.dims or "route" in searched.dims
    return has_others or searched.attrs["warnings"] != continued.attrs["warnings"]
