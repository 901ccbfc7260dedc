"""The minimum-time problem: it tells why a route fails, and is a second way to start one."""

from dataclasses import replace

import numpy as np

from workbench.kernels.indirect import problem as p
from workbench.kernels.units import TIME_DAYS, YEAR_DAYS
from workbench.sky.planets import LAST_JD, PLANETS, perturbers
from workbench.sky.time import time_from_jd
from workbench.solvers.lowthrust.indirect.finishing import to_bang_bang
from workbench.solvers.lowthrust.indirect.homotopy import (
    continue_to,
    limit_throttle,
    minimum_energy,
    smoothed_optimum,
)
from workbench.solvers.lowthrust.indirect.shooting_solution import ROUGH, ShootingSolution
from workbench.solvers.lowthrust.indirect.starts import InitialGuess
from workbench.solvers.problem import OVERHANG, Objective, Route

_YEAR = YEAR_DAYS / TIME_DAYS
_PROPELLANT_LIMIT = 0.75
_SHORTEST = 1 / TIME_DAYS


def minimum_time_problem(route: Route) -> Route:
    """The route with time as its objective, ample propellant and a far longer arrival window."""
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
        propellant_limit=_PROPELLANT_LIMIT,
    )


def from_minimum_propellant(
    setup: ShootingSolution, guess: InitialGuess
) -> ShootingSolution | None:
    """A smoothed minimum-time flight: limit the propellant first, then raise the weight of time."""
    exact = setup.settings
    solution = minimum_energy(setup.with_settings(objective_weight=0.0), guess.z, guess.sweeps)
    solution = solution and limit_throttle(solution, exact)
    for share in (0.01, 0.1, 1.0):
        solution = solution and continue_to(
            solution, objective_weight=share * exact.objective_weight
        )
    return solution and smoothed_optimum(solution, exact)


def is_too_short(route: Route, fastest: ShootingSolution) -> bool:
    return fastest.duration > route.duration[1] or fastest.z[-1, p.END] > route.stops[-1].window[1]


def extend_flight_time(
    route: Route, setup: ShootingSolution, fastest: ShootingSolution
) -> ShootingSolution | None:
    """Continue a smoothed minimum-time flight to the route's own objective and arrival date.

    With its dates fixed and its costates scaled, that flight is a minimum-energy one already.
    """
    z, dates = fastest.z.copy(), np.zeros(fastest.z.shape, bool)
    z[:, : p.START_MASS] /= fastest.settings.smoothing
    z[:, p.GAP_MULTIPLIER :] /= fastest.settings.smoothing
    z[0, p.GAP_MULTIPLIER] = 0.0
    dates[0, [p.START, p.GAP_MULTIPLIER]] = dates[-1, p.END] = True
    start = replace(setup, problem=fastest.problem._replace(objective=setup.problem.objective), z=z)
    start = start.with_fixed(dates).with_settings(
        cost_weight=1.0, smoothing=1.0, proximal_weight=10.0, sun_penalty=1.0
    )
    goal = z.copy()
    goal[-1, p.END] = min(route.stops[-1].window[1], z[0, p.START] + route.duration[1])
    options = ROUGH._replace(first_step=0.05, least_step=2e-4, evaluations=1000)
    extended = start.continued(goal, np.full(len(z), np.nan), options)
    solution = extended and replace(extended, problem=setup.problem, free=setup.free).corrected()
    solution = solution and smoothed_optimum(solution, setup.settings)
    return solution and to_bang_bang(solution, setup.settings)
