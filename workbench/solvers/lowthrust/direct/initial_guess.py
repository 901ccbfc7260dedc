"""Starting points: a swarm picks dates and velocities by a quick estimate of each leg's cost."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array
from workbench.solvers.lowthrust.direct.equinoctial import elements_of
from workbench.solvers.lowthrust.direct.path import Path
from workbench.solvers.lowthrust.direct.shape_based_guess import Transfer, transfer_between
from workbench.solvers.lowthrust.direct.transcription import SHORTEST_LEG
from workbench.solvers.problem import Objective, Route
from workbench.solvers.search.particle_swarm import particle_swarm

# Radial, transverse and normal, in units of the circular speed.
_SPEED_BOUNDS = np.array([(-0.8, 0.8), (0.3, 1.35), (-0.6, 0.6)])
_PENALTY = 30.0
# Of the engine's capacity, for each swarm in turn: the estimate may be far too hopeful.
_USABLE_SHARES = (0.8, 0.5, 0.3)


class Start(NamedTuple):
    delta_v: float  # estimated
    paths: list[Path]


class _Plan(NamedTuple):
    """What each particle stands for."""

    transfers: list[Transfer]
    launch_mass: Array
    arrival_excess: Array
    violation: Array


def swarm_starts(route: Route, seed: int) -> list[Start]:
    """One swarm's best plan, with the likely numbers of revolutions; the most promising first."""
    # A stop takes 8 numbers from 0 to 1: its date, its stay, and two velocities.
    bounds = np.tile([0.0, 1.0], (8 * len(route.stops), 1))
    steps = 40 * route.leg_count**2
    with np.errstate(all="ignore"):
        best = particle_swarm(
            lambda x: _cost(route, _USABLE_SHARES[seed % 3], x),
            bounds,
            steps=steps,
            seed=seed,
            vectorized=True,
        )
        plan = _plan(route, best.x[None])
    choices = [_revolutions(route, transfer) for transfer in plan.transfers]
    ranked = sorted(itertools.product(*choices), key=lambda legs: sum(cost for cost, _ in legs))
    return [_start(route, plan, legs) for legs in ranked[:4]]


def _revolutions(route: Route, transfer: Transfer) -> list[tuple[float, int]]:
    """The estimate for each possible number of turns beyond the one that needs least phasing."""
    most = math.inf if route.max_revolutions is None else route.max_revolutions + 1
    nearest = min(0, math.floor(most - transfer.sweep(0)[0] / (2 * math.pi))) if most < 1e9 else 0
    turns = [
        n for n in range(nearest - 1, nearest + 2) if 0 < transfer.sweep(n)[0] < 2 * math.pi * most
    ]
    return [(float(transfer.delta_v(n)[0]), n) for n in turns]


def _start(route: Route, plan: _Plan, legs: tuple[tuple[float, int], ...]) -> Start:
    mass, paths = float(plan.launch_mass[0]), []
    for transfer, (_, turns) in zip(plan.transfers, legs, strict=True):
        paths.append(transfer.path(turns, route.engine, mass, plan.transfers[0].start[0]))
        mass = paths[-1].elements[-1, 6]
    return Start(sum(delta_v for delta_v, _ in legs), paths)


def _cost(route: Route, usable: float, x: Array) -> Array:
    plan, engine = _plan(route, x), route.engine
    mass, violation = plan.launch_mass, plan.violation
    for transfer in plan.transfers:
        delta_v = transfer.delta_v(0)
        capacity = transfer.capacity(engine, mass, plan.transfers[0].start)
        violation = violation + (delta_v - usable * capacity).clip(0)
        mass = mass * np.exp(-delta_v / engine.exhaust_speed)
        if route.max_revolutions is not None:
            violation += (transfer.sweep(0) / (2 * np.pi) - route.max_revolutions - 1).clip(0)
    if route.objective is Objective.FINAL_MASS:
        return _PENALTY * violation - np.log(mass) * engine.exhaust_speed
    if route.propellant_limit is not None:
        violation += (plan.launch_mass - mass - route.propellant_limit).clip(0)
    end = plan.transfers[-1].end
    if route.objective is Objective.TIME:
        return _PENALTY * violation + engine.thrust * (end - plan.transfers[0].start)
    if route.payoff is None:
        return _PENALTY * violation - mass * np.linalg.norm(plan.arrival_excess, axis=1)
    return _PENALTY * violation - mass * (plan.arrival_excess * route.payoff(end)).sum(axis=1)


def _plan(route: Route, x: Array) -> _Plan:
    genes = x.reshape(len(x), -1, 8).swapaxes(0, 1)
    time = first = _within(genes[0, :, 0], *route.stops[0].window)
    excess = 2 * genes[0, :, 2:5] - 1
    excess *= route.departure.vinf_max / np.linalg.norm(excess, axis=1, keepdims=True).clip(1)
    vinf = np.linalg.norm(excess, axis=1)
    mass = route.departure.mass_at(vinf)
    transfers, violation = [], np.zeros(len(x))
    for before, stop, own in zip(route.stops, route.stops[1:], genes[1:], strict=False):
        leaving = _state(before.track(time), excess)
        early, late = np.maximum(stop.window[0], time + SHORTEST_LEG), stop.window[1]
        if stop is route.stops[-1]:
            early = np.maximum(early, first + route.duration[0])
            late = np.minimum(late, first + route.duration[1])
        violation += (early - late).clip(0)
        reached = _within(own[:, 0], early, np.maximum(early, late))
        body = stop.track(reached)
        matched = stop.encounter.matches_velocity
        excess = np.zeros((len(x), 3)) if matched else _excess(body, own[:, 2:5])
        arriving = _state(body, excess)
        transfers.append(
            transfer_between(time, reached, elements_of(leaving), elements_of(arriving))
        )
        time = reached + _within(own[:, 1], *stop.stay)
        excess = stop.encounter.nearest_leaving(excess, _excess(body, own[:, 5:]))
    return _Plan(transfers, mass, excess, violation)


def _within(share: Array, low: Array | float, high: Array | float) -> Array:
    return low + share * (high - low)


def _state(body: Array, excess: Array) -> Array:
    return np.hstack([body[:, :3], body[:, 3:] + excess])


def _excess(body: Array, shares: Array) -> Array:
    """A prograde velocity at a body's place, less the body's own."""
    distance = np.linalg.norm(body[:, :3], axis=1, keepdims=True)
    outward = body[:, :3] / distance
    ahead = np.cross([0.0, 0.0, 1.0], outward)
    ahead /= np.linalg.norm(ahead, axis=1, keepdims=True)
    speeds = _within(shares, *_SPEED_BOUNDS.T).T[..., None] / np.sqrt(distance)
    return (speeds * [outward, ahead, np.cross(outward, ahead)]).sum(axis=0) - body[:, 3:]
