"""What a chemical spacecraft may spend: the propellant in its tank, and its delta-v."""

import math

import numpy as np

from workbench.solvers.problem import MOST_PROPELLANT, Objective, Route

TANK, DELTA_V = "spacecraft.propellant_kg", "spacecraft.delta_v_max_km_s"
BUDGETS = {TANK, DELTA_V}


def tank(route: Route) -> float:
    return math.inf if route.propellant_limit is None else route.propellant_limit


def delta_v(route: Route) -> float:
    """The fastest flight, with neither budget, may burn `MOST_PROPELLANT` of its mass."""
    if route.objective is Objective.TIME and min(tank(route), route.delta_v_limit) == math.inf:
        return -route.engine.exhaust_speed * math.log1p(-MOST_PROPELLANT)
    return route.delta_v_limit


def tank_delta_v(route: Route) -> float:
    """The most that the tank can give: from the lightest launch, with all drops made first."""
    departure = route.departure
    launched = departure.least_mass or departure.mass_at(np.array([departure.vinf_max]))[0]
    mass = launched + sum(min(stop.encounter.mass_change, 0.0) for stop in route.stops)
    share = tank(route) / mass if mass > 0 else math.inf
    return -route.engine.exhaust_speed * math.log1p(-share) if share < 1 else math.inf


def most_delta_v(route: Route) -> float:
    return min(delta_v(route), tank_delta_v(route))
