"""Exports as other libraries read them, and flights as SciPy flies them."""

from itertools import pairwise

import numpy as np
import spiceypy
from astropy.time import Time, TimeDelta
from oem import OrbitEphemerisMessage
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

import workbench as wb
from workbench.kernels.units import ACCELERATION_M_S2, AU_KM, G0_M_S2, SPEED_KM_S, TIME_DAYS
from workbench.sky.frames import STATE_KM, ecliptic_from_equatorial
from workbench.sky.planets import PLANETS
from workbench.sky.time import time_from_jd

J2000 = Time("2000-01-01T12:00", scale="tdb")
TIME_S = TIME_DAYS * 86_400


def seconds_of(result):
    return (result["jd_tdb"].values - 2_451_545) * 86_400


def errors_km(result, folder, seconds, true_km, most_oem=25):
    """The largest error of SPICE, and that of the slower `oem` at a sample of the times."""
    for suffix in "bsp", "oem":
        wb.export(result, folder / f"out.{suffix}")
    with spiceypy.KernelPool(str(folder / "out.bsp")):
        read_km = [spiceypy.spkgps(-999, time, "ECLIPJ2000", 10)[0] for time in seconds]
    spk_km = np.linalg.norm(read_km - true_km, axis=1)
    rows = [*spk_km.argsort()[-5:], *np.linspace(0, len(seconds) - 1, most_oem).astype(int)]
    message = OrbitEphemerisMessage.open(folder / "out.oem")
    read_km = [message(J2000 + TimeDelta(seconds[row], format="sec")).position for row in rows]
    oem_km = np.linalg.norm(ecliptic_from_equatorial(read_km) - true_km[rows], axis=1)
    return spk_km.max(), oem_km.max()


def gravity_of(flight, times):
    """These flights leave the Earth, so it and the Moon pull only from 0.01 to 0.011 au on."""
    mission = wb.read_mission(flight)
    planets = [PLANETS[name] for name in mission.model.perturbers if "thrust_n" in flight]
    tracks = [planet.track(times[0], times[-1]) for planet in planets]

    def gravity(time, position):
        total = -position / np.linalg.norm(position) ** 3
        for planet, track in zip(planets, tracks, strict=True):
            place = track(time)[:3]
            offset, share = place - position, 1.0
            if planet.name in ("earth", "moon") and not mission.departure.lead_au:
                s = np.interp(offset @ offset, [0.01**2, 0.011**2], [0, 1])
                share = s**3 * (10 - 15 * s + 6 * s**2)
            pull = share * offset / np.linalg.norm(offset) ** 3
            total += planet.gm * (pull - place / np.linalg.norm(place) ** 3)
        return total

    return gravity


def flown_km(flight, shares=(0.15, 0.5, 0.85)):
    """Times between the samples, and the positions then. Each arc is flown from its first state.

    The direct method's samples drift from that by up to `miss_km`, so its steps are flown singly.
    """
    times, powered = time_from_jd(flight["jd_tdb"].values), "thrust_n" in flight
    masses = flight["mass_kg"].values if powered else np.ones(len(times))
    states = np.c_[np.c_[flight["position_km"], flight["velocity_km_s"]] / STATE_KM, masses]
    thrust = flight["thrust_n"].values / ACCELERATION_M_S2 if powered else np.zeros((len(times), 3))
    isp_s = wb.read_mission(flight).spacecraft.isp_s if powered else 1
    gravity, exhaust = gravity_of(flight, times), isp_s * G0_M_S2 / 1e3 / SPEED_KM_S

    def rates(time, y, spline):
        force = spline(time)
        return np.r_[y[3:6], gravity(time, y[:3]) + force / y[6], -np.linalg.norm(force) / exhaust]

    jumps = np.flatnonzero((np.diff(times) <= 0) | (np.diff(flight["leg"]) != 0)) + 1
    found, is_direct = [], flight.attrs["method"] == "direct"
    for arc in (arc for arc in np.split(np.arange(len(times)), jumps) if len(arc) > 1):
        options = {"args": (CubicSpline(times[arc], thrust[arc]),), "rtol": 1e-13, "atol": 1e-13}
        for rows in pairwise(arc) if is_direct else [arc]:
            knots = times[list(rows)]
            at = (knots[:-1, None] + np.diff(knots)[:, None] * shares).ravel()
            start = states[rows[0]] + 1e-15 * np.eye(7)[0]  # off a planet's very centre
            path = solve_ivp(rates, knots[[0, -1]], start, "DOP853", at, **options)
            found.append(np.c_[at * TIME_S, path.y[:3].T * AU_KM])
    return np.concatenate(found)[:, 0], np.concatenate(found)[:, 1:]
