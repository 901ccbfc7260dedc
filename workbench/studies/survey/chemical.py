"""The work of a chemical survey on one target: a rough flight, and then the best.

The estimate is the delta-v of a few first guesses, each taken roughly to its optimum.
"""

import math
from dataclasses import dataclass

import numpy as np

from workbench.errors import NoSolution
from workbench.kernels.jit import Array
from workbench.sky.body import Body
from workbench.sky.small_bodies.motion import NBody
from workbench.solvers.impulsive.dsm import plans as p
from workbench.solvers.impulsive.dsm.budgets import BUDGETS, most_delta_v
from workbench.solvers.impulsive.dsm.chains import best_chains
from workbench.solvers.impulsive.dsm.leg_arcs import MOST_VINF
from workbench.solvers.impulsive.dsm.limits import needs
from workbench.solvers.impulsive.dsm.optimising import Optimiser
from workbench.solvers.impulsive.dsm.round_trips import RoundTrips, is_round_trip, least_cost
from workbench.solvers.impulsive.dsm.sampling import flight_of, stored_of
from workbench.solvers.lowthrust.estimates.screening import Estimate
from workbench.solvers.problem import Route
from workbench.solvers.search.chemical.best_flights import QUICK, flights_among, optima_of
from workbench.solvers.trajectory import Flight

_ARCS, _GUESSES = 20_000, 12  # of an estimate, for each leg
_TRIPS = 16  # first guesses of a round trip
_THOROUGHNESS = 0.4
# How far a full search may come below an estimate: on a grid of coasts, and with burns or assists.
_GRID_SHARE, _SEARCH_SHARE = 0.9, 0.65
_ROUGH_TOLERANCE = 1e-10  # of the n-body integration; it moves an estimate by about 0.1 m/s
_ANY_DELTA_V = 10.0  # stands for what a spacecraft with no budget has


@dataclass(frozen=True)
class ChemicalScreen:
    """Estimates for any body at one stop of a route."""

    route: Route
    stop: int

    def by_orbit(self, states: Array) -> Array:
        """The shape of an orbit rules nothing out: every target is judged by its dates."""
        return np.zeros((len(states), 2))

    def by_dates(self, target: Body) -> Estimate:
        rough = NBody(target.orbit, _ROUGH_TOLERANCE) if isinstance(target, NBody) else target
        route = self.route.with_body(self.stop, rough)
        if _is_on_grid(route):
            trips = _round_trips(route)
            delta_v = float(
                (trips.costs if route.departure.launch_mass is None else trips.delta_v()).min()
            )
            return Estimate(delta_v, _GRID_SHARE * delta_v / available(route))
        if is_round_trip(route):
            plans = _round_trips(route).plans(_GUESSES)
        else:
            legs = route.leg_count
            plans = best_chains(route, _ARCS * legs, (0.6,), _GUESSES * legs).plans
        optimiser = Optimiser(route, min(route.max_burns or 0, 1))
        plans = p.with_burns_at(route, plans, 0.5)
        plans = optimiser.rough(plans).ranked().plans
        delta_v = min((needs(route, plan)[1] for plan in plans[:3]), default=math.inf)
        return Estimate(delta_v, _SEARCH_SHARE * delta_v / available(route))


def available(route: Route) -> float:
    return float(np.clip(most_delta_v(route), 1e-9, _ANY_DELTA_V))


def best_flight(route: Route) -> Flight:
    """It may be over a budget. Raises `NoSolution` if it misses any other limit."""
    guesses = _round_trips(route).plans(_TRIPS) if is_round_trip(route) else None
    if guesses is not None and not len(guesses):
        raise NoSolution("No round trip was found; it may need more time or propellant.")
    optima = optima_of(route, QUICK if _is_on_grid(route) else _THOROUGHNESS, guesses=guesses)
    if optima and optima[0].misses and optima[0].misses.keys() <= BUDGETS:
        return flight_of(route, stored_of(route, optima[0].plan))
    return flights_among(route, optima)[0]


def _is_on_grid(route: Route) -> bool:
    """Whether a grid of Lambert arcs holds every kind of flight that the route allows."""
    return is_round_trip(route) and not route.max_burns


def _round_trips(route: Route) -> RoundTrips:
    """With arcs as fast as the budget allows; or without one, as fast as the best trip needs."""
    share = _GRID_SHARE if _is_on_grid(route) else _SEARCH_SHARE
    affordable = available(route) / share - float(route.departure.delta_v(0.0))
    if route.departure.launch_mass is None and affordable < MOST_VINF[1]:
        return RoundTrips(route, max(affordable, 0.0))
    for most_vinf in MOST_VINF:
        trips = RoundTrips(route, most_vinf)
        if trips.costs.min() <= least_cost(route) + most_vinf:
            break
    return trips
