"""A rough transfer between two orbits: its cost, and a shape to start a program from.

The cost is that of least-energy control, with Gauss's equations averaged over a circular orbit.
"""

from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.propulsion.engine import Engine
from workbench.solvers.lowthrust.direct.path import Path

_MOST_ECCENTRIC = 0.95  # open orbits are shaped as if they were this eccentric
_TURN = 2 * np.pi


class Transfer(NamedTuple):
    """Many transfers at once, one in each row."""

    start: Array
    end: Array
    first: Array  # mean motion, f, g, h, k and mean longitude
    change: Array  # in those, with the number of revolutions that needs the least phasing
    true_sweep: Array

    def sweep(self, turns: int) -> Array:
        """The angle travelled round the Sun, with some turns more."""
        return self.true_sweep + _TURN * turns

    def phasing(self, turns: int) -> Array:
        """The longitude to gain on a mean motion that changes evenly."""
        return self.change[:, 5] + _TURN * turns - self._motion * (self.end - self.start)

    @property
    def _motion(self) -> Array:
        return self.first[:, 0] + self.change[:, 0] / 2

    def delta_v(self, turns: int) -> Array:
        motion, squares = self._motion, self.change**2
        drift = self.phasing(turns) / (self.end - self.start)
        size = (squares[:, 0] + 12 * drift**2) / (3 * motion) ** 2
        shape, plane = squares[:, 1:3].sum(axis=1) / 2.5, 8 * squares[:, 3:5].sum(axis=1)
        return np.cbrt(motion) * np.sqrt(size + shape + plane)

    def capacity(self, engine: Engine, mass: Array | float, launch_time: Array | float) -> Array:
        """The delta-v of full thrust all the way."""
        full = engine.at(self._motion ** (-4 / 3), (self.start + self.end) / 2 - launch_time)
        burnt = np.minimum(full.flow * (self.end - self.start) / mass, 0.95)
        return -full.exhaust_speed * np.log1p(-burnt)

    def path(self, turns: int, engine: Engine, mass: float, launch_time: float) -> Path:
        """The first transfer, with elements that change evenly but for the phasing."""
        duration, phasing = (self.end - self.start)[0], self.phasing(turns)[0]
        s = np.linspace(0, 1, 100 + int(20 * self.sweep(turns)[0]))
        motion, f, g, h, k, _ = (self.first[0] + s[:, None] * self.change[0]).T
        mean = self.first[0, 5] + duration * s * (motion + motion[0]) / 2
        mean += phasing * s**2 * (3 - 2 * s)
        motion = np.maximum(motion + 6 * s * (1 - s) * phasing / duration, motion / 4)
        p = motion ** (-2 / 3) * (1 - f**2 - g**2)
        capacity = self.capacity(engine, mass, launch_time)[0]
        delta_v = min(self.delta_v(turns)[0], capacity)
        masses = mass * np.exp(-s * delta_v / engine.exhaust_speed)
        elements = np.column_stack([p, f, g, h, k, _true_longitude(mean, f, g), masses])
        throttle = np.full_like(s, delta_v / max(capacity, 1e-30))
        # The directions are left for the program to find.
        return Path(self.start + s * duration, elements, throttle, np.zeros((len(s), 3)))


def transfer_between(start: Array, end: Array, leaving: Array, arriving: Array) -> Transfer:
    """From rows of equinoctial elements."""
    first, last = _mean_elements(leaving), _mean_elements(arriving)
    change = last - first
    natural = (first[:, 0] + last[:, 0]) / 2 * (end - start)
    sweep = arriving[:, 5] - leaving[:, 5]
    turns = np.maximum(np.rint((natural - change[:, 5]) / _TURN), sweep <= 0)
    change[:, 5] += _TURN * turns
    return Transfer(start, end, first, change, sweep + _TURN * turns)


def _mean_elements(elements: Array) -> Array:
    p, f, g, h, k, longitude = elements.T
    shrink = _MOST_ECCENTRIC / np.hypot(f, g).clip(_MOST_ECCENTRIC)
    f, g = f * shrink, g * shrink
    root = np.sqrt(1 - f**2 - g**2)
    cosine, sine = np.cos(longitude), np.sin(longitude)
    along, across = f * cosine + g * sine, f * sine - g * cosine  # e cos and e sin of the anomaly
    mean = longitude - 2 * np.arctan2(across, 1 + root + along) - root * across / (1 + along)
    return np.column_stack([root**3 / p**1.5, f, g, h, k, mean])


def _true_longitude(mean: Array, f: Array, g: Array) -> Array:
    eccentric, reach = mean.copy(), 1.0
    for _ in range(40):  # Kepler's equation by bisection
        reach /= 2
        eccentric -= reach * np.sign(
            eccentric - f * np.sin(eccentric) + g * np.cos(eccentric) - mean
        )
    cosine, sine, root = np.cos(eccentric), np.sin(eccentric), np.sqrt(1 - f**2 - g**2)
    return eccentric + 2 * np.arctan2(f * sine - g * cosine, 1 + root - f * cosine - g * sine)
