"""Searches for a kinetic impactor: the intercept that maximises m vinf . payoff(t) at the impact.

Over more than about a revolution, the multistart's closed-form estimate puts no bound on the impact
speed. So a powered impactor is also started from the minimum-propellant intercept of each number of
revolutions, which is feasible. One with no engine is started from a grid of Lambert arcs.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from workbench.errors import NoSolution
from workbench.kernels.jit import Array
from workbench.kernels.units import SPEED_KM_S
from workbench.sky.body import DAY
from workbench.solvers.impulsive.impactor import best_arcs, date_pairs, lambert_guess
from workbench.solvers.lowthrust.indirect.barycentre_substitution import exact_from, with_barycentre
from workbench.solvers.lowthrust.indirect.homotopy import (
    objective_value,
    setup_of,
    smoothed_optimum,
)
from workbench.solvers.lowthrust.indirect.sampling import flights_of
from workbench.solvers.lowthrust.indirect.shooting_solution import ShootingSolution
from workbench.solvers.lowthrust.indirect.starts import InitialGuess, minimum_energy_starts
from workbench.solvers.problem import Objective, Route
from workbench.solvers.search.chemical.best_flights import (
    QUICK,
    chemical_flights,
    flights_among,
    optima_of,
)
from workbench.solvers.search.initial_guess import random_guesses
from workbench.solvers.search.interface import Batch, Findings, Search, distinct
from workbench.solvers.search.methods import direct_flight, solve
from workbench.solvers.search.multistart import search
from workbench.solvers.search.ranking import best_guesses, best_solutions
from workbench.solvers.search.workers import Workers
from workbench.solvers.trajectory import ALLOWED_MISS, Flight, route_events

NARROW_HALF_WINDOW = 60 * DAY  # a window up to twice this wide is narrow
_LONG_FLIGHT = 300 * DAY
_GUESSES, _FAMILIES, _OTHERS = 48, 4, 8
_ARCS, _ALIKE_DATES = 6, 40 * DAY


def is_ballistic(route: Route) -> bool:
    """Whether Lambert arcs are all that the spacecraft can fly."""
    return not (route.engine.thrust or route.is_chemical) and route.leg_count == 1


def impact_flights(route: Route, method: str | None, workers: Workers) -> list[Flight]:
    """The best flight of each search that suits the route. Raises `NoSolution` if there is none."""
    if route.is_chemical:
        return chemical_flights(route, workers)
    if is_ballistic(route):
        return _ballistic_flights(route, workers)
    if not route.engine.thrust:
        return [direct_flight(route, None, workers.check_stop)]
    flights = _long_flights(route)
    if method == "direct" and flights:
        with suppress(NoSolution):
            return [direct_flight(route, flights[0], workers.check_stop)]
    elif flights:  # so the slow fallbacks of `solve` are not needed
        return flights + _first_if_verified(route, search(route, workers.mapper()).exact)
    return [solve(route, method, workers)]


def quick_impact_flights(route: Route, launch: float, impact: float) -> list[Flight]:
    """Between two dates, by the quickest search. A coast is then an arc about the Sun alone."""
    if route.is_chemical:
        with suppress(NoSolution):
            return flights_among(route, optima_of(route, QUICK))
        return []
    if not is_ballistic(route):
        return _long_flights(route) or _first_if_verified(route, search(route).exact)
    arcs = best_arcs(route, np.array([launch]), np.array([impact]))
    if arcs.excess[0] != 0:
        return []
    arc = lambert_guess(route, arcs, 0)
    return [replace(arc, events=route_events(route, arc.legs))]


class PoweredImpactSearch(Search[InitialGuess, ShootingSolution]):
    """For one leg with narrow windows. Only the best flight that converges is made exact.

    A family that gains by diving ever closer to the Sun has no optimum, and does not converge.
    """

    def __init__(self, route: Route) -> None:
        self.route, self._barycentric = route, with_barycentre(route)

    def propose(self) -> Iterator[Batch[InitialGuess]]:
        cheapest = replace(self._barycentric, objective=Objective.FINAL_MASS)
        guesses = best_guesses(random_guesses(cheapest, setup_of(cheapest), _GUESSES, 0), _GUESSES)
        families: dict[int, int] = {}
        for index, guess in enumerate(guesses):
            turns = (guess.sweeps[0] - guesses[0].sweeps[0]) / (2 * math.pi)
            families.setdefault(round(turns), index)
        firsts = list(families.values())[:_FAMILIES]
        yield Batch("cheapest of each family", [guesses[index] for index in firsts])
        yield Batch("other", [one for n, one in enumerate(guesses) if n not in firsts][:_OTHERS])

    def finish(self, batch: Batch[InitialGuess]) -> Findings[ShootingSolution]:
        route, setup = self.route, setup_of(self._barycentric)
        starts = [one for guess in batch.candidates for one in minimum_energy_starts(setup, guess)]
        solved = filter(None, (smoothed_optimum(start, setup.settings) for start in starts))
        smoothed = [one for one in solved if route.within_revolutions(one.sweeps)]
        exact_setup = setup_of(route)
        for solution in sorted(smoothed, key=objective_value):
            if exact := exact_from(route, exact_setup, solution):
                return Findings([exact], smoothed)
        return Findings([], smoothed)

    def rank(self, solutions: list[ShootingSolution]) -> list[ShootingSolution]:
        return best_solutions(self.route, solutions)

    def is_settled(self, found: Findings[ShootingSolution]) -> bool:
        """Stop at an exact flight, or if no family's cheapest start is feasible."""
        return bool(found.exact) or not found.smoothed


