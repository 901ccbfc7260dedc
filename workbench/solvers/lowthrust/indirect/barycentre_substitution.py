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
from workbench.solvers.lowthrust.indirect.finishing import polished, to_bang_bang
from workbench.solvers.lowthrust.indirect.homotopy import objective_value, setup_of
from workbench.solvers.lowthrust.indirect.problem_setup import problem_of
from workbench.solvers.lowthrust.indirect.sampling import flight_of
from workbench.solvers.lowthrust.indirect.shooting_solution import (
    ROUGH,
    DescentOptions,
    ShootingSolution,
)
from workbench.solvers.problem import FIXED, Objective, Route, Stop

_MONTH = 27.3 / TIME_DAYS
_SETTLE = DescentOptions(3e-4, 25)
_MOST_HOPS = 6
_SMOOTHER = (0.1, 0.3)
_AFTER_CUTOFF = 1e-6  # five seconds, so that the last switch stays inside the flight


def _is_free_earth(stop: Stop) -> bool:
    return stop.body == EARTH and stop.window[1] - stop.window[0] > _MONTH / 2


def has_free_earth_date(route: Route) -> bool:
    return any(map(_is_free_earth, route.stops))


def with_barycentre(route: Route) -> Route:
    """The route with the barycentre in place of each Earth whose date is free."""
    if not has_free_earth_date(route):
        return route
    stops = [
        replace(stop, track=EARTH_MOON.track(*stop.track.knots[[0, -1]]))
        if _is_free_earth(stop)
        else stop
        for stop in route.stops
    ]
    return replace(route, stops=tuple(stops))


def to_geocentre(route: Route, solution: ShootingSolution) -> ShootingSolution | None:
    """From a solution about the barycentre to the best one nearby about the Earth."""
    if not has_free_earth_date(route):
        return solution
    real = _corrected(solution) or _corrected_smoother(route, solution)
    if real is None:
        return None
    best = real.descend(_SETTLE)
    for n, stop in enumerate(route.stops):
        if _is_free_earth(stop):
            best = min(
                (_best_month(best, stop, n, way) for way in (-1, 1)), key=lambda hop: hop.cost
            )
    return best


def _corrected(solution: ShootingSolution) -> ShootingSolution | None:
    return (
        solution.with_settings(proximal_weight=30.0).corrected()
        or solution.with_settings(proximal_weight=1e4).corrected()
    )


def _corrected_smoother(route: Route, solution: ShootingSolution) -> ShootingSolution | None:
    """A narrow ramp can be too sensitive for the change of ephemeris."""
    barycentric = replace(solution, problem=problem_of(with_barycentre(route))).with_settings(
        proximal_weight=30.0
    )
    for smoothing in (
        smoothing for smoothing in _SMOOTHER if smoothing > solution.settings.smoothing
    ):
        cost_weight = 1.0 if route.objective is Objective.FINAL_MASS else smoothing
        wider = barycentric.continued(
            options=ROUGH._replace(first_step=0.05), smoothing=smoothing, cost_weight=cost_weight
        )
        if real := wider and _corrected(replace(wider, problem=solution.problem)):
            return real
    return None


def _best_month(best: ShootingSolution, stop: Stop, n: int, way: int) -> ShootingSolution:
    """Move the date at stop n by a month at a time, for as long as that pays."""
    place = (0, p.START) if n == 0 else (n - 1, p.END)
    held = np.zeros(best.z.shape, bool)
    held[place] = True
    for _ in range(_MOST_HOPS):
        goal = best.z.copy()
        goal[place] = np.clip(goal[place] + way * _MONTH, *stop.window)
        if abs(goal[place] - best.z[place]) < _MONTH / 10:
            break
        options = ROUGH._replace(first_step=0.25, evaluations=80)
        shifted = (
            best.with_fixed(held)
            .with_settings(proximal_weight=1.0)
            .continued(goal, options=options)
        )
        hop = shifted and replace(shifted, free=best.free).descend(_SETTLE)
        if hop is None or hop.cost > best.cost - 1e-6:
            break
        best = hop
    return best


def trim_final_coast(route: Route, solution: ShootingSolution) -> ShootingSolution:
    """The same flight without a last coast, as far as the windows allow."""
    stop, end = route.stops[-1], solution.z[-1, p.END]
    earliest = max(stop.window[0], solution.z[0, p.START] + route.duration[0])
    waits = route.ends_in_rendezvous and route.objective is Objective.FINAL_MASS
    flight = flight_of(route, solution) if waits and end - earliest > FIXED else None
    if flight is None:
        return solution
    burning = np.linalg.norm(flight.legs[-1].thrust, axis=1) > 0
    if burning[-1] or not burning.any():
        return solution
    z, held = solution.z.copy(), np.zeros(solution.z.shape, bool)
    z[-1, p.END] = max(flight.legs[-1].times[burning][-1] + _AFTER_CUTOFF, earliest)
    held[-1, p.END] = True
    early = polished(replace(solution, z=z).with_fixed(held))
    if early is None or objective_value(early) > objective_value(solution) + 1e-8:
        return solution
    return replace(early, free=solution.with_unknowns(early.z).free)


def exact_from(
    route: Route, setup: ShootingSolution, smoothed: ShootingSolution
) -> ShootingSolution | None:
    """Finish a solution of the steadied route on the real one, which `setup` holds."""
    real = to_geocentre(route, replace(smoothed, problem=setup.problem))
    exact = real and to_bang_bang(real, setup.settings)
    return exact and trim_final_coast(route, exact)


def flyable_from(route: Route, smoothed: ShootingSolution) -> ShootingSolution | None:
    """A solution of the steadied route on the real one: precise, but as smooth as it is."""
    real = to_geocentre(route, replace(smoothed, problem=setup_of(route).problem))
    return real and polished(real)
