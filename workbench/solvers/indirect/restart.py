"""Starting the indirect method from a flight that is already known."""

from dataclasses import replace

import numpy as np

from workbench.errors import NoSolution
from workbench.kernels.compiled import Array
from workbench.kernels.indirect import problem as p
from workbench.solvers.flight import Flight
from workbench.solvers.indirect.finishing import finished
from workbench.solvers.indirect.flights import flight_of
from workbench.solvers.indirect.ladder import blank
from workbench.solvers.indirect.point import Point
from workbench.solvers.indirect.schedule import unpadded
from workbench.solvers.route import Route

_WIDTHS = (0.0, 0.003, 0.03, 0.3)


def from_multipliers(route: Route, flight: Flight) -> Point | None:
    """The exact solution near a direct one, whose multipliers estimate the costates."""
    posed = blank(route)
    z, exact = _unknowns(route, flight, posed.settings.weight or 1.0), posed.settings
    for width in _WIDTHS:
        start = replace(posed, z=z).given(width=width, price=exact.price or width, stiffness=1e3)
        near = start.resolved()
        if point := near and finished(near, exact):
            return point
    return None


def reopened(route: Route, unknowns: Array) -> Flight:
    """The flight of unknowns that a result has kept."""
    return flight_of(route, restored(blank(route), unknowns))


def restored(posed: Point, unknowns: Array) -> Point:
    """The point of a table that `Point.unknowns` gave, with any padding."""
    z = unpadded(unknowns)
    if z is None:
        raise NoSolution("The result keeps no trajectory here; run its mission anew.")
    point = posed.with_unknowns(z)
    width, reserve = point.z[0, [p.WIDTH_LEFT, p.RESERVE_LEFT]].tolist()
    price = point.settings.price or width
    return point.given(width=width, price=price, reserve=reserve)


def _unknowns(route: Route, flight: Flight, weight: float) -> Array:
    z = np.zeros((route.leg_count, p.COLUMNS))
    for row, leg, origin, target in zip(z, flight.legs, route.stops, route.stops[1:], strict=False):
        row[: p.START_MASS] = 0.0 if leg.costates is None else weight * leg.costates[0]
        row[[p.START_MASS, p.START, p.END]] = leg.states[0, 6], leg.times[0], leg.times[-1]
        row[p.LEAVING : p.START] = leg.states[0, 3:6] - origin.track(leg.times[0])[3:]
        row[p.ARRIVING : p.END] = leg.states[-1, 3:6] - target.track(leg.times[-1])[3:]
    held = np.ones(z.size, bool)
    held[blank(route).free] = False
    held = held.reshape(z.shape)
    for columns in (slice(p.LEAVING, p.START), slice(p.ARRIVING, p.END)):
        z[:, columns][held[:, columns]] = 0.0
    if held[0, p.START]:
        z[0, p.START] = route.stops[0].window[0]
    z[:, p.END] = np.where(
        held[:, p.END], [stop.window[0] for stop in route.stops[1:]], z[:, p.END]
    )
    return z
