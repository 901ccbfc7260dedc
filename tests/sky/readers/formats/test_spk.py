"""SPK files as targets, against SPICE's own reading of them."""

import base64
import json

import numpy as np
import pytest
import spiceypy as spice

import workbench as wb
from tests.sky.samples import EPOCH, STATE
from workbench.kernels.units import DAY_S, SUN_GM_KM3_S2
from workbench.sky.catalogue import find_orbit
from workbench.sky.catalogue.store import open_table
from workbench.sky.directory import Sky
from workbench.sky.frames import STATE_KM, equatorial_from_ecliptic
from workbench.sky.planets import BARYCENTRE
from workbench.sky.readers import parse_table
from workbench.sky.readers.formats import spk
from workbench.sky.time import J2000_JD, time_from_jd

SPAN_JD = EPOCH + np.arange(0, 201.0)


def keplerian_km(jd):
    return np.array(
        [spice.prop2b(SUN_GM_KM3_S2, STATE * STATE_KM, (t - EPOCH) * DAY_S) for t in jd]
    )


def written(path, *segments):
    """An SPK file that SPICE wrote, of (body, centre, frame, dates, states in km)."""
    handle = spice.spkopn(str(path), "test", 0)
    for body, centre, frame, jd, states in segments:
        seconds = (jd - J2000_JD) * DAY_S
        ends = seconds[0], seconds[-1]
        spice.spkw13(handle, body, centre, frame, *ends, "Sample", 7, len(jd), states, seconds)
    spice.spkcls(handle)
    return path


def miss_km(path, name, jd, truth_km):
    states = Sky(catalog=path).body(name).states(time_from_jd(jd)) * STATE_KM
    return np.linalg.norm((states - truth_km)[:, :3], axis=1).max()


@pytest.mark.parametrize("frame", ["J2000", "ECLIPJ2000"])
@pytest.mark.parametrize("centre", [10, 0])
def test_any_frame_and_centre_is_followed_whatever_the_forces(tmp_path, frame, centre):
    states = keplerian_km(SPAN_JD)  # no planet pulls on it, unlike the bodies of our model
    states -= BARYCENTRE.states(time_from_jd(SPAN_JD)) * STATE_KM * (centre == 0)
    states = equatorial_from_ecliptic(states) if frame == "J2000" else states
    path = written(tmp_path / "a.bsp", (2099942, centre, frame, SPAN_JD, states))
    jd = np.random.default_rng(1).uniform(*SPAN_JD[[0, -1]], 200)
    for name in ("2099942", "20099942", "Apophis"):
        assert miss_km(path, name, jd, keplerian_km(jd)) < 0.03


def test_a_chain_of_centres_is_followed_and_a_later_segment_wins(tmp_path):
    states, offset = keplerian_km(SPAN_JD), np.tile([1e3, 0, 0, 0, 0, 0], (len(SPAN_JD), 1))
    path = written(
        tmp_path / "a.bsp",
        (20065803, 10, "ECLIPJ2000", SPAN_JD, states),
        (-91, 20065803, "ECLIPJ2000", SPAN_JD, 7 * offset),
        (-91, 20065803, "ECLIPJ2000", SPAN_JD, offset),
    )
    assert miss_km(path, "-91", SPAN_JD, states + offset) < 0.03
    assert miss_km(path, "Didymos", SPAN_JD, states) < 0.03


def test_a_gap_and_dates_beyond_the_file_are_reported(tmp_path):
    parts = [
        (3012345, 10, "ECLIPJ2000", jd, keplerian_km(jd)) for jd in (SPAN_JD[:50], SPAN_JD[150:])
    ]
    mission = {
        "study": "ephemeris",
        "body": 3012345,
        "catalogue": written(tmp_path / "a.bsp", *parts),
    }
    within, beyond = (wb.run(mission | {"dates": [date]}) for date in ("2025-12-01", "2027-01-01"))
    assert "gap from 2026-01-09 to 2026-04-20" in within.attrs["warnings"]
    assert "outside" not in within.attrs["warnings"]
    assert (
        "tabulated from 2025-11-21 to 2026-06-09. The result has dates outside" in beyond.warnings
    )


def test_an_exported_flight_comes_back_as_a_body(tmp_path):
    flight = wb.run(
        {
            "spacecraft": "cubesat",
            "departure": {"date": "2027-12-27"},
            "arrival": {"body": "2000 SG344", "duration_days": 600},
        }
    )
    wb.export(flight, path := tmp_path / "flight.bsp", naif_id=-77)
    truth_km = np.hstack([flight["position_km"], flight["velocity_km_s"]])
    assert miss_km(path, "-77", flight["jd_tdb"].values, truth_km) < 0.1


def test_horizons_reply_with_an_spk_in_it_is_read_and_no_kernel_stays_loaded(tmp_path):
    path = written(tmp_path / "a.bsp", (20000433, 10, "ECLIPJ2000", SPAN_JD, keplerian_km(SPAN_JD)))
    reply = {"spk_file_id": "20000433", "spk": base64.b64encode(path.read_bytes()).decode()}
    loaded = spice.ktotal("ALL")
    assert parse_table(json.dumps(reply).encode(), "reply").labels() == ["(433)"]
    assert spice.ktotal("ALL") == loaded


def test_a_file_that_cannot_be_used_is_refused(tmp_path, monkeypatch):
    def content(body=2000433, centre=10, frame="J2000"):
        path = tmp_path / f"{body}-{centre}-{frame}.bsp"
        return written(path, (body, centre, frame, SPAN_JD, keplerian_km(SPAN_JD))).read_bytes()

    whole = content()
    for given, cause in [
        (whole[:5000], "cut short"),
        (whole[:500], "cut short"),
        (whole.replace(b"\r\n", b"\n"), "damaged"),
        (content(499), "no asteroid"),
        (content(centre=599), "centre 599"),
        (content(frame="IAU_EARTH"), "not inertial"),
    ]:
        with pytest.raises(wb.InputError, match=cause):
            parse_table(given, "a.bsp")
    monkeypatch.setattr(spk, "MAX_BODY_YEARS", 0.5)
    with pytest.raises(wb.InputError, match="years in all"):
        parse_table(whole, "a.bsp")


def test_horizons_type_21_is_followed_as_spice_reads_it(outside):
    path = outside / "data/more_formats/spk/horizons_20000042.bsp"
    first, last = open_table(path).orbits([0])[0].table.jd_tdb[[0, -1]]
    jd = np.r_[first, np.random.default_rng(2).uniform(first, last, 2000), last]
    handle = spice.spklef(str(path))
    try:
        truth_km = [spice.spkgeo(20000042, (t - J2000_JD) * DAY_S, "ECLIPJ2000", 10)[0] for t in jd]
    finally:
        spice.spkuef(handle)
    assert miss_km(path, "Isis", jd, np.array(truth_km)) < 0.02
    orbit = find_orbit("A856 KB", path)
    assert (orbit.name, orbit.h_mag, orbit.diameter_km) == ("(42) Isis", 7.71, 110.997)
