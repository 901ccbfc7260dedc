"""Exports and `to_boinor` between a result's samples, against motion computed apart from them."""

from pathlib import Path

import numpy as np
import pytest
import spiceypy
from jplephem.spk import SPK
from oem import OrbitEphemerisMessage
from scipy.integrate import solve_ivp

import workbench as wb
from tests.results.export.reading_back import TIME_S, errors_km, flown_km, seconds_of
from workbench.kernels.units import ACCELERATION_M_S2, AU_KM, G0_M_S2, SPEED_KM_S
from workbench.results.dataset import sky_of
from workbench.results.export.spk import Segment, spk_bytes
from workbench.sky.frames import STATE_KM
from workbench.sky.time import dates_from_jd

RELEASED = Path(__file__).parents[2] / "samples" / "format-1"
COMET = {"epoch_jd_tdb": 2462502.5, "q_au": 0.01, "e": 0.9999, "perihelion_jd_tdb": 2462700.5}
COMET |= {"i_deg": 144, "node_deg": 10, "peri_deg": 80}
CLOSE = ["2029-04-13T21:46:00.001", "2031-01-01", "2029-04-13T21:46", "2027-01-01", "2031-01-01"]
EPHEMERIDES = {
    "Apophis": {"body": "Apophis", "date": ["2029-01-01", "2029-12-31"], "step_days": 5},
    "2024 YR4": {"body": "2024 YR4", "date": ["2032-01-01", "2033-01-31"], "step_days": 20},
    "unordered": {"body": "Apophis", "dates": CLOSE},
    "Moon": {"body": "moon", "date": ["2030-01-01", "2031-01-01"], "step_days": 27.32},
    "Mercury": {"body": "mercury", "dates": ["2034-01-01", "2030-01-01"]},
    "L4": {"body": "L4", "date": ["2030-01-01", "2040-01-01"], "step_days": 365.25},
    "comet": {"body": "c", "bodies": {"c": COMET}, "dates": ["2030-01-01", "2031-01-01"]},
}
TRANSFER = wb.read_mission(wb.load(RELEASED / "transfer.nc")).to_mapping()
FLIGHTS = {
    "perturbed": TRANSFER | {"model": {"perturbers": ["earth", "moon", "jupiter"]}},
    "direct": TRANSFER | {"method": "direct"},
}
ROUTES = {
    "assist": {
        "spacecraft": {"mass_kg": 14, "thrust_n": 0.0014, "isp_s": 3300},
        "departure": {"body": "L5", "date": "2027-02-01"},
        "via": [{"body": "earth", "date": ["2028-03-13", "2028-04-02"]}],
        "arrival": {"body": "2004 FN8", "date": "2029-08-01"},
    },
    "stay": {
        "spacecraft": {"mass_kg": 21, "thrust_n": 0.003, "isp_s": 2100},
        "departure": {"date": "2027-12-27"},
        "via": [{"body": "2000 SG344", "date": "2029-06-01", "stay_days": 60}],
        "arrival": {"body": "2006 RH120", "duration_days": 1200},
    },
    "direct, turning fast": {
        "spacecraft": {"mass_kg": 1000, "thrust_n": 0.332, "isp_s": 1633},
        "departure": {"date": "2038-08-05"},
        "arrival": {"body": "2002 TX59", "duration_days": 583},
        "method": "direct",
    },
    "strong engine": {
        "spacecraft": {"mass_kg": 2000, "thrust_n": 400, "isp_s": 3000},
        "departure": {"date": "2027-04-10", "vinf_max_km_s": 1.5},
        "arrival": {"body": "Ryugu", "duration_days": 900},
    },
}


@pytest.mark.parametrize("keys", EPHEMERIDES.values(), ids=EPHEMERIDES)
def test_an_ephemeris_is_true_at_any_step_and_keeps_its_dates(keys, tmp_path):
    result = wb.run({"study": "ephemeris", **keys})
    body, own = sky_of(result).body(keys["body"]), seconds_of(result)
    seconds = np.linspace(own.min() + 1, own.max() - 1, 4001)
    states = body.states(seconds / TIME_S)
    sharpest = seconds[np.linalg.norm(np.diff(states[:, 3:], axis=0), axis=1).argmax()]
    seconds = np.r_[seconds, (sharpest + np.linspace(-4e4, 4e4, 801)).clip(*seconds[[0, -1]])]
    true_km = body.states(seconds / TIME_S)[:, :3] * AU_KM
    assert max(errors_km(result, tmp_path, seconds, true_km, most_oem=10)) < 1
    lines = (tmp_path / "out.oem").read_text().partition("META_STOP")[2].split()[::7]
    gaps = np.abs(np.array(lines, "M8[us]") - result["date"].values[:, None]).min(axis=1)
    assert gaps.max() < np.timedelta64(50, "us")


def test_one_date_is_one_state(tmp_path):
    wb.export(
        wb.run({"study": "ephemeris", "body": "mars", "dates": "2030-01-01"}), tmp_path / "a.oem"
    )
    assert len(OrbitEphemerisMessage.open(tmp_path / "a.oem").states) == 1


@pytest.mark.parametrize(
    "name", ["transfer", "transfer-alternatives", "deflection", "porkchop", "refuel"]
)
def test_a_released_flight_is_true(name, tmp_path):
    flight = wb.trajectory(wb.load(RELEASED / f"{name}.nc"))
    assert max(errors_km(flight, tmp_path, *flown_km(flight), most_oem=10)) < 1


