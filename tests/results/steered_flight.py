"""A flight on two NSTAR thrusters that no solver found: SciPy flies it, thrusting along the motion.

The power and the thrusters' fits are written out here. Its asteroids are put where its legs end.
"""

from functools import cache

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.integrate import solve_ivp

import workbench as wb
from workbench.kernels.units import (
    ACCELERATION_M_S2,
    AU_KM,
    DAY_S,
    SPEED_KM_S,
    SUN_GM_KM3_S2,
    TIME_DAYS,
)
from workbench.sky.frames import STATE_KM
from workbench.sky.planets import EARTH
from workbench.sky.time import jd_from_time, time_from_jd
from workbench.solvers.problem import Objective
from workbench.solvers.trajectory import Flight, Leg, Verification, route_events
from workbench.studies.common.low_thrust import route_of
from workbench.studies.transfer.variables import transfer_result

LAUNCH_JD, VINF_KM_S, LAUNCH_KG, DROPPED_KG = 2462502.5, (-2.4, -0.4, 0.9), 800.0, 50.0
CRAFT = {
    "mass_kg": 1000,
    "thruster": "NSTAR",
    "thruster_count": 2,
    "array_kw": 6,
    "platform_kw": 0.4,
    "power_margin": 0.1,
    "array_loss_per_year": 0.02,
    "duty_cycle": 0.9,
}
LAUNCHER = {"c3_km2_s2": [0, 5, 10], "mass_kg": [1200, 950, 700]}
# Days, and thrusters running. The first burn is at the greatest power, and the others below it.
PLAN = ([(30, 0), (20, 1), (130, 2), (20, 0)], [(20, 0), (120, 1), (480, 0)])
STAY_DAYS = 40
_THRUST_MN = 26.337459, -51.694393, 90.486509, -36.720293, 5.145602
_FLOW_MG_S = 2.506, -5.3568, 6.2539, -2.5372, 0.36985


def supply_kw(days, position_km):
    array_kw = 6 * AU_KM**2 / np.sum(position_km**2, axis=-1) * 0.98 ** (days / 365.25)
    return 0.9 * (array_kw - 0.4)


def _engine(days, state, running):
    """The thrust in N, and the flow in kg/s."""
    each_kw = min(supply_kw(days, state[:3]) / max(running, 1), 2.6)
    along = state[3:6] / np.linalg.norm(state[3:6])
    thrust_n, flow = 1e-3 * polyval(each_kw, _THRUST_MN), 1e-6 * polyval(each_kw, _FLOW_MG_S)
    return 0.9 * running * thrust_n * along, 0.9 * running * flow


def _arc(start_days, state, days, running):
    """The days and the states, whose last two columns are the mass and the delta-v so far."""

    def rates(day, y):
        thrust_n, flow = _engine(day, y, running)
        push, pull = 1e-3 * thrust_n / y[6], -SUN_GM_KM3_S2 * y[:3] / np.linalg.norm(y[:3]) ** 3
        return DAY_S * np.r_[y[3:6], pull + push, -flow, np.linalg.norm(push)]

    at = start_days + np.linspace(0, days, 1 + days // 3)
    return at, solve_ivp(rates, at[[0, -1]], state, "DOP853", at, rtol=1e-13, atol=1e-12).y.T


@cache
def steered():
    """The mission, the flight, and the delta-v of each leg in km/s."""
    earth = EARTH.state(time_from_jd(LAUNCH_JD)) * STATE_KM
    day, state = 0.0, np.r_[earth[:3], earth[3:] + VINF_KM_S, LAUNCH_KG, 0.0]
    legs, bodies, legs_km_s = [], {}, []
    for name, stages in zip(("Halfway", "Goal"), PLAN, strict=True):
        rows = []
        for days, running in stages:
            at, states = _arc(day, state, days, running)
            for day, state in zip(at, states, strict=True):
                thrust_n, flow = _engine(day, state, running)
                exhaust_km_s = 1e-3 * np.linalg.norm(thrust_n) / flow if running else np.nan
                rows.append((day, *state[:7], *thrust_n, running, exhaust_km_s))
        legs.append(_leg(np.array(rows)))
        legs_km_s.append(state[7])
        bodies[name] = {
            "epoch_jd_tdb": jd_from_time(legs[-1].times[-1]),
            "position_km": state[:3].tolist(),
            "velocity_km_s": state[3:6].tolist(),
        }
        state = _arc(day, np.r_[state[:6], state[6] - DROPPED_KG, 0.0], STAY_DAYS, 0)[1][-1]
        day += STAY_DAYS
    via = {"body": "Halfway", "stay_days": STAY_DAYS, "mass_change_kg": -DROPPED_KG}
    mission = wb.read_mission(
        {
            "spacecraft": CRAFT,
            "departure": {
                "date": "2030-01-01",
                "launcher": LAUNCHER,
                "declination_max_deg": 28.5,
                "coast_days": 30,
            },
            "via": [via | {"coast_days": 20}],
            "arrival": {"body": "Goal", "duration_days": day - STAY_DAYS, "coast_days": 90},
            "bodies": bodies,
            "model": {"orbits": "kepler", "min_sun_distance_au": 0.9},
        }
    )
    route = route_of(mission, mission.sky(), Objective.FINAL_MASS)
    return (
        mission,
        Flight("indirect", legs, route_events(route, legs), Verification(0, 0)),
        legs_km_s,
    )


def _leg(rows):
    unit_kg, running = CRAFT["mass_kg"], rows[:, 11].astype(int)
    return Leg(
        time_from_jd(LAUNCH_JD) + rows[:, 0] / TIME_DAYS,
        rows[:, 1:8] / np.r_[STATE_KM, unit_kg],
        rows[:, 8:11] / unit_kg / ACCELERATION_M_S2,
        np.where(running, 0.1, -0.1),
        running=running,
        exhaust_speed=rows[:, 12] / SPEED_KM_S,
    )


@cache
def steered_result():
    mission, flight, _ = steered()
    sky = mission.sky()
    return transfer_result(mission, sky, route_of(mission, sky, Objective.FINAL_MASS), flight)
