"""The flight that gains most distance: between two dates, or over all that the windows allow."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.errors import NoSolution
from workbench.kernels.jit import Array
from workbench.runtime.job import Job
from workbench.sky.body import DAY
from workbench.solvers.impulsive.impactor import best_arcs, coasting_flights, rough_flight
from workbench.solvers.lowthrust.indirect.sampling import flights_of
from workbench.solvers.lowthrust.indirect.shooting_solution import ShootingSolution
from workbench.solvers.lowthrust.indirect.warm_start import reopened
from workbench.solvers.problem import Route, Stop
from workbench.solvers.search import methods
from workbench.solvers.search.impact_search import hardest_hit
from workbench.solvers.search.multistart import search
from workbench.solvers.stored_solution import StoredSolution
from workbench.solvers.trajectory import ALLOWED_MISS, Flight, route_events
from workbench.solvers.verification import Auditor
from workbench.studies.deflection.target import Target

_AIMINGS, _WELL_AIMED_RAD = 3, 0.01
_NEARBY, _LONG = 60 * DAY, 300 * DAY


class DeflectionProblem(NamedTuple):
    target: Target
    route: Route  # not yet aimed
    method: str | None
    auditor: Auditor

    @property
    def coasts(self) -> bool:
        """Whether Lambert arcs are all that the spacecraft can fly."""
        return not self.route.engine.thrust and self.route.leg_count == 1

    def passing(self, flights: list[Flight]) -> list[Flight]:
        """Those that pass their audit. Raises `NoSolution` if there are some and all fail."""
        audits = [self.auditor(flight) for flight in flights]
        if audits and not any(audit.passed for audit in audits):
            audits[0].require()
        return [flight for flight, audit in zip(flights, audits, strict=True) if audit.passed]

    def gain(self, flight: Flight) -> float:
        return self.target.gain(self.target.predicted(flight))

    def allows(self, launch: float, impact: float) -> bool:
        shortest, longest = self.route.duration
        in_order = all(
            launch < via.window[1] and via.window[0] < impact for via in self.route.stops[1:-1]
        )
        return in_order and shortest - 1e-7 <= impact - launch <= longest + 1e-7

    def around(self, launch: float, impact: float, slack: float = 0.0) -> "DeflectionProblem":
        """With the launch and the impact within `slack` of two times."""
        first, *vias, last = self.route.stops
        span = launch - slack, impact + slack
        stops = (
            _within(first, launch - slack, launch + slack),
            *(_within(via, *span) for via in vias),
            _within(last, impact - slack, impact + slack),
        )
        duration = np.clip(self.route.duration, *(impact - launch + 2 * slack * np.array([-1, 1])))
        return self._replace(
            route=replace(self.route, stops=stops, duration=tuple(duration.tolist()))
        )


def _within(stop: Stop, early: float, late: float) -> Stop:
    return replace(stop, window=tuple(np.clip(stop.window, early, late).tolist()))


def best_flight(problem: DeflectionProblem, job: Job, rival: Flight | None = None) -> Flight:
    """`rival` is a flight known to be good, such as the best of a map."""
    found, failure = list[tuple[Flight, Array]](), None
    for aim in problem.target.aims(problem.route):
        try:
            found += [(flight, aim) for flight in _flights(problem, aim, job.unsaved())]
        except NoSolution as error:
            failure = error
    if rival and all(problem.gain(rival) > problem.gain(flight) for flight, _ in found):
        aim = problem.target.predicted(rival)
        found += [(flight, aim) for flight in _nearby(problem, rival, aim, job)]
        found += [(rival, aim)] if problem.method != "direct" or not found else []
    if failure and not found:
        raise failure
    return _aimed_again(problem, *max(found, key=lambda pair: problem.gain(pair[0])), job)


def reopened_flight(problem: DeflectionProblem, stored: StoredSolution, job: Job) -> Flight:
    """The flight that a cell of the map has kept. Its residuals tell which aim it had."""
    target, route = problem.target, problem.route
    flown = [(reopened(target.aimed(route, aim), stored), aim) for aim in target.aims(route)]
    flight, aim = min(flown, key=lambda pair: max(pair[0].verification.optimality.values()))
    return _aimed_again(problem, flight, aim, job)


def _flights(problem: DeflectionProblem, aim: Array, job: Job) -> list[Flight]:
    return problem.passing(_candidates(problem, aim, job))


def _candidates(problem: DeflectionProblem, aim: Array, job: Job) -> list[Flight]:
    route = problem.target.aimed(problem.route, aim)
    if problem.coasts:
        return coasting_flights(route, job.check_stop)
    if not route.engine.thrust:
        return _directly(route, None, job)
    hits = _long_flights(route)
    if problem.method == "direct" and hits:
        with suppress(NoSolution):
            return _directly(route, hits[0], job)
        hits = []
    if hits:  # the slow ways of last resort are not needed
        return hits + _verified(route, search(route, job.mapper()).exact)
    return [methods.solve(route, problem.method, job)]


def _long_flights(route: Route) -> list[Flight]:
    """What the usual search may miss. Over wide windows, the map's cells stand in for this."""
    is_narrow = all(np.ptp(stop.window) <= 2 * _NEARBY + DAY for stop in route.stops)
    if route.leg_count > 1 or route.duration[1] < _LONG or not is_narrow:
        return []
    hit = hardest_hit(route)
    return _verified(route, [hit] if hit else [])


