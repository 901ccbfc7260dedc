"""Initial guesses for the direct method, by a particle swarm over dates and v-infinities.

With the delta-v of each leg from `shape_based_guess` and the exhaust speed c, the swarm minimises

    J + 30 (sum over legs of max(delta-v - u capacity, 0) + other violations)

The capacity is the delta-v of continuous full thrust, and u the fraction of it that is counted on.
J is -c ln(final mass), the flight time times the thrust, or minus the impact's momentum or payoff.
These guesses use nothing of the indirect method, so that the two remain independent rivals.

Pontani and Conway (2010), "Swarming theory applied to space trajectory optimization", in Conway
(editor), Spacecraft Trajectory Optimization, Cambridge University Press.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array
from workbench.sky.frames import NORTH
from workbench.solvers.encounters.kinds import Departure, Intercept
from workbench.solvers.lowthrust.direct.equinoctial import elements_of
from workbench.solvers.lowthrust.direct.path import Path
from workbench.solvers.lowthrust.direct.shape_based_guess import Transfer, transfer_between
from workbench.solvers.lowthrust.direct.transcription import forced_coasts, shortest_leg
from workbench.solvers.problem import Objective, Route
from workbench.solvers.search.particle_swarm import particle_swarm

# Radial, transverse and normal, in units of the circular speed.
_SPEED_BOUNDS = np.array([(-0.8, 0.8), (0.3, 1.35), (-0.6, 0.6)])
_PENALTY = 30.0
_LEAST_MASS = 1e-3
# The fraction of the engine's capacity for each swarm in turn, as the estimate may be far too low.
_USABLE_FRACTIONS = (0.8, 0.5, 0.3)


class Start(NamedTuple):
    delta_v: float  # estimated
    paths: list[Path]


class _Itinerary(NamedTuple):
    """The legs that the particles encode, with a row for each particle."""

    transfers: list[Transfer]
    launch_mass: Array
    arrival_vinf: Array
    violation: Array


def swarm_starts(route: Route, seed: int) -> list[Start]:
    """Up to four starts from a swarm's best particle, which differ in revolutions; best first."""
    # A stop takes 8 numbers from 0 to 1: its date, its stay, and two velocities. The launch has
    # one velocity, and its mass.
    bounds = np.tile([0.0, 1.0], (8 * len(route.stops), 1))
    steps = 40 * route.leg_count**2
    with np.errstate(all="ignore"):
        best = particle_swarm(
            lambda x: _cost(route, _USABLE_FRACTIONS[seed % 3], x),
            bounds,
            steps=steps,
            seed=seed,
            vectorized=True,
        )
        itinerary = _decode(route, best.x[None])
    choices = [_revolutions(route, transfer) for transfer in itinerary.transfers]
    ranked = sorted(itertools.product(*choices), key=lambda legs: sum(cost for cost, _ in legs))
    return [_start(route, itinerary, legs) for legs in ranked[:4]]


def _revolutions(route: Route, transfer: Transfer) -> list[tuple[float, int]]:
    """Pairs of estimated delta-v and extra revolutions, about the count with least phasing."""
    most = math.inf if route.max_revolutions is None else route.max_revolutions + 1
    nearest = min(0, math.floor(most - transfer.sweep(0)[0] / (2 * math.pi))) if most < 1e9 else 0
    turns = [
        n for n in range(nearest - 1, nearest + 2) if 0 < transfer.sweep(n)[0] < 2 * math.pi * most
    ]
    return [(float(transfer.delta_v(n)[0]), n) for n in turns]


def _start(route: Route, itinerary: _Itinerary, legs: tuple[tuple[float, int], ...]) -> Start:
    mass, paths = float(itinerary.launch_mass[0]), []
    launch_time = itinerary.transfers[0].start[0]
    for n, (transfer, (_, turns)) in enumerate(zip(itinerary.transfers, legs, strict=True)):
        paths.append(
            transfer.path(turns, route.engine, mass, launch_time, sum(forced_coasts(route, n)))
        )
        mass = max(
            paths[-1].elements[-1, 6] + route.stops[n + 1].encounter.mass_change, _LEAST_MASS
        )
    return Start(sum(delta_v for delta_v, _ in legs), paths)


