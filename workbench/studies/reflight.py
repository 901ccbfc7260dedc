"""Flying a result again with SciPy, from its sampled thrust alone."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from workbench.errors import InputError
from workbench.kernels.compiled import Array
from workbench.kernels.engine import FULL_PULL_AU, MUTED_WITHIN_AU
from workbench.kernels.units import (
    ACCELERATION_M_S2,
    AU_KM,
    G0_M_S2,
    SPEED_KM_S,
)
from workbench.mission.powered import PoweredMission
from workbench.results.dataset import described, mission_of, sky_of
from workbench.sky.planets import PLANETS
from workbench.sky.time import time_from_jd
from workbench.solvers.route import Objective
from workbench.studies.routing import route_of

Gravity = Callable[[float, Array], Array]


def fly_again(result: xr.Dataset) -> xr.Dataset:
    """How far from the end of each leg SciPy's integrator arrives, given only the leg's first
    state and a cubic spline of its thrust: `miss_km`, `miss_m_s` and, with thrust, `miss_kg`."""
    mission = mission_of(result)
    if "leg" not in result:
        raise InputError("fly_again takes a trajectory; open one with workbench.trajectory.")
    powered, times = "thrust_n" in result, time_from_jd(result["jd_tdb"].values)
    masses_kg = result["mass_kg"].values if powered else np.ones(len(times))
    position, velocity = result["position_km"].values, result["velocity_km_s"].values
    states = np.c_[position / AU_KM, velocity / SPEED_KM_S, masses_kg]
    thrust = result["thrust_n"].values / ACCELERATION_M_S2 if powered else 0 * position
    exhaust_speed = mission.spacecraft.isp_s * G0_M_S2 / 1e3 / SPEED_KM_S if powered else 1.0
    gravity = _gravity(result, times)
    errors = []
    for leg in np.unique(result["leg"].values):
        samples = np.flatnonzero(result["leg"].values == leg)
        state = states[samples[0]]
        for arc in np.split(samples, np.flatnonzero(np.diff(times[samples]) <= 0) + 1):
            if len(arc) > 1:
                state = _flown(state, times[arc], thrust[arc], exhaust_speed, gravity)
        errors.append(state - states[samples[-1]])
    error = np.array(errors)
    misses = {
        "miss_km": (np.linalg.norm(error[:, :3], axis=1) * AU_KM, "km", "error in position"),
        "miss_m_s": (
            np.linalg.norm(error[:, 3:6], axis=1) * SPEED_KM_S * 1e3,
            "m/s",
            "error in velocity",
        ),
        **({"miss_kg": (np.abs(error[:, 6]), "kg", "error in mass")} if powered else {}),
    }
    return xr.Dataset({name: described("leg", *parts) for name, parts in misses.items()})


def _flown(state: Array, times: Array, thrust: Array, exhaust: float, gravity: Gravity) -> Array:
    from scipy.integrate import solve_ivp
    from scipy.interpolate import CubicSpline

    spline = CubicSpline(times, thrust)

    def rates(time: float, y: Array) -> Array:
        force = spline(time)
        return np.r_[y[3:6], gravity(time, y[:3]) + force / y[6], -np.linalg.norm(force) / exhaust]

    return solve_ivp(rates, times[[0, -1]], state, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]


def _gravity(result: xr.Dataset, times: Array) -> Gravity:
    mission, pulls = mission_of(result), []
    if isinstance(mission, PoweredMission) and mission.model.perturbers:
        muted = route_of(mission, sky_of(result, mission), Objective.FINAL_MASS).muted
        planets = (PLANETS[name] for name in mission.model.perturbers)
        pulls = [
            (planet.gm, planet.track(times[0], times[-1]), is_met)
            for planet, is_met in zip(planets, muted, strict=True)
        ]

    def gravity(time: float, position: Array) -> Array:
        total = _towards_origin(position)
        for gm, track, is_met in pulls:
            place = track(time)[:3]
            share = _faded_in(position - place) if is_met else 1.0
            total += gm * (share * _towards_origin(position - place) + _towards_origin(place))
        return total

    return gravity


def _towards_origin(offset: Array) -> Array:
    return -offset / np.linalg.norm(offset) ** 3


def _faded_in(offset: Array) -> float:
    s = np.interp(offset @ offset, [MUTED_WITHIN_AU**2, FULL_PULL_AU**2], [0, 1])
    return float(s**3 * (10 - 15 * s + 6 * s**2))
