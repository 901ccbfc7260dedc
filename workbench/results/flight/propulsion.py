"""What the engine does on a flight, as the variables of a result.

Identical thrusters take turns, so that each does the same share of the work.
"""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr

from workbench.kernels.jit import Array
from workbench.kernels.propulsion.engine import Engine
from workbench.kernels.propulsion.thrusters import operating_point
from workbench.kernels.units import ACCELERATION_M_S2, G0_M_S2, SPEED_KM_S, TIME_DAYS
from workbench.mission.parts.spacecraft import Spacecraft, canonical_engine_of
from workbench.results.dataset import Variables, described
from workbench.results.solutions import LEG_DIM
from workbench.solvers.trajectory import Flight, Leg

COASTING = 0.01  # of the flight's greatest thrust: below it, the ideal engine counts as off
COSTS = {"delta_v_km_s": ("km/s", "delta-v"), "c3_km2_s2": ("km2/s2", "launch energy C3")}
_VECTOR = ("sample", "axis")


def propulsion_variables(craft: Spacecraft, flight: Flight) -> Variables:
    engine, unit_kg, legs = canonical_engine_of(craft), craft.mass_kg, flight.legs
    thrust_n = _joined(legs, "thrust") * unit_kg * ACCELERATION_M_S2
    masses_kg = np.concatenate([leg.states[:, 6] for leg in legs]) * unit_kg
    switching = _joined(legs, "switching")
    variables = {
        "mass_kg": described("sample", masses_kg, "kg", "mass"),
        "thrust_n": described(_VECTOR, thrust_n, "N", "thrust"),
        "switching": described("sample", switching, "1", "switching function, thrust if positive"),
        "launch_mass_kg": described((), masses_kg[0], "kg", "mass at launch"),
        "final_mass_kg": described((), masses_kg[-1], "kg", "final mass"),
        "propellant_kg": described((), flight.propellant * unit_kg, "kg", "propellant burnt"),
        **delta_v_variables([leg_delta_v_km_s(engine, leg) for leg in legs], "delta-v"),
    }
    costates = [leg.costates for leg in legs if leg.costates is not None]
    if costates:
        primer = -np.concatenate(costates)[:, 3:6]
        variables["primer"] = described(_VECTOR, primer, "1", "primer vector, canonical")
    if not engine.is_ideal and legs[0].running is not None:
        variables |= _thrusters(craft, engine, flight)
    return variables


def delta_v_variables(legs_km_s: Sequence[float] | Array, words: str) -> Variables:
    return {
        "delta_v_km_s": described((), sum(legs_km_s), "km/s", words),
        "leg_delta_v_km_s": described(LEG_DIM, legs_km_s, "km/s", "delta-v of each leg"),
    }


def costs_of(engine: Engine, flight: Flight) -> dict[str, float]:
    """What a row or a cell says of its flight beside the masses, by the names in `COSTS`."""
    return {
        "delta_v_km_s": sum(leg_delta_v_km_s(engine, leg) for leg in flight.legs),
        "c3_km2_s2": (flight.events[0].vinf * SPEED_KM_S) ** 2,
    }


def leg_delta_v_km_s(engine: Engine, leg: Leg) -> float:
    """The integral of thrust over mass: the rocket equation, or Simpson's rule for thrusters."""
    if leg.running is None:
        return engine.exhaust_speed * math.log(leg.states[0, 6] / leg.states[-1, 6]) * SPEED_KM_S
    from scipy.integrate import simpson

    acceleration = np.linalg.norm(leg.thrust, axis=1) / leg.states[:, 6]
    arcs = np.split(np.arange(len(leg.times)), np.flatnonzero(np.diff(leg.times) <= 0) + 1)
    burns = [arc for arc in arcs if len(arc) > 1 and acceleration[arc].any()]
    return float(sum(simpson(acceleration[arc], x=leg.times[arc]) for arc in burns)) * SPEED_KM_S


def running_in_steps(result: xr.Dataset) -> np.ndarray:
    """How many thrusters run from each sample to the next. The ideal engine counts as one."""
    if "thrusters_running" in result:
        running = result["thrusters_running"].values
    else:
        thrust_n = np.linalg.norm(result["thrust_n"].values, axis=1)
        running = (thrust_n > COASTING * thrust_n.max()).astype(int)
    return np.minimum(running[:-1], running[1:]) * (np.diff(result["leg"].values) == 0)


def _thrusters(craft: Spacecraft, engine: Engine, flight: Flight) -> Variables:
    legs, thrusters = flight.legs, engine.thrusters
    times, running = _joined(legs, "times"), _joined(legs, "running").astype(np.int64)
    squares = (_joined(legs, "states")[:, :3] ** 2).sum(axis=1)
    available_kw = engine.supply_kw(squares, times - times[0]).clip(0)
    each_kw = np.minimum(available_kw / np.maximum(running, 1), thrusters.most_kw)
    isp_s = _joined(legs, "exhaust_speed") * (1e3 * SPEED_KM_S / G0_M_S2)
    # A throttle below 1 stands for a share of the time, as the duty cycle does.
    full = engine.thrust * operating_point(thrusters, each_kw)[0]
    firing = craft.duty_cycle * np.linalg.norm(_joined(legs, "thrust"), axis=1) / full
    by_leg = np.split(firing, np.cumsum([len(leg.times) for leg in legs])[:-1])
    total = sum(np.trapezoid(each, leg.times) for each, leg in zip(by_leg, legs, strict=True))
    hours = 24 * TIME_DAYS * total / thrusters.installed
    throughput_kg = flight.propellant * craft.mass_kg / thrusters.installed
    columns: dict[str, tuple] = {
        "isp_s": ("sample", np.where(running > 0, isp_s, np.nan), "s", "specific impulse"),
        "thrusters_running": ("sample", running, "1", "thrusters running"),
        "power_available_kw": ("sample", available_kw, "kW", "power available to the thrusters"),
        "power_drawn_kw": ("sample", running * each_kw, "kW", "power drawn while they fire"),
        "thruster_hours": ((), hours, "h", "firing time of each thruster"),
        "thruster_throughput_kg": ((), throughput_kg, "kg", "propellant through each thruster"),
    }
    return {name: described(*parts) for name, parts in columns.items()}


def _joined(legs: Sequence[Leg], field: str) -> np.ndarray:
    return np.concatenate([getattr(leg, field) for leg in legs])
