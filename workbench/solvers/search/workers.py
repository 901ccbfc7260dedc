"""The interface through which a search maps its work. `runtime.job.Job` implements it."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Protocol

# Takes the name of a stage, a function and its items, and gives the outcomes in order.
Mapper = Callable[[str, Callable[[Any], Any], list[Any]], Iterable[Any]]


class Workers(Protocol):
    def mapper(self, prefix: str = "") -> Mapper:
        """`prefix` sets the stages of one search apart from those of another."""

    def check_stop(self) -> None:
        """Raise `Stopped` if the user has asked for that."""


def in_turn(stage: str, function: Callable[[Any], Any], items: list[Any]) -> Iterator[Any]:
    return map(function, items)


class InTurn:
    """One item after another, in this thread."""

    def mapper(self, prefix: str = "") -> Mapper:
        return in_turn

    def check_stop(self) -> None:
        """Work in turn cannot be stopped."""