class CoastingImpactSearch(Search[Flight, Flight]):
    """The best Lambert arcs of a fine grid of dates, each finished by the direct method."""

    def __init__(self, route: Route, check_stop: Callable[[], None]) -> None:
        self.route, self._check_stop = route, check_stop
        self.arcs = best_arcs(route, *date_pairs(route))

    def propose(self) -> Iterator[Batch[Flight]]:
        arcs = self.arcs
        rows = np.argsort(-arcs.value, kind="stable")[: np.count_nonzero(arcs.value > -np.inf)]
        dates = np.column_stack([arcs.starts, arcs.ends])[rows]
        chosen = distinct(rows.tolist(), dates, _are_near, _ARCS)
        yield Batch("Lambert", [lambert_guess(self.route, arcs, row) for row in chosen])

    def finish(self, batch: Batch[Flight]) -> Findings[Flight]:
        flights = []
        for arc in batch.candidates:
            with suppress(NoSolution):
                flights.append(direct_flight(self.route, arc, self._check_stop))
        return Findings(flights, [])

    def rank(self, solutions: list[Flight]) -> list[Flight]:
        """All are kept, since `propose` chose distinct arcs."""
        return sorted(solutions, key=lambda flight: flight.objective_value(self.route))


def _are_near(own: Array, others: Array) -> np.ndarray:
    return np.hypot(*(others - own).T) < _ALIKE_DATES


def _ballistic_flights(route: Route, workers: Workers) -> list[Flight]:
    coasting = CoastingImpactSearch(route, workers.check_stop)
    if flights := coasting.run().exact:
        return flights
    arcs, best = coasting.arcs, coasting.arcs.value.argmax()
    if arcs.excess[best] > max(arcs.vinf[best] - route.departure.vinf_max, 0.0):
        raise NoSolution(
            f"No coast reaches {route.stops[1].body.name} within the limits on the launch's "
            "declination, the impact's speed and the distance from the Sun; ease those that are "
            "set (a named launcher has 28.5 degrees), widen the dates or add thrust."
        )
    vinf_km_s = arcs.vinf[best] * SPEED_KM_S
    raise NoSolution(
        f"No coast reaches {route.stops[1].body.name}: the best found needs a v-infinity of "
        f"{vinf_km_s:.2f} km/s; raise departure.vinf_max_km_s, widen the dates or add thrust."
    )


def _long_flights(route: Route) -> list[Flight]:
    """Long flights that the multistart may miss. Over wide windows, the date map finds them."""
    is_narrow = all(np.ptp(stop.window) <= 2 * NARROW_HALF_WINDOW + DAY for stop in route.stops)
    if route.leg_count > 1 or route.duration[1] < _LONG_FLIGHT or not is_narrow:
        return []
    return _first_if_verified(route, PoweredImpactSearch(route).run().exact)


def _first_if_verified(route: Route, solutions: list[ShootingSolution]) -> list[Flight]:
    flights = flights_of(route, solutions[:1])
    return [each for each in flights if each.verification.within(*ALLOWED_MISS[each.method])]
