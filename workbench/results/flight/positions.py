"""Where a flight and its bodies are between its samples, and in its stays, which have none."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from workbench.kernels.jit import Array
from workbench.kernels.units import AU_KM, DAY_S
from workbench.results.dataset import orbits_in, sky_of
from workbench.sky.time import time_from_jd


def stay_starts(flight: xr.Dataset) -> NDArray[np.intp]:
    """The index of each sample after which the spacecraft stays with a body until the next."""
    return np.flatnonzero(
        (np.diff(flight["leg"].values) > 0) & (np.diff(flight["jd_tdb"].values) > 0)
    )


def evenly_jd(flight: xr.Dataset, step_days: float) -> Array:
    """Dates from the first sample to the last, no further apart than a step."""
    first, last = flight["jd_tdb"].values[[0, -1]]
    return np.linspace(first, last, 2 + int(abs(last - first) / step_days))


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
