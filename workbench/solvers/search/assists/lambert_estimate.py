"""The cost of a sequence on its dates: the cheapest chain of coasts on coarse Lambert grids.

The grids and their joins are those that start the search for a chemical route. An electric
spacecraft is taken to give impulses too. The chains are not optimised, so the estimate errs high.
"""

import math
from dataclasses import replace

from workbench.solvers.impulsive.dsm.chains import best_chains
from workbench.solvers.problem import Objective, Route
from workbench.solvers.search.chemical.basin_hopping import launch_subwindows

_ARCS_A_LEG = 80_000
_DISCOUNT = 0.5  # a burn in mid-course mends a mismatch at an assist for less than its size


def lambert_cost(route: Route) -> float:
    """In the terms of `tisserand.LeastCost.cost`; infinite if the grids hold no chain."""
    impulsive = replace(route, objective=Objective.FINAL_MASS, max_burns=1, delta_v_limit=math.inf)
    arcs = _ARCS_A_LEG * route.leg_count
    chains = (
        best_chains(impulsive.leaving_in(*window), arcs, (_DISCOUNT,), 4)
        for window in launch_subwindows(route)
    )
    return min(float(each.estimates.min(initial=math.inf)) for each in chains)
