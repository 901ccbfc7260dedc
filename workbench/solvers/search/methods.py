"""Solving a route: the choice of method, its fallbacks, and the diagnosis of a failure.

If the indirect method fails, it starts again from the minimum-time flight. The direct method is
next, and its multipliers start the indirect method once more. The last resort is a feasible flight
with a smoothed throttle.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from workbench.errors import NoSolution, Status
from workbench.kernels.indirect import problem as p
from workbench.kernels.units import TIME_DAYS
from workbench.sky.time import day_text, jd_from_time
from workbench.solvers.impulsive.dsm import sampling as dsm_sampling
from workbench.solvers.lowthrust.indirect import warm_start
from workbench.solvers.lowthrust.indirect.barycentre_substitution import flyable_from
from workbench.solvers.lowthrust.indirect.homotopy import mass_spent, setup_of
from workbench.solvers.lowthrust.indirect.minimum_time import (
    extend_flight_time,
    is_too_short,
    minimum_time_problem,
)
from workbench.solvers.lowthrust.indirect.sampling import flight_of, flights_of
from workbench.solvers.lowthrust.indirect.shooting_solution import ShootingSolution
from workbench.solvers.lowthrust.indirect.warm_start import from_multipliers
from workbench.solvers.problem import Objective, Route
from workbench.solvers.search.chemical.best_flights import chemical_flights
from workbench.solvers.search.distinct_flights import distinct_flights, geometry_of
from workbench.solvers.search.interface import Findings
from workbench.solvers.search.multistart import Listener, search, search_from_minimum_propellant
from workbench.solvers.search.pruning import better_but_unfinished
from workbench.solvers.search.ranking import best_flyable
from workbench.solvers.search.sun_alone import seems_lost, with_sun_alone
from workbench.solvers.search.workers import InTurn, Workers
from workbench.solvers.stored_solution import StoredSolution
from workbench.solvers.trajectory import Flight
from workbench.solvers.verification import Audit

_ONLY_DIRECT = (
    "Only the direct method converged, so the optimality conditions are met less exactly."
)
_NARROW_DAYS = 120  # the direct method searches windows up to this wide by itself
_GUESSES, _GUESS_MARGIN = 3, 1.1  # the margin is a factor on the least propellant
_MESH_ERROR = 1e-4  # in the objective: an exact flight that is worse by more is another flight
_IMPULSIVE = 2.0  # times the Sun's pull at 1 au, so 12 mm/s2


class SolveOptions(NamedTuple):
    """How a route is to be solved."""

    thoroughness: float = 1.0  # scales the effort of a search over dates
    alternatives: bool = False  # whether to finish other local optima too
    audit: Callable[[Flight], Audit] | None = None  # a flight that fails it gives way to the next
    on_flyable: Listener | None = None


_DEFAULT_OPTIONS = SolveOptions()


def solve(
    route: Route,
    method: str | None = None,
    workers: Workers | None = None,
    options: SolveOptions = _DEFAULT_OPTIONS,
) -> Flight:
    """The best flight found."""
    return solutions(route, method, workers, options)[0]


def solutions(
    route: Route,
    method: str | None = None,
    workers: Workers | None = None,
    options: SolveOptions = _DEFAULT_OPTIONS,
) -> list[Flight]:
    """The distinct flights found, best first. Raises `NoSolution` if there is none."""
    workers = workers or InTurn()
    if route.is_chemical:
        flights = chemical_flights(route, workers, options.thoroughness, options.alternatives)
    else:
        flights = _electric(route, method, workers, options)
    if len(flights) > 1:
        flights = _audited(flights, options.audit) if options.audit else flights
        flights = distinct_flights(route, flights, partial(geometry_of, route))
    return flights


def reopened(route: Route, stored: StoredSolution) -> Flight:
    """The flight of a solution that a result has kept."""
    return (dsm_sampling.flight_of if route.is_chemical else warm_start.reopened)(route, stored)


def _electric(
    route: Route, method: str | None, workers: Workers, options: SolveOptions
) -> list[Flight]:
    try:
        flights = (_direct if method == "direct" else _indirect)(route, workers, options)
        return _within_tank(route, flights) if route.objective is Objective.FINAL_MASS else flights
    except NoSolution as failure:
        raise _revolution_limit_failure(route, workers, failure) or failure from None


def _audited(flights: list[Flight], audit: Callable[[Flight], Audit]) -> list[Flight]:
    audits = [audit(flight) for flight in flights]
    passed = [flight for flight, one in zip(flights, audits, strict=True) if one.passed]
    if not passed:
        audits[0].require()
    if not audits[0].passed:
        passed[0] = passed[0].noting(f"A better flight failed its audit ({audits[0].failure}).")
    return passed


def _revolution_limit_failure(
    route: Route, workers: Workers, failure: NoSolution
) -> NoSolution | None:
    """An error that names `max_revolutions`, if the route is feasible without that limit."""
    if route.max_revolutions is None:
        return None
    unlimited = replace(route, max_revolutions=None)
    best = best_flyable(search(unlimited, workers.mapper("More revolutions: "), 0.5, False))
    if best is None or route.within_revolutions(best.sweeps):
        return None
    turns = best.sweeps.max() / (2 * math.pi)
    return NoSolution(
        f"model.max_revolutions = {route.max_revolutions} forbids the best flight found, which "
        f"makes {turns:.2f} revolutions on a leg; raise it to {int(turns)}. Within it: {failure}",
        failure.status,
    )


def _within_tank(route: Route, flights: list[Flight]) -> list[Flight]:
    tank = route.propellant_limit
    within_tank = [flight for flight in flights if route.fits_tank(flight.propellant)]
    if within_tank or tank is None or not flights:
        return within_tank
    needed_kg = min(flight.propellant for flight in flights) * route.mass_unit_kg
    raise NoSolution(
        f"The cheapest transfer found needs {needed_kg:.4g} kg of propellant; the tank holds "
        f"{tank * route.mass_unit_kg:.4g}. Raise spacecraft.propellant_kg, or allow other dates."
        + "".join(f" {note}" for note in flights[0].notes if note.startswith("A better")),
        Status.OVER_BUDGET,
    )


def _indirect(route: Route, workers: Workers, options: SolveOptions) -> list[Flight]:
    thoroughness, alternatives, _, on_flyable = options
    found = search(route, workers.mapper(), thoroughness, True, on_flyable, alternatives)
    if route.objective is Objective.TIME and not found.smoothed:
        found = search_from_minimum_propellant(
            route, workers.mapper("Second search: "), thoroughness
        )
    if flights := flights_of(route, found.exact):
        for better in better_but_unfinished(found)[:1]:
            flights = _with_unfinished(route, workers, flights, better)
        flights = _from_sun_alone(route, workers, thoroughness, flights)
        return _with_most_mass(route, workers, flights)
    if not found.smoothed and route.departure.least_mass:
        # The fastest flight has the full mass, so it cannot show that a lighter one is too slow.
        with suppress(NoSolution):
            return [_by_direct_method(route, workers, [])]
    fastest = None if found.smoothed else _fastest(route, workers, thoroughness)
    if flights := _from_sun_alone(route, workers, thoroughness, _extended(route, fastest)):
        return flights
    guesses = _guesses(route, workers, found.smoothed, fastest)
    with suppress(NoSolution):
        return [_by_direct_method(route, workers, guesses)]
    if flights := _as_smoothed(route, found.smoothed[:1]):
        return flights
    # This search may miss the fastest family and call the flight too short, so it comes last.
    if not guesses and (
        fastest := _fastest(route, workers, thoroughness, search_from_minimum_propellant)
    ):
        if flights := _extended(route, fastest):
            return flights
        guesses = flights_of(route, [fastest])
    raise _generic_failure(route, guesses)


def _from_sun_alone(
    route: Route, workers: Workers, thoroughness: float, flights: list[Flight]
) -> list[Flight]:
    """Add the best flight with no perturber, solved with them, if it beats these by far."""
    if (alone := with_sun_alone(route)) is None:
        return flights
    found = search(alone, workers.mapper("The Sun alone: "), thoroughness / 2, False)
    if not (guesses := flights_of(alone, found.smoothed[:1])):
        return flights
    if not seems_lost(route, guesses[0].final_mass, flights[0].final_mass if flights else math.nan):
        return flights
    try:
        flights = [*flights, _by_direct_method(route, workers, guesses)]
    except NoSolution:
        note = (
            "A better flight may exist: without model.perturbers, one burns about "
            f"{guesses[0].propellant * route.mass_unit_kg:.4g} kg, but it did not converge with "
            "them."
        )
        return [flight.noting(note) for flight in flights[:1]] + flights[1:]
    return sorted(flights, key=lambda flight: round(flight.objective_value(route), 7))


def _with_most_mass(route: Route, workers: Workers, flights: list[Flight]) -> list[Flight]:
    """At a limit on the arrival speed, the flight with the most mass may have the most momentum."""
    if route.objective is not Objective.MOMENTUM or math.isinf(route.arrival_vinf_max):
        return flights
    heaviest = replace(route, objective=Objective.FINAL_MASS)
    for flight in flights_of(heaviest, search(heaviest, workers.mapper("Most mass: ")).exact[:1]):
        solution = (
            from_multipliers(route, flight) if heaviest.fits_tank(flight.propellant) else None
        )
        flights = flights + flights_of(route, [solution] if solution else [])
    return sorted(flights, key=lambda flight: flight.objective_value(route))


def _extended(route: Route, fastest: ShootingSolution | None) -> list[Flight]:
    solution = fastest and extend_flight_time(route, setup_of(route), fastest)
    return flights_of(
        route, [solution] if solution and route.within_revolutions(solution.sweeps) else []
    )


def _with_unfinished(
    route: Route, workers: Workers, exact: list[Flight], better: ShootingSolution
) -> list[Flight]:
    """Add a better flight that did not become bang-bang: smoothed, and by the direct method."""
    flights = exact + _as_smoothed(route, [better])
    if guesses := flights_of(route, [better]):
        with suppress(NoSolution):
            flights.append(_by_direct_method(route, workers, guesses))
    flights.sort(key=lambda flight: round(flight.objective_value(route), 7))
    if flights[0] is exact[0]:
        flights[0] = exact[0].noting(
            f"A better flight seems to exist, but did not converge: it leaves on "
            f"{day_text(jd_from_time(better.z[0, p.START]))}, takes "
            f"{better.duration * TIME_DAYS:,.0f} days and burns about "
            f"{better.propellant * route.mass_unit_kg:.4g} kg."
        )
    return flights


def _as_smoothed(route: Route, smoothed: list[ShootingSolution]) -> list[Flight]:
    solutions = filter(None, (flyable_from(route, solution) for solution in smoothed))
    allowed = [one for one in solutions if one.is_flyable and route.within_revolutions(one.sweeps)]
    return flights_of(route, allowed)


def _direct(route: Route, workers: Workers, options: SolveOptions) -> list[Flight]:
    thoroughness, alternatives, _, on_flyable = options
    widest = max(stop.window[1] - stop.window[0] for stop in route.stops)
    if route.leg_count == 1 and widest * TIME_DAYS <= _NARROW_DAYS:
        with suppress(NoSolution):
            return _from_guesses(route, workers, [])
    smoothed = search(
        route, workers.mapper(), thoroughness, False, on_flyable, alternatives
    ).smoothed
    fastest = None if smoothed else _fastest(route, workers, thoroughness)
    guesses = _guesses(route, workers, smoothed, fastest)
    try:
        flights = _from_guesses(route, workers, guesses)
    except NoSolution:
        raise _generic_failure(route, guesses) from None
    return flights if route.has_free_dates else flights[:1]


def _by_direct_method(route: Route, workers: Workers, guesses: list[Flight]) -> Flight:
    """The direct method's flight, made exact by the indirect method if its multipliers allow."""
    flight = _from_guesses(route, workers, guesses)[0]
    solution = from_multipliers(route, flight)
    if solution and route.within_revolutions(solution.sweeps):
        exact = flight_of(route, solution)
        if exact.objective_value(route) <= flight.objective_value(route) + _MESH_ERROR:
            return exact
    return flight.noting(_ONLY_DIRECT)


