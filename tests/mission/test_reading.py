import copy
import unicodedata
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from astropy import units as u
from astropy.time import Time, TimeDelta

import workbench as wb
from workbench.files import bundled
from workbench.mission.parts.spacecraft import PRESETS

MISSION = {
    "spacecraft": {"mass_kg": 600, "thrust_n": 0.09, "isp_s": 3100, "duty_cycle": 0.5},
    "departure": {"date": [date(2027, 4, 1), date(2027, 5, 1)], "vinf_max_km_s": 1.5},
    "arrival": {"body": "Apophis", "duration_days": 730.5},
}
EXAMPLE = bundled("examples") / "from-l5.toml"


def with_key(dotted, value):
    keys = table = copy.deepcopy(MISSION)
    *tables, key = dotted.split(".")
    for name in tables:
        table = table.setdefault(name, {})
    table[key] = value
    return keys


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("spacecraft.mass_kg", 0.6 * u.t),
        ("spacecraft.mass_kg", np.int32(600)),
        ("spacecraft.mass_kg", "600"),
        ("spacecraft.thrust_n", 90 * u.mN),
        ("spacecraft.isp_s", 3100 * u.s),
        ("spacecraft.duty_cycle", 50 * u.percent),
        ("spacecraft.POWER", " Constant"),
        ("departure.vinf_max_km_s", 1500 * u.m / u.s),
        ("departure.date", ["2027-04-01", "2027/5/1"]),
        ("departure.date", Time(["2027-04-01", "2027-05-01"], scale="tdb")),
        ("departure.date", (Time(2461496.5, format="jd", scale="tdb"), datetime(2027, 5, 1))),
        ("departure.date", np.array(["2027-04-01", "2027-05-01"], "datetime64[ns]")),
        ("departure.date", pd.to_datetime(["2027-04-01", "2027-05-01"])),
        ("arrival.duration_days", [2, 2] * u.yr),
        ("arrival.duration_days", TimeDelta(730.5 * u.d)),
        ("arrival.duration_days", timedelta(days=730.5)),
        ("arrival.duration_days", np.timedelta64(17_532, "h")),
    ],
    ids=lambda value: value if isinstance(value, str) else type(value).__name__,
)
def test_a_value_in_another_form_means_the_same(key, value):
    assert wb.read_mission(with_key(key, value)).model_dump() == (
        wb.read_mission(MISSION).model_dump()
    )


@pytest.mark.parametrize(
    ("given", "seconds_to_tdb"),
    [("2020-01-01T02:00+02:00", 37 + 32.184), (Time("2020-01-01", scale="tai"), 32.184)],
)
def test_other_time_scales_become_tdb(given, seconds_to_tdb):
    first, _ = wb.read_mission(with_key("departure.date", given)).departure.date
    assert (first - datetime(2020, 1, 1)).total_seconds() == pytest.approx(seconds_to_tdb, abs=2e-3)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("spacecraft.mass_kg", 3 * u.m, "has the wrong unit; give one that converts to kg"),
        ("spacecraft.mass_kg", True, "true is not a number"),
        ("spacecraft.thrust_n", 0, "a transfer needs thrust"),
        ("departure.date", pd.NaT, "is not a date; write it as"),
        ("departure.date", "01/02/2030", "is ambiguous: .*; write 2030-02-01 or 2030-01-02"),
        ("departure.date", Time(1e7, format="jd", scale="tdb"), "outside the DE440"),
        ("departure.date", ["2030-01-01"] * 3, "3 values were given; give one, or"),
        ("arrival.duration_days", 30_000, "limit arrival.duration_days to 7,305"),
        ("arrival.method", "direct", "move it to the top"),
        ("isp_s", 3000, r"move it to \[spacecraft\]"),
        ("impact", {}, 'set study = "deflection"'),
        ("objective", "momentum", 'set arrival.match = "intercept"'),
        ("via", [{"body": "earth"}] * 7, "has 7 entries; give at most 6"),
        ("model.perturbers", ["earth-moon", "moon"], "holds the Earth and the Moon already"),
        ("sweep.isp_s", range(10**12), "over 1,000,000 values; shorten it"),
        ("catalogue", 5, "is not a path"),
        ("study", "porkchops", "did you mean porkchop"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_refusal_names_the_key_and_the_remedy(key, value, message):
    with pytest.raises(wb.InputError, match=f"^{key}: .*{message}"):
        wb.read_mission(with_key(key, value))


@pytest.mark.parametrize("source", [None, 5, "", "study = 'transfer'\n[spacecraft]"])
def test_what_is_no_mission_is_refused_in_one_line(source):
    with pytest.raises(wb.InputError, match=r"\A.* is not a (mission|path); .*\Z"):
        wb.read_mission(source)


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_has_a_tank_and_yields_to_keys_beside_it(name):
    assert wb.read_mission(with_key("spacecraft", name)).spacecraft.propellant_kg > 0
    craft = wb.read_mission(with_key("spacecraft", {"preset": name, "ISP_S": 999})).spacecraft
    assert (craft.isp_s, craft.mass_kg) == (999, PRESETS[name]["mass_kg"])


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").encode("utf-16"),
        lambda text: ("# Kosten in €\n" + text).encode("cp1252"),
        lambda text: text.replace("\n", " \t\n\n").replace(" = ", "\xa0=\t").rstrip().encode(),
        lambda text: text.replace("[departure]", "[Departure]").replace("trans", "Trans").encode(),
        lambda text: text.replace("2029-01-01", '"2029-1-1"').replace("0.0014", ".0014").encode(),
    ],
    ids=["notepad", "utf-16", "code page", "spacing", "capitals", "spelling"],
)
def test_a_file_as_people_save_it_is_the_same_mission(saved, tmp_path):
    (tmp_path / "m.toml").write_bytes(saved(EXAMPLE.read_text()))
    assert wb.read_mission(tmp_path / "m.toml") == wb.read_mission(EXAMPLE)


def test_accents_are_the_same_however_they_are_stored():
    apart = unicodedata.normalize("NFD", "Möwe")
    assert wb.read_mission(with_key("arrival.body", apart)).arrival.body == "Möwe"


def test_a_catalog_is_relative_to_its_mission_file_and_stays_found(tmp_path, monkeypatch):
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder/m.toml").write_text('catalog = "orbits.csv"\n' + EXAMPLE.read_text())
    monkeypatch.chdir(tmp_path)
    wb.read_mission("folder/m.toml").save("moved.toml")
    assert wb.read_mission("moved.toml").catalog == tmp_path / "folder/orbits.csv"


def test_a_table_that_is_left_out_is_named_by_the_key_that_it_needs():
    with pytest.raises(wb.InputError, match=r"^system\.secondary: a value is missing"):
        wb.read_mission({"study": "landing"})


def test_a_via_may_be_a_name_alone():
    mission = wb.read_mission(MISSION | {"via": ["earth", "mars"]})
    assert [via.body for via in mission.via] == ["earth", "mars"]
