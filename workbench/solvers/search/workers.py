"""The interface through which a search maps its work. `runtime.job.Job` implements it."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, Protocol

# Takes the name of a stage, a function and its items, and gives the outcomes in order.
Mapper = Callable[[str, Callable[[Any], Any], list[Any]], Iterable[Any]]


class Workers(Protocol):
    def mapper(self, prefix: str = "") -> Mapper:
        """`prefix` sets the stages of one search apart from those of another."""

    def check_stop(self) -> None:
        """Raise `Stopped` if the user has asked for that."""


class Prefixed(NamedTuple):
    """Workers for one of several solves, whose stages would otherwise have the same names."""

    workers: Workers
    prefix: str

    def mapper(self, prefix: str = "") -> Mapper:
        return self.workers.mapper(self.prefix + prefix)

    def check_stop(self) -> None:
        self.workers.check_stop()


def in_turn(stage: str, function: Callable[[Any], Any], items: list[Any]) -> Iterator[Any]:
    return map(function, items)


class InTurn:
    """One item after another, in this thread."""

    def mapper(self, prefix: str = "") -> Mapper:
        return in_turn

    def check_stop(self) -> None:
        """Work in turn cannot be stopped."""
