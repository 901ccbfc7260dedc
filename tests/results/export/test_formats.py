"""Exports, read back by other libraries."""

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
import spiceypy
from astropy.time import Time
from boinor.bodies import Earth
from boinor.twobody import Orbit
from oem import OrbitEphemerisMessage

import workbench as wb
from tests.sky.samples import CSV
from workbench.mission.parts.bodies import from_boinor
from workbench.results.export.boinor_orbits import to_boinor
from workbench.results.export.formats import export
from workbench.sky.catalogue import find_orbit
from workbench.sky.catalogue.store import open_table
from workbench.sky.frames import ecliptic_from_equatorial

WINDOW = {"study": "ephemeris", "body": "Eros", "date": ["2030-01-01", "2030-07-01"]}
BETWEEN = Time("2030-03-04T05:06:07", scale="tdb")


def states_km(result):
    return np.hstack([result["position_km"], result["velocity_km_s"]])


@pytest.fixture(scope="module")
def eros():
    return wb.run(WINDOW | {"step_days": 5})


@pytest.fixture(scope="module")
def truth():
    return states_km(wb.run(WINDOW | {"date": BETWEEN}))[0]


@pytest.fixture(scope="module")
def two_legs(eros):
    """A path with a jump in velocity, as at a gravity assist."""
    flight = eros.isel(sample=np.r_[0:21, 20:38]).assign(
        leg=("sample", np.repeat([0, 1], [21, 18]))
    )
    flight["velocity_km_s"][21] += 1.0
    return flight


def test_oem_is_equatorial_tdb_and_interpolates(two_legs, truth, tmp_path):
    export(two_legs, tmp_path / "out.oem", name="Sonde é\n= 1")
    message = OrbitEphemerisMessage.open(tmp_path / "out.oem")
    first, _ = message.segments
    about = [
        first.metadata[key] for key in ("OBJECT_NAME", "CENTER_NAME", "REF_FRAME", "TIME_SYSTEM")
    ]
    assert about == ["Sonde e 1", "SUN", "ICRF", "TDB"]
    written = ecliptic_from_equatorial([state.vector for state in message.states])
    assert written == pytest.approx(states_km(two_legs), abs=1e-5)
    assert ecliptic_from_equatorial(message(BETWEEN).vector) == pytest.approx(truth, abs=0.05)


def test_spk_interpolates_and_keeps_a_jump_sharp(two_legs, truth, tmp_path):
    export(two_legs, path := tmp_path / "out.bsp", naif_id=-77)
    jump_s = (float(two_legs["jd_tdb"][20]) - 2_451_545) * 86_400
    with spiceypy.KernelPool(str(path)):
        between, before, after = (
            spiceypy.spkgeo(-77, seconds, "ECLIPJ2000", 10)[0]
            for seconds in ((BETWEEN.jd - 2_451_545) * 86_400, jump_s - 1e-3, jump_s + 1e-3)
        )
    assert between == pytest.approx(truth, abs=0.01)
    assert (after - before)[3:] == pytest.approx([1, 1, 1], abs=1e-5)


def test_edited_states_are_written_as_they_are_and_say_so(two_legs, eros, tmp_path, caplog):
    export(eros, path := tmp_path / "out.oem")
    assert "only interpolated" not in path.read_text() + caplog.text
    export(two_legs, path)
    assert "only interpolated" in path.read_text() and "only interpolated" in caplog.text


def test_csv_keeps_every_digit_states_its_frame_and_reads_back(eros, tmp_path):
    export(eros, path := tmp_path / "path.csv")
    table = pd.read_csv(path, float_precision="round_trip")
    assert np.array_equal(table.loc[:, "x_km":"vz_km_s"], states_km(eros))
    orbit = find_orbit("path", path)
    assert not orbit.warnings
    assert to_boinor(orbit).r.to_value("km") == pytest.approx(states_km(eros)[0, :3], abs=1e-3)


def test_a_flights_csv_has_no_column_that_is_strange_to_the_readers(two_legs, tmp_path):
    export(two_legs, path := tmp_path / "path.csv")
    assert not [note for note in open_table(path).notes if "not known" in note]


def test_other_results_become_tables_whose_text_stays_text(tmp_path):
    (own := tmp_path / "own.csv").write_text(CSV.replace("2099 AB1", "=1+1"))
    export(wb.run({"study": "catalogue", "catalog": own}), tmp_path / "out.csv")
    assert list(pd.read_csv(tmp_path / "out.csv")["asteroid"]) == ["'=1+1"]


def test_what_cannot_be_written_is_refused_and_leaves_no_file(eros, tmp_path):
    passes = wb.run(WINDOW | {"study": "approaches"})
    edited = eros.assign(position_km=eros["position_km"] + 100).isel(sample=[0, -1])
    for result, name, cause in [
        (eros, "out.xlsx", "use .csv"),
        (eros, "none/out.csv", "does not exist"),
        (eros.isel(sample=[0]), "out.bsp", "too few"),
        (eros.isel(sample=[]), "out.oem", "no samples"),
        (edited, "out.bsp", "too far apart"),
        (edited, "out.oem", "too far apart"),
        (passes, "out.oem", "not one heliocentric trajectory"),
    ]:
        with pytest.raises(wb.InputError, match=cause):
            export(result, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_bodies_and_states_go_to_boinor_and_back(two_legs, truth):
    orbit = to_boinor("Eros", BETWEEN)
    assert orbit.inc.to_value("deg") == pytest.approx(10.83, abs=0.01)
    assert to_boinor(two_legs, BETWEEN).r.to_value("km") == pytest.approx(truth[:3], abs=0.01)
    back = wb.run(WINDOW | {"date": BETWEEN, "body": "own", "bodies": {"own": orbit}})
    assert states_km(back)[0] == pytest.approx(truth, abs=1e-3)
    with pytest.raises(wb.InputError, match="no state on 2040"):
        to_boinor(two_legs, "2040-01-01")


def test_a_geocentric_equatorial_orbit_is_made_heliocentric():
    orbit = Orbit.from_vectors(Earth, [0, 0, 1e6] * u.km, [1, 0, 0] * u.km / u.s, BETWEEN)
    offset_km = from_boinor(orbit)["position_km"] - to_boinor("earth", BETWEEN).r.to_value("km")
    assert offset_km == pytest.approx([0, 397_777, 917_482], abs=1)
