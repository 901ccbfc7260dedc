"""Real thrusters and flight rules. Flights are judged by the unrounded model, and flown by SciPy."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

from workbench.kernels.propulsion.engine import engine_with
from workbench.kernels.propulsion.power import POWER_LAWS
from workbench.kernels.propulsion.thrusters import Thrusters, curve_of_points
from workbench.kernels.units import ACCELERATION_M_S2, AU_KM, G0_M_S2, SPEED_KM_S, TIME_DAYS
from workbench.mission.reading import read_mission
from workbench.sky.frames import NORTH
from workbench.solvers.lowthrust.direct import solve_direct
from workbench.solvers.problem import Objective
from workbench.studies.common.low_thrust import route_of


def route(mission):
    mission = read_mission({"model": {"orbits": "kepler"}} | mission)
    return route_of(mission, mission.sky(), Objective(mission.objective))


def bit_3(mass_kg, out_at_au, law="inverse_square", ageing=0.0):
    """One BIT-3 and a platform of 0.02 kW, whose new array runs short at a distance."""
    thrust = np.array([0.66e-3, 0.89e-3, 1.1e-3]) / (mass_kg * ACCELERATION_M_S2)
    speeds = np.array([1290, 1740, 2150]) * G0_M_S2 / (1e3 * SPEED_KM_S)
    curve = curve_of_points(np.array([0.055, 0.065, 0.075]), thrust, thrust / speeds)
    thrusters = Thrusters(1, curve, 0.075 * out_at_au**2, 0.02, ageing)
    return engine_with(thrusters, POWER_LAWS.index(law), 1.0)


def assert_flyable(route, flight):
    launch = flight.legs[0].times[0]
    for leg, before, after in zip(flight.legs, route.stops, route.stops[1:], strict=False):
        thrust, on = np.linalg.norm(leg.thrust, axis=1), leg.running > 0
        model = route.engine.at(
            (leg.states[:, :3] ** 2).sum(axis=1), leg.times - launch, leg.running
        )
        assert (thrust <= model.thrust * (1 + 1e-12)).all()
        assert thrust == pytest.approx(model.thrust, rel=1e-4)
        assert leg.exhaust_speed[on] == pytest.approx(model.exhaust_speed[on], rel=1e-4)
        assert np.isnan(leg.exhaust_speed[~on]).all()
        assert (leg.times[on] >= leg.times[0] + before.encounter.coast - 1e-8).all()
        assert (leg.times[on] <= leg.times[-1] - after.encounter.coast + 1e-8).all()
        state = leg.states[0]
        for arc in np.split(np.arange(len(on)), np.flatnonzero(np.diff(leg.times) == 0) + 1):
            (mode,) = set(leg.running[arc])
            state = flown(route, launch, mode, leg.times[arc], leg.thrust[arc], state)
        there = after.body.state(leg.times[-1])
        assert math.dist(state[:3], there[:3]) * AU_KM < 1000
        assert state[6] == pytest.approx(leg.states[-1, 6], rel=1e-5)


def flown(route, launch, mode, times, thrust, state):
    """With the exhaust speed of the model. It must be lit, and far enough out, all the way."""
    spline = CubicSpline(times, thrust)

    def rates(time, y):
        square, push = y[:3] @ y[:3], spline(time)
        speed = route.engine.at(square, time - launch, mode).exhaust_speed
        return np.r_[y[3:6], push / y[6] - y[:3] / square**1.5, -math.hypot(*push) / speed]

    dense = np.linspace(times[0], times[-1], 1000)
    states = solve_ivp(rates, times[[0, -1]], state, "DOP853", dense, rtol=1e-10, atol=1e-12).y
    squares = (states[:3] ** 2).sum(axis=0)
    assert math.sqrt(squares.min()) >= route.min_sun_distance - 1e-6
    assert not mode or route.engine.at(squares * (1 - 1e-5), dense - launch, mode).thrust.all()
    return states[:, -1]
