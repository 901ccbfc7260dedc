"""The ephemeris interface `Body`, and points that are defined relative to another body."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.numerics.track import Track, hermite
from workbench.kernels.units import TIME_DAYS
from workbench.sky.frames import rotated

DAY = 1.0 / TIME_DAYS


class Body(ABC):
    """Anything with a state at a time, in canonical units, heliocentric and ecliptic J2000."""

    name: str

    @abstractmethod
    def states(self, times: Array) -> Array:
        """One row of position and velocity for each time."""

    def state(self, time: float) -> Array:
        return self.states(np.array([time]))[0]

    def track(self, first: float, last: float) -> Track:
        """The motion between two times, as kernels read it. Knots rise."""
        knots = DAY * np.arange(math.floor(first / DAY) - 2, math.floor(last / DAY) + 4)
        states = self.states(knots)
        # Five-point differences: a release point's velocity is not its position's derivative.
        rates = (8 * (states[3:-1] - states[1:-3]) - (states[4:] - states[:-4])) / (12 * DAY)
        return hermite(knots[2:-2], states[2:-2], rates)


@dataclass(frozen=True)
class TurnedBody(Body):
    """A body's state turned about the ecliptic pole, as L4 and L5 are."""

    name: str
    origin: Body
    angle_deg: float

    def states(self, times: Array) -> Array:
        return rotated(self.origin.states(times), 2, math.radians(self.angle_deg))


@dataclass(frozen=True)
class ReleasePoint(Body):
    """A point beside a body, in the frame that turns at the mean motion of 1 au.

    With both angles zero it leads the body. The in-plane angle turns the offset anticlockwise
    about the ecliptic pole, so 90 degrees is sunward; the other raises it towards the pole.
    """

    name: str
    origin: Body
    distance_au: float
    in_plane_deg: float = 0.0
    out_of_plane_deg: float = 0.0

    def states(self, times: Array) -> Array:
        states, pole = self.origin.states(times), np.array([0.0, 0.0, 1.0])
        ahead = np.cross(pole, states[:, :3]) / np.linalg.norm(states[:, :3], axis=1)[:, None]
        rise = math.radians(self.out_of_plane_deg)
        level = rotated(ahead, 2, math.radians(self.in_plane_deg))
        offset = self.distance_au * (math.cos(rise) * level + math.sin(rise) * pole)
        return states + np.hstack([offset, np.cross(pole, offset)])
