"""A ballistic impactor: a grid search for the Lambert arc with the greatest payoff.

For each pair of dates, the prograde arcs of every number of revolutions are compared by

    m(vinf) (v - v_target) . payoff(t) - 100 max(vinf - vinf_max, 0)

with m the launch mass at the departure's vinf, and v the velocity at the impact time t.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.lambert.izzo import lambert_arcs
from workbench.kernels.twobody.kepler import kepler_states
from workbench.sky.body import DAY
from workbench.solvers.problem import Route
from workbench.solvers.trajectory import Flight, Leg, Verification

_GRID_POINTS = 400  # across each window, at most
_PENALTY = 100.0  # in payoff, for each unit of v-infinity over the limit


class ImpactArcs(NamedTuple):
    """The best arc between each pair of times."""

    starts: Array
    ends: Array
    leaving: Array  # the velocity
    vinf: Array
    value: Array  # the payoff, less a penalty if the launch is too fast


def best_arcs(route: Route, starts: Array, ends: Array) -> ImpactArcs:
    origin, target = route.stops[0].track(starts), route.stops[1].track(ends)
    payoff = route.payoff(ends) if route.payoff else np.zeros((len(ends), 3))
    positions = np.ascontiguousarray(origin[:, :3]), np.ascontiguousarray(target[:, :3])
    best = ImpactArcs(
        starts, ends, origin[:, 3:].copy(), *np.full((2, len(ends)), [[np.inf], [-np.inf]])
    )
    for revolutions, branch in _branches(route):
        status, leaving, arriving = lambert_arcs(
            *positions, ends - starts, revolutions, True, branch
        )
        if status.all():
            break
        vinf = np.linalg.norm(leaving - origin[:, 3:], axis=1)
        value = _mass(route, vinf) * ((arriving - target[:, 3:]) * payoff).sum(axis=1)
        value -= (vinf > route.departure.vinf_max) * _PENALTY * (vinf - route.departure.vinf_max)
        better = value > best.value
        best.leaving[better], best.vinf[better] = leaving[better], vinf[better]
        best.value[better] = value[better]
    return best


def _branches(route: Route) -> Iterator[tuple[int, int]]:
    yield 0, 0
    for revolutions in range(
        1, 1 + (100 if route.max_revolutions is None else route.max_revolutions)
    ):
        yield from ((revolutions, 0), (revolutions, 1))


def _mass(route: Route, vinf: Array) -> Array:
    return route.departure.mass_at(np.fmin(vinf, route.departure.vinf_max))


def lambert_guess(route: Route, arcs: ImpactArcs, row: int) -> Flight:
    """An arc about the Sun alone, not verified: a guess for the direct method."""
    start, end = arcs.starts[row], arcs.ends[row]
    times = np.linspace(start, end, 50 + math.ceil((end - start) / (4 * DAY)))
    first = np.r_[route.stops[0].track(start)[:3], arcs.leaving[row]]
    mass = np.full(len(times), _mass(route, arcs.vinf[[row]])[0])
    states = np.column_stack([kepler_states(first, times - start), mass])
    leg = Leg(times, states, np.zeros((len(times), 3)), np.full(len(times), np.nan))
    return Flight("lambert", [leg], [], Verification(math.inf, math.inf))


def date_pairs(route: Route) -> tuple[Array, Array]:
    """For each launch date, impact dates across all that the windows then allow."""
    (early, late), (shortest, longest) = route.stops[1].window, route.duration
    starts = _grid_fractions(np.ptp(route.stops[0].window)) * np.ptp(route.stops[0].window)
    starts = route.stops[0].window[0] + starts[:, None]
    low, high = np.maximum(early, starts + shortest), np.minimum(late, starts + longest)
    ends = low + (high - low) * _grid_fractions(float((high - low).max()))
    return np.broadcast_to(starts, ends.shape).ravel(), ends.ravel()


def _grid_fractions(width: float) -> Array:
    return np.linspace(0, 1, min(math.ceil(max(width, 0) / DAY - 1e-6) + 1, _GRID_POINTS))
