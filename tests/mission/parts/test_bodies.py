"""Bodies that a mission defines, and astropy's values at the Python interface."""

from datetime import date

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time
from boinor.bodies import Sun
from boinor.frames import Planes
from boinor.twobody import Orbit

import workbench as wb

EPOCH = 2461000.5
ANGLES = {"epoch_jd_tdb": EPOCH, "i_deg": 10, "node_deg": 40, "peri_deg": 70}
ELLIPSE = ANGLES | {"a_au": 1.2, "e": 0.1, "mean_anomaly_deg": 0}


def ephemeris(body, dates="2026-06-01", orbits="kepler"):
    keys = {"body": "own", "dates": dates, "bodies": {"own": body}, "model": {"orbits": orbits}}
    return wb.run({"study": "ephemeris", **keys})


@pytest.mark.parametrize(
    ("q_au", "e", "i_deg"),
    [(1.3, 0, 0), (0.8, 0.3, 170), (1.1, 0.1, 180), (0.5, 0.99999, 60), (0.25, 1.2, 122)],
)
def test_circular_retrograde_nearly_parabolic_and_hyperbolic_bodies(q_au, e, i_deg):
    body = ANGLES | {"q_au": q_au, "e": e, "i_deg": i_deg, "perihelion_jd_tdb": EPOCH}
    angles = [value * u.deg for value in (i_deg, 40, 70, 0)]
    epoch = Time(EPOCH, format="jd", scale="tdb")
    orbit = Orbit.from_classical(
        Sun, q_au / (1 - e) * u.au, e * u.one, *angles, epoch, Planes.EARTH_ECLIPTIC
    )
    truth_km = orbit.propagate(Time("2026-06-01", scale="tdb")).r.to_value("km")
    assert ephemeris(body)["position_km"][0].values == pytest.approx(truth_km, abs=20)
    perturbed_km = ephemeris(body, orbits="nbody")["position_km"][0].values
    assert 100 < np.linalg.norm(perturbed_km - truth_km) < 3e5


def test_a_state_gives_the_same_body_as_its_elements():
    start = ephemeris(ELLIPSE, "2025-11-21").isel(sample=0)
    state = {key: start[key].values for key in ("position_km", "velocity_km_s")}
    moved = ephemeris({"epoch_jd_tdb": EPOCH, **state})["position_km"].values
    assert moved == pytest.approx(ephemeris(ELLIPSE)["position_km"].values, abs=1e-3)


@pytest.mark.parametrize(
    ("epoch", "perihelion"),
    [
        (61000, 60698.25),
        ("MJD 61000", "2025 Jan. 23.25"),
        (date(2025, 11, 21), 20250123.25),
        ("K25BL", "2460698.75"),
        (np.datetime64("2025-11-21", "ns"), Time(60698.25, format="mjd", scale="tdb")),
    ],
    ids=str,
)
def test_an_epoch_and_a_perihelion_may_be_dates_in_any_form(epoch, perihelion):
    body = ANGLES | {"q_au": 1, "e": 0.3, "epoch_jd_tdb": epoch, "perihelion_jd_tdb": perihelion}
    kept = wb.read_mission(ephemeris(body)).bodies["own"]
    assert (kept.epoch_jd_tdb, kept.perihelion_jd_tdb) == (EPOCH, 2460698.75)


def test_a_comets_perihelion_may_be_ancient():
    body = ANGLES | {"q_au": 1, "e": 0.999, "perihelion_jd_tdb": 900_000.5}
    assert wb.read_mission(ephemeris(body)).bodies["own"].perihelion_jd_tdb == 900_000.5


def test_quantities_and_times_are_converted():
    given = {
        "a_au": (1.2 * u.au).to(u.km),
        "i_deg": (10 * u.deg).to(u.rad),
        "epoch_jd_tdb": Time(EPOCH, format="jd", scale="tdb").tai,
    }
    dates = ["2026-06-01", "2026-07-01"]
    converted = ephemeris(ELLIPSE | given, Time(dates, scale="tdb").tai)["position_km"].values
    assert converted == pytest.approx(ephemeris(ELLIPSE, dates)["position_km"].values, abs=0.01)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"e": 1.5}, "a_au: does not fit e"),
        ({"e": 1}, "parabola"),
        ({"e": 0.9999}, "inside the Sun"),
        ({"q_au": 1}, "keep one"),
        ({"a_au": 3 * u.kg}, "converts to au"),
        ({"epoch_jd_tdb": 2_000_000.5}, "outside the DE440"),
        ({"epoch_jd_tdb": 46000}, "epoch_jd_tdb: 46000 is ambiguous: it may be an MJD"),
        ({"perihelion_jd_tdb": 2025.1}, "perihelion_jd_tdb: 2025.1 is ambiguous: it may be an MJD"),
        ({"perihelion_jd_tdb": "JD 60698.5"}, "perihelion_jd_tdb: .* too small for a JD"),
        ({"position_km": [1, 0, 0], "velocity_km_s": [0, 1, 0]}, "state or elements"),
    ],
)
def test_an_impossible_body_is_refused(change, message):
    with pytest.raises(wb.InputError, match=message):
        ephemeris(ELLIPSE | change)
