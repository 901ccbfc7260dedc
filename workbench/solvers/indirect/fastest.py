"""The fastest flight: it tells why a route fails, and is a second way to start one."""

from dataclasses import replace

import numpy as np

from workbench.kernels.indirect import problem as p
from workbench.kernels.units import TIME_DAYS, YEAR_DAYS
from workbench.sky.planets import LAST_JD, PLANETS, perturbers
from workbench.sky.time import time_from_jd
from workbench.solvers.indirect.finishing import finished
from workbench.solvers.indirect.ladder import carried, comparable, least_energy, throttled
from workbench.solvers.indirect.point import ROUGH, Point
from workbench.solvers.indirect.seeds import Seed
from workbench.solvers.route import OVERHANG, Objective, Route

_YEAR = YEAR_DAYS / TIME_DAYS
_AMPLE_TANK = 0.75
_SHORTEST = 1 / TIME_DAYS


def hurried(route: Route) -> Route:
    """The route in the least time, with an ample tank and years more to arrive in."""
    (first, last), target = route.stops[0].window, route.stops[-1]
    longest = min(max(3 * route.duration[1], 5 * _YEAR), max(15 * _YEAR, route.duration[1]))
    window = (
        max(first, route.stops[-2].window[0]) + _SHORTEST,
        min(last + longest, time_from_jd(LAST_JD) - OVERHANG),
    )
    track = target.body.track(window[0] - OVERHANG, window[1] + OVERHANG)
    pulling = [
        planet for gm in route.perturbers.gm for planet in PLANETS.values() if planet.gm == gm
    ]
    return replace(
        route,
        stops=(*route.stops[:-1], replace(target, window=window, track=track)),
        duration=(_SHORTEST, longest),
        perturbers=perturbers(pulling, first, window[1]),
        objective=Objective.TIME,
        propellant_limit=_AMPLE_TANK,
    )


def from_unhurried(posed: Point, seed: Seed) -> Point | None:
    """A smoothed fast flight. The tank is limited first, and only then does time begin to count."""
    exact = posed.settings
    point = least_energy(posed.given(weight=0.0), seed.sketch, seed.sweeps)
    point = point and throttled(point, exact)
    for share in (0.01, 0.1, 1.0):
        point = point and carried(point, weight=share * exact.weight)
    return point and comparable(point, exact)


def is_too_short(route: Route, fastest: Point) -> bool:
    return fastest.duration > route.duration[1] or fastest.z[-1, p.END] > route.stops[-1].window[1]


def slowed(route: Route, posed: Point, hurrying: Point) -> Point | None:
    """From a smoothed fastest flight to the route's own objective and arrival.

    With its dates held and its costates scaled, that flight is a least-energy one already.
    """
    z, dates = hurrying.z.copy(), np.zeros(hurrying.z.shape, bool)
    z[:, : p.START_MASS] /= hurrying.settings.width
    z[:, p.GAP_MULTIPLIER :] /= hurrying.settings.width
    z[0, p.GAP_MULTIPLIER] = 0.0
    dates[0, [p.START, p.GAP_MULTIPLIER]] = dates[-1, p.END] = True
    start = replace(
        posed, problem=hurrying.problem._replace(objective=posed.problem.objective), z=z
    )
    start = start.holding(dates).given(price=1.0, width=1.0, stiffness=10.0)
    goal = z.copy()
    goal[-1, p.END] = min(route.stops[-1].window[1], z[0, p.START] + route.duration[1])
    effort = ROUGH._replace(first_step=0.05, least_step=2e-4, flights=1000)
    held = start.moved(goal, np.full(len(z), np.nan), effort)
    point = held and replace(held, problem=posed.problem, free=posed.free).resolved()
    point = point and comparable(point, posed.settings)
    return point and finished(point, posed.settings)