def _fastest(
    route: Route, workers: Workers, thoroughness: float, searcher: Callable[..., Findings] = search
) -> ShootingSolution | None:
    """The smoothed fastest flight. Raises `NoSolution` if even that comes too late."""
    stage = "Fastest transfer: " if searcher is search else "Fastest transfer, second search: "
    found = searcher(minimum_time_problem(route), workers.mapper(stage), thoroughness / 2)
    if (fastest := best_flyable(found)) and is_too_short(route, fastest):
        raise NoSolution(
            f"The fastest transfer found takes {fastest.duration * TIME_DAYS:,.0f} days and "
            f"arrives on {day_text(jd_from_time(fastest.z[-1, p.END]))}, but the mission "
            f"allows {route.duration[1] * TIME_DAYS:,.0f} days. Allow more in arrival.date, "
            f"arrival.duration_days or {_thrust_keys(route)}{_other_remedies(route)}.",
            Status.TOO_SHORT,
        )
    return found.smoothed[0] if found.smoothed else None


def _guesses(
    route: Route,
    workers: Workers,
    smoothed: list[ShootingSolution],
    fastest: ShootingSolution | None,
) -> list[Flight]:
    """Guesses for the direct method.

    Where the tank is a constraint, the minimum-propellant flight meets it, or shows that none can.
    """
    if smoothed:
        optima = distinct_flights(route, smoothed, lambda solution: solution.geometry)
        if route.objective is Objective.FINAL_MASS:
            optima = [
                solution
                for solution in optima
                if mass_spent(solution) <= _GUESS_MARGIN * mass_spent(optima[0]) + 1e-9
            ]
        return flights_of(route, optima[:_GUESSES])
    guesses = flights_of(route, [fastest] if fastest else [])
    if route.objective is Objective.FINAL_MASS:
        return guesses
    cheapest = replace(route, objective=Objective.FINAL_MASS)
    found = search(cheapest, workers.mapper("Cheapest transfer: "), 0.5).exact[:1]
    return _within_tank(cheapest, flights_of(cheapest, found)) + guesses


