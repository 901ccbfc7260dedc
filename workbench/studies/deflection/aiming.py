"""Maximising the deflection by successive linearisation in the b-plane.

The distance from the Earth grows with |B|, the length of the b-plane vector. A solver takes only a
linear payoff, so it maximises aim . B for a fixed direction `aim`. The aim is then set to the new B
and the flight solved again, up to three times, until the two agree within 0.01 rad.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.errors import NoSolution
from workbench.kernels.jit import Array
from workbench.runtime.job import Job
from workbench.solvers.problem import Route, Stop
from workbench.solvers.search.impact_search import (
    NARROW_HALF_WINDOW,
    impact_flights,
    quick_impact_flights,
)
from workbench.solvers.search.methods import direct_flight, reopened
from workbench.solvers.stored_solution import StoredSolution
from workbench.solvers.trajectory import Flight
from workbench.solvers.verification import Auditor
from workbench.studies.deflection.target import Target

_MOST_ITERATIONS, _AIM_TOLERANCE_RAD = 3, 0.01


class DeflectionProblem(NamedTuple):
    target: Target
    route: Route  # not yet aimed
    method: str | None
    auditor: Auditor

    def passing(self, flights: list[Flight]) -> list[Flight]:
        """Those that pass their audit. Raises `NoSolution` if there are some and all fail."""
        audits = [self.auditor(flight) for flight in flights]
        if audits and not any(audit.passed for audit in audits):
            audits[0].require()
        return [flight for flight, audit in zip(flights, audits, strict=True) if audit.passed]

    def deflection(self, flight: Flight) -> float:
        return self.target.deflection(self.target.predicted(flight))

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


def best_flight(problem: DeflectionProblem, job: Job, incumbent: Flight | None = None) -> Flight:
    """The best flight within the windows. `incumbent` is a known one, such as a map's best."""
    found, failure = list[tuple[Flight, Array]](), None
    for aim in problem.target.aims(problem.route):
        try:
            found += [(flight, aim) for flight in _flights(problem, aim, job.unsaved())]
        except NoSolution as error:
            failure = error
    if incumbent and all(
        problem.deflection(incumbent) > problem.deflection(flight) for flight, _ in found
    ):
        aim = problem.target.predicted(incumbent)
        found += [(flight, aim) for flight in _nearby(problem, incumbent, aim, job)]
        found += [(incumbent, aim)] if problem.method != "direct" or not found else []
    if failure and not found:
        raise failure
    return _iterate_aim(problem, *max(found, key=lambda pair: problem.deflection(pair[0])), job)


def reopened_flight(problem: DeflectionProblem, stored: StoredSolution, job: Job) -> Flight:
    """The flight that a cell of the map has kept. Its residuals tell which aim it had."""
    target, route = problem.target, problem.route
    flown = [(reopened(target.aimed(route, aim), stored), aim) for aim in target.aims(route)]
    flight, aim = min(flown, key=lambda pair: max(pair[0].verification.optimality.values()))
    return _iterate_aim(problem, flight, aim, job)


def _flights(problem: DeflectionProblem, aim: Array, job: Job) -> list[Flight]:
    route = problem.target.aimed(problem.route, aim)
    return problem.passing(impact_flights(route, problem.method, job))


def _nearby(problem: DeflectionProblem, flight: Flight, aim: Array, job: Job) -> list[Flight]:
    """The best flights for a new aim that are near a given flight; empty if none is found."""
    try:
        has_engine = problem.route.engine.thrust or problem.route.is_chemical
        if problem.method == "direct" or not has_engine:
            route = problem.target.aimed(problem.route, aim)
            return problem.passing([direct_flight(route, flight, job.check_stop)])
        dates = flight.legs[0].times[0], flight.legs[-1].times[-1]
        return _flights(problem.around(*dates, NARROW_HALF_WINDOW), aim, job.unsaved())
    except NoSolution:
        return []


def _iterate_aim(problem: DeflectionProblem, flight: Flight, aim: Array, job: Job) -> Flight:
    """Aim along the deflected b-plane vector and solve again, until the aim settles."""
    for _ in range(_MOST_ITERATIONS):
        b_plane = problem.target.predicted(flight)
        if abs(np.angle(complex(*b_plane) / complex(*aim))) < _AIM_TOLERANCE_RAD:
            break
        flight, aim = (
            max([flight, *_nearby(problem, flight, b_plane, job)], key=problem.deflection),
            b_plane,
        )
    return flight


def cell_flight(problem: DeflectionProblem, dates: tuple[float, float]) -> Flight | None:
    """One cell of the map, by the quickest method. A coast is a Lambert arc about the Sun alone,
    and `problem.auditor` must then be that of a mission with no perturbers.
    """
    route, target = problem.around(*dates).route, problem.target
    aimed = [target.aimed(route, aim) for aim in target.aims(route)]
    flights = [flight for each in aimed for flight in quick_impact_flights(each, *dates)]
    return max(problem.passing(flights), key=problem.deflection, default=None)
