"""The work of a survey on one target: a closer estimate, and then the best flight."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from workbench.errors import NoSolution, Status
from workbench.kernels.compiled import Array
from workbench.kernels.indirect.problem import START
from workbench.sky.directory import Sky
from workbench.sky.orbit import Orbit
from workbench.solvers.flight import ALLOWED_MISS, Flight
from workbench.solvers.glance import HOPELESS, glance, suits
from workbench.solvers.indirect.flights import flight_of
from workbench.solvers.indirect.ladder import merit
from workbench.solvers.indirect.point import Point
from workbench.solvers.indirect.search import Findings, budget_of, search
from workbench.solvers.route import Objective, Route
from workbench.solvers.screening import Prospect, Screen
from workbench.studies.methods import solve
from workbench.studies.routing import stop_at
from workbench.studies.targets import FAILED, failure_text

SCREENED_OUT = "screened out"
# Candidates that the search solves, times the square of the number of legs.
_FIRST_LOOK, _EARNEST = 3, 12
_COMFORTABLE = 0.7  # a direct flight estimated at less of the means should exist and fit


class Attempt(NamedTuple):
    """Canonical. The figures are those of the best flight found, even if it is over budget."""

    status: str
    note: str = ""
    merit: float = math.inf
    departure: float = math.nan
    duration: float = math.nan
    final_mass: float = math.nan
    propellant: float = math.nan
    arrival_vinf: float = math.nan
    miss: float = math.nan
    unknowns: Array | None = None


class Candidate(NamedTuple):
    origin: int  # which of the survey's routes
    orbit: Orbit
    share: float = 0.0


def estimate(
    screens: Sequence[Screen], sky: Sky, batch: Sequence[Candidate]
) -> list[Prospect | str]:
    """A prospect for each candidate, or what went wrong."""
    found: list[Prospect | str] = []
    for origin, orbit, _ in batch:
        try:
            found.append(screens[origin].by_dates(sky.moving(orbit)))
        except Exception as error:  # one asteroid must not end the run
            found.append(failure_text(error))
    return found


def attempt(routes: Sequence[Route], sky: Sky, method: str | None, candidate: Candidate) -> Attempt:
    try:
        *before, last = routes[candidate.origin].stops
        stops = (*before, stop_at(sky.moving(candidate.orbit), last.meeting, last.window))
        route = replace(routes[candidate.origin], stops=stops)
        return _attempt(route, method, candidate.share)
    except NoSolution as failure:
        return Attempt(failure.status.value, str(failure))
    except Exception as error:  # one asteroid must not end the run
        return Attempt(FAILED, failure_text(error))


def solve_in_full(route: Route, method: str | None) -> Flight:
    """Slow when it fails, because it tries every method and finds out why."""
    return solve(route, method, thoroughness=_thoroughness(route, _EARNEST))


def _attempt(route: Route, method: str | None, share: float) -> Attempt:
    found = glance(route) if suits(route) else _searched(route)
    if method == "direct" and found.exact:
        return _judged(route, solve_in_full(route, method))
    flights = [flight for point in found.exact if _arrives(flight := flight_of(route, point))]
    if flights:
        best = min(flights, key=lambda each: (each.propellant > _tank(route), each.merit(route)))
        return _judged(route, best)
    comfortable = share <= _COMFORTABLE and route.leg_count == 1
    if comfortable or any(point.propellant <= _tank(route) for point in found.smoothed):
        return _judged(route, solve_in_full(route, method))
    if found.smoothed:
        return _over_budget(route, found.smoothed[0])
    raise NoSolution("No transfer was found; it may need more time, thrust or propellant.")


def _searched(route: Route) -> Findings:
    if _tank(route) < math.inf:
        first = search(route, thoroughness=_thoroughness(route, _FIRST_LOOK), finish=False)
        if first.smoothed and first.smoothed[0].propellant > HOPELESS * _tank(route):
            return first
    return search(route, thoroughness=_thoroughness(route, _EARNEST))


def _thoroughness(route: Route, candidates: int) -> float:
    return min(candidates * route.leg_count**2 / budget_of(route, 1.0).candidates, 1.0)


def _tank(route: Route) -> float:
    """For the other objectives the tank is a constraint, which every flight keeps."""
    limit = route.propellant_limit if route.objective is Objective.FINAL_MASS else None
    return math.inf if limit is None else limit


def _arrives(flight: Flight) -> bool:
    return flight.verification.within(*ALLOWED_MISS[flight.method])


def _over_budget(route: Route, smoothed: Point) -> Attempt:
    needed_kg = smoothed.propellant * route.mass_unit_kg
    return Attempt(
        Status.OVER_BUDGET.value,
        f"The cheapest transfer found needs about {needed_kg:.3g} kg.",
        merit(smoothed),
        smoothed.z[0, START],
        smoothed.duration,
        propellant=smoothed.propellant,
    )


def _judged(route: Route, flight: Flight) -> Attempt:
    if not _arrives(flight):
        raise NoSolution("The best transfer missed its target when it was flown again.")
    status, note = Status.SOLVED, ""
    if flight.propellant > _tank(route):
        needed_kg = flight.propellant * route.mass_unit_kg
        status, note = Status.OVER_BUDGET, f"The cheapest transfer found needs {needed_kg:.4g} kg."
    return Attempt(
        status.value,
        note,
        flight.merit(route),
        flight.legs[0].times[0],
        flight.duration,
        flight.final_mass,
        flight.propellant,
        flight.events[-1].vinf,
        flight.verification.position_miss,
        flight.unknowns,
    )
