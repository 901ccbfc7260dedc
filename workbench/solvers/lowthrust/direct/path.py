"""A leg as sampled elements and controls: the form of the direct method's guesses and results."""

from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.propulsion.engine import ON, Engine
from workbench.solvers.lowthrust.direct.equinoctial import LONGITUDE, axes_of, elements_of
from workbench.solvers.trajectory import Leg

_ALONG_TRACK = np.array([0.0, 1.0, 0.0])


class Path(NamedTuple):
    """Samples in order of time. A jump is two samples at one time."""

    times: Array
    elements: Array
    throttle: Array
    directions: Array  # of the thrust, or of the primer vector in a coast; in the local frame
    shares: Array | None = None  # of the throttle, a column for each mode; None if they are unknown

    def elements_at(self, times: Array) -> Array:
        return self._between(self.elements, times)

    def directions_at(self, times: Array) -> Array:
        """Interpolated unit vectors, or zero where the path has no direction."""
        between = self._between(self.directions, times)
        return unit(between) * between.any(axis=-1, keepdims=True)

    def burn_times(self, times: Array, modes: int) -> Array:
        """The integral of each mode's throttle up to each time, with a column for each mode."""
        shares = np.full(modes, 1 / modes) if self.shares is None else self.shares
        throttles = self.throttle[:, None] * shares
        steps = np.diff(self.times)[:, None] * (throttles[:-1] + throttles[1:]) / 2
        return self._between(np.vstack([np.zeros(modes), np.cumsum(steps, axis=0)]), times)

    def _between(self, values: Array, times: Array) -> Array:
        return np.stack([np.interp(times, self.times, column) for column in values.T], axis=-1)


def unit(vectors: Array) -> Array:
    """Normalise vectors in the local frame. A zero vector becomes the transverse direction."""
    sizes = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.where(sizes > 1e-30, vectors / sizes.clip(1e-30), _ALONG_TRACK)


def path_of(engine: Engine, leg: Leg, launch_time: float) -> Path:
    """From a leg of any flight, whose samples are less than a revolution apart."""
    elements = np.column_stack([elements_of(leg.states), leg.states[:, 6]])
    increments = (np.diff(elements[:, LONGITUDE]) + 0.1) % (2 * np.pi) - 0.1
    elements[1:, LONGITUDE] = elements[0, LONGITUDE] + np.cumsum(increments)
    thrust = np.einsum("nij,nj->ni", axes_of(elements), leg.thrust)
    place = (leg.states[:, :3] ** 2).sum(axis=1), leg.times - launch_time
    size = np.linalg.norm(thrust, axis=1)
    available = np.column_stack([engine.at(*place, mode).thrust for mode in engine.modes])
    chosen = available.argmax(axis=1)
    if leg.running is not None:
        running = leg.running.clip(ON, len(engine.modes)) - ON
        is_lit = (leg.running > 0) & (available[np.arange(len(size)), running] > 0)
        chosen = np.where(is_lit, running, chosen)
    shares = np.eye(len(engine.modes))[chosen]
    throttle = size / np.maximum((available * shares).sum(axis=1), 1e-300)
    return Path(leg.times, elements, throttle.clip(0, 1), thrust, shares)
