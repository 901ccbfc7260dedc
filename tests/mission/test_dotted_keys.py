from hypothesis import given, settings
from hypothesis import strategies as st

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


@settings(max_examples=30)
@given(tables)
def test_flattening_loses_nothing(table):
    assert nested(flattened(table)) == table


def test_keys_are_those_of_the_error_messages():
    mission = {"via": [{"body": "earth"}, {"body": "mars"}], "bodies": {"a.b [1]": {"e": 0}}}
    assert list(flattened(mission)) == ["via[1].body", "via[2].body", "bodies"]
