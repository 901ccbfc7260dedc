"""The interface of a global search: propose candidates, finish them, and keep the distinct ones.

A cheap estimate proposes candidates in batches, the likeliest first. A local solver finishes a
batch. The next is tried only if `is_settled` is still false. The solutions are ranked, and
near-copies of better ones are dropped.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

Candidate = TypeVar("Candidate")
Solution = TypeVar("Solution")
Item = TypeVar("Item")

# Takes the features of one item and those of several, and says which of those resemble it.
Resemblance = Callable[[Any, Any], np.ndarray]


class Batch(NamedTuple, Generic[Candidate]):
    name: str  # for reports of progress
    candidates: Iterable[Candidate]


class Findings(NamedTuple, Generic[Solution]):
    exact: list[Solution]
    smoothed: list[Solution]  # feasible but not yet optimal; another method may start from them


class Search(ABC, Generic[Candidate, Solution]):
    @abstractmethod
    def propose(self) -> Iterator[Batch[Candidate]]:
        """Batches of candidates, the likeliest first."""

    @abstractmethod
    def finish(self, batch: Batch[Candidate]) -> Findings[Solution]:
        """Solve a batch locally. Candidates that can no longer be the best may be dropped."""

    @abstractmethod
    def rank(self, solutions: list[Solution]) -> list[Solution]:
        """The best first, without near-copies."""

    def is_settled(self, found: Findings[Solution]) -> bool:
        """Whether less likely batches may be left untried."""
        return bool(found.exact)

    def run(self) -> Findings[Solution]:
        found: Findings[Solution] = Findings([], [])
        for batch in self.propose():
            exact, smoothed = self.finish(batch)
            found = Findings(found.exact + exact, found.smoothed + smoothed)
            if self.is_settled(found):
                break
        return Findings(self.rank(found.exact), self.rank(found.smoothed))


def within_one(own: np.ndarray, others: np.ndarray) -> np.ndarray:
    """For features that are scaled so that a difference of 1 in any of them matters."""
    return np.abs(others - own).max(axis=1) < 1


def distinct(
    ranked: Sequence[Item],
    features: np.ndarray,
    resembles: Resemblance = within_one,
    most: int | None = None,
) -> list[Item]:
    """The items that resemble no better one that is kept. `features` has a row for each."""
    kept, left = list[Item](), np.arange(len(ranked))
    while len(left) and len(kept) != most:
        best, left = left[0], left[1:]
        kept.append(ranked[best])
        left = left[~resembles(features[best], features[left])] if len(left) else left
    return kept
