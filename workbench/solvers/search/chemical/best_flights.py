"""The best flights of a chemical route, or the reason why it has none."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from workbench.errors import NoSolution
from workbench.kernels.jit import Array
from workbench.sky.directory import display_name
from workbench.solvers.impulsive.dsm import plans as p
from workbench.solvers.impulsive.dsm.limits import obstacle, over_budget
from workbench.solvers.impulsive.dsm.sampling import flight_of, stored_of
from workbench.solvers.impulsive.dsm.transcription import weighs_masses
from workbench.solvers.problem import Objective, Route
from workbench.solvers.search.chemical.basin_hopping import BasinHopping, Optimum, effort_of
from workbench.solvers.search.chemical.hops import on_dates
from workbench.solvers.search.interface import Findings
from workbench.solvers.search.workers import Mapper, Workers, in_turn
from workbench.solvers.trajectory import ALLOWED_MISS, Flight

QUICK = 0.12  # the thoroughness of a search that does not hop
_MOST_FLIGHTS = 8


def chemical_flights(
    route: Route, workers: Workers, thoroughness: float = 1.0, alternatives: bool = False
) -> list[Flight]:
    """The best first. Raises `NoSolution`, which names the limit in the way, if there is none."""
    optima = optima_of(route, thoroughness, workers.mapper(), alternatives=alternatives)
    return flights_among(route, optima, _MOST_FLIGHTS if alternatives else 1)


def optima_of(
    route: Route,
    thoroughness: float,
    mapper: Mapper = in_turn,
    guesses: Array | None = None,
    alternatives: bool = False,
) -> list[Optimum]:
    """Those that keep every limit come first, then those that only exceed a budget.

    If none does, and the budgets shaped the search, the least delta-v without them is sought. That
    shows how far they fall short, or else is a flight to start from.
    """
    effort = effort_of(route, thoroughness)
    is_shaped = _is_shaped_by_budgets(route)
    found = _judged(
        route, BasinHopping(route, effort, mapper, guesses, alternatives, is_shaped).run()
    )
    if (found and not found[0].misses) or not is_shaped:
        return found
    stops = [
        replace(stop, encounter=replace(stop.encounter, mass_change=0.0)) for stop in route.stops
    ]
    free = replace(
        route,
        stops=tuple(stops),
        objective=Objective.FINAL_MASS,
        propellant_limit=None,
        delta_v_limit=math.inf,
    )
    search = BasinHopping(free, effort, partial(_renamed, mapper, "Least delta-v: "), guesses)
    cheapest = _judged(route, search.run())
    if not cheapest or cheapest[0].misses:
        return cheapest or found
    starts = p.stacked([one.plan for one in cheapest if not one.misses])
    search = BasinHopping(
        route, effort, partial(_renamed, mapper, "From that: "), starts, alternatives
    )
    return _judged(route, search.run())


def _judged(route: Route, found: Findings[Optimum]) -> list[Optimum]:
    flights = [one._replace(misses=over_budget(route, one.plan)) for one in found.exact]
    return sorted(flights + found.smoothed, key=lambda one: one.grade)


def _is_shaped_by_budgets(route: Route) -> bool:
    """With a launcher, the most mass is not the least delta-v, and its own search knows best."""
    is_launched = route.departure.launch_mass is not None
    return weighs_masses(route) and not (is_launched and route.objective is Objective.FINAL_MASS)


def _renamed(mapper: Mapper, prefix: str, stage: str, *work: Any) -> Iterable[Any]:
    return mapper(prefix + stage, *work)


def optima_near(route: Route, plans: Array) -> list[Optimum]:
    """The local optima from plans of a like route, which are first moved within its dates."""
    dates = plans[..., [p.START, p.END]]
    dates += dates[:, :1, :1].clip(*route.stops[0].window) - dates[:, :1, :1]
    return optima_of(route, QUICK, guesses=on_dates(route, plans, dates))


def flights_among(route: Route, optima: list[Optimum], most: int = 1) -> list[Flight]:
    flights: list[Flight] = []
    for optimum in optima:
        if not optimum.misses and len(flights) < most:
            flight = flight_of(route, stored_of(route, optimum.plan))
            flights += [flight] if flight.verification.within(*ALLOWED_MISS[flight.method]) else []
    if flights:
        return flights
    if optima and optima[0].misses:
        raise obstacle(route, optima[0].plan, optima[0].misses)
    raise NoSolution(
        f"No route to {display_name(route.stops[-1].body.name)} was found; widen the dates or "
        "arrival.duration_days, or raise model.max_burns_per_leg."
    )
