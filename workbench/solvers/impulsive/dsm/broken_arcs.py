"""First guesses in which a leg is two coasts and a large burn, far from any one Lambert arc.

A trial leaves one end of the leg with a random v-infinity, coasts to a random time, and burns onto
a Lambert arc to the other end. Trials join the arcs of a leg, or replace the leg of a plan.

Vasile and De Pascale (2006), "Preliminary design of multiple gravity-assist trajectories", Journal
of Spacecraft and Rockets 43, 794-805.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from workbench.kernels.jit import Array
from workbench.kernels.lambert.every_arc import COLUMNS
from workbench.kernels.lambert.izzo import lambert_arcs
from workbench.kernels.twobody.kepler import drift_rows
from workbench.solvers.encounters.kinds import Departure, Encounter, Flyby, GravityAssist, Window
from workbench.solvers.impulsive.dsm import plans as p
from workbench.solvers.impulsive.dsm.leg_arcs import BROKEN, LegArcs, arc_costs, launch_cost
from workbench.solvers.problem import Route

_TRIALS = 40
_SPREADS = (0.02, 0.06, 0.12)  # of a trial's v-infinity, on each axis
_MOST_TURNS = 6
_MOST_VINF, _MOST_BURN = 0.3, 0.3


def each_branch(first: Array, last: Array, durations: Array) -> Iterator[tuple[Array, Array]]:
    """The velocities at both ends of the prograde arcs between rows of states; NaN for none."""
    ends = first[:, :3].copy(), last[:, :3].copy()
    for arc in range(1, 2 * _MOST_TURNS + 2):
        status, leaving, arriving = lambert_arcs(*ends, durations, arc // 2, True, arc % 2)
        if status.all():
            return
        yield leaving, arriving


def with_a_broken_leg(route: Route, plans: Array, random: Generator) -> Array:
    """The same dates, with one leg of each plan flown anew."""
    plans = plans.copy()
    legs, senses = (
        random.integers(route.leg_count, size=len(plans)),
        random.choice([1, -1], len(plans)),
    )
    for n, sense in sorted(set(zip(legs.tolist(), senses.tolist(), strict=True))):
        rows = np.flatnonzero((legs == n) & (senses == sense))
        plans[rows, n] = _cheapest(route, n, sense, plans[rows, n], random)
    return plans


def with_broken_arcs(route: Route, n: int, leg: LegArcs, duration: Window, count: int) -> LegArcs:
    """A leg's arcs, and after them the cheaper of so many trials between its dates."""
    random = np.random.default_rng(n)
    starts = random.integers(len(leg.starts), size=count)
    first, after = (
        leg.ends.searchsorted(leg.starts[starts] + edge) for edge in np.add(duration, [-1e-9, 1e-9])
    )
    ends = (first + random.random(count) * (after - first)).astype(int)
    starts, ends, tables = starts[after > first], ends[after > first], []
    for sense, rows in (1, slice(0, None, 2)), (-1, slice(1, None, 2)):
        legs = p.blank_plans(len(starts[rows]), 1)[:, 0]
        legs[:, p.START], legs[:, p.END] = leg.starts[starts[rows]], leg.ends[ends[rows]]
        near = route.stops[n + (sense < 0)].encounter
        legs[:, p.LEAVING if sense > 0 else p.ARRIVING] = _random_vinf(near, len(legs), random)
        for branch, trial in enumerate(_trials(route, n, sense, legs, random)):
            code = np.full(len(legs), BROKEN + branch)
            table = np.column_stack(
                [
                    starts[rows],
                    ends[rows],
                    code,
                    trial[:, p.LEAVING.start : p.ARRIVING.stop],
                    trial[:, -4:],
                ]
            )
            tables.append(table[np.linalg.norm(trial[:, -3:], axis=1) < _MOST_BURN])
    arcs, burns = np.hsplit(np.concatenate([np.empty((0, COLUMNS + 4)), *tables]), [COLUMNS])
    costs = arc_costs(route, n, arcs, leg.ends, leg.is_return) + np.linalg.norm(
        burns[:, 1:], axis=1
    )
    return leg._replace(
        arcs=np.concatenate([leg.arcs, arcs]),
        costs=np.r_[leg.costs, costs],
        burn_times=np.r_[leg.burn_times, burns[:, 0]],
    )


