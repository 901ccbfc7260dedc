"""Propagation, events and Lagrange points, in the scaled units of `kernels.cr3bp.dynamics`."""

from collections.abc import Callable

import numpy as np

from workbench.kernels.cr3bp.dynamics import (
    ThreeBody,
    derivative,
    final_states,
    path,
    periapsis_times,
)
from workbench.kernels.jit import Array
from workbench.kernels.numerics.track import Track

TOLERANCE = 1e-14
_STEP_FRACTIONS = np.arange(4) / 4  # where each integration step is sampled for events


def flown(
    model: ThreeBody, state: Array, end: float, start: float = 0.0, tolerance: float = TOLERANCE
) -> Track:
    """The trajectory from a state at `start` to `end`, forwards or backwards."""
    return path(model, np.array(state, dtype=float), float(start), float(end), tolerance)


def transition(model: ThreeBody, state: Array, duration: float) -> tuple[Array, Array]:
    """The final state and the state transition matrix."""
    start = np.concatenate([state, np.eye(6).ravel()])[None]
    final = final_states(model, start, np.array([duration], dtype=float), TOLERANCE)[0]
    return final[:6], final[6:].reshape(6, 6).T


def lagrange_points(model: ThreeBody) -> Array:
    """The positions of L1 to L5, one row each."""
    from scipy.optimize import brentq

    def x_acceleration(x: float) -> float:
        return derivative(model, np.array([x, 0.0, 0, 0, 0, 0]))[3]

    far = 1 / model.scale
    brackets = [(-min(1.0, 0.9 * far), -0.1), (0.1, 2.0), (-2.5 * far, -1.1 * far)]
    collinear = [[brentq(x_acceleration, *ends, xtol=1e-15), 0, 0] for ends in brackets]
    return np.array([*collinear, *([-far / 2, side * far * 0.75**0.5, 0] for side in (1, -1))])


def event_sample_times(track: Track) -> Array:
    """Sample times, in the order of integration, that miss no event and no close pass."""
    within = track.knots[:-1, None] + np.diff(track.knots)[:, None] * _STEP_FRACTIONS
    times = np.unique(np.r_[within.ravel(), track.knots[-1], periapsis_times(track)])
    return times if track.knots[-1] > track.knots[0] else times[::-1]


def distances(track: Track, times: Array) -> Array:
    """The distance from the secondary at each time."""
    return np.linalg.norm(track(times)[..., :3], axis=-1)


def downward_crossings(track: Track, height: Callable[[Array], Array]) -> Array:
    """The times at which a function of time turns negative along a track."""
    times = event_sample_times(track)
    below = height(times) < 0
    index = np.flatnonzero(~below[:-1] & below[1:])
    before, after = times[index], times[index + 1]
    for _ in range(40 if len(index) else 0):
        middle = (before + after) / 2
        below = height(middle) < 0
        before, after = np.where(below, before, middle), np.where(below, middle, after)
    return after


def impact_or_end_time(track: Track, radius: float) -> float:
    """When a track first comes within a radius of the secondary, or else when it ends."""
    entries = downward_crossings(track, lambda times: distances(track, times) - radius)
    return float(entries[0] if len(entries) else track.knots[-1])


def plot_times(track: Track, count: int, end: float | None = None) -> Array:
    """Times up to `end` that crowd where the path bends, as the integrator's steps do."""
    steps, sense = np.arange(len(track.knots)), np.sign(track.knots[-1] - track.knots[0])
    last = steps[-1] if end is None else np.interp(sense * end, sense * track.knots, steps)
    return np.interp(np.linspace(0, last, count), steps, track.knots)
