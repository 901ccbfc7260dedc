"""The shapes that any picture of a flight is made of, as plain arrays in au."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from workbench.kernels.jit import Array
from workbench.kernels.units import AU_KM, DAY_S, SPEED_KM_S
from workbench.results.dataset import orbits_in, sky_of
from workbench.sky.directory import display_name
from workbench.sky.time import time_from_jd

_COASTING = 0.01  # of the flight's greatest thrust
_ARROW_LENGTH = 0.14  # of the flight's size, at its greatest thrust


def stay_starts(flight: xr.Dataset) -> NDArray[np.intp]:
    """The index of each sample after which the spacecraft stays with a body until the next."""
    return np.flatnonzero(
        (np.diff(flight["leg"].values) > 0) & (np.diff(flight["jd_tdb"].values) > 0)
    )


def idle_in_stays(flight: xr.Dataset) -> xr.Dataset:
    """The flight with a zero-thrust sample at each end of a stay, so that no line bridges it."""
    stays = stay_starts(flight)
    if "thrust_n" not in flight or not stays.size:
        return flight
    samples = np.sort(np.r_[0 : flight.sizes["sample"], stays, stays + 1])
    first = samples.searchsorted(stays, "right") - 1
    idle = flight.isel(sample=samples)
    idle["thrust_n"].values[np.r_[first, first + 1]] = 0.0
    idle["switching"].values[np.r_[first, first + 1]] = np.nan
    return idle


def positions_au(flight: xr.Dataset, at_jd: Array, prefix: str = "") -> Array:
    """The spacecraft's places, or with the prefix "body_" those of all the bodies.

    The interpolation is cubic Hermite, and allows for two samples at one time.
    """
    jd = flight["jd_tdb"].values
    position, velocity = (flight[prefix + name].values for name in ("position_km", "velocity_km_s"))
    starts = np.flatnonzero(np.diff(jd) > 0)
    n = starts[(np.searchsorted(jd[starts], at_jd, "right") - 1).clip(0)]
    shape = (-1, *[1] * (position.ndim - 1))
    step = (jd[n + 1] - jd[n]).reshape(shape)
    s = (at_jd - jd[n]).reshape(shape) / step
    slopes = step * DAY_S * s * (1 - s) * ((1 - s) * velocity[n] - s * velocity[n + 1])
    points = position[n] + s**2 * (3 - 2 * s) * (position[n + 1] - position[n]) + slopes
    points /= AU_KM
    staying = (np.diff(flight["leg"].values)[n] > 0) & ((s > 0) & (s < 1)).ravel()
    if staying.any():
        bodies = _ephemerides_au(flight, at_jd[staying])
        if not prefix:  # between two legs, the spacecraft stays with the nearest body
            hosts = flight["body_position_km"].values[n[staying]] - position[n[staying], None]
            bodies = bodies[np.arange(len(bodies)), np.linalg.norm(hosts, axis=2).argmin(axis=1)]
        points[staying] = bodies
    return points


def _ephemerides_au(flight: xr.Dataset, at_jd: Array) -> Array:
    """The bodies' places from their orbits. A stay has no samples, and may last for years."""
    sky, times = sky_of(flight), time_from_jd(at_jd)
    asked = {orbit.name: name for name, orbit in orbits_in(flight).items()}
    bodies = [sky.body(asked.get(name, name)) for name in map(str, flight["body"].values)]
    return np.stack([body.states(times)[:, :3] for body in bodies], axis=1)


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
    thrust = np.linalg.norm(flight["thrust_n"].values, axis=1)
    middles = (jd[1:] + jd[:-1]) / 2
    return np.interp(middles, flight["jd_tdb"].values, thrust) > _COASTING * thrust.max()


def arcs(flight: xr.Dataset, jd: Array) -> dict[str, Array]:
    """The path at these dates as "coast" and, with an engine, "thrust". NaN leaves a gap."""
    points, on = positions_au(flight, jd), thrusting(flight, jd)
    kinds = {"coast": ~on, "thrust": on} if "thrust_n" in flight else {"coast": ~on}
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
