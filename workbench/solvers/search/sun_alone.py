"""The same route with no perturber, as a check on a search with them.

The homotopy loses a family whose early stages pass close to a perturber, even if the finished
flight does not. With the Sun alone it finds that family.
"""

import math
from dataclasses import replace

from workbench.sky.planets import perturbers
from workbench.solvers.lowthrust.estimates.screening import PERTURBER_ALLOWANCE
from workbench.solvers.problem import Objective, Route

_PERTURBER_COST = 0.01  # 300 m/s: one that the route does not meet seldom adds more delta-v


def with_sun_alone(route: Route) -> Route | None:
    """None if it has no perturber, or if its aim is not the most mass."""
    if route.objective is not Objective.FINAL_MASS or not len(route.muted):
        return None
    return replace(route, perturbers=perturbers([], 0.0, 0.0), muted=route.muted[:0])


def seems_lost(route: Route, alone_mass: float, final_mass: float) -> bool:
    """Whether the Sun alone delivers more than the perturbers explain. NaN stands for no flight."""
    if math.isnan(alone_mass) or math.isnan(final_mass):
        return not math.isnan(alone_mass)
    most = _PERTURBER_COST + PERTURBER_ALLOWANCE * route.muted.any()
    return bool(route.engine.exhaust_speed * math.log(alone_mass / final_mass) > most)
