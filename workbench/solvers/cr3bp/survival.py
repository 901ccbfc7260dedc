"""Whether a parking orbit survives the secondary's eccentricity and solar radiation pressure.

An orbit of the circular problem is propagated in the elliptic restricted problem, in the pulsating
frame of `kernels.cr3bp.dynamics`. The unit of length there is (1 - e^2)/(1 + e cos f) times the
circular one, at the true anomaly f. The stay ends at the secondary's surface, or in escape.

The test of escape is the project's own: in pulsating units, a distance of three times the larger of
the Hill radius and the orbit's greatest distance over 1 - e.

Szebehely (1967), Theory of Orbits: The Restricted Problem of Three Bodies, Academic Press.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from workbench.kernels.cr3bp.dynamics import ThreeBody
from workbench.kernels.jit import Array
from workbench.kernels.numerics.track import Track
from workbench.solvers.cr3bp.propagation import distances, downward_crossings, flown, plot_times
from workbench.solvers.cr3bp.stability import PeriodicOrbit

_HILL_RADIUS = 3 ** (-1 / 3)
_ESCAPE_FACTOR = 3.0
_PERIODS_AT_ONCE, _SAMPLES_AT_ONCE, _TOLERANCE = 10, 800, 1e-12


class Stay(NamedTuple):
    """A stay's outcome and path. Times are elapsed mean anomaly, and lengths do not pulsate."""

    fate: str  # "survives", "impact" or "escape"
    times: Array
    positions: Array


def stay(
    model: ThreeBody,
    orbit: PeriodicOrbit,
    anomaly: float,
    duration: float,
    check_stop: Callable[[], None],
) -> Stay:
    """Fly from the orbit's start, at a true anomaly. The secondary's radius is `model.core`."""
    e, first = model.eccentricity, mean_anomaly(model.eccentricity, anomaly)
    end = _true_anomaly(e, first + duration)
    escape_radius = _ESCAPE_FACTOR * max(_HILL_RADIUS, orbit.farthest / (1 - e))
    state, outcome, times, positions = _pulsating(e, anomaly, orbit.start), "survives", [], []
    while outcome == "survives" and anomaly < end:
        check_stop()
        until = _true_anomaly(e, mean_anomaly(e, anomaly) + _PERIODS_AT_ONCE * orbit.period)
        track = flown(model, state, min(until, end), anomaly, _TOLERANCE)
        anomaly, outcome = _first_event(model, track, escape_radius)
        anomalies = plot_times(track, _SAMPLES_AT_ONCE, anomaly)
        times.append(mean_anomaly(e, anomalies) - first)
        positions.append(track(anomalies)[:, :3] * _distance(e, anomalies)[:, None])
        state = track(anomaly)
    return Stay(outcome, np.concatenate(times), np.concatenate(positions))


def _first_event(model: ThreeBody, track: Track, escape_radius: float) -> tuple[float, str]:
    """The true anomaly at which a track first hits, escapes or ends, and which of them it is."""

    def altitude(anomalies: Array) -> Array:
        return distances(track, anomalies) * _distance(model.eccentricity, anomalies) - model.core

    impacts = downward_crossings(track, altitude)
    escapes = downward_crossings(
        track, lambda anomalies: escape_radius - distances(track, anomalies)
    )
    events = [(time, "impact") for time in impacts] + [(time, "escape") for time in escapes]
    return min(events, default=(track.knots[-1], "survives"))


def _pulsating(e: float, anomaly: float, state: Array) -> Array:
    """The pulsating state with the same position and inertial velocity as a circular one."""
    distance, position = _distance(e, anomaly), state[:3]
    turn = np.cross([0.0, 0.0, 1.0], position)
    rate = math.sqrt(1 - e * e) / distance**2  # of the true anomaly
    growth = e * math.sin(anomaly) / (1 + e * math.cos(anomaly))
    return np.r_[position, (state[3:] + turn) / rate - turn - growth * position] / distance


def _distance(e: float, anomaly: Array | float) -> Array:
    """The distance between the two bodies over their semi-major axis, at a true anomaly."""
    return (1 - e * e) / (1 + e * np.cos(anomaly))


def mean_anomaly(e: float, true: Array | float) -> Array:
    """Kepler's equation, in a form that counts whole revolutions."""
    beta = e / (1 + math.sqrt(1 - e * e))
    eccentric = true - 2 * np.arctan(beta * np.sin(true) / (1 + beta * np.cos(true)))
    return eccentric - e * np.sin(eccentric)


def _true_anomaly(e: float, mean: Array | float) -> float:
    from scipy.optimize import brentq

    return brentq(lambda true: mean_anomaly(e, true) - mean, mean - 4, mean + 4, xtol=1e-14)
