"""DataFrames and astropy tables as catalogues."""

import io
import logging

import numpy as np
import pandas as pd
import pytest
from astropy import units as u
from astropy.coordinates import ICRS
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time

import workbench as wb
from tests.sky.samples import CSV, ELEMENTS, EPOCH, STATE, STATE_AU_DAY, assert_is_the_sample
from workbench.sky.catalogue.given import file_of, orbit_table
from workbench.sky.frames import STATE_KM, equatorial_from_ecliptic

A, E, *ANGLES = ELEMENTS
AXES = ["x", "y", "z", "vx", "vy", "vz"]
UTC = Time(EPOCH, format="jd", scale="tdb").utc


def frame(**changes):
    return pd.read_csv(io.StringIO(CSV)).assign(**changes)


def quantities(**changes):
    angles = zip(["i", "node", "peri", "M"], ANGLES * u.deg, strict=True)
    cells = {"name": "2099 AB1", "epoch": UTC, "a": (A * u.au).to(u.lyr), "e": E}
    return QTable(rows=[cells | {name: angle.to(u.rad) for name, angle in angles} | changes])


def vectors(state=STATE_AU_DAY, **meta):
    """As astroquery's `Horizons.vectors` gives them."""
    date = "A.D. 2025-Nov-21 00:00:00.0000"
    names = ["targetname", "datetime_jd", "datetime_str", "H", *AXES, "lighttime", "range"]
    units = [None, "d", None, "mag", *["AU"] * 3, *["AU / d"] * 3, "d", "AU"]
    cells = [("(2099 AB1)", EPOCH, date, 21.5, *state, 0.008, 1.48)]
    return Table(rows=cells, names=names, units=units, meta=meta, masked=True)


@pytest.mark.parametrize(
    "make",
    [
        frame,
        lambda: frame().set_index("name"),
        lambda: frame().set_index(["name", "epoch"]),
        lambda: frame().convert_dtypes().assign(H=pd.NA, number=np.nan),
        lambda: frame(epoch=pd.Timestamp("2025-11-21")),
        lambda: frame(epoch=pd.Timestamp(UTC.datetime, tz="UTC").tz_convert("Asia/Tokyo")),
        lambda: Table.from_pandas(frame()),
        lambda: Table.from_pandas(frame())[0],
        quantities,
        lambda: Table(quantities()),
        lambda: quantities(i=(ANGLES[0] * u.deg).to(u.arcsec), name=b"2099 AB1"),
        lambda: vectors(refplane="ecliptic"),
        lambda: vectors(frame=ICRS(), plane="ecliptic", location="@sun"),
        lambda: vectors(comments=["frame: ecliptic"], center=np.int64(10)),
        lambda: vectors(equatorial_from_ecliptic(np.array(STATE_AU_DAY)), refplane="earth"),
    ],
)
def test_a_table_is_read_with_its_units_dates_and_index(make):
    assert assert_is_the_sample(orbit_table(make())) == ""


def test_an_index_of_words_holds_the_names():
    table = frame().set_index("name").rename_axis(None)
    assert "taken from its column" in assert_is_the_sample(orbit_table(table))


def test_astroquerys_vectors_do_not_say_their_frame():
    for table in vectors(), vectors().to_pandas():
        assert "ecliptic J2000 is assumed" in assert_is_the_sample(orbit_table(table))


def test_a_columns_unit_outweighs_its_name_and_masked_cells_are_blank():
    table = Table(quantities())
    table.rename_column("i", "i_deg")
    table["diameter"] = MaskedColumn([3.0], mask=[True], unit="km")
    assert_is_the_sample(read := orbit_table(table))
    assert read.orbits([0])[0].diameter_km is None


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (pd.DataFrame({"price": [1]}), "no orbits"),
        (frame().iloc[:0], "no orbits"),
        (frame(a=pd.Series([1 * u.au], dtype=object)), "a unit in each cell"),
        (frame().astype({"epoch": "float32"}), "float32"),
        (quantities(a=3 * u.kg), "unit of 'a"),
        (frame().drop(columns="M"), "lacks the mean anomaly"),
    ],
)
def test_a_table_that_cannot_be_used_is_refused(table, cause):
    with pytest.raises(wb.InputError, match=cause):
        wb.asteroids(table)


@pytest.mark.parametrize("key", ["catalogue", "catalog"])
@pytest.mark.parametrize("make", [frame, quantities])
def test_every_function_takes_a_table(make, key, tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_HOME", str(tmp_path))
    orbits = {key: make()}
    assert list(wb.asteroids(**orbits)["name"]) == ["2099 AB1"]
    position_km = wb.to_boinor("2099 AB1", **orbits).r.to_value("km")
    assert position_km == pytest.approx((STATE * STATE_KM)[:3], abs=0.01)
    assert wb.update_catalogue(make()).added == 1


def test_a_mission_with_a_table_can_be_saved_and_its_result_stands_alone(tmp_path):
    own = frame(name="Apophis")
    mission = wb.read_mission(
        {"study": "ephemeris", "body": "99942", "dates": ["2025-11-21"], "catalogue": own}
    )
    mission.save(tmp_path / "mission.toml")
    result = wb.run(tmp_path / "mission.toml")
    file_of(own).unlink()
    for each in result, wb.run(result):
        assert each["position_km"].values[0] == pytest.approx((STATE * STATE_KM)[:3], abs=0.01)


def test_a_search_reports_what_it_left_out(caplog):
    with caplog.at_level(logging.WARNING, "workbench"):
        found = wb.asteroids(pd.concat([frame(rank=1), frame(name="bad", e=-1)]))
    assert len(found) == 1
    assert "e is negative" in caplog.text and "'rank'" in caplog.text


def test_what_a_search_found_serves_as_a_catalogue_until_its_elements_are_edited():
    found = wb.asteroids(i_deg=1, sort_by="delta_v_km_s", limit=5).iloc[::-1]
    result = wb.run({"study": "catalogue", "catalogue": found})
    assert list(result["asteroid"].values) == list(found["name"])
    name = found["name"].iloc[0]
    assert np.array_equal(wb.to_boinor(name, catalogue=found).r, wb.to_boinor(name).r)
    edited = found.reset_index(drop=True).assign(diameter_km=5.0, name=list("abcde"))
    again = wb.asteroids(edited)
    assert list(again["name"]) == list("abcde") and (again["diameter_km"] == 5).all()
    assert not wb.asteroids(found)["diameter_measured"].any()
    with pytest.raises(wb.InputError, match="lacks the mean anomaly"):
        wb.asteroids(found.assign(a_au=1.5))
