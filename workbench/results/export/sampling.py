"""Adaptive sampling of an arc, so that Hermite interpolation of its states follows the motion.

A reader fits a polynomial of degree 7 to the positions and velocities of a window of four states.
The same polynomial is built here, by divided differences with each knot doubled. A step is halved
until the polynomial of every window that holds it is within 0.1 km of the motion at the step's
quarter points. All windows are tested, not only the centred one, as readers differ in their choice.

The refinement is the project's own. For the interpolation, see Stoer and Bulirsch (2002),
Introduction to Numerical Analysis, 3rd edition, Springer.
"""

from collections.abc import Callable

import numpy as np

from workbench.errors import InputError
from workbench.kernels.jit import Array, Indices
from workbench.results.export.motion import Arc
from workbench.results.export.spk import Segment

_WINDOW = 4  # states, for a polynomial of degree 7
_TOLERANCE_KM = 0.1  # at the probes; a tenth of what is promised at every instant
_PROBES = np.array([0.25, 0.5, 0.75])
_MAX_GROWTH = 2.01  # from one step to the next; more would magnify the rounding of the states
_SHORTEST_STEP_S = 0.01  # a step this short is not halved for accuracy
_MOST_STATES = 3_000_000
_MAX_TURN_RAD = 0.6  # between states, beyond which even a plain orbit is off by tens of kilometres


def segment_of(arc: Arc) -> Segment:
    """The arc's own states, and as many between them as a reader needs."""
    seconds, states, states_at = arc
    if states_at is None:
        _require_dense(seconds, states)
    else:
        seconds, states = _refined(seconds, states, states_at)
    return Segment(seconds, states, min(_WINDOW, len(seconds)))


def _require_dense(seconds: Array, states: Array) -> None:
    """Refuse states that cannot be resampled and are too far apart to interpolate."""
    radius, speed = np.linalg.norm(states.reshape(-1, 2, 3), axis=2).T
    angular_rate = np.maximum((speed / radius)[:-1], (speed / radius)[1:])
    if (angular_rate * np.diff(seconds) > _MAX_TURN_RAD).any():
        raise InputError(
            "The states were edited, and are too far apart to interpolate; "
            "export the result as it was computed, or write it as .csv."
        )


def _refined(
    seconds: Array, states: Array, states_at: Callable[[Array], Array]
) -> tuple[Array, Array]:
    unchecked = np.ones(len(seconds) - 1, bool)
    while len(seconds) <= _MOST_STATES:
        steps_s = np.diff(seconds)
        padded_s = np.r_[np.inf, steps_s, np.inf]
        coarse = steps_s > _MAX_GROWTH * np.minimum(padded_s[:-2], padded_s[2:])
        if len(seconds) < _WINDOW:
            coarse |= steps_s > _SHORTEST_STEP_S
        elif not coarse.any():
            steps = np.flatnonzero(unchecked & (steps_s > _SHORTEST_STEP_S))
            for part in np.array_split(steps, 1 + len(steps) // 20_000) if len(steps) else ():
                coarse[part] = _errors_km(seconds, states, part, states_at) > _TOLERANCE_KM
            unchecked[:] = False
        if not coarse.any():
            return seconds, states
        steps = np.flatnonzero(coarse)
        middles = np.round(seconds[steps] + steps_s[steps] / 2, 6)
        seconds = np.insert(seconds, steps + 1, middles)
        states = np.insert(states, steps + 1, states_at(middles), axis=0)
        affected = np.convolve(coarse, np.ones(2 * _WINDOW - 3))[_WINDOW - 2 : 2 - _WINDOW] > 0
        unchecked = np.repeat(unchecked | affected, 1 + coarse)
    raise InputError(
        f"date: over {_MOST_STATES:,} states are needed to follow this motion; take a shorter span."
    )


def _errors_km(
    seconds: Array, states: Array, steps: Indices, states_at: Callable[[Array], Array]
) -> Array:
    """The largest interpolation error in each of these steps."""
    probes_s = seconds[steps, None] + _PROBES * (seconds[steps + 1] - seconds[steps])[:, None]
    true_km = states_at(probes_s.ravel())[:, :3].reshape(len(steps), -1, 3)
    errors_km = []
    for back in range(_WINDOW - 1):
        rows = (steps - back).clip(0, len(seconds) - _WINDOW)[:, None] + np.arange(_WINDOW)
        read_km = _interpolated_km(seconds[rows], states[rows], probes_s)
        errors_km.append(np.linalg.norm(read_km - true_km, axis=2))
    return np.max(errors_km, axis=(0, 2))


def _interpolated_km(knots_s: Array, states: Array, at_s: Array) -> Array:
    """Hermite's polynomial by Newton's divided differences, for a window in each row."""
    knots_s = np.repeat(knots_s, 2, axis=1)[..., None]
    terms = np.repeat(states[..., :3], 2, axis=1)
    terms[:, 2::2] = np.diff(states[..., :3], axis=1) / np.diff(knots_s[:, ::2], axis=1)
    terms[:, 1::2] = states[..., 3:]
    for order in range(2, 2 * _WINDOW):
        spans_s = knots_s[:, order:] - knots_s[:, :-order]
        terms[:, order:] = np.diff(terms[:, order - 1 :], axis=1) / spans_s
    total = np.zeros((*at_s.shape, 3))
    for order in reversed(range(2 * _WINDOW)):
        total = total * (at_s[..., None] - knots_s[:, None, order]) + terms[:, None, order]
    return total
