"""What a worker finds for one position of the sliders, and the two ways in which it finds it."""

import threading
from collections.abc import Callable
from itertools import islice
from typing import Any, NamedTuple

import xarray as xr

from workbench.errors import Stopped
from workbench.mission.base import Mission
from workbench.results.summary import flight_facts
from workbench.runtime.job import Progress
from workbench.studies import exploring, running
from workbench.studies.merit import merit_of
from workbench.studies.transfer.continuation import continued

_POLL_S = 0.005
_MOST_FACTS = 6


class Position(NamedTuple):
    values: tuple[Any, ...]  # of the sliders, in order
    mission: Mission
    origin: xr.Dataset | None  # the result whose orbits are used


class Answer(NamedTuple):
    """A result with all that is shown of it, so that the notebook's thread computes nothing."""

    result: xr.Dataset
    objective: float
    flight: xr.Dataset | None
    facts: dict[str, str]


def by_continuation(position: Position, last: xr.Dataset, stop: threading.Event) -> Answer | None:
    result = continued(last, position.mission, stop)
    return None if result is None else _answer(position, result)


def by_search(
    position: Position,
    turn: threading.Lock,
    stop: threading.Event,
    progress: Callable[[Progress], None],
) -> Answer:
    """Searches take turns, so that those which are slow to stop cannot pile up in a drag."""
    while not turn.acquire(timeout=_POLL_S):
        if stop.is_set():
            raise Stopped("The study was stopped.")
    try:
        result = exploring.searched(position.mission, position.origin, stop, progress)
        return _answer(position, result)
    finally:
        turn.release()


def _answer(position: Position, result: xr.Dataset) -> Answer:
    merit, flight = merit_of(position.mission), exploring.best_flight(result)
    objective = merit.of(result)
    if flight is result:  # a whole summary would take a fifth of a step's time
        facts = flight_facts(result)
        facts.setdefault(merit.label, f"{objective:,.6g} {merit.unit}")
    else:
        facts = dict(islice(running.summary(result).facts.items(), _MOST_FACTS))
    return Answer(result, objective, flight, facts)
