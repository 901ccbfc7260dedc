"""A leg as sampled elements and controls: the form of the direct method's guesses and results."""

from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.propulsion.engine import Engine
from workbench.solvers.lowthrust.direct.equinoctial import LONGITUDE, axes_of, elements_of
from workbench.solvers.trajectory import Leg

_ALONG_TRACK = np.array([0.0, 1.0, 0.0])


class Path(NamedTuple):
    """Samples in order of time. A jump is two samples at one time."""

    times: Array
    elements: Array
    throttle: Array
    directions: Array  # of the thrust, or of the primer vector in a coast; in the local frame

    def elements_at(self, times: Array) -> Array:
        return self._between(self.elements, times)

    def directions_at(self, times: Array) -> Array:
        """Interpolated unit vectors, or zero where the path has no direction."""
        between = self._between(self.directions, times)
        return unit(between) * between.any(axis=-1, keepdims=True)

    def burn_time(self, times: Array) -> Array:
        """The integral of the throttle up to each time."""
        steps = np.diff(self.times) * (self.throttle[:-1] + self.throttle[1:]) / 2
        return np.interp(times, self.times, np.r_[0.0, np.cumsum(steps)])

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
    available = engine.at((leg.states[:, :3] ** 2).sum(axis=1), leg.times - launch_time).thrust
    throttle = np.linalg.norm(thrust, axis=1) / np.maximum(available, 1e-300)
    return Path(leg.times, elements, throttle.clip(0, 1), thrust)
