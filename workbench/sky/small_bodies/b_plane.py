"""A small body's pass by the Earth, in the b-plane, and how an earlier push would move it.

The b-plane passes through the Earth's centre at right angles to the incoming asymptote. Its axes
are Opik's: zeta is opposite to the Earth's motion, so it measures lateness, and xi is across it.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench.kernels.forces.state_transition import trace_gradient
from workbench.kernels.jit import Array
from workbench.kernels.numerics.track import Track, hermite
from workbench.kernels.units import AU_KM
from workbench.sky.body import DAY, Body
from workbench.sky.planets import EARTH, MASSIVE, perturbers
from workbench.sky.small_bodies.close_approaches import close_approaches
from workbench.sky.small_bodies.motion import NBody
from workbench.sky.time import jd_from_time

ATMOSPHERE_KM = 100.0  # a body that comes lower than this has hit
HIT_RADIUS = (EARTH.radius_km + ATMOSPHERE_KM) / AU_KM
_SLOWEST_SQUARED = 1e-8  # a body that the Earth has captured is given a v-infinity of 3 m/s


@dataclass(frozen=True)
class Pass:
    """The hyperbola that osculates at the closest point, or where the body meets the ground."""

    time: float
    offset: Array  # the geocentric state then

    @property
    def hits(self) -> bool:
        return self.distance < HIT_RADIUS

    @cached_property
    def vinf(self) -> float:
        square = self.offset[3:] @ self.offset[3:] - 2 * EARTH.gm / math.hypot(*self.offset[:3])
        return math.sqrt(max(float(square), _SLOWEST_SQUARED))

    @cached_property
    def b_plane(self) -> Array:
        """Xi and zeta."""
        position, velocity = self.offset[:3], self.offset[3:]
        momentum = np.cross(position, velocity)
        apse = np.cross(velocity, momentum) / EARTH.gm - position / math.hypot(*position)
        incoming = _unit(apse + self.vinf / EARTH.gm * np.cross(momentum, apse))
        xi = _unit(np.cross(EARTH.state(self.time)[3:], incoming))
        return np.array([xi, np.cross(xi, incoming)]) @ np.cross(incoming, momentum) / self.vinf

    @property
    def distance(self) -> float:
        """The least from the Earth's centre, if the Earth were a point."""
        return float(self.distance_of(self.b_plane))

    def distance_of(self, b_plane: Array) -> Array:
        """That of a pass at the same speed through other points of the b-plane."""
        axis = EARTH.gm / self.vinf**2
        return np.sqrt((b_plane**2).sum(axis=-1) + axis**2) - axis

    def focused(self, radius: float) -> float:
        """The radius in the b-plane of the passes that come within a distance."""
        return radius * math.sqrt(1 + 2 * EARTH.gm / (radius * self.vinf**2))


def passes(body: Body, first: float, last: float, within: float) -> list[Pass]:
    """Each least distance from the Earth between two times, up to the first that is a hit."""
    found = []
    for met in close_approaches(body, EARTH, first, last, within):
        found.append(Pass(met.time, body.state(met.time) - EARTH.state(met.time)))
        if found[-1].hits:
            break
    return found


def pushed(body: NBody, time: float, kick: Array) -> NBody:
    """The body after a change in its velocity."""
    state = body.state(time) + np.r_[0.0, 0.0, 0.0, kick]
    return NBody(replace(body.orbit, epoch_jd_tdb=jd_from_time(time), state=tuple(state.tolist())))


def sensitivity(body: NBody, encounter: Pass, first: float) -> Track:
    """The derivatives of xi, and then of zeta, by the body's velocity, from `first` onwards."""
    path, planets = body.track(first, encounter.time), perturbers(MASSIVE, first, encounter.time)
    knots = np.union1d(np.arange(first, encounter.time - DAY / 2, DAY), encounter.time)
    rows = [
        trace_gradient(path, planets, gradient, encounter.time, first)(knots)
        for gradient in _b_plane_gradients(encounter)
    ]
    # The gradient by velocity changes at minus the gradient by position.
    return hermite(knots, np.hstack([r[:, 3:] for r in rows]), -np.hstack([r[:, :3] for r in rows]))


def _b_plane_gradients(encounter: Pass) -> Array:
    """By the state at the encounter, from central differences."""
    sizes = 1e-6 * np.repeat(np.linalg.norm(encounter.offset.reshape(2, 3), axis=1), 3)
    ahead, behind = (
        np.array([Pass(encounter.time, encounter.offset + step).b_plane for step in steps])
        for steps in (np.diag(sizes), -np.diag(sizes))
    )
    return np.ascontiguousarray((ahead - behind).T / (2 * sizes))


def _unit(vector: Array) -> Array:
    return vector / math.hypot(*vector)
