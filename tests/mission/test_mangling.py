"""Whatever is done to a mission, it is read or refused in one line, with little memory."""

import copy
import math
import tomllib
import tracemalloc
from contextlib import contextmanager
from datetime import UTC, date, datetime, time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench as wb
from workbench.files import bundled
from workbench.mission.keys import key_paths
from workbench.mission.reading import STUDIES, mission_class
from workbench.mission.toml_text import parse_toml

TEXTS = {path.stem: path.read_text() for path in sorted(bundled("examples").glob("*.toml"))}
TEXTS["own body"] = """
spacecraft = "explorer"
arrival = { body = "x", date = [2030-01-01, 2032-01-01], match = "intercept" }
via = [{ body = "Eros", stay_days = [10, 20] }]
[departure]
date = 2028-01-01
launcher = { c3_km2_s2 = [0, 20], mass_kg = [1500, 900] }
[bodies.x]
epoch_jd_tdb = 2462502.5
a_au = 1.2
e = 0.2
i_deg = 3
node_deg = 24
peri_deg = 241
mean_anomaly_deg = 10
"""
EDGES = [
    *(0, -1, 1, 2, 0.5, 1e-3, 1e-300, 5e-324, 1e9, 1e308, -1e308, 10**400, math.nan, math.inf),
    *("", " ", "earth", "sun", "a\nb", "\ud800", "~none/x", "1e999", True, None, time(12), {}, []),
    *(date.min, date.max, date(1550, 2, 1), date(2649, 12, 31), datetime.min.replace(tzinfo=UTC)),
    *STUDIES,
]
SCALARS = st.sampled_from(EDGES) | st.floats() | st.integers(-5, 5000) | st.dates() | st.text()
VALUES = SCALARS | st.lists(SCALARS, max_size=3) | st.dictionaries(st.text(), SCALARS, max_size=2)
each_example = pytest.mark.parametrize("name", TEXTS)


def put(keys, path, value):
    """Set a key, in the first entry if the way leads through `[[via]]` or `[bodies]`."""
    for name in path[:-1]:
        inner = keys.get(name)
        if name in ("via", "bodies") and inner and isinstance(inner, list | dict):
            inner = next(iter(inner.values() if isinstance(inner, dict) else inner))
        if not isinstance(inner, dict):
            inner = keys[name] = {}
        keys = inner
    keys[path[-1]] = copy.deepcopy(value)


def paths_of(keys):
    return list(key_paths(mission_class(keys.get("study", "transfer"))))


@contextmanager
def refusing_in_one_line():
    try:
        yield
    except wb.InputError as error:
        assert len(str(error).splitlines()) == 1 and len(str(error)) < 500


def check(keys):
    """A mission that is accepted also survives being written, as every result writes it."""
    mission = None
    with refusing_in_one_line():
        mission = wb.read_mission(keys)
    if mission:
        again = wb.read_mission(tomllib.loads(mission.to_toml().encode().decode()))
        assert again.to_toml() == mission.to_toml()


@each_example
def test_every_key_takes_or_refuses_every_extreme_value(name):
    original = tomllib.loads(TEXTS[name])
    for path in paths_of(original):
        for value in EDGES[: -len(STUDIES)]:
            put(keys := copy.deepcopy(original), path, value)
            check(keys)


@settings(max_examples=600)
@given(st.sampled_from(list(TEXTS)), st.data())
def test_any_changes_of_keys(name, data):
    keys = tomllib.loads(TEXTS[name])
    changes = st.lists(st.tuples(st.sampled_from(paths_of(keys)), VALUES), min_size=1, max_size=3)
    for path, value in data.draw(changes):
        put(keys, path, value)
    check(keys)


@settings(max_examples=600)
@given(
    st.sampled_from(list(TEXTS)),
    st.integers(0, 500),
    st.integers(0, 30),
    st.binary(max_size=4) | st.text("0123456789e.-[]{},=\"'#\n", max_size=6).map(str.encode),
)
def test_any_damage_to_the_text(name, start, length, junk):
    content = TEXTS[name].encode()
    start %= len(content)
    with refusing_in_one_line():
        check(parse_toml(content[:start] + junk + content[start + length :], "m.toml"))


@each_example
def test_a_huge_grid_is_counted_and_never_made(name):
    keys = tomllib.loads(TEXTS[name])
    check(keys)
    for path in paths_of(keys):
        if path[-1].endswith("step_days"):
            put(keys, path, 0.001)
    tracemalloc.start()
    check(keys)
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak_bytes < 2e6
