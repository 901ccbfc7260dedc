"""Real thrusters and flight rules. Flights are held to the unrounded model, and flown by SciPy."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from scipy.signal import argrelmax

from workbench.kernels.propulsion.engine import engine_with
from workbench.kernels.propulsion.power import INVERSE_SQUARE
from workbench.kernels.propulsion.thrusters import Thrusters, curve_of_points
from workbench.kernels.units import ACCELERATION_M_S2, AU_KM, G0_M_S2, SPEED_KM_S, TIME_DAYS
from workbench.mission.reading import read_mission
from workbench.sky.frames import NORTH
from workbench.solvers.lowthrust.direct import solve_direct
from workbench.solvers.problem import Objective
from workbench.solvers.search.methods import solve
from workbench.studies.common.low_thrust import route_of


def route(mission):
    mission = read_mission({"model": {"orbits": "kepler"}} | mission)
    return route_of(mission, mission.sky(), Objective(mission.objective))


def bit_3(mass_kg, out_at_au):
    """One BIT-3 and a platform of 0.02 kW, whose array runs short at a distance."""
    thrust = np.array([0.66e-3, 0.89e-3, 1.1e-3]) / (mass_kg * ACCELERATION_M_S2)
    speeds = np.array([1290, 1740, 2150]) * G0_M_S2 / (1e3 * SPEED_KM_S)
    curve = curve_of_points(np.array([0.055, 0.065, 0.075]), thrust, thrust / speeds)
    thrusters = Thrusters(1, curve, 0.075 * out_at_au**2, 0.02, 0.0)
    return engine_with(thrusters, INVERSE_SQUARE, 1.0)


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


TWO_IONS = {
    "mass_kg": 1400,
    "thruster": "NSTAR",
    "thruster_count": 2,
    "array_kw": 5,
    "platform_kw": 0.6,
    "array_loss_per_year": 0.05,
    "power": "sauer",
}
# Two thrusters cannot both be lit far out, and a full load is too heavy to get there in time.
OUTWARD = {
    "spacecraft": TWO_IONS,
    "departure": {
        "date": ["2030-01-01", "2030-01-21"],
        "launcher": "Falcon 9 RTLS",
        "declination_max_deg": 2,
        "coast_days": 40,
    },
    "arrival": {"body": "rock", "duration_days": [560, 600], "coast_days": 20},
    "bodies": {
        "rock": {
            "epoch_jd_tdb": 2462502.5,
            "a_au": 1.5,
            "e": 0.35,
            "i_deg": 4,
            "node_deg": 100,
            "peri_deg": 0,
            "mean_anomaly_deg": 0,
        }
    },
}
NEARBY = {
    "spacecraft": {"mass_kg": 1000, "thrust_n": 0.3, "isp_s": 3000},
    "departure": {"date": "2030-01-01"},
    "arrival": {"body": "rock", "duration_days": 400},
    "bodies": {
        "rock": OUTWARD["bodies"]["rock"]
        | {"a_au": 1.0, "e": 0.05, "i_deg": 1, "mean_anomaly_deg": 25}
    },
}


def distances(leg):
    return np.linalg.norm(leg.states[:, :3], axis=1)


@pytest.fixture(scope="module")
def outward():
    return solve_direct(route(OUTWARD))


def test_thrusters_are_switched_within_an_ageing_arrays_power(outward):
    assert_flyable(route(OUTWARD), outward)
    assert set(outward.legs[0].running) == {0, 1, 2}
    assert max(outward.verification.optimality.values()) < 1e-3


def test_the_launch_is_lightened_and_keeps_its_declination(outward):
    (leg,), earth = outward.legs, route(OUTWARD).stops[0].body
    vinf = leg.states[0, 3:6] - earth.state(leg.times[0])[3:]
    assert abs(vinf @ NORTH) / math.hypot(*vinf) == pytest.approx(
        math.sin(math.radians(2)), abs=1e-6
    )
    assert 1400 * leg.states[0, 6] < 875  # the least in the launcher's table


def test_a_smoothed_flight_of_the_indirect_method_leads_back_to_its_optimum():
    nearby = route(NEARBY | {"spacecraft": TWO_IONS | {"mass_kg": 500}})
    exact = solve(nearby)
    assert exact.method == "indirect"
    (leg,) = exact.legs
    flight = solve_direct(nearby, replace(exact, legs=[replace(leg, thrust=0.6 * leg.thrust)]))
    assert flight.propellant == pytest.approx(exact.propellant, rel=1e-3)


def test_a_cubesat_touches_the_distance_at_which_it_goes_out_and_later_coasts_beyond_it():
    rock = NEARBY["bodies"]["rock"] | {"e": 0.07, "i_deg": 1.5, "mean_anomaly_deg": 0}
    keys = {"arrival": {"body": "rock", "duration_days": 620}, "bodies": {"rock": rock}}
    cubesat = replace(route(NEARBY | keys), engine=bit_3(14, out_at_au=1.03))
    flight = solve_direct(cubesat)
    assert_flyable(cubesat, flight)
    (leg,) = flight.legs
    au = distances(leg)
    touch, beyond = argrelmax(au)[0]
    assert (au[touch], leg.running[touch]) == (pytest.approx(1.03, abs=1e-4), 1)
    assert au[beyond] > 1.05
    assert (leg.switching[au > 1.03] <= 0).all()


def test_the_least_distance_from_the_sun_holds_between_samples():
    free = solve_direct(route(NEARBY))
    least = distances(free.legs[0]).min() + 0.01
    kept = solve_direct(replace(route(NEARBY), min_sun_distance=least))
    (leg,) = kept.legs
    times, first = np.unique(leg.times, return_index=True)
    between = CubicSpline(times, distances(leg)[first])(np.linspace(*times[[0, -1]], 20_000))
    assert least <= between.min() < least + 1e-4
    assert kept.final_mass < free.final_mass


def test_a_sample_return_drops_mass_and_keeps_its_tank_coasts_and_arrival_speed():
    home = route(
        NEARBY
        | {
            "objective": "time",
            "spacecraft": NEARBY["spacecraft"] | {"propellant_kg": 150},
            "via": [
                {
                    "body": "rock",
                    "date": "2031-02-01",
                    "stay_days": 30,
                    "coast_days": 10,
                    "mass_change_kg": -200,
                }
            ],
            "arrival": {
                "body": "earth",
                "duration_days": [600, 900],
                "match": "intercept",
                "vinf_max_km_s": 0.5,
            },
        }
    )
    flight = solve_direct(home)
    out, back = flight.legs
    assert back.states[0, 6] == pytest.approx(out.states[-1, 6] - 0.2, abs=1e-9)
    assert flight.propellant == pytest.approx(0.15, abs=1e-6)
    assert flight.events[-1].vinf * SPEED_KM_S == pytest.approx(0.5, abs=1e-5)
    lit_days = (back.times[back.thrust.any(axis=1)][0] - back.times[0]) * TIME_DAYS
    assert lit_days == pytest.approx(10, abs=1e-3)


@pytest.mark.parametrize(("vinf_km_s", "mass"), [(1, 1.0), (2, 0.8)])
def test_the_fastest_flight_launches_all_that_it_may(vinf_km_s, mass):
    table = {"c3_km2_s2": [0, 4], "mass_kg": [1200, 800]}
    departure = {"date": "2030-01-01", "launcher": table, "vinf_max_km_s": vinf_km_s}
    arrival = {"body": "rock", "duration_days": [200, 319]}
    keys = {"objective": "time", "departure": departure, "arrival": arrival}
    assert solve_direct(route(NEARBY | keys)).legs[0].states[0, 6] == pytest.approx(mass, abs=1e-5)
