"""A small body that follows a table of states.

From each row it is integrated to the next. What it then lacks, d in position and w in velocity, is
added along the way. With s from 0 to 1 over the step h,

    position += (3 d - h w) s^2 + (h w - 2 d) s^3,    velocity += w s

So the motion is continuous and meets every row. It is exact for a constant force that the model
lacks, and follows a planetary encounter that falls between two rows. The velocity's correction is
not the derivative of the position's, which would magnify the rounding of rows close in time.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from workbench.errors import InputError
from workbench.kernels.forces.nbody import NonGravitational, SolarSystem, trace_small_body
from workbench.kernels.forces.perturbers import Perturbers
from workbench.kernels.jit import Array
from workbench.kernels.numerics.integrator import ORDER
from workbench.kernels.numerics.track import Track, joined
from workbench.sky import planets
from workbench.sky.small_bodies.motion import KeplerBody, NBody, SmallBody
from workbench.sky.small_bodies.orbit import at_nearest_row
from workbench.sky.small_bodies.state_table import StateTable
from workbench.sky.time import jd_from_time, time_from_jd

_TOLERANCE = 1e-13
_BINOMIALS = np.array([[math.comb(n, k) for n in range(ORDER)] for k in range(ORDER)])
_CLOSE_AU = 1e-7  # 15 km: n-body motion that comes this close to the next row needs no rival


@dataclass(frozen=True)
class TabulatedBody(SmallBody):
    """Before the first row and after the last, it moves freely from that row."""

    nbody: bool = True
    _steps: dict[int, Track] = field(default_factory=dict, compare=False, repr=False)

    @property
    def table(self) -> StateTable:
        assert self.orbit.table
        return self.orbit.table

    @cached_property
    def _times(self) -> Array:
        return time_from_jd(self.table.jd_tdb)

    @cached_property
    def _ends(self) -> list[SmallBody]:
        free = NBody if self.nbody else KeplerBody
        return [free(at_nearest_row(self.orbit, jd)) for jd in self.table.jd_tdb[[0, -1]]]

    def states(self, times: Array) -> Array:
        times = np.asarray(times, float)
        states = np.empty((len(times), 6))
        before, after = times < self._times[0], times > self._times[-1]
        for end, beyond in zip(self._ends, (before, after), strict=True):
            if beyond.any():
                states[beyond] = end.states(times[beyond])
        if (within := ~(before | after)).any():
            rows = self._rows(times[within])
            states[within] = self._within(rows.min(), rows.max())(times[within])
        return states

    def track(self, first: float, last: float) -> Track:
        start, end = self._times[[0, -1]]
        parts = []
        if first < start:
            parts.append(_between(self._ends[0].track(first, start), first, start))
        if first <= end and last >= start:
            parts.append(self._within(*self._rows(np.array([first, last]))))
        if last > end:
            parts.append(_between(self._ends[1].track(end, last), end, last))
        return joined(parts)

    def _rows(self, times: Array) -> Array:
        """The row that starts the step of each time."""
        return (self._times.searchsorted(times, "right") - 1).clip(0, len(self._times) - 2)

    def _within(self, first_row: int, last_row: int) -> Track:
        rows, forces = range(first_row, last_row + 1), self.orbit.non_gravitational
        for row in rows:
            if row not in self._steps:
                ends = slice(row, row + 2)
                self._steps[row] = step_between(self._times[ends], self.table.states[ends], forces)
        return joined([self._steps[row] for row in rows])


def step_between(times: Array, states: Array, forces: NonGravitational) -> Track:
    """The motion from one state to the next, at two canonical times."""
    track, lack = free_flight(times, states, forces)
    step, position, velocity = times[1] - times[0], lack[:3], lack[3:]
    correction = np.zeros((4, 6))
    correction[1, 3:] = velocity
    correction[2:, :3] = 3 * position - step * velocity, step * velocity - 2 * position
    shares = (track.knots - times[0]) / step
    track.coefficients[:, :4] += _substitution(shares[:-1], np.diff(shares), 4) @ correction
    return track


def free_flight(times: Array, states: Array, forces: NonGravitational) -> tuple[Track, Array]:
    """The motion from the first state, and what it lacks to reach the second."""
    (start, end), state = times.tolist(), states[0].copy()
    table = _planets(planets.block_of(start), planets.block_of(end))
    tracks = [trace_small_body(SolarSystem(table, forces), state, start, end, _TOLERANCE)]
    if tracks[0].knots[-1] != end or math.hypot(*_lack(tracks[0], states[1])[:3]) > _CLOSE_AU:
        # A table of a planet, or of its barycentre, does not feel that planet's pull.
        sun_alone = SolarSystem(planets.perturbers((), start, end), forces)
        tracks.append(trace_small_body(sun_alone, state, start, end, _TOLERANCE))
    flights = [(track, _lack(track, states[1])) for track in tracks if track.knots[-1] == end]
    if not flights:
        raise InputError(
            f"A table of states cannot be followed from JD {jd_from_time(start):.1f} to its next "
            "row; give rows that are closer in time."
        )
    return min(flights, key=lambda flight: math.hypot(*flight[1][:3]))


@lru_cache(maxsize=2)  # successive steps mostly share their blocks
def _planets(first_block: int, last_block: int) -> Perturbers:
    return planets.block_table(planets.MASSIVE, first_block, last_block)


def _lack(track: Track, state: Array) -> Array:
    return state - track.coefficients[-1].sum(axis=0)


def _substitution(start: Array, width: Array, order: int) -> Array:
    """For each piece, the matrix from the powers of s to those of u, where s = start + width u."""
    new, old = np.indices((order, order))
    start, width = start[:, None, None], width[:, None, None]
    return _BINOMIALS[:order, :order] * start ** np.maximum(old - new, 0) * width**new


def _between(track: Track, first: float, last: float) -> Track:
    """The part of a track between two times, with as many powers as an integrated one."""
    pieces = np.flatnonzero((track.knots[1:] > first) & (track.knots[:-1] < last))
    starts, widths = track.knots[pieces], np.diff(track.knots)[pieces]
    knots = np.r_[first, starts[1:], last]
    coefficients = np.zeros((len(pieces), ORDER, 6))
    coefficients[:, : track.coefficients.shape[1]] = track.coefficients[pieces]
    shift = _substitution((knots[:-1] - starts) / widths, np.diff(knots) / widths, ORDER)
    return Track(knots, shift @ coefficients)
