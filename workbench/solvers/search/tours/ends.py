"""The two ends of a beam: the launches that it starts from, and the guide to a named target."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.tours.least_energy import NODE, Guide
from workbench.kernels.twobody.gauss_equations import (
    LONGITUDE,
    MOTION,
    elements_of,
    states_and_partials,
)
from workbench.solvers.problem import FIXED, Route
from workbench.solvers.trajectory import Flight

NO_GUIDE = Guide(np.empty((0, 6)), np.empty((0, 6, 6)), np.empty(0), np.empty(0))
_LOOSENESS = 0.05  # of a launch's v-infinity: the share of its limit that costs little to change
_FLATTENING = 0.3  # most candidates are near the ecliptic, and so are most launches
_NEAR_STEPS, _NEAR_SHARE = 4.0, 0.15  # the scatter of launches about a known flight's
_BLUR = 2.0  # steps on either side, over which the throttle is averaged
_FREE = 1e3  # times the way's own Gramian: a velocity that costs next to nothing to change


class Reference(NamedTuple):
    """A flight to the target, which the estimate is taken about."""

    times: Array
    states: Array  # with the mass
    vinfs: Array  # at its two ends
    chosen: tuple[int, ...] = ()  # the candidate at which it ends, unless the mission names that
    coast_weight: float = 1.0  # that of its burns is 1

    @classmethod
    def of(cls, route: Route, flight: Flight) -> "Reference":
        times = np.concatenate([leg.times for leg in flight.legs])
        states = np.concatenate([leg.states for leg in flight.legs])
        ends = zip((route.stops[0], route.stops[-1]), (0, -1), strict=True)
        return cls(
            times, states, np.array([states[n, 3:6] - stop.track(times[n])[3:] for stop, n in ends])
        )

    def elements_at(self, times: Array) -> Array:
        """Before and after the flight, those of a coast. The longitude is not wrapped."""
        own = elements_of(self.states[:, :6].copy())
        own[:, LONGITUDE] = np.unwrap(own[:, LONGITUDE])
        elements = np.column_stack([np.interp(times, self.times, column) for column in own.T])
        beyond = times - times.clip(self.times[0], self.times[-1])
        elements[:, LONGITUDE] += beyond * elements[:, MOTION]
        return elements


def engine_terms(route: Route, radii: Array) -> Array:
    """T^2 / q and q at each distance, in the middle of the longest flight."""
    thrust, flow, _ = route.engine.strongest(radii**2, route.duration[1] / 2)
    return np.column_stack([thrust**2 / np.fmax(flow, 1e-300), flow])


def latest_arrival(route: Route, launch: Array | float) -> Array:
    return np.minimum(route.stops[-1].window[1], launch + route.duration[1])


def last_burn_before(route: Route, times: Array, arrival: Array | float) -> np.ndarray:
    """The last date of the grid on which the engine may run."""
    return times.searchsorted(arrival - route.stops[-1].encounter.coast + FIXED) - 1


def arriving_like(route: Route, reference: Reference, step: float) -> Route:
    """The route with one arrival, and the launches that lead to it to within a step."""
    arrival = reference.times[-1]
    if route.ends_in_rendezvous:  # which may as well be late
        arrival = float(latest_arrival(route, reference.times[0]))
    origin, target = route.stops
    early, late = np.clip(arrival - np.array(route.duration[::-1]), *origin.window)
    stops = replace(origin, window=(early, late)), replace(target, window=(arrival, arrival))
    return replace(route, stops=stops, duration=(0.0, route.duration[1] + step))


def guide_of(route: Route, times: Array, reference: Reference) -> Guide:
    """The Gramian of the way on from each date is summed backwards along the reference."""
    arrival = route.stops[-1].window[1]
    step, times = times[1] - times[0], times[: last_burn_before(route, times, arrival) + 1]
    elements = reference.elements_at(times)
    states, partials = states_and_partials(elements)
    authority, flow = engine_terms(route, np.linalg.norm(states[:, :3], axis=1)).T
    masses, gauss = np.interp(times, reference.times, reference.states[:, 6]), partials[..., 3:]
    burnt = np.subtract(
        *(
            np.interp(times + side * _BLUR * step, reference.times, reference.states[:, 6])
            for side in (-1, 1)
        )
    )
    throttle = (burnt / (2 * _BLUR * step * flow + 1e-300)).clip(0, 1)
    weights = reference.coast_weight + (1 - reference.coast_weight) * throttle
    shares = step * weights * np.r_[np.ones(len(times) - 1), 0.5]
    gramians = (shares * authority / masses**2)[:, None, None] * gauss @ gauss.swapaxes(1, 2)
    if not route.ends_in_rendezvous:
        free, vinf = np.eye(3), reference.vinfs[-1]
        if vinf @ vinf > (0.99 * route.arrival_vinf_max) ** 2:
            free -= np.outer(vinf, vinf) / (vinf @ vinf)
        gramians[-1] += _FREE * (shares @ authority) * gauss[-1] @ free @ gauss[-1].T
    back = drift_matrix(-step)
    for n in range(len(times) - 2, -1, -1):
        gramians[n] += back @ gramians[n + 1] @ back.T
    means = np.tile(reference.elements_at(np.array([arrival])), (len(times), 1))
    means[:, LONGITUDE] += (times - arrival) * means[:, MOTION]
    return Guide(means, gramians, np.cumsum((shares * flow)[::-1])[::-1].copy(), weights)


def drift_matrix(time: float) -> Array:
    """What a coast does to the elements."""
    matrix = np.eye(6)
    matrix[LONGITUDE, MOTION] = time
    return matrix


def launches(
    route: Route, times: Array, count: int, random: np.random.Generator, reference: Reference | None
) -> np.ndarray:
    """Nodes on random dates of the route's window, with random v-infinities."""
    origin, departure, step = route.stops[0], route.departure, times[1] - times[0]
    first, last = (round((time - times[0]) / step) for time in origin.window)
    dates = (
        random.integers(first, last + 1, count)
        if departure.vinf_max
        else np.arange(first, last + 1)
    )
    vinfs = _scattered(len(dates), random) * departure.vinf_max
    if reference and departure.vinf_max:
        near, own = slice(count // 2), (reference.times[0] - times[0]) / step
        dates[near] = random.normal(own, _NEAR_STEPS, count // 2).round().clip(first, last)
        scatter = _NEAR_SHARE * random.random((count // 2, 1)) * random.normal(size=(count // 2, 3))
        vinfs[near] = reference.vinfs[0] + departure.vinf_max * scatter
    speeds = np.linalg.norm(vinfs, axis=1, keepdims=True)
    directions = vinfs / (speeds + 1e-300)
    speeds = speeds.clip(0, departure.vinf_max)
    states = origin.track(times[dates]) + np.hstack([0 * vinfs, speeds * directions])
    nodes = np.zeros(len(dates), NODE)
    nodes["mean"], nodes["launch_mass"] = elements_of(states), departure.mass_at(speeds[:, 0])
    nodes["date"], nodes["first_burn"] = dates, dates + round(departure.coast / step)
    nodes["last_burn"] = last_burn_before(route, times, latest_arrival(route, times[dates]))
    if reference:
        turns = (reference.elements_at(times[dates]) - nodes["mean"])[:, LONGITUDE] / (2 * math.pi)
        nodes["mean"][:, LONGITUDE] += 2 * math.pi * turns.round()
    # As loose as if the engine had made that change beforehand, at half its thrust.
    is_held = (speeds > (1 - _LOOSENESS) * departure.vinf_max) | (departure.launch_mass is not None)
    free = np.eye(3) - is_held[..., None] * directions[:, None] * directions[..., None]
    gauss = states_and_partials(nodes["mean"].copy())[1][..., 3:]
    variance = 2 * _LOOSENESS * departure.vinf_max * route.engine.exhaust_speed
    nodes["gramian"] = variance * gauss @ free @ gauss.swapaxes(1, 2)
    excesses = [
        limit.value for limit in departure.declination_constraints(vinfs.T) if departure.vinf_max
    ]
    is_allowed = (np.reshape(excesses, (-1, len(nodes))) <= 0).all(axis=0)
    return nodes[is_allowed & (nodes["date"] < nodes["last_burn"])]


def _scattered(count: int, random: np.random.Generator) -> Array:
    """Vectors of which a third are longer than 1."""
    directions = random.normal(size=(count, 3)) * [1, 1, _FLATTENING]
    lengths = 1.25 * random.random((count, 1)) ** 0.5
    return lengths * directions / np.linalg.norm(directions, axis=1, keepdims=True)
