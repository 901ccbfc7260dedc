"""A shape-based transfer between two orbits: its estimated delta-v, and a first guess of its path.

The estimate is that of minimum-energy control, with Gauss's equations averaged over a circular
orbit. For a flight time T, changes d in the elements, and the average n of the two mean motions:

    phasing = d(mean longitude) + 2 pi revolutions - n T
    delta-v^2 = n^(2/3) ((dn^2 + 12 (phasing/T)^2) / (3 n)^2 + (df^2 + dg^2)/2.5 + 8 (dh^2 + dk^2))

Along the shape, the mean motion, f, g, h and k are linear in s = t/T, and the mean longitude gains
phasing (3 s^2 - 2 s^3) besides. These formulas are the project's own. For such averaging, see

Edelbaum (1961), "Propulsion requirements for controllable satellites", ARS Journal 31, 1079-1089.
"""

from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.propulsion.engine import Engine
from workbench.solvers.lowthrust.direct.path import Path

_MOST_ECCENTRIC = 0.95  # open orbits are shaped as if they were this eccentric
_TURN = 2 * np.pi
_STAGES, _ANOMALIES = np.array([1, 3, 5]) / 6, np.pi * np.array([1, 3, 5, 7]) / 8


class Transfer(NamedTuple):
    """Many transfers at once, one in each row."""

    start: Array
    end: Array
    first: Array  # mean motion, f, g, h, k and mean longitude
    change: Array  # in those, with the number of revolutions that needs the least phasing
    true_sweep: Array

    def sweep(self, turns: int) -> Array:
        """The transfer angle about the Sun, with `turns` extra revolutions."""
        return self.true_sweep + _TURN * turns

    def phasing(self, turns: int) -> Array:
        """The mean longitude to be gained, beyond that of a mean motion linear in time."""
        return self.change[:, 5] + _TURN * turns - self._mean_motion * (self.end - self.start)

    @property
    def _mean_motion(self) -> Array:
        return self.first[:, 0] + self.change[:, 0] / 2

    def delta_v(self, turns: int) -> Array:
        mean_motion, squares = self._mean_motion, self.change**2
        drift = self.phasing(turns) / (self.end - self.start)
        size = (squares[:, 0] + 12 * drift**2) / (3 * mean_motion) ** 2
        shape, plane = squares[:, 1:3].sum(axis=1) / 2.5, 8 * squares[:, 3:5].sum(axis=1)
        return np.cbrt(mean_motion) * np.sqrt(size + shape + plane)

    def capacity(
        self, engine: Engine, mass: Array | float, launch_time: Array | float, coasting: float
    ) -> Array:
        """The delta-v of full thrust all the way, but for a time of forced `coasting`."""
        since_launch = (self.start + self.end) / 2 - launch_time
        if engine.is_ideal:
            _, flow, exhaust_speed = engine.at(self._mean_motion ** (-4 / 3), since_launch)
        else:  # thrusters go out, so one distance cannot stand for all
            full = engine.strongest(self._distances() ** 2, since_launch)
            flow = full.flow.mean(axis=0) + 1e-30
            exhaust_speed = full.thrust.mean(axis=0) / flow
        burnt = np.minimum(flow * (self.end - self.start - coasting).clip(0) / mass, 0.95)
        return -exhaust_speed * np.log1p(-burnt)

    def _distances(self) -> Array:
        """From the Sun: rows at even steps in mean anomaly, on a few orbits along the shape."""
        mean_motion, f, g = (self.first + _STAGES[:, None, None] * self.change).T[:3]
        e, anomaly = np.hypot(f, g).T, _ANOMALIES[:, None, None]
        ratio = 1 - e * np.cos(anomaly + e * np.sin(anomaly))
        return (mean_motion.T ** (-2 / 3) * ratio).reshape(-1, len(self.start))

    def path(
        self, turns: int, engine: Engine, mass: float, launch_time: float, coasting: float
    ) -> Path:
        """The shape of the first row's transfer."""
        duration, phasing = (self.end - self.start)[0], self.phasing(turns)[0]
        s = np.linspace(0, 1, 100 + int(20 * self.sweep(turns)[0]))
        mean_motion, f, g, h, k, _ = (self.first[0] + s[:, None] * self.change[0]).T
        mean_longitude = self.first[0, 5] + duration * s * (mean_motion + mean_motion[0]) / 2
        mean_longitude += phasing * s**2 * (3 - 2 * s)
        mean_motion = np.maximum(
            mean_motion + 6 * s * (1 - s) * phasing / duration, mean_motion / 4
        )
        p = mean_motion ** (-2 / 3) * (1 - f**2 - g**2)
        capacity = self.capacity(engine, mass, launch_time, coasting)[0]
        delta_v = min(self.delta_v(turns)[0], capacity)
        masses = mass * np.exp(-s * delta_v / engine.exhaust_speed)
        elements = np.column_stack([p, f, g, h, k, _true_longitude(mean_longitude, f, g), masses])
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
    e_cos, e_sin = f * cosine + g * sine, f * sine - g * cosine  # of the true anomaly
    mean_longitude = (
        longitude - 2 * np.arctan2(e_sin, 1 + root + e_cos) - root * e_sin / (1 + e_cos)
    )
    return np.column_stack([root**3 / p**1.5, f, g, h, k, mean_longitude])


def _true_longitude(mean_longitude: Array, f: Array, g: Array) -> Array:
    eccentric, half_bracket = mean_longitude.copy(), 1.0
    for _ in range(40):  # Kepler's equation by bisection
        half_bracket /= 2
        eccentric -= half_bracket * np.sign(
            eccentric - f * np.sin(eccentric) + g * np.cos(eccentric) - mean_longitude
        )
    cosine, sine, root = np.cos(eccentric), np.sin(eccentric), np.sqrt(1 - f**2 - g**2)
    return eccentric + 2 * np.arctan2(f * sine - g * cosine, 1 + root - f * cosine - g * sine)
