"""Which limit of a mission stands in the way of a chemical route, and how near a plan came."""

import math
import re

import numpy as np

from workbench.errors import NoSolution, Status
from workbench.kernels.jit import Array
from workbench.kernels.units import AU_KM, SPEED_KM_S
from workbench.sky.directory import display_name
from workbench.sky.frames import NORTH
from workbench.solvers.impulsive.dsm import budgets
from workbench.solvers.impulsive.dsm import plans as p
from workbench.solvers.impulsive.dsm.budgets import BUDGETS, DELTA_V, TANK
from workbench.solvers.impulsive.dsm.sampling import masses_of
from workbench.solvers.impulsive.dsm.transcription import BURNS, DROPS
from workbench.solvers.problem import Route

_ROUNDING = 1e-8


def needs(route: Route, plan: Array) -> tuple[float, float]:
    """Its propellant and its delta-v."""
    masses = masses_of(route, plan)
    return float((masses[:, 0] - masses[:, -1]).clip(0).sum()), float(
        p.burn_sizes(route, plan[None]).sum()
    )


def over_budget(route: Route, plan: Array) -> dict[str, float]:
    """The budgets that a plan exceeds, and by how much; so too a drop that it cannot make."""
    propellant, delta_v = needs(route, plan)
    over = {TANK: propellant - budgets.tank(route), DELTA_V: delta_v - budgets.delta_v(route)}
    over[DROPS] = -masses_of(route, plan)[:, 0].min()
    return {key: excess for key, excess in over.items() if excess > _ROUNDING}


def obstacle(route: Route, plan: Array, misses: dict[str, float]) -> NoSolution:
    """The error for the nearest plan, which misses these limits of the mission by so much."""
    causes = "; and ".join(
        f"{key}: {_cause(route, plan, key, miss)}" for key, miss in misses.items()
    )
    return NoSolution(
        f"No route that was found meets {causes}. Ease "
        f"{'that limit' if len(misses) == 1 else 'those limits'}, or widen the dates.",
        Status.OVER_BUDGET if misses.keys() <= BUDGETS else Status.BEYOND_LIMITS,
    )


def _cause(route: Route, plan: Array, key: str, miss: float) -> str:
    (propellant, delta_v), unit_kg, vinf = (
        needs(route, plan),
        route.mass_unit_kg,
        plan[0, p.LEAVING],
    )
    cost = f"{delta_v * SPEED_KM_S:.3f} km/s"
    if key == TANK:
        return (
            f"the best found needs {propellant * unit_kg:,.5g} kg of propellant for {cost}, and "
            f"{budgets.tank(route) * unit_kg:,.5g} kg may be burnt"
        )
    if key == DELTA_V:
        source = "" if route.delta_v_limit < math.inf else ", which burns 90% of the mass"
        return f"the best found needs {cost}, not {budgets.delta_v(route) * SPEED_KM_S:.5g}{source}"
    if key == BURNS:
        return f"the nearest needs {miss * SPEED_KM_S:.3g} km/s more in mid-course"
    if key == "departure.vinf_max_km_s":
        whose = ", all that departure.launcher gives" if _is_launchers(route) else ""
        allowed = f"{route.departure.vinf_max * SPEED_KM_S:.4g}{whose}"
        return f"the nearest leaves at {math.hypot(*vinf) * SPEED_KM_S:.3f} km/s, not {allowed}"
    if key == "departure.declination_max_deg":
        declination = math.degrees(math.asin(abs(vinf @ NORTH) / math.hypot(*vinf)))
        allowed = f"{math.degrees(route.departure.declination_max):.4g}"
        return f"the nearest leaves at {declination:.1f} degrees, not {allowed}"
    if key == "arrival.vinf_max_km_s":
        return f"the nearest arrives {miss * SPEED_KM_S:.3g} km/s too fast"
    if key == "model.min_sun_distance_au":
        return f"the nearest passes at {route.min_sun_distance - miss:.3f} au"
    if key == "model.max_revolutions":
        return f"the nearest goes {math.degrees(miss):.3g} degrees further round the Sun"
    if assist := re.fullmatch(r"via\[(\d+)\]\.min_altitude_km", key):
        return _too_low(route, plan, int(assist[1]))
    return f"the best found needs {cost}, which leaves {miss * unit_kg:,.4g} kg too little to drop"


def _is_launchers(route: Route) -> bool:
    curve = route.departure.launch_mass
    return curve is not None and bool(np.isclose(curve.knots[-1], route.departure.vinf_max))


def _too_low(route: Route, plan: Array, stop: int) -> str:
    turn = route.stops[stop].encounter.turn(plan[stop - 1, p.ARRIVING], plan[stop, p.LEAVING])
    side, name = "above" if turn.altitude > 0 else "below", route.stops[stop].body.name
    height = f"{abs(turn.altitude) * AU_KM:,.0f} km {side} the surface of {display_name(name)}"
    return f"the nearest turns by {math.degrees(turn.angle_rad):.1f} degrees, at {height}"
