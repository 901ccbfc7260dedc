"""The shapes that any picture of a flight is made of, as plain arrays in au."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from workbench.kernels.jit import Array
from workbench.kernels.units import AU_KM, SPEED_KM_S
from workbench.results.flight.burns import is_chemical, with_mass_steps
from workbench.results.flight.positions import positions_au, stay_starts
from workbench.results.flight.propulsion import COASTING
from workbench.sky.directory import display_name

_ARROW_LENGTH = 0.14  # of the flight's size, at its greatest thrust
_IDLE = {"thrust_n": 0, "switching": np.nan}
_IDLE |= {"thrusters_running": 0, "power_drawn_kw": 0, "isp_s": np.nan}


def idle_in_stays(flight: xr.Dataset) -> xr.Dataset:
    """The flight with a zero-thrust sample at each end of a stay, so that no line bridges it.

    The mass also steps at each burn.
    """
    flight = with_mass_steps(flight)
    stays = stay_starts(flight)
    if "thrust_n" not in flight or not stays.size:
        return flight
    samples = np.sort(np.r_[0 : flight.sizes["sample"], stays, stays + 1])
    first = samples.searchsorted(stays, "right") - 1
    idle = flight.isel(sample=samples)
    for name in _IDLE.keys() & idle.keys():
        idle[name].values[np.r_[first, first + 1]] = _IDLE[name]
    idle["mass_kg"].values[first + 1] = idle["mass_kg"].values[first]  # it changes on leaving
    return idle


def conic(state: Array, reach_au: float = 6.0) -> Array:
    """Points along the osculating orbit of a canonical state, with NaN beyond `reach_au`."""
    position, velocity = state[:3], state[3:]
    momentum, outward = np.cross(position, velocity), position / np.linalg.norm(position)
    onward = np.cross(momentum, outward) / np.linalg.norm(momentum)
    angles = np.linspace(0, 2 * np.pi, 241)[:, None]
    directions = np.cos(angles) * outward + np.sin(angles) * onward
    inverse_radius = (1 + directions @ (np.cross(velocity, momentum) - outward)) / (
        momentum @ momentum
    )
    return directions / np.where(inverse_radius > 1 / reach_au, inverse_radius, np.nan)[:, None]


def body_orbits(flight: xr.Dataset, reach_au: float) -> list[Array]:
    """Each body's osculating orbit at the end of the flight."""
    places = flight["body_position_km"].values[-1] / AU_KM
    velocities = flight["body_velocity_km_s"].values[-1] / SPEED_KM_S
    return [conic(state, reach_au) for state in np.hstack([places, velocities])]


def thrusting(flight: xr.Dataset, jd: Array) -> NDArray[np.bool_]:
    """Whether the engine runs in each step between these dates. Give it `idle_in_stays`."""
    if "thrust_n" not in flight:
        return np.zeros(len(jd) - 1, bool)
    middles = (jd[1:] + jd[:-1]) / 2
    if "thrusters_running" in flight:
        return np.interp(middles, flight["jd_tdb"].values, flight["thrusters_running"].values) > 0
    thrust = np.linalg.norm(flight["thrust_n"].values, axis=1)
    return np.interp(middles, flight["jd_tdb"].values, thrust) > COASTING * thrust.max()


def arcs(flight: xr.Dataset, jd: Array) -> dict[str, Array]:
    """The path at these dates as "coast" and, with an engine, "thrust". NaN leaves a gap."""
    points, on = positions_au(flight, jd), thrusting(flight, jd)
    thrusts = "thrust_n" in flight and not is_chemical(flight)
    kinds = {"coast": ~on, "thrust": on} if thrusts else {"coast": ~on}
    return {
        name: np.where((np.r_[steps, False] | np.r_[False, steps])[:, None], points, np.nan)
        for name, steps in kinds.items()
    }


def thrust_arrows(flight: xr.Dataset, count: int) -> tuple[Array, Array, Array]:
    """The dates, tails and heads of arrows evenly spaced in time, as long as the thrust is strong.

    A flight that never thrusts has none. Give it `idle_in_stays`.
    """
    if "thrust_n" not in flight or not flight["thrust_n"].values.any():
        return np.empty(0), np.empty((0, 3)), np.empty((0, 3))
    jd, thrust = flight["jd_tdb"].values, flight["thrust_n"].values
    at_jd = np.linspace(jd[0], jd[-1], count)
    tails = positions_au(flight, at_jd)
    thrusts = np.column_stack([np.interp(at_jd, jd, part) for part in thrust.T])
    scale = _ARROW_LENGTH * np.abs(tails).max() / np.linalg.norm(thrust, axis=1).max()
    return at_jd, tails, tails + scale * thrusts


def event_names(flight: xr.Dataset) -> list[str]:
    """Each event's kind and body, as in "arrival: Apophis"."""
    met = zip(flight["event_kind"].values, flight["event_body"].values, strict=True)
    return [f"{kind}: {display_name(body)}" for kind, body in met]