def _verified(route: Route, solutions: list[ShootingSolution]) -> list[Flight]:
    """The first, if it arrives when it is flown again."""
    flown = flights_of(route, solutions[:1])
    return [each for each in flown if each.verification.within(*ALLOWED_MISS[each.method])]


def _directly(route: Route, guess: Flight | None, job: Job) -> list[Flight]:
    from workbench.solvers.lowthrust.direct import solve_direct  # CasADi is slow to import

    return [solve_direct(route, guess, job.check_stop)]


def _nearby(problem: DeflectionProblem, flight: Flight, aim: Array, job: Job) -> list[Flight]:
    """The best flight like a given one for a new aim, if there is any."""
    try:
        if problem.method == "direct" or not problem.route.engine.thrust:
            route = problem.target.aimed(problem.route, aim)
            return problem.passing(_directly(route, flight, job))
        dates = flight.legs[0].times[0], flight.legs[-1].times[-1]
        return _flights(problem.around(*dates, _NEARBY), aim, job.unsaved())
    except NoSolution:
        return []


def _aimed_again(problem: DeflectionProblem, flight: Flight, aim: Array, job: Job) -> Flight:
    """The distance grows fastest straight away from the Earth, seen from where the push ends."""
    for _ in range(_AIMINGS):
        place = problem.target.predicted(flight)
        if abs(np.angle(complex(*place) / complex(*aim))) < _WELL_AIMED_RAD:
            break
        flight, aim = (
            max([flight, *_nearby(problem, flight, place, job)], key=problem.gain),
            place,
        )
    return flight


def cell_flight(problem: DeflectionProblem, dates: tuple[float, float]) -> Flight | None:
    """One cell of the map, by the quickest method. A coast is a Lambert arc about the Sun alone,
    and `problem.auditor` must then be that of a mission with no perturbers.
    """
    fixed, flights = problem.around(*dates), []
    for aim in problem.target.aims(fixed.route):
        route = problem.target.aimed(fixed.route, aim)
        if problem.coasts:
            arcs = best_arcs(route, *np.array(dates)[:, None])
            if arcs.vinf[0] <= route.vinf_max:
                arc = rough_flight(route, arcs, 0)
                flights.append(replace(arc, events=route_events(route, arc.legs)))
            continue
        flights += _long_flights(route) or _verified(route, search(route).exact)
    return max(problem.passing(flights), key=problem.gain, default=None)
