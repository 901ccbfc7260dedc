"""Which sequences of assists are not worth solving.

Each estimate is first reduced by its margin. With the cost of the slowest launch taken out,

    needed = share x estimate - allowance

A sequence is dropped if it needs more than the spacecraft can give; or, where the aim is the most
mass, more than the best flight so far. The margins are measured, and
docs/theory/searches.md has the evidence.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.kernels.twobody.elements import shapes_from_states
from workbench.kernels.units import SPEED_KM_S
from workbench.solvers.impulsive.dsm import budgets
from workbench.solvers.impulsive.dsm.leg_arcs import launch_cost
from workbench.solvers.problem import Objective, Route
from workbench.solvers.search.assists.lambert_estimate import lambert_cost
from workbench.solvers.search.assists.tisserand import least_cost
from workbench.solvers.trajectory import Flight


class Margin(NamedTuple):
    share: float
    allowance_km_s: float

    def reduced(self, delta_v: float) -> float:
        return self.share * delta_v - self.allowance_km_s / SPEED_KM_S


TISSERAND_MARGIN = Margin(0.8, 0.5)
CHEMICAL_MARGIN, ELECTRIC_MARGIN = Margin(0.5, 0.5), Margin(0.55, 0.5)  # of the Lambert grids


class Need(NamedTuple):
    """What a sequence takes by one estimate, after its margin."""

    source: str
    cost: float  # as `cost_of` counts it
    delta_v: float  # from the spacecraft itself
    available: float  # the most delta-v that the spacecraft can give

    def objection(self, best_cost: float) -> str:
        """Why the sequence is not worth solving; empty if it is."""
        if math.isinf(self.cost):
            return f"By {self.source}, no coasts join these bodies in the time allowed."
        if self.delta_v > self.available:
            needed, most, whose = self.delta_v, self.available, "the spacecraft can give"
        elif self.cost > best_cost:
            needed, most, whose = self.cost, best_cost, "a flight already found costs"
        else:
            return ""
        return (
            f"By {self.source} it needs over {needed * SPEED_KM_S:.2f} km/s, and {whose} "
            f"{most * SPEED_KM_S:z.2f}."
        )


def by_tisserand(route: Route) -> Need:
    cost, delta_v = least_cost(route)
    return Need(
        "Tisserand's parameter",
        TISSERAND_MARGIN.reduced(cost - _launch_costs(route)[0]),
        TISSERAND_MARGIN.reduced(delta_v),
        available_delta_v(route),
    )


def by_lambert_grids(route: Route) -> Need:
    margin = CHEMICAL_MARGIN if route.is_chemical else ELECTRIC_MARGIN
    cost, (slowest, fastest) = lambert_cost(route), _launch_costs(route)
    launcher_gives = fastest if route.departure.launch_mass else 0.0
    return Need(
        "the Lambert grids",
        margin.reduced(cost - slowest),
        margin.reduced(cost - launcher_gives),
        available_delta_v(route),
    )


def cost_of(route: Route, flight: Flight) -> float:
    """The delta-v that would leave its final mass, from the slowest launch.

    It is infinite for any other aim than mass, where a dearer flight may be the better one.
    """
    if route.objective is not Objective.FINAL_MASS or flight.final_mass <= 0:
        return math.inf
    return -route.engine.exhaust_speed * math.log(flight.final_mass) - _launch_costs(route)[0]


def available_delta_v(route: Route) -> float:
    """An electric engine runs all the time, at the least perihelion of the route's bodies."""
    if route.is_chemical:
        return budgets.most_delta_v(route)
    engine, states = route.engine, np.array([stop.track(stop.window[0]) for stop in route.stops])
    nearest_squared = max(shapes_from_states(states)[:, 0].min(), route.min_sun_distance) ** 2
    # The best thrust and the best exhaust speed, although no one mode may have both.
    speeds = [engine.at(nearest_squared, 0.0, mode).exhaust_speed for mode in engine.modes]
    speed = float(max(engine.exhaust_speed, *speeds))
    burnt = float(engine.strongest(nearest_squared, 0.0).thrust) / speed * route.duration[1]
    emptied = replace(route, propellant_limit=min(burnt, budgets.tank(route)))
    return budgets.tank_delta_v(emptied) * speed / engine.exhaust_speed


def _launch_costs(route: Route) -> list[float]:
    """Of the slowest launch and of the fastest."""
    return launch_cost(route, np.array([0.0, route.departure.vinf_max])).tolist()