def test_a_released_flight_may_be_thinned_unless_its_thrust_is_lost(tmp_path):
    flight = wb.load(RELEASED / "transfer.nc")
    thinned = flight.isel(sample=[0, 40, -1])
    assert max(errors_km(thinned, tmp_path, *flown_km(flight), most_oem=5)) < 1
    wb.save(thinned, tmp_path / "thinned.nc")
    with pytest.raises(wb.InputError, match="samples are missing"):
        wb.export(wb.load(tmp_path / "thinned.nc"), tmp_path / "thinned.oem")


@pytest.fixture(scope="module", params=FLIGHTS)
def flown(request):
    flight = wb.run(FLIGHTS[request.param])
    return flight, *flown_km(flight)


@pytest.mark.parametrize(
    "rows", [slice(None), slice(30, 33), slice(None, None, -17), [0, -1]], ids=str
)
def test_any_slice_of_a_flight_is_true(flown, rows, tmp_path):
    flight, seconds, true_km = flown
    wb.save(flight.isel(sample=rows), tmp_path / "part.nc")
    part = wb.load(tmp_path / "part.nc")
    inside = (seconds_of(part).min() < seconds) & (seconds < seconds_of(part).max())
    seconds, true_km = seconds[inside], true_km[inside]
    assert max(errors_km(part, tmp_path, seconds, true_km, most_oem=5)) < 1
    middle = len(seconds) // 3
    orbit = wb.to_boinor(part, dates_from_jd(2_451_545 + seconds[middle] / 86_400))
    assert np.linalg.norm(orbit.r.to_value("km") - true_km[middle]) < 1


@pytest.mark.parametrize("name", ROUTES)
def test_a_flight_is_true_across_its_burns_and_meetings(name, tmp_path):
    flight = wb.run(ROUTES[name])
    assert max(errors_km(flight, tmp_path, *flown_km(flight))) < 1


def test_boinor_follows_an_ephemeris_through_an_approach():
    result, date = wb.run({"study": "ephemeris", **EPHEMERIDES["Apophis"]}), "2029-04-13T22:00"
    between, direct = wb.to_boinor(result, date), wb.to_boinor("Apophis", date)
    assert between.r.to_value("km") == pytest.approx(direct.r.to_value("km"), abs=0.01)
    assert between.v.to_value("km/s") == pytest.approx(direct.v.to_value("km/s"), abs=1e-6)


def test_burns_of_minutes_and_samples_a_moment_apart(tmp_path):
    """A made-up flight, so that the truth owes nothing to its samples."""
    released = wb.load(RELEASED / "transfer.nc")
    exhaust = wb.read_mission(released).spacecraft.isp_s * G0_M_S2 / 1e3 / SPEED_KM_S
    state, start_s, samples, truth = np.array([1, 0, 0, 0, 1, 0.02, 20]), 9e8, [], []
    arcs = [(60, [0, 300]), (0, [0, 1e-3, 2e7, 2e7 + 1e-4, 4e7]), (90, [0, 1e-3, 1, 200, 240])]

    def thrust_n(size_n, time):
        return size_n * np.array([np.sin(20 * time), np.cos(20 * time), 0])

    def rates(time, y, size_n):
        force = thrust_n(size_n, time) / ACCELERATION_M_S2
        pull = -y[:3] / np.linalg.norm(y[:3]) ** 3
        return np.r_[y[3:6], pull + force / y[6], -np.linalg.norm(force) / exhaust]

    for size_n, elapsed_s in [*arcs, (0, [0, 1e-2])]:
        times = np.array(elapsed_s) / TIME_S
        options = {"dense_output": True, "args": (size_n,), "rtol": 1e-13, "atol": 1e-14}
        path = solve_ivp(rates, times[[0, -1]], state, "DOP853", **options).sol
        samples += [np.r_[start_s + t * TIME_S, path(t), thrust_n(size_n, t)] for t in times]
        probes = (times[:-1, None] + np.diff(times)[:, None] * np.linspace(0.02, 0.98, 40)).ravel()
        truth.append(np.c_[start_s + probes * TIME_S, path(probes)[:3].T * AU_KM])
        state, start_s = path(times[-1]), start_s + times[-1] * TIME_S
    samples, truth = np.array(samples), np.concatenate(truth)[:-1]
    flight = released.isel(sample=[0] * len(samples)).copy(deep=True)
    flight["jd_tdb"][:], flight["mass_kg"][:] = 2_451_545 + samples[:, 0] / 86_400, samples[:, 7]
    flight["position_km"][:], flight["velocity_km_s"][:] = np.hsplit(samples[:, 1:7] * STATE_KM, 2)
    flight["thrust_n"][:] = samples[:, 8:]
    assert max(errors_km(flight, tmp_path, truth[:, 0], truth[:, 1:])) < 1


def test_spice_and_jplephem_read_many_segments_and_long_comments(tmp_path):
    comments = [f"line {number} " + "x" * 200 for number in range(12)]
    segments = []
    for number in range(60):  # with 98 to 157 states, about the size that needs a directory
        seconds = 1000.0 * number + np.linspace(0, 1000, 98 + number)
        segments.append(Segment(seconds, np.outer(seconds, [1, 0, 0, 0, 0, 0]) + np.eye(6)[3], 4))
    (path := tmp_path / "many.bsp").write_bytes(spk_bytes(segments, "MANY", -5, comments))
    times = np.linspace(0, 60_000, 701)
    with spiceypy.KernelPool(str(path)):
        assert [spiceypy.spkgps(-5, t, "ECLIPJ2000", 10)[0][0] for t in times] == pytest.approx(
            times
        )
    assert list(spiceypy.spkcov(str(path), -5)) == [0, 60_000]
    with SPK.open(path) as kernel:
        assert kernel.comments().splitlines() == comments
        assert [each.source for each in kernel.segments] == [b"MANY"] * 60
