"""The coasts that a leg of a chemical route may take between two sets of dates, and their costs."""

from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array, Indices
from workbench.kernels.lambert.every_arc import ARRIVING, END, LEAVING, START, Rules
from workbench.solvers.encounters.kinds import Encounter, GravityAssist, Window
from workbench.solvers.impulsive.dsm import plans as p
from workbench.solvers.impulsive.dsm.arcs import (
    dated_states,
    lambert_arcs_between,
    resonant_returns,
)
from workbench.solvers.impulsive.dsm.transcription import pays_on_arrival
from workbench.solvers.problem import Route

MOST_VINF = (0.3, 0.8, 3.0)  # beyond what is free: the first that admits a good route is used
LEVERAGE = (
    0.3  # a burn far from a planet changes the v-infinity of a return by several times itself
)
BROKEN = 500  # the branches of arcs with a burn count up from this


class LegArcs(NamedTuple):
    starts: Array  # its dates
    ends: Array
    arcs: Array
    costs: Array  # of each arc, at its two ends
    burn_times: Array  # NaN for an arc that is one coast
    is_return: bool


def leg_arcs(
    route: Route, n: int, starts: Array, ends: Array, duration: Window, most_vinf: float
) -> LegArcs:
    """Retrograde arcs are tried too if either body is on a retrograde orbit."""
    origin, target = route.stops[n : n + 2]
    states = dated_states(origin.track(starts), starts), dated_states(target.track(ends), ends)
    leaving, arriving = (_most_vinf(stop.encounter, most_vinf) for stop in (origin, target))
    turns = 100 if route.max_revolutions is None else route.max_revolutions
    rules = Rules(float(leaving), float(arriving), turns, 1.0)
    arcs = [lambert_arcs_between(*states, duration, rules)]
    if any(x * vy < y * vx for x, y, _, vx, vy, *_ in (each[0] for each in states)):
        arcs.append(lambert_arcs_between(*states, duration, rules._replace(sense=-1.0)))
    is_return = origin.body.name == target.body.name
    if is_return:
        arcs.append(resonant_returns(*states, duration, rules))
    table = np.concatenate(arcs)
    costs = arc_costs(route, n, table, ends, is_return)
    return LegArcs(starts, ends, table, costs, np.full(len(table), np.nan), is_return)


def plans_along(legs: list[LegArcs], paths: Indices) -> Array:
    """A path has the number of an arc of each leg. A leg that is one coast has no burn's time."""
    plans = p.blank_plans(len(paths), len(legs))
    for n, leg in enumerate(legs):
        arcs, plans[:, n, p.FIRST_BURN] = leg.arcs[paths[:, n]], leg.burn_times[paths[:, n]]
        plans[:, n, p.START] = leg.starts[arcs[:, START].astype(int)]
        plans[:, n, p.END] = leg.ends[arcs[:, END].astype(int)]
        plans[:, n, p.LEAVING], plans[:, n, p.ARRIVING] = np.hsplit(arcs[:, LEAVING:], 2)
    return plans


def launch_cost(route: Route, vinf: Array) -> Array:
    """In the terms of the program's cost, for v-infinities within the limit."""
    departure = route.departure
    return departure.delta_v(vinf) - route.engine.exhaust_speed * np.log(departure.mass_at(vinf))


def _most_vinf(encounter: Encounter, most: float) -> float:
    if isinstance(encounter, GravityAssist):
        return 1.7 * most
    if encounter.parking_speed:
        return min(1.3 * most, getattr(encounter, "vinf_max", 1.0) + 0.3 * most)
    free = getattr(encounter, "vinf_max", encounter.free_vinf)
    return min(free, 0.7) + most


def arc_costs(route: Route, n: int, arcs: Array, ends: Array, is_return: bool) -> Array:
    """What each arc costs at its two ends, in the terms of the program's cost."""
    leaving, arriving = arcs[:, LEAVING:ARRIVING], arcs[:, ARRIVING:]
    speeds = [np.sqrt(np.einsum("ij,ij->i", vinf, vinf)) for vinf in (leaving, arriving)]
    exhaust_speed, departure = route.engine.exhaust_speed, route.departure
    costs = route.stops[n + 1].encounter.delta_v(speeds[1])
    if n:
        costs += route.stops[n].encounter.delta_v(speeds[0])
    else:
        given = speeds[0].clip(0, departure.vinf_max)
        excess = (speeds[0] - given) * (1.0 if route.max_burns or not departure.is_limited else 5.0)
        if departure.vinf_max:
            for limit in departure.declination_constraints(leaving.T):
                excess += 0.7 * limit.value.clip(0)
        excess *= LEVERAGE if is_return and route.max_burns else 1.0
        costs += launch_cost(route, given) + excess
    if n == route.leg_count - 1 and not pays_on_arrival(route):
        along = speeds[1].clip(0, route.arrival_vinf_max)
        if route.payoff is not None:
            aims = route.payoff(ends)[arcs[:, END].astype(int), :3]
            along *= np.einsum("ij,ij->i", aims, arriving) / speeds[1]
        costs += exhaust_speed * ((0.01 - along).clip(0) * 10 - np.log(along.clip(0.01)))
    return costs
