"""The work of a survey on one target: a closer estimate, and then the best flight."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from workbench.errors import NoSolution, Status
from workbench.kernels.indirect.problem import START
from workbench.results.flight.propulsion import costs_of
from workbench.sky.directory import Sky
from workbench.sky.small_bodies.orbit import Orbit
from workbench.solvers.encounters.kinds import GravityAssist
from workbench.solvers.lowthrust.estimates.screening import Estimate, Screen
from workbench.solvers.lowthrust.indirect.homotopy import objective_value
from workbench.solvers.lowthrust.indirect.shooting_solution import ShootingSolution
from workbench.solvers.problem import Route
from workbench.solvers.search.methods import solve
from workbench.solvers.search.multistart import search
from workbench.solvers.search.quick_search import quick_search, suits_quick_search
from workbench.solvers.search.ranking import best_flyable
from workbench.solvers.stored_solution import StoredSolution
from workbench.solvers.trajectory import ALLOWED_MISS, Event, Flight
from workbench.solvers.verification import Audit, Auditor
from workbench.studies.common.targets import FAILED, failure_text
from workbench.studies.survey.chemical import ChemicalScreen, best_flight

SCREENED_OUT = "screened out"
_THOROUGHNESS = (0.15, 0.4)  # of a preliminary search, and of a second if that leaves doubt
_WITHIN_REACH, _OUT_OF_REACH = 1.1, 1.5  # times the tank, for a smoothed flight
_LIKELY_FEASIBLE = 0.7  # of the available delta-v: one leg estimated below it should fit


class Attempt(NamedTuple):
    """The best flight found, even if it is over budget. Canonical, unless a name says not."""

    status: str
    note: str = ""
    objective_value: float = math.inf
    departure: float = math.nan
    duration: float = math.nan
    final_mass: float = math.nan
    propellant: float = math.nan
    arrival_vinf: float = math.nan
    miss: float = math.nan
    solution: StoredSolution | None = None
    delta_v_km_s: float = math.nan
    c3_km2_s2: float = math.nan
    stay: float = math.nan
    assists: tuple[Event, ...] = ()


class Candidate(NamedTuple):
    origin: int  # which of the survey's routes
    orbit: Orbit
    share: float = 0.0


def estimate(
    screens: Sequence[Screen | ChemicalScreen], sky: Sky, batch: Sequence[Candidate]
) -> list[Estimate | str]:
    """An `Estimate` for each candidate, or what went wrong."""
    found: list[Estimate | str] = []
    for origin, orbit, _ in batch:
        try:
            found.append(screens[origin].by_dates(sky.moving(orbit)))
        except Exception as error:  # one asteroid must not end the run
            found.append(failure_text(error))
    return found


def attempt(
    routes: Sequence[Route],
    auditors: Sequence[Auditor],
    sky: Sky,
    method: str | None,
    stop: int,
    candidate: Candidate,
) -> Attempt:
    """The candidate takes the place of the body at that `stop`."""
    try:
        target = sky.moving(candidate.orbit)
        route = routes[candidate.origin].with_body(stop, target)
        audit = partial(auditors[candidate.origin], asteroid=target)
        return _attempt(route, method, candidate.share, audit)
    except NoSolution as failure:
        return Attempt(failure.status.value, str(failure))
    except Exception as error:  # one asteroid must not end the run
        return Attempt(FAILED, failure_text(error))


def _attempt(
    route: Route, method: str | None, share: float, audit: Callable[[Flight], Audit]
) -> Attempt:
    """Run the full search of a transfer, unless a preliminary search rules the target out."""
    if route.is_chemical:
        return _audited(route, best_flight(route), audit)
    preliminary = _preliminary_search(route)
    if preliminary and preliminary.propellant > _WITHIN_REACH * route.propellant_budget:
        return _over_budget(route, preliminary)
    if preliminary is None and (share > _LIKELY_FEASIBLE or route.leg_count > 1):
        raise NoSolution("No transfer was found; it may need more time, thrust or propellant.")
    unlimited = (
        replace(route, propellant_limit=None) if route.propellant_budget < math.inf else route
    )
    return _audited(route, solve(unlimited, method), audit)


def _audited(route: Route, flight: Flight, audit: Callable[[Flight], Audit]) -> Attempt:
    if not (verdict := audit(flight)).over_budget:
        verdict.require()
    return _attempt_of(route, flight, verdict.over_budget and route.is_chemical)


def _preliminary_search(route: Route) -> ShootingSolution | None:
    if suits_quick_search(route):
        return quick_search(route)
    for thoroughness in _THOROUGHNESS:
        preliminary = best_flyable(search(route, thoroughness=thoroughness, finish=False))
        if (
            preliminary
            and not _WITHIN_REACH < preliminary.propellant / route.propellant_budget < _OUT_OF_REACH
        ):
            break
    return preliminary


def mass_text(mass_kg: float) -> str:
    """To four figures, but with no exponent for a crewed spacecraft's tonnes."""
    return f"{mass_kg:,.0f} kg" if mass_kg >= 1000 else f"{mass_kg:.4g} kg"


def _arrives(flight: Flight) -> bool:
    return flight.verification.within(*ALLOWED_MISS[flight.method])


def _over_budget(route: Route, smoothed: ShootingSolution) -> Attempt:
    needed_kg = smoothed.propellant * route.mass_unit_kg
    return Attempt(
        Status.OVER_BUDGET.value,
        f"The cheapest transfer found needs about {needed_kg:.3g} kg.",
        objective_value(smoothed),
        smoothed.z[0, START],
        smoothed.duration,
        propellant=smoothed.propellant,
    )


def _attempt_of(route: Route, flight: Flight, is_over_budget: bool) -> Attempt:
    if not _arrives(flight):
        raise NoSolution("The best transfer missed its target when it was flown again.")
    status, note, costs = Status.SOLVED, "", costs_of(route.engine, flight)
    if is_over_budget or flight.propellant > route.propellant_budget:
        needed = mass_text(flight.propellant * route.mass_unit_kg)
        needed += f" for {costs['delta_v_km_s']:.3f} km/s" if route.is_chemical else ""
        status, note = Status.OVER_BUDGET, f"The cheapest transfer found needs {needed}."
    elif route.departure.is_lightened((launch := flight.events[0]).mass, launch.vinf):
        note = f"Only {launch.mass * route.mass_unit_kg:.4g} kg is launched, less than could be."
    return Attempt(
        status.value,
        note,
        flight.objective_value(route),
        flight.legs[0].times[0],
        flight.duration,
        flight.final_mass,
        flight.propellant,
        flight.events[-1].vinf,
        flight.verification.position_miss,
        flight.solution,
        **costs,
        stay=sum(after.times[0] - before.times[-1] for before, after in pairwise(flight.legs)),
        assists=tuple(event for event in flight.events if event.kind == GravityAssist.kind),
    )
