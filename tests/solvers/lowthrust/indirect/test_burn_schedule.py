"""Tables of switching times, and the burns that a smoothed throttle stands for."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench.kernels.indirect.problem import COLUMNS, END, START
from workbench.solvers.lowthrust.indirect import burn_schedule


def table(burns):
    z = np.zeros((1, COLUMNS))
    z[0, [START, END]] = 0.0, 10.0
    return burn_schedule.with_burns(z, [burns])


some_burns = st.sets(st.integers(0, 10)).map(
    lambda times: [
        (float(on), float(off)) for on, off in zip(*[iter(sorted(times))] * 2, strict=False)
    ]
)


@given(some_burns)
def test_a_table_gives_back_its_burns_and_its_arcs_fill_the_leg(burns):
    z = table(burns)
    lengths = burn_schedule.arc_lengths(z)
    assert burn_schedule.burns_of(z[0]) == burns
    assert lengths[np.isfinite(lengths)].sum() == 10
    assert not burn_schedule.has_vanished_arc(z)


@given(some_burns, st.integers(0, 9))
def test_a_new_arc_turns_the_engine_the_other_way_there(burns, day):
    def is_on(z, time):
        return any(on < time < off for on, off in burn_schedule.burns_of(z[0]))

    before = table(burns)
    after = burn_schedule.with_arc(before, 0, day + 0.5, 0.1)
    changed = [
        time for time in np.arange(0.25, 10, 0.25) if is_on(before, time) != is_on(after, time)
    ]
    assert changed == [day + 0.5]


@pytest.mark.parametrize(
    ("moved", "left"),
    [
        ([(1, 2), (6, 4)], [(1, 2)]),
        ([(1, 5), (3, 6)], [(1, 6)]),
        ([(-1, 2), (4, 6)], [(0, 2), (4, 6)]),
        ([(1, 2), (4, 14)], [(1, 2), (4, 10)]),
    ],
)
def test_the_first_arc_to_vanish_is_removed(moved, left):
    z = burn_schedule.until_an_arc_vanishes(table([(1, 2), (4, 6)]), table(moved))
    assert burn_schedule.burns_of(z[0]) == left
