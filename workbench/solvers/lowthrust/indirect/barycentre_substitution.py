"""Remedies for two effects that defeat a descent on the dates: the Moon, and a final coast.

The Earth's monthly motion about the Earth-Moon barycentre, 12 m/s, gives the cost a local minimum
each month. So the search uses the barycentre, and then picks the best month nearby for the Earth.
A final coast beside the target leaves the cost flat, so the arrival is moved to where it starts.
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
_DESCENT = DescentOptions(3e-4, 25)
_MAX_MONTHS = 6
_LARGER_SMOOTHINGS = (0.1, 0.3)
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
    geocentric = _corrected(solution) or _corrected_smoother(route, solution)
    if geocentric is None:
        return None
    best = geocentric.descend(_DESCENT)
    for n, stop in enumerate(route.stops):
        if _is_free_earth(stop):
            best = min(
                (_best_month(best, stop, n, sign) for sign in (-1, 1)),
                key=lambda candidate: candidate.cost,
            )
    return best


def _corrected(solution: ShootingSolution) -> ShootingSolution | None:
    return (
        solution.with_settings(proximal_weight=30.0).corrected()
        or solution.with_settings(proximal_weight=1e4).corrected()
    )


def _corrected_smoother(route: Route, solution: ShootingSolution) -> ShootingSolution | None:
    """Change the ephemeris at a larger smoothing, where the solution is less sensitive."""
    barycentric = replace(solution, problem=problem_of(with_barycentre(route))).with_settings(
        proximal_weight=30.0
    )
    for smoothing in (
        smoothing for smoothing in _LARGER_SMOOTHINGS if smoothing > solution.settings.smoothing
    ):
        cost_weight = 1.0 if route.objective is Objective.FINAL_MASS else smoothing
        smoother = barycentric.continued(
            options=ROUGH._replace(first_step=0.05), smoothing=smoothing, cost_weight=cost_weight
        )
        if geocentric := smoother and _corrected(replace(smoother, problem=solution.problem)):
            return geocentric
    return None


def _best_month(best: ShootingSolution, stop: Stop, n: int, sign: int) -> ShootingSolution:
    """Move the date at stop n by a month at a time, for as long as the cost falls."""
    place = (0, p.START) if n == 0 else (n - 1, p.END)
    fixed = np.zeros(best.z.shape, bool)
    fixed[place] = True
    for _ in range(_MAX_MONTHS):
        goal = best.z.copy()
        goal[place] = np.clip(goal[place] + sign * _MONTH, *stop.window)
        if abs(goal[place] - best.z[place]) < _MONTH / 10:
            break
        options = ROUGH._replace(first_step=0.25, evaluations=80)
        shifted = (
            best.with_fixed(fixed)
            .with_settings(proximal_weight=1.0)
            .continued(goal, options=options)
        )
        candidate = shifted and replace(shifted, free=best.free).descend(_DESCENT)
        if candidate is None or candidate.cost > best.cost - 1e-6:
            break
        best = candidate
    return best


def trim_final_coast(route: Route, solution: ShootingSolution) -> ShootingSolution:
    """The same flight without a last coast, as far as the windows allow."""
    stop, end = route.stops[-1], solution.z[-1, p.END]
    earliest = max(stop.window[0], solution.z[0, p.START] + route.duration[0])
    may_coast = route.ends_in_rendezvous and route.objective is Objective.FINAL_MASS
    flight = flight_of(route, solution) if may_coast and end - earliest > FIXED else None
    if flight is None:
        return solution
    burning = np.linalg.norm(flight.legs[-1].thrust, axis=1) > 0
    if burning[-1] or not burning.any():
        return solution
    z, fixed = solution.z.copy(), np.zeros(solution.z.shape, bool)
    z[-1, p.END] = max(
        flight.legs[-1].times[burning][-1] + stop.encounter.coast + _AFTER_CUTOFF, earliest
    )
    if z[-1, p.END] >= end:
        return solution
    fixed[-1, p.END] = True
    trimmed = polished(replace(solution, z=z).with_fixed(fixed))
    if trimmed is None or objective_value(trimmed) > objective_value(solution) + 1e-8:
        return solution
    return replace(trimmed, free=solution.with_unknowns(trimmed.z).free)


def exact_from(
    route: Route, setup: ShootingSolution, smoothed: ShootingSolution
) -> ShootingSolution | None:
    """From a smoothed solution `with_barycentre` to a bang-bang one of the real route, `setup`."""
    geocentric = to_geocentre(route, replace(smoothed, problem=setup.problem))
    exact = geocentric and to_bang_bang(geocentric, setup.settings)
    return exact and trim_final_coast(route, exact)


def flyable_from(route: Route, smoothed: ShootingSolution) -> ShootingSolution | None:
    """From a solution `with_barycentre` to a precise one of the real route, still smoothed."""
    geocentric = to_geocentre(route, replace(smoothed, problem=setup_of(route).problem))
    return geocentric and polished(geocentric)
