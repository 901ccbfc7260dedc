"""Routes that their distances from the Sun rule out before any search: too near, or too dim."""

import math

import numpy as np

from workbench.errors import InputError
from workbench.kernels.jit import Array
from workbench.kernels.propulsion.power import power_regime, power_share
from workbench.kernels.twobody.elements import shapes_from_states
from workbench.mission.parts.spacecraft import Spacecraft
from workbench.sky.body import DAY
from workbench.sky.directory import display_name
from workbench.solvers.encounters.kinds import GravityAssist
from workbench.solvers.problem import Route, Stop


def require_clear_of_sun(route: Route) -> None:
    """Refuse a body that is inside the least distance on all the dates on which it may be met."""
    for stop in route.stops if route.min_sun_distance else ():
        farthest_au = np.linalg.norm(_states(stop)[:, :3], axis=1).max()
        if farthest_au < route.min_sun_distance:
            raise InputError(
                f"model.min_sun_distance_au: {display_name(stop.body.name)} is itself within "
                f"{farthest_au:.3f} au of the Sun on all its dates; lower it, or change the dates."
            )


def require_power(route: Route, craft: Spacecraft) -> None:
    """Refuse an array that cannot light one thruster even where the flight is nearest the Sun."""
    engine = route.engine
    if engine.is_ideal:
        return
    nearest_au, least_kw = _nearest_unlit_au(route), engine.thrusters.least_kw
    if (supply_kw := engine.supply_kw(nearest_au**2, 0.0)) >= least_kw:
        return
    # Enough to light it where it sets out.
    law, start_au2 = engine.power_law, (_states(route.stops[0])[:, :3] ** 2).sum(axis=1).max()
    share = power_share(law, power_regime(law, start_au2), start_au2)[0]
    needed_kw = (least_kw / (1 - craft.power_margin) + craft.platform_kw) / share
    name = craft.thruster if isinstance(craft.thruster, str) else "the thruster"
    others = [key for key in ("platform_kw", "power_margin") if getattr(craft, key)]
    raise InputError(
        f"spacecraft.array_kw: {craft.array_kw:g} kW cannot light {name}, which needs "
        f"{least_kw:g} kW and gets {max(supply_kw, 0):.3g} kW even at {nearest_au:.2f} au; raise "
        f"it to over {needed_kw:.4g} kW{', or lower ' if others else ''}{' or '.join(others)}."
    )


def _nearest_unlit_au(route: Route) -> float:
    """No nearer than the orbits of its bodies go, nor than the launch alone can send it."""
    nearest_au = min(_perihelion_au(_states(stop)) for stop in route.stops)
    if not any(isinstance(stop.encounter, GravityAssist) for stop in route.stops):
        slowed = _states(route.stops[0])
        speeds = np.linalg.norm(slowed[:, 3:], axis=1, keepdims=True)
        slowed[:, 3:] *= np.maximum(1 - route.departure.vinf_max / speeds, 0.01)
        nearest_au = max(nearest_au, _perihelion_au(slowed))
    return max(nearest_au, route.min_sun_distance)


def _states(stop: Stop) -> Array:
    first, last = stop.window
    return stop.track(np.linspace(first, last, 2 + math.ceil((last - first) / DAY)))


def _perihelion_au(states: Array) -> float:
    """The least of the osculating orbits."""
    return float(shapes_from_states(np.ascontiguousarray(states))[:, 0].min())