def _random_vinf(encounter: Encounter, count: int, random: Generator) -> Array:
    """Half of the launches take all that is free."""
    vinf = random.normal(size=(count, 3)) * [1, 1, 0.6]
    is_paid = encounter.matches_velocity
    speeds = _MOST_VINF * random.random(count) ** (2 if is_paid else 1)
    if isinstance(encounter, Departure) and encounter.vinf_max < _MOST_VINF:
        speeds[::2] = encounter.vinf_max
    return vinf * (speeds / np.linalg.norm(vinf, axis=1))[:, None]


def _trials(route: Route, n: int, sense: int, legs: Array, random: Generator) -> Iterator[Array]:
    """The legs on each branch. They are flown from their start, or backwards from their end."""
    coasts = [max(stop.encounter.coast, p.BURN_MARGIN) for stop in route.stops[n : n + 2]]
    first, last = legs[:, p.START] + coasts[0], legs[:, p.END] - coasts[1]
    times = first + random.random(len(legs)) * (last - first)
    (near, date, vinf), (far, far_date, far_vinf) = _sides(n, sense)
    state, goal = route.stops[near].track(legs[:, date]), route.stops[far].track(legs[:, far_date])
    state[:, 3:] += legs[:, vinf]
    middle, trial = drift_rows(state, times - legs[:, date]), legs.copy()
    p.burns_of(trial)[:] = 0.0
    p.burns_of(trial)[..., 0] = times[:, None]
    first, last = (middle, goal)[::sense]
    for ends in each_branch(first, last, abs(legs[:, far_date] - times)):
        at_burn, at_goal = ends[::sense]
        trial[:, -3:], trial[:, far_vinf] = sense * (at_burn - middle[:, 3:]), at_goal - goal[:, 3:]
        yield trial


def _sides(n: int, sense: int) -> list[tuple[int, int, slice]]:
    """The stop, and the columns of its date and v-infinity: first where a trial sets out."""
    return [(n, p.START, p.LEAVING), (n + 1, p.END, p.ARRIVING)][::sense]


def _cheapest(route: Route, n: int, sense: int, legs: Array, random: Generator) -> Array:
    """For each leg, the cheapest of its trials."""
    (near, _, vinf), (far, _, far_vinf) = _sides(n, sense)
    old = np.repeat(legs, _TRIALS, axis=0)
    best, least = old.copy(), np.full(len(old), np.inf)
    kicks = random.normal(size=(len(old), 3)) * random.choice(_SPREADS, (len(old), 1))
    is_tied = isinstance(route.stops[near].encounter, GravityAssist | Flyby)
    best[:, vinf] = old[:, vinf] + 0.3 * kicks if is_tied else kicks
    for trial in _trials(route, n, sense, best.copy(), random):
        costs = np.linalg.norm(trial[:, -3:], axis=1) + _end_cost(
            route, far, trial[:, far_vinf], old[:, far_vinf]
        )
        better = costs < least
        best[better], least[better] = trial[better], costs[better]
    least += _end_cost(route, near, best[:, vinf], old[:, vinf])
    return best[_TRIALS * np.arange(len(legs)) + least.reshape(-1, _TRIALS).argmin(axis=1)]


def _end_cost(route: Route, stop: int, vinf: Array, before: Array) -> Array:
    """At an assist or a fly-by, that of a change from what the next leg expects."""
    encounter, speeds = route.stops[stop].encounter, np.linalg.norm(vinf, axis=1)
    if isinstance(encounter, GravityAssist | Flyby):
        return 0.5 * np.linalg.norm(vinf - before, axis=1)
    if stop:
        return encounter.delta_v(speeds)
    given = np.fmin(speeds, route.departure.vinf_max)
    return speeds - given + launch_cost(route, given)
