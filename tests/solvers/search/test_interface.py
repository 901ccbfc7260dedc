"""The shape that every global search shares."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from workbench.solvers.search.interface import Batch, Findings, Search, distinct


class SquareRoots(Search):
    """A candidate that is negative cannot be finished, and only comes close."""

    def __init__(self, *batches):
        self.batches, self.tried = batches, 0

    def propose(self):
        return (Batch("numbers", batch) for batch in self.batches)

    def finish(self, batch):
        self.tried += 1
        roots = [x**0.5 for x in batch.candidates if x >= 0]
        return Findings(roots, [x for x in batch.candidates if x < 0])

    def rank(self, solutions):
        return distinct(sorted(solutions), np.sort(solutions)[:, None])


def test_a_search_stops_at_the_first_batch_that_settles_it():
    search = SquareRoots([-1, -5], [25, 4, 5, -3], [1])
    assert search.run() == ([2, 5], [-5, -3, -1])
    assert search.tried == 2


def test_a_search_may_find_nothing():
    assert SquareRoots([], []).run() == ([], [])


@given(st.lists(st.tuples(st.floats(0, 4), st.floats(0, 4)), max_size=20), st.integers(1, 5))
def test_an_item_is_kept_unless_a_better_kept_one_resembles_it(points, most):
    features = np.reshape(points, (-1, 2))
    kept = distinct(range(len(points)), features)
    for n, own in enumerate(features):
        resembles = any(abs(own - features[better]).max() < 1 for better in kept if better < n)
        assert (n in kept) != resembles
    assert distinct(range(len(points)), features, most=most) == kept[:most]
