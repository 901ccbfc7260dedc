import tomllib

import numpy as np
import pytest

import workbench as wb
from benchmarks.cases import cases, expected
from workbench.results.dataset import warnings_of


def ephemeris(**keys):
    return wb.run({"study": "ephemeris", "body": "Apophis", **keys})


def test_the_catalogues_asteroids_are_where_jpl_puts_them():
    for case in cases("sky"):
        result = wb.run(case)
        for variable, rule in expected(case).items():
            assert abs(result[variable].values - rule["near"]).max() < rule["within"], case.stem


def test_the_reference_cases_from_publishers_files(outside):
    folder = outside / "cases/files"
    for case, rules in tomllib.loads((folder / "expected.toml").read_text()).items():
        result = wb.run(folder / f"{case}.toml")
        for rule in rules:
            assert abs(result[rule["variable"]].values - rule["near"]).max() < rule["within"], case


def test_listed_dates_keep_their_order_and_a_window_has_both_ends():
    window = ephemeris(date=["2030-01-01", "2030-01-11"], step_days=4)
    listed = ephemeris(dates=["2030-01-11", "2030-01-01"])
    assert list(np.diff(window["jd_tdb"])) == [4, 4, 2]
    assert np.array_equal(listed["position_km"], window["position_km"][[-1, 0]])


def test_a_poorly_known_orbit_is_flagged():
    assert "poorly known" in warnings_of(ephemeris(body="2020 PJ6", dates="2030-01-01"))[0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "dates: a value is missing"),
        ({"dates": "2030-01-01", "date": "2030-01-01"}, "keep the list or"),
        ({"date": ["2030-01-01", "2130-01-01"], "step_days": 1e-3}, "the limit is"),
    ],
)
def test_bad_missions_are_refused(keys, message):
    with pytest.raises(wb.InputError, match=message):
        ephemeris(**keys)
