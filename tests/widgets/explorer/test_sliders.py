"""What the explorer's sliders take, where they start, and what they write into the mission."""

from datetime import date, datetime

import astropy.units as u
import ipywidgets
import numpy as np
import pytest

import workbench as wb
from workbench.mission.dotted_keys import flattened
from workbench.widgets.explorer.follower import Follower

THRUST, DATE, DAYS = "spacecraft.thrust_n", "departure.date", "arrival.duration_days"
YEAR = ("2027-01-01", "2028-01-01")


@pytest.fixture(autouse=True)
def unsolved(monkeypatch):
    monkeypatch.setattr(Follower, "follow", lambda self, position: None)


def keys_of(explorer):
    return flattened(explorer.mission.to_mapping())


def test_a_number_is_kept_exactly(explore, mission):
    explorer = explore(mission, {THRUST: (50 * u.mN, 0.2)})
    slider, box = explorer.controls[THRUST], ipywidgets.FloatText(0.1)
    ipywidgets.link((box, "value"), (slider, "value"))
    for value in np.random.default_rng(1).uniform(0.05, 0.2, 20):
        box.value = value
        assert slider.value == explorer.mission.spacecraft.thrust_n == value
    slider.value = 5
    assert slider.value == 0.2
    for bad in (np.nan, "fast", None, True):
        with pytest.raises(wb.InputError, match=THRUST):
            slider.value = bad


@pytest.mark.parametrize(
    "given", ["2027-07-04", date(2027, 7, 4), datetime(2027, 7, 4), np.datetime64("2027-07-04")]
)
def test_a_date_comes_in_any_form(explore, mission, given):
    explorer = explore(mission, {DATE: YEAR})
    explorer.controls[DATE].value = given
    assert explorer.controls[DATE].value == date(2027, 7, 4)
    assert keys_of(explorer)[DATE] == "2027-07-04"


def test_the_browser_moves_a_slider_and_types(explore, mission):
    slider = explore(mission, {DATE: YEAR}).controls[DATE]
    slider.set_state({"value": slider.get_state()["value"] + 86_400_000})
    assert slider.value == date(2027, 6, 2)
    for text, problem in [("2031-01-01", "off the slider"), ("soon", DATE)]:
        slider._receive(slider, {"typed": text}, [])
        assert problem in slider._problem
        assert slider.value == date(2027, 6, 2)
    slider._receive(slider, {"typed": "2027-08-01 12:00"}, [])
    assert (slider.value, slider._problem) == (datetime(2027, 8, 1, 12), "")


def test_whole_numbers_step_by_one(explore, mission):
    slider = explore(mission, {"model.max_revolutions": (0, 5)}).controls["model.max_revolutions"]
    slider.value = 2.0
    assert (repr(slider.value), slider.step) == ("2", 1)
    with pytest.raises(wb.InputError, match="whole number"):
        slider.value = 2.5


WINDOWS = {
    "departure": {"date": ["2027-06-01", "2027-06-21"]},
    "arrival": {"body": "Apophis", "duration_days": [400, 700]},
}


@pytest.mark.parametrize(
    ("changes", "sliders", "expected"),
    [
        ({}, {THRUST: (0.2, 0.3)}, {THRUST: 0.2}),
        ({}, {"spacecraft.duty_cycle": (0, 1)}, {"spacecraft.duty_cycle": 1}),
        ({}, {"spacecraft.propellant_kg": (50, 200)}, {"spacecraft.propellant_kg": 200}),
        (
            {},
            {"arrival.date": ("2029-01-01", "2030-01-01")},
            {"arrival.date": "2029-05-01", DAYS: None},
        ),
        ({}, {f"{DAYS}[2]": (800, 900)}, {DAYS: [700, 800]}),
        (WINDOWS, {DATE: YEAR, DAYS: (100, 900)}, {DATE: "2027-06-11", DAYS: 700}),
        (WINDOWS, {f"{DAYS}[1]": (450, 600), f"{DAYS}[2]": (500, 650)}, {DAYS: [450, 650]}),
        (
            {"via": "earth"},
            {"via[1].date": ("2028-05-01", "2028-05-21")},
            {"via[1].date": "2028-05-11"},
        ),
        (
            {"via": "earth"},
            {"via[1].min_altitude_km": (200, 9000)},
            {"via[1].min_altitude_km": 500},
        ),
        (
            {"spacecraft": "cubesat"},
            {THRUST: (0.001, 0.002)},
            {THRUST: 0.00125, "spacecraft.mass_kg": 21},
        ),
    ],
)
def test_where_sliders_start(explore, mission, changes, sliders, expected):
    keys = keys_of(explore(mission | changes, sliders))
    assert {key: keys.get(key) for key in expected} == expected


@pytest.mark.parametrize(
    ("sliders", "message"),
    [
        ({}, "names no key"),
        ({3: (1, 2)}, "not a key"),
        ({"spacecraft.thrust": (1, 2)}, "thrust_n"),
        ({"arrival.body": (1, 2)}, "only numbers and dates"),
        ({"via[1].date": YEAR}, "no such entry"),
        ({f"{THRUST}[1]": (1, 2)}, "no such item"),
        ({DAYS: (1, 2), f"{DAYS}[1]": (1, 2)}, "keep one"),
        ({THRUST: (0.2, 0.1)}, "swap"),
        ({THRUST: (0.1, 0.1)}, "different"),
        ({THRUST: 0.1}, r"\(low, high\)"),
        ({THRUST: (0.1, np.inf)}, "finite"),
        ({THRUST: (-1, 1)}, "too low"),
        ({THRUST: YEAR}, THRUST),
        ({DATE: ("2027-01-01", "never")}, DATE),
    ],
)
def test_bad_sliders_are_refused(explore, mission, sliders, message):
    with pytest.raises(wb.InputError, match=message):
        explore(mission, sliders)


def test_hardware_has_sliders_but_its_published_figures_do_not(explore, mission):
    mission["spacecraft"] = {"mass_kg": 900, "thruster": "NSTAR", "array_kw": 4}
    mission["departure"]["launcher"] = "Falcon 9 RTLS"
    limits = {"departure.vinf_max_km_s": (0, 5), "departure.declination_max_deg": (5, 90)}
    explorer = explore(mission, limits | {"spacecraft.thruster_count": (1, 4)})
    assert [explorer.controls[key].value for key in limits] == pytest.approx([10**0.5, 28.5])
    explorer.controls["spacecraft.thruster_count"].value = 3
    assert keys_of(explorer)["spacecraft.thruster_count"] == 3
    assert keys_of(explorer)["departure.launcher"] == "Falcon 9 RTLS"
    for key in ("spacecraft.thruster.isp_s", "departure.launcher.mass_kg[1]"):
        with pytest.raises(wb.InputError, match="are fixed; give a table of your own"):
            explore(mission, {key: (1000, 2000)})
