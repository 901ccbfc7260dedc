"""Tisserand's graph: the least delta-v of a sequence of assists, wherever the planets are.

An assist keeps the v-infinity, and so Tisserand's parameter, which depends only on the orbit's
energy and its angular momentum h about the ecliptic pole:

    T = a_planet / a + 2 h / sqrt(a_planet) = 3 - (vinf / v_planet)^2

Each orbit is therefore replaced by the one in the ecliptic that has the same two. A contour is the
orbits of one v-infinity at a planet, which is taken at its perihelion and at its aphelion. The
engine moves the spacecraft from one contour to the next, for the price of two tangential impulses
at the apsides, and dynamic programming finds the cheapest path. An assist may turn by any angle and
shed any speed, and speeds are rounded in the flight's favour, so the estimate errs low.

Strange and Longuski (2002), "Graphical method for gravity-assist trajectory design", Journal of
Spacecraft and Rockets 39, 9-16.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array
from workbench.solvers.impulsive.dsm.leg_arcs import launch_cost
from workbench.solvers.lowthrust.estimates.closed_form import apsis_speed
from workbench.solvers.problem import Route, Stop

_SPEEDS = np.linspace(0, 1, 33) ** 2  # the contours' v-infinities, up to 30 km/s
# Orbits on a contour. The target is a single orbit, which a few would pass too far from.
_PUMP_ANGLES, _LAST_PUMP_ANGLES = 16, 360
_FARTHEST_AU = 1e3  # stands for the aphelion of an open orbit
_MOST_ECCENTRIC = 0.3  # an origin beyond this is poorly told by its apsides

Apsides = tuple[float, float]


class LeastCost(NamedTuple):
    cost: float  # delta-v, with the mass that a launcher cannot lift priced as delta-v too
    delta_v: float  # the least that the spacecraft itself gives, from any launch


def least_cost(route: Route) -> LeastCost:
    origin, *planets = map(_own_apsides, route.stops[:-1])
    if origin[1] - origin[0] > _MOST_ECCENTRIC * sum(origin):
        return LeastCost(0.0, 0.0)
    departure, slower = route.departure, np.r_[0.0, _SPEEDS[:-1]]
    launched = np.minimum(slower, departure.vinf_max)
    costs = np.array([launch_cost(route, launched), departure.delta_v(launched)])
    costs[:, 1:][:, slower[1:] >= departure.vinf_max] = np.inf
    for before, planet in zip([origin, *planets], planets, strict=False):
        arriving = (costs[:, :, None] + _between_contours(before, planet)).min(axis=1)
        at_least = np.minimum.accumulate(arriving[:, ::-1], axis=1)[:, ::-1]
        costs = np.c_[at_least[:, :1], at_least[:, :-1]]
    last = _to_target(_contours([origin, *planets][-1], _LAST_PUMP_ANGLES), route.stops[-1])
    return LeastCost(*(costs + last.min(axis=1)).min(axis=1).tolist())


def _apsides(energy: Array, momentum: Array) -> tuple[Array, Array]:
    """Of orbits in the ecliptic. One that is retrograde is taken as radial."""
    p = np.maximum(momentum, 1e-2) ** 2
    e = np.sqrt(np.maximum(1 + 2 * energy * p, 0.0))
    return p / (1 + e), p / np.maximum(1 - e, p / _FARTHEST_AU)


def _own_apsides(stop: Stop) -> Apsides:
    """Rounded, so that routes on slightly different dates share their contours."""
    x, y, z, vx, vy, vz = stop.track(stop.window[0])
    energy = (vx**2 + vy**2 + vz**2) / 2 - (x**2 + y**2 + z**2) ** -0.5
    nearest, farthest = _apsides(energy, x * vy - y * vx)
    return max(round(float(nearest), 3), 1e-3), round(float(farthest), 3)


def _contours(body: Apsides, count: int = _PUMP_ANGLES) -> tuple[Array, Array]:
    """The apsides of orbits that meet a body, with a row for each v-infinity."""
    radius = np.array(body)[:, None]
    vinf, pump = _SPEEDS[:, None, None], np.linspace(0, np.pi, count)
    along = apsis_speed(radius, radius[::-1]) + vinf * np.cos(pump)
    energy = (along**2 + (vinf * np.sin(pump)) ** 2) / 2 - 1 / radius
    nearest, farthest = _apsides(energy, radius * along)
    return nearest.reshape(len(_SPEEDS), -1), farthest.reshape(len(_SPEEDS), -1)


def _impulse(here: Array, before: Array, after: Array) -> Array:
    """At one apsis, to move the opposite one."""
    return abs(apsis_speed(here, after) - apsis_speed(here, before))


def _two_impulses(near: Array, far: Array, new_near: Array, new_far: Array) -> Array:
    return np.minimum(
        _impulse(near, far, new_far) + _impulse(new_far, near, new_near),
        _impulse(far, near, new_near) + _impulse(new_near, far, new_far),
    )


@lru_cache(maxsize=128)
def _between_contours(origin: Apsides, target: Apsides) -> Array:
    """The least delta-v from each v-infinity at one body to each at another."""
    ends = _contours(target)
    rows = [
        _two_impulses(near[:, None, None], far[:, None, None], *ends).min(axis=(0, 2))
        for near, far in zip(*_contours(origin), strict=True)
    ]
    return np.array(rows)


def _to_target(orbits: tuple[Array, Array], target: Stop) -> Array:
    """To match the target's orbit; or else only to reach its distances from the Sun."""
    (near, far), (nearest, farthest) = orbits, np.array(_own_apsides(target))
    is_matched = target.encounter.matches_velocity and not target.encounter.parking_speed
    if is_matched and farthest < _FARTHEST_AU:
        return _two_impulses(near, far, nearest, farthest)
    outwards = _impulse(near, far, np.maximum(far, nearest))
    return outwards + _impulse(far, near, np.minimum(near, farthest))
