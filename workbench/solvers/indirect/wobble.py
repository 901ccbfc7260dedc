"""Two things that flatten the cost against a date, and so defeat a plain descent.

The Moon swings the Earth by 12 m/s each month, which ripples the cost with false minima. The
search uses the Earth-Moon barycentre, and then picks the best ripple of the real Earth nearby.
A last coast beside the target costs nothing, so the arrival is moved to where it starts.
"""

from dataclasses import replace

import numpy as np

from workbench.kernels.indirect import problem as p
from workbench.kernels.units import TIME_DAYS
from workbench.sky.planets import EARTH, EARTH_MOON
from workbench.solvers.indirect.finishing import polished
from workbench.solvers.indirect.flights import flight_of
from workbench.solvers.indirect.ladder import merit
from workbench.solvers.indirect.point import ROUGH, Patience, Point
from workbench.solvers.indirect.posing import problem_of
from workbench.solvers.route import FIXED, Meeting, Objective, Route, Stop

_MONTH = 27.3 / TIME_DAYS
_SETTLE = Patience(3e-4, 25)
_MOST_HOPS = 6
_SMOOTHER = (0.1, 0.3)
_AFTER_CUTOFF = 1e-6  # five seconds, so that the last switch stays inside the flight


def _wobbles(stop: Stop) -> bool:
    return stop.body == EARTH and stop.window[1] - stop.window[0] > _MONTH / 2


def wobbles(route: Route) -> bool:
    return any(map(_wobbles, route.stops))


def steadied(route: Route) -> Route:
    """The route with the barycentre in place of each Earth whose date is free."""
    if not wobbles(route):
        return route
    stops = [
        replace(stop, track=EARTH_MOON.track(*stop.track.knots[[0, -1]]))
        if _wobbles(stop)
        else stop
        for stop in route.stops
    ]
    return replace(route, stops=tuple(stops))


def on_real_earth(route: Route, point: Point) -> Point | None:
    """From a solution about the barycentre to the best one nearby about the Earth."""
    if not wobbles(route):
        return point
    real = _tied(point) or _tied_smoother(route, point)
    if real is None:
        return None
    best = real.descended(_SETTLE)
    for n, stop in enumerate(route.stops):
        if _wobbles(stop):
            best = min((_hopped(best, stop, n, way) for way in (-1, 1)), key=lambda hop: hop.cost)
    return best


def _tied(point: Point) -> Point | None:
    return point.given(stiffness=30.0).resolved() or point.given(stiffness=1e4).resolved()


def _tied_smoother(route: Route, point: Point) -> Point | None:
    """A narrow ramp can be too sensitive for the change of ephemeris."""
    steady = replace(point, problem=problem_of(steadied(route))).given(stiffness=30.0)
    for width in (width for width in _SMOOTHER if width > point.settings.width):
        price = 1.0 if route.objective is Objective.FINAL_MASS else width
        wider = steady.moved(effort=ROUGH._replace(first_step=0.05), width=width, price=price)
        if real := wider and _tied(replace(wider, problem=point.problem)):
            return real
    return None


def _hopped(best: Point, stop: Stop, n: int, way: int) -> Point:
    """Move the date at stop n by a month at a time, for as long as that pays."""
    place = (0, p.START) if n == 0 else (n - 1, p.END)
    held = np.zeros(best.z.shape, bool)
    held[place] = True
    for _ in range(_MOST_HOPS):
        goal = best.z.copy()
        goal[place] = np.clip(goal[place] + way * _MONTH, *stop.window)
        if abs(goal[place] - best.z[place]) < _MONTH / 10:
            break
        effort = ROUGH._replace(first_step=0.25, flights=80)
        shifted = best.holding(held).given(stiffness=1.0).moved(goal, effort=effort)
        hop = shifted and replace(shifted, free=best.free).descended(_SETTLE)
        if hop is None or hop.cost > best.cost - 1e-6:
            break
        best = hop
    return best


def trimmed(route: Route, point: Point) -> Point:
    """The same flight without a last coast, as far as the windows allow."""
    stop, end = route.stops[-1], point.z[-1, p.END]
    earliest = max(stop.window[0], point.z[0, p.START] + route.duration[0])
    waits = stop.meeting is Meeting.RENDEZVOUS and route.objective is Objective.FINAL_MASS
    flight = flight_of(route, point) if waits and end - earliest > FIXED else None
    if flight is None:
        return point
    burning = np.linalg.norm(flight.legs[-1].thrust, axis=1) > 0
    if burning[-1] or not burning.any():
        return point
    z, held = point.z.copy(), np.zeros(point.z.shape, bool)
    z[-1, p.END] = max(flight.legs[-1].times[burning][-1] + _AFTER_CUTOFF, earliest)
    held[-1, p.END] = True
    early = polished(replace(point, z=z).holding(held))
    if early is None or merit(early) > merit(point) + 1e-8:
        return point
    return replace(early, free=point.with_unknowns(early.z).free)
