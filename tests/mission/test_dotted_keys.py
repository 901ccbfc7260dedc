from hypothesis import given, settings
from hypothesis import strategies as st

from workbench.app.components.controls import Choice, Number, Numbers, Window, spacecraft
from workbench.mission.dotted_keys import flattened, nested

names = st.text("abc_", min_size=1, max_size=3)
values = st.integers() | st.text(max_size=3) | st.lists(st.integers(), max_size=2)
tables = st.recursive(
    st.dictionaries(names, values, min_size=1, max_size=3),
    lambda inner: st.dictionaries(
        names, inner | st.lists(inner, min_size=1, max_size=2), min_size=1, max_size=2
    ),
    max_leaves=5,
)
numbers = st.floats(allow_nan=False)


@settings(max_examples=30)
@given(tables)
def test_flattening_loses_nothing(table):
    assert nested(flattened(table)) == table


def test_keys_are_those_of_the_error_messages():
    mission = {"via": [{"body": "earth"}, {"body": "mars"}], "bodies": {"a.b [1]": {"e": 0}}}
    assert list(flattened(mission)) == ["via[1].body", "via[2].body", "bodies"]


@given(numbers, numbers)
def test_a_control_gives_back_the_very_numbers_that_it_shows(first, last):
    for kind, value in [(Number, first), (Window, [first, last]), (Numbers, [first, last, 1])]:
        control = kind("key", "Label")
        assert control.changes(control.shown({"key": value})) == {"key": value}


def test_one_end_of_a_window_is_a_fixed_value_and_none_leaves_it_out():
    window = Window("date", "Date")
    assert window.changes(["", " 2030-01-01"]) == {"date": "2030-01-01"}
    assert window.changes(["", " "]) == {"date": None}


def test_a_choice_shows_its_first_option_for_a_missing_key():
    assert Choice("key", "Label", options={"one": 1, "two": 2}).shown({}) == ["one"]


def test_a_preset_that_is_edited_becomes_custom():
    presets = spacecraft()[0]
    keys = presets.changes(["explorer"])
    assert presets.shown(keys) == ["explorer"]
    assert presets.shown(keys | {"spacecraft.mass_kg": 1400}) == ["custom"]
