"""A ballistic impactor: a grid search for the Lambert arc with the greatest payoff.

For each pair of dates, the prograde arcs of every number of revolutions are compared by

    m(vinf) (v - v_target) . payoff(t) - 100 excess

with m the launch mass at the departure's vinf, and v the velocity at the impact time t. The excess
is how far the arc is beyond the limits on its launch, its impact and its distance from the Sun.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.lambert.izzo import lambert_arcs
from workbench.kernels.twobody.elements import shapes_from_states
from workbench.kernels.twobody.kepler import kepler_states
from workbench.sky.body import DAY
from workbench.solvers.problem import Route
from workbench.solvers.trajectory import Flight, Leg, Verification

_GRID_POINTS = 400  # across each window, at most
_PENALTY = 100.0  # in payoff, for each unit of the excess


class ImpactArcs(NamedTuple):
    """The best arc between each pair of times."""

    starts: Array
    ends: Array
    leaving: Array  # the velocity
    vinf: Array
    value: Array  # the payoff, less a penalty on the excess
    excess: Array


def best_arcs(route: Route, starts: Array, ends: Array) -> ImpactArcs:
    origin, target = route.stops[0].track(starts), route.stops[1].track(ends)
    payoff = route.payoff(ends) if route.payoff else np.zeros((len(ends), 3))
    positions = np.ascontiguousarray(origin[:, :3]), np.ascontiguousarray(target[:, :3])
    best = ImpactArcs(
        starts,
        ends,
        origin[:, 3:].copy(),
        *np.full((3, len(ends)), [[np.inf], [-np.inf], [np.inf]]),
    )
    for revolutions, branch in _branches(route):
        status, leaving, arriving = lambert_arcs(
            *positions, ends - starts, revolutions, True, branch
        )
        if status.all():
            break
        vinf = np.linalg.norm(leaving - origin[:, 3:], axis=1)
        value = _mass(route, vinf) * ((arriving - target[:, 3:]) * payoff).sum(axis=1)
        excess = _beyond_limits(route, leaving - origin[:, 3:], arriving - target[:, 3:])
        if route.min_sun_distance:
            ends_states = np.c_[positions[0], leaving], np.c_[positions[1], arriving]
            excess += (route.min_sun_distance - _nearest(*ends_states, revolutions)).clip(0)
        value -= _PENALTY * excess
        better = value > best.value
        best.leaving[better], best.vinf[better] = leaving[better], vinf[better]
        best.value[better], best.excess[better] = value[better], excess[better]
    return best


def _beyond_limits(route: Route, leaving: Array, arriving: Array) -> Array:
    """For rows of v-infinities."""
    departure, impact = route.departure, route.stops[1].encounter
    excess = (np.linalg.norm(leaving, axis=1) - departure.vinf_max).clip(0)
    others = departure.declination_constraints(leaving.T) + impact.constraints(arriving.T, None)
    return excess + sum((limit.value - limit.high).clip(0) for limit in others)


def _nearest(first: Array, last: Array, revolutions: int) -> Array:
    """The least distance from the Sun on each conic between two states."""
    momentum = np.linalg.norm(np.cross(first[:, :3], first[:, 3:]), axis=1)
    radii = [np.linalg.norm(states[:, :3], axis=1) for states in (first, last)]
    anomalies = [
        np.arctan2(momentum * (states[:, :3] * states[:, 3:]).sum(axis=1), momentum**2 - radius)
        % (2 * np.pi)
        for states, radius in zip((first, last), radii, strict=True)
    ]
    passes = (anomalies[1] < anomalies[0]) | (revolutions > 0)
    return np.where(passes, shapes_from_states(first)[:, 0], np.minimum(*radii))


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