def _cost(route: Route, usable: float, x: Array) -> Array:
    itinerary, engine = _decode(route, x), route.engine
    mass, violation = itinerary.launch_mass, itinerary.violation
    for n, transfer in enumerate(itinerary.transfers):
        delta_v = transfer.delta_v(0)
        capacity = transfer.capacity(
            engine, mass, itinerary.transfers[0].start, sum(forced_coasts(route, n))
        )
        violation = violation + (delta_v - usable * capacity).clip(0)
        mass = mass * np.exp(-delta_v / engine.exhaust_speed)
        if change := route.stops[n + 1].encounter.mass_change:
            violation += (_LEAST_MASS - mass - change).clip(0)
            mass = (mass + change).clip(_LEAST_MASS)
        if route.max_revolutions is not None:
            violation += (transfer.sweep(0) / (2 * np.pi) - route.max_revolutions - 1).clip(0)
    if route.objective is Objective.FINAL_MASS:
        return _PENALTY * violation - np.log(mass) * engine.exhaust_speed
    if route.propellant_limit is not None:
        violation += (
            itinerary.launch_mass + route.mass_change - mass - route.propellant_limit
        ).clip(0)
    end = itinerary.transfers[-1].end
    if route.objective is Objective.TIME:
        return _PENALTY * violation + engine.thrust * (end - itinerary.transfers[0].start)
    if route.payoff is None:
        return _PENALTY * violation - mass * np.linalg.norm(itinerary.arrival_vinf, axis=1)
    return _PENALTY * violation - mass * (itinerary.arrival_vinf * route.payoff(end)).sum(axis=1)


def _decode(route: Route, x: Array) -> _Itinerary:
    coordinates = x.reshape(len(x), -1, 8).swapaxes(0, 1)
    time = first = _lerp(coordinates[0, :, 0], *route.stops[0].window)
    vinf, mass = _launch(route.departure, coordinates[0, :, 2:6])
    transfers, violation = list[Transfer](), np.zeros(len(x))
    for before, stop, own in zip(route.stops, route.stops[1:], coordinates[1:], strict=False):
        leaving = _state(before.track(time), vinf)
        early, late = (
            np.maximum(stop.window[0], time + shortest_leg(route, len(transfers))),
            stop.window[1],
        )
        if stop is route.stops[-1]:
            early = np.maximum(early, first + route.duration[0])
            late = np.minimum(late, first + route.duration[1])
        violation += (early - late).clip(0)
        reached = _lerp(own[:, 0], early, np.maximum(early, late))
        body = stop.track(reached)
        matched = stop.encounter.matches_velocity
        vinf = np.zeros((len(x), 3)) if matched else _vinf(body, own[:, 2:5])
        if isinstance(stop.encounter, Intercept):
            vinf /= (np.linalg.norm(vinf, axis=1, keepdims=True) / stop.encounter.vinf_max).clip(1)
        arriving = _state(body, vinf)
        transfers.append(
            transfer_between(time, reached, elements_of(leaving), elements_of(arriving))
        )
        time = reached + _lerp(own[:, 1], *stop.stay)
        vinf = stop.encounter.nearest_leaving(vinf, _vinf(body, own[:, 5:]))
    return _Itinerary(transfers, mass, vinf, violation)


def _launch(departure: Departure, fractions: Array) -> tuple[Array, Array]:
    """The v-infinities and the masses, within the departure's limits."""
    vinf = 2 * fractions[:, :3] - 1
    vinf *= departure.vinf_max / np.linalg.norm(vinf, axis=1, keepdims=True).clip(1)
    if departure.declination_max < math.pi / 2:
        north = vinf @ NORTH
        most = math.tan(departure.declination_max) * np.linalg.norm(np.cross(vinf, NORTH), axis=1)
        vinf += np.outer(north.clip(-most, most) - north, NORTH)
    mass = departure.mass_at(np.linalg.norm(vinf, axis=1))
    if departure.least_mass is not None:  # half of the particles launch all that they can
        mass = _lerp((2 * fractions[:, 3]).clip(0, 1), departure.least_mass, mass)
    return vinf, mass


def _lerp(fraction: Array, low: Array | float, high: Array | float) -> Array:
    return low + fraction * (high - low)


def _state(body: Array, vinf: Array) -> Array:
    return np.hstack([body[:, :3], body[:, 3:] + vinf])


def _vinf(body: Array, fractions: Array) -> Array:
    """The v-infinity of a prograde velocity, given as fractions of `_SPEED_BOUNDS`."""
    distance = np.linalg.norm(body[:, :3], axis=1, keepdims=True)
    radial = body[:, :3] / distance
    transverse = np.cross([0.0, 0.0, 1.0], radial)
    transverse /= np.linalg.norm(transverse, axis=1, keepdims=True)
    speeds = _lerp(fractions, *_SPEED_BOUNDS.T).T[..., None] / np.sqrt(distance)
    return (speeds * [radial, transverse, np.cross(radial, transverse)]).sum(axis=0) - body[:, 3:]
