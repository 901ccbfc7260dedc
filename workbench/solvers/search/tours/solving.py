"""An itinerary as a route, solved whole by the indirect method with every date free.

Each fly-by has a window about its date, which keeps the stops in order. Where a date comes to the
edge of such a window, the windows are centred again.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.errors import InputError
from workbench.kernels.indirect import problem as p
from workbench.kernels.indirect.arc import MASS
from workbench.kernels.jit import Array
from workbench.sky.body import DAY, Body
from workbench.solvers.encounters.kinds import Flyby
from workbench.solvers.lowthrust.indirect.barycentre_substitution import (
    exact_from,
    flyable_from,
    with_barycentre,
)
from workbench.solvers.lowthrust.indirect.homotopy import (
    THOROUGH,
    exact_settings,
    minimum_energy,
    reduce_smoothing,
    setup_of,
    smoothed_optimum,
)
from workbench.solvers.lowthrust.indirect.sampling import flights_of
from workbench.solvers.lowthrust.indirect.shooting_solution import ShootingSolution
from workbench.solvers.problem import Route, stop_at
from workbench.solvers.search.tours.ends import Reference
from workbench.solvers.search.tours.problem import Itinerary, Stem, TourRules
from workbench.solvers.trajectory import ALLOWED_MISS, Flight

_WINDOW_SHARE, _MOST_SHIFT = 0.45, 200 * DAY  # a date may move by this share of a leg
_MOST_CENTRINGS, _ON_THE_EDGE = 4, 1e-3
_GUIDED_LEGS = 20  # in a longer tour, the way to a chosen end counts for little
_FEW_LEGS = 12  # short tours differ by less than the smoothing costs
_NEARLY_FITS, _LAST_SMOOTHINGS = 1.012, (0.03, 0.008)  # less smoothing may save that much


class Tour(NamedTuple):
    """A smoothed solution, without its problem, which is large to send or to save."""

    itinerary: Itinerary
    centres: Array  # of its windows
    solution: ShootingSolution
    propellant: float
    reference: Reference | None  # if it may guide other beams to its end

    @property
    def flybys(self) -> int:
        return self.itinerary.flybys

    @property
    def final_mass(self) -> float:
        return self.solution.final_mass


def route_through(rules: TourRules, bodies: Sequence[Body], times: Array) -> Route:
    """`bodies` are the candidates that are met. `times` are those of every stop."""
    origin, target = rules.route.stops
    shifts = np.minimum(_WINDOW_SHARE * np.diff(times), _MOST_SHIFT)
    windows = np.column_stack(
        [times - np.r_[_MOST_SHIFT, shifts], times + np.r_[shifts, _MOST_SHIFT]]
    )
    windows[0], windows[-1] = windows[0].clip(*origin.window), windows[-1].clip(*target.window)
    return route_within(rules, bodies, windows)


def route_within(rules: TourRules, bodies: Sequence[Body], windows: Array) -> Route:
    origin, target = rules.route.stops
    encounters = [
        origin.encounter,
        *[Flyby(vinf_max=rules.speed_limit)] * (len(windows) - 2),
        target.encounter,
    ]
    met = [origin.body, *bodies, *[target.body] * rules.has_target]
    stops = map(stop_at, met, encounters, map(tuple, windows.tolist()))
    return replace(rules.route, stops=tuple(stops))


def dates_of(solution: ShootingSolution) -> Array:
    return np.r_[solution.z[0, p.START], solution.z[:, p.END]]


def course_of(solution: ShootingSolution) -> tuple[Array, Array, Array]:
    """The times, v-infinities and sweeps of its itinerary."""
    geometry = solution.geometry
    vinfs = np.vstack([geometry.leaving[:1], geometry.arriving])
    return dates_of(solution), vinfs, solution.sweeps.copy()


def smoothed_tour(
    rules: TourRules, drops: int, task: tuple[Itinerary, Sequence[Body]]
) -> Tour | None:
    """It may burn more than the tank holds. Where the engine is too weak, fly-bys are dropped."""
    itinerary, bodies = task
    z = np.zeros((len(itinerary.sweeps), p.COLUMNS))
    z[:, p.START], z[:, p.END] = itinerary.times[:-1], itinerary.times[1:]
    z[:, p.LEAVING : p.START], z[:, p.ARRIVING : p.END] = itinerary.vinfs[:-1], itinerary.vinfs[1:]
    try:
        route = with_barycentre(route_through(rules, bodies, itinerary.times))
    except InputError:  # followed exactly, a body strikes a planet before its fly-by
        return None
    setup = setup_of(route)
    start = minimum_energy(setup, z, itinerary.sweeps, in_stages=True)
    if not (start := start or minimum_energy(setup, z, itinerary.sweeps)):
        return None
    if solution := smoothed_optimum(start, setup.settings, min(start.settings.smoothing, 0.4)):
        return _centred(rules, itinerary, bodies, route, solution)
    if not drops or (stop := _hardest_stop(rules, itinerary, start)) is None:
        return None
    fewer = [*bodies[: stop - 1], *bodies[stop:]]
    return smoothed_tour(rules, drops - 1, (_without(itinerary, start, stop), fewer))


def _hardest_stop(rules: TourRules, itinerary: Itinerary, start: ShootingSolution) -> int | None:
    """The fly-by between the legs with the highest throttles, of those that may be left out."""
    z = start.z
    flows = (z[:, p.START_MASS] - start.ends[:, MASS]) / (z[:, p.END] - z[:, p.START])
    stops = [
        n for n, body in enumerate(itinerary.bodies[: len(z) - 1], 1) if body >= rules.required
    ]
    return max(stops, key=lambda n: flows[n - 1] + flows[n]) if stops and len(z) > 2 else None


def _without(itinerary: Itinerary, start: ShootingSolution, stop: int) -> Itinerary:
    """The itinerary of that solution, less a stop. Its estimate no longer holds."""
    (times, vinfs, sweeps), (launch, path) = course_of(start), itinerary.stem
    sweeps[stop - 1] += sweeps[stop]
    return itinerary._replace(
        bodies=itinerary.bodies[: stop - 1] + itinerary.bodies[stop:],
        times=np.delete(times, stop),
        vinfs=np.delete(vinfs, stop, axis=0),
        sweeps=np.delete(sweeps, stop),
        bound=math.nan,
        stem=Stem(launch, np.r_[path[: stop - 1], path[stop:]]),
    )


def _centred(
    rules: TourRules,
    itinerary: Itinerary,
    bodies: Sequence[Body],
    route: Route,
    solution: ShootingSolution,
) -> Tour | None:
    """Go on until no window holds a date back, and until it is clear whether the tank will do."""
    centres = itinerary.times
    for _ in range(_MOST_CENTRINGS):
        if not _is_held(rules, route, solution):
            break
        centres = dates_of(solution)
        route = with_barycentre(route_through(rules, bodies, centres))
        solution = _of_route(route, solution).with_settings(proximal_weight=10.0).descend(THOROUGH)
    for smoothing in _LAST_SMOOTHINGS:
        is_ranked = route.leg_count <= _FEW_LEGS and smoothing == _LAST_SMOOTHINGS[0]
        if is_ranked or 1 < solution.propellant / route.propellant_budget < _NEARLY_FITS:
            solution = reduce_smoothing(solution, exact_settings(route), smoothing) or solution
    if not route.within_revolutions(solution.sweeps):
        return None
    packed = replace(solution, problem=None)  # type: ignore[arg-type]
    guides = rules.has_target or (rules.chooses_rendezvous and route.leg_count <= _GUIDED_LEGS)
    flights = flights_of(route, [solution]) if guides else []
    chosen = itinerary.bodies[itinerary.flybys :]
    reference = Reference.of(route, flights[0])._replace(chosen=chosen) if flights else None
    return Tour(itinerary, centres, packed, solution.propellant, reference)


def _of_route(route: Route, solution: ShootingSolution) -> ShootingSolution:
    return replace(solution, problem=setup_of(route).problem)


def _is_held(rules: TourRules, route: Route, solution: ShootingSolution) -> bool:
    """Whether a date is at an edge of its window that the mission did not set."""
    edges = np.array([stop.window for stop in route.stops])
    is_held = abs(edges - dates_of(solution)[:, None]) < _ON_THE_EDGE
    is_held[[0, -1]] &= edges[[0, -1]] != [stop.window for stop in rules.route.stops]
    return bool(is_held.any())


def flight_of_tour(
    rules: TourRules, is_exact: bool, task: tuple[Tour, Sequence[Body]]
) -> Flight | None:
    """Bang-bang if it `is_exact` and that converges; or else precise, but still smoothed."""
    tour, bodies = task
    route = route_through(rules, bodies, tour.centres)
    solution = exact_from(route, setup_of(route), tour.solution) if is_exact else None
    if solution is None or not route.fits_tank(solution.propellant):
        solution = flyable_from(route, tour.solution)
    if solution is None or not (solution.is_flyable and route.fits_tank(solution.propellant)):
        return None
    flights = flights_of(route, [solution])
    return next(
        (one for one in flights if one.verification.within(*ALLOWED_MISS[one.method])), None
    )