def direct_flight(route: Route, guess: Flight | None, check_stop: Callable[[], None]) -> Flight:
    from workbench.solvers.lowthrust.direct import solve_direct  # CasADi is slow to import

    return solve_direct(route, guess, check_stop)


def _from_guesses(route: Route, workers: Workers, guesses: list[Flight]) -> list[Flight]:
    if not guesses:
        return [direct_flight(route, None, workers.check_stop)]
    flights = []
    for guess in guesses:
        with suppress(NoSolution):
            flights.append(direct_flight(route, guess, workers.check_stop))
    if not flights:
        raise NoSolution("The direct method did not converge.")
    return sorted(flights, key=lambda flight: flight.objective_value(route))


def _thrust_keys(route: Route) -> str:
    if route.engine.is_ideal:
        return "spacecraft.thrust_n"
    return "spacecraft.array_kw and thruster_count"


def _other_remedies(route: Route) -> str:
    """What else would bring a target within reach, as the end of a sentence."""
    departure = route.departure
    has_more_c3 = (
        departure.launch_mass is None or departure.vinf_max < departure.launch_mass.knots[-1]
    )
    rules = {
        "coast_days": any(stop.encounter.coast for stop in route.stops),
        "model.min_sun_distance_au": route.min_sun_distance,
        "the limit on the arrival speed": math.isfinite(route.arrival_vinf_max),
    }
    eased = " or ".join(name for name, is_set in rules.items() if is_set)
    more = ", or departure.vinf_max_km_s" if has_more_c3 else ", or take a stronger launcher"
    return more + (f"; or ease {eased}" if eased else "")


def _generic_failure(route: Route, guesses: list[Flight]) -> NoSolution:
    if route.engine.thrust > _IMPULSIVE and guesses:
        return NoSolution(
            "The solvers did not converge: this engine is so strong that its burns are all but "
            f"impulses. Use a porkchop study, or lower {_thrust_keys(route)}."
        )
    if not guesses:
        return NoSolution(
            "No transfer was found, even with years more to fly: the target may be out of this "
            f"spacecraft's reach. Raise {_thrust_keys(route)}{_other_remedies(route)}."
        )
    if route.tank_binds and guesses[0].propellant > (tank := route.propellant_limit or 0.0) + 1e-6:
        return NoSolution(
            f"No flight was found within the tank of {tank * route.mass_unit_kg:.4g} kg, though "
            f"one that burns {guesses[0].propellant * route.mass_unit_kg:.4g} kg seems possible. "
            "Raise spacecraft.propellant_kg, or allow other dates.",
            Status.OVER_BUDGET,
        )
    return NoSolution(
        "The solvers did not converge, although a flight of "
        f"{guesses[0].duration * TIME_DAYS:,.0f} days seems possible. Try others for "
        "departure.date and arrival.duration_days, or give them as windows."
    )
