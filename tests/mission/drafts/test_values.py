"""A value comes back whole from the text of its boxes."""

from datetime import date, datetime

from hypothesis import given
from hypothesis import strategies as st

from workbench.mission.drafts.values import for_mission, natural, texts_of
from workbench.mission.keys import describe
from workbench.mission.schemas.transfer import TransferMission

numbers = st.floats(allow_nan=False)
moments = st.datetimes(datetime(1600, 1, 1), datetime(2600, 1, 1))


@given(numbers, numbers, moments)
def test_boxes_give_back_the_very_values_that_they_show(first, last, moment):
    for key, value in {
        "spacecraft.mass_kg": first,
        "arrival.duration_days": (first, last),
        "sweep.mass_kg": [first, last, 1.0],
        "arrival.date": moment if moment.time() != datetime.min.time() else moment.date(),
    }.items():
        info = describe(TransferMission, key)
        texts = texts_of(info, value)
        assert natural(info, texts if len(texts) == 2 else texts[0]) == value


def test_one_end_of_a_window_is_a_fixed_value_and_none_leaves_it_out():
    window = describe(TransferMission, "arrival.date")
    for texts in (["", " 2030-01-01"], ["2030-01-01", ""]):
        assert for_mission(window, natural(window, texts)) == date(2030, 1, 1)
    assert natural(window, ["", " "]) is None
