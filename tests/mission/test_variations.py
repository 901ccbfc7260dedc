"""The table `[vary]`: what it takes, what it refuses, and the mission at each point."""

import tomllib
from datetime import date

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench as wb
from workbench.mission.variations import keys_at, points_of

BASE = {
    "spacecraft": {"mass_kg": 21, "thrust_n": 0.00125, "isp_s": 2100},
    "departure": {"date": ["2027-06-01", "2028-06-01"]},
    "arrival": {"body": "2000 SG344", "duration_days": [400, 700]},
}
DEFLECTION = BASE | {"study": "deflection", "impact": {"approach": "2031-01-01"}}


def varied(table, base=BASE):
    return wb.read_mission(base | {"vary": table})


def missions(mission):
    return [wb.read_mission(keys) for keys in keys_at(mission, points_of(mission))]


@pytest.mark.parametrize(
    "table",
    [
        {"spacecraft.thrust_n": [0.1, 0.2, 0.3]},
        {"spacecraft": {"thrust_n": [0.3, 0.1, 0.2, 0.1]}},
        {" Thrust_N ": np.array([0.1, 0.2, 0.3])},
        {"thrust_n": [100, 200, 300] * u.mN},
        {"thrust_n": {"from": 0.1, "to": 0.3, "step": 0.1}},
        {"spacecraft": {"thrust_n": {"From": 0.1, "to": 0.3, "count": 3}}},
    ],
)
def test_every_way_to_write_the_values_means_the_same(table):
    assert varied(table).vary == {"spacecraft.thrust_n": pytest.approx((0.1, 0.2, 0.3), rel=1e-15)}


def test_dates_step_in_days_and_include_both_ends():
    dates = date(2028, 1, 1), date(2028, 1, 31), date(2028, 2, 10)
    stepped = {"from": "2028-01-01", "to": "2028-02-10", "step": 30}
    for values in (stepped, pd.to_datetime(dates), [str(each) for each in dates]):
        assert varied({"departure.date": values}).vary == {"departure.date": dates}


@settings(max_examples=30)
@given(st.floats(1, 1e3), st.floats(1e-3, 1e3), st.integers(2, 200))
def test_a_range_has_its_count_and_its_exact_ends(first, width, count):
    table = {"mass_kg": {"from": first, "to": first + width, "count": count}}
    (values,) = varied(table).vary.values()
    assert (len(values), values[0], values[-1]) == (count, first, first + width)


def test_a_mission_survives_its_file():
    mission = varied({"departure.date": ["2028-01-01T06:00"], "arrival.duration_days[2]": [500]})
    assert wb.read_mission(tomllib.loads(mission.to_toml())) == mission


def test_each_point_sets_its_keys_and_nothing_else():
    base = BASE | {"via": [{"body": "Bennu", "stay_days": 10}]}
    table = {"via": {"1": {"stay_days": [20, 30]}}, "arrival.duration_days[2]": [800, 900]}
    found = [(m.via[0].stay_days, m.arrival.duration_days) for m in missions(varied(table, base))]
    assert found == [((stay, stay), (400, end)) for stay in (20, 30) for end in (800, 900)]
    assert not any(each.vary for each in missions(varied(table, base)))


def test_a_varied_key_need_not_be_given_twice():
    base = BASE | {"spacecraft": {"mass_kg": 21, "isp_s": 2100}, "arrival": {"body": "Bennu"}}
    first, _ = missions(varied({"thrust_n": [0.1, 0.2], "duration_days": [300]}, base))
    assert (first.spacecraft.thrust_n, first.arrival.duration_days) == (0.1, (300, 300))


def test_a_varied_duration_replaces_a_fixed_arrival_date():
    base = BASE | {"arrival": {"body": "Bennu", "date": "2029-01-01"}}
    (point,) = missions(varied({"arrival.duration_days": [100]}, base))
    assert (point.arrival.date, point.arrival.duration_days) == (None, (100, 100))


def test_sweep_hands_over_the_keys_that_its_map_does_not_take():
    sweep = {"mass_kg": [20, 30], "vinf_max_km_s": [1, 2], "departure_step_days": 50}
    deflection = wb.read_mission(DEFLECTION | {"sweep": sweep})
    assert list(deflection.vary) == ["spacecraft.mass_kg", "departure.vinf_max_km_s"]
    assert deflection.sweep.departure_step_days == 50
    assert not wb.read_mission(BASE | {"sweep": sweep}).vary  # a map for each, as ever
    dotted = wb.read_mission(BASE | {"sweep": {"spacecraft": {"mass_kg": [20, 30]}}})
    assert dotted.sweep is None and list(dotted.vary) == ["spacecraft.mass_kg"]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ([1, 2], "is not a table"),
        ({"spacecraft.thrust": [1]}, "did you mean spacecraft.thrust_n?"),
        ({"arrival.body": ["Eros"]}, "a sweep takes only numbers and dates"),
        ({"date": ["2028-01-01"]}, "write departure.date or arrival.date"),
        ({"mass_kg": []}, "it has no values"),
        ({"mass_kg": [20, -1]}, "-1 is out of range; give values of at least 0.001"),
        ({"mass_kg": [20, "heavy"]}, "heavy"),
        ({"mass_kg": [True]}, "is not a number"),
        ({"mass_kg": [1], "spacecraft.mass_kg": [2]}, "sets it already"),
        ({"mass_kg": {"from": 1, "to": 2}}, "needs from, to, and step or count"),
        ({"mass_kg": {"from": 1, "to": 2, "stpe": 1}}, "did you mean step?"),
        ({"mass_kg": {"from": 2, "to": 1, "step": 1}}, "does not rise"),
        ({"mass_kg": {"from": 1, "to": 2, "step": 0}}, "is not a step"),
        ({"mass_kg": {"from": 1, "to": 2, "count": 1}}, "is not a count"),
        ({"mass_kg": {"from": 1, "to": 2, "step": 1e-300}}, "over 10,000 values"),
        ({"mass_kg": {"from": 1, "to": 2, "count": 1e18}}, "over 10,000 values"),
        ({"mass_kg": range(1, 10**12)}, "over 10,000 values"),
        ({"mass_kg": range(1, 200), "isp_s": range(100, 200)}, "19,900 points"),
        ({"via[1].stay_days": [1]}, "no such entry"),
    ],
)
def test_a_bad_table_is_refused_with_its_remedy(table, words):
    with pytest.raises(wb.InputError, match=r"^vary: ") as refusal:
        varied(table)
    assert words in str(refusal.value)
