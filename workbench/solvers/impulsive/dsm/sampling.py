"""From a plan to the solution that a result keeps, and from that to a sampled flight."""

import math
from itertools import pairwise

import numpy as np

from workbench.kernels.jit import Array
from workbench.solvers.impulsive.conic_arcs import coast_leg
from workbench.solvers.impulsive.dsm import plans as p
from workbench.solvers.impulsive.dsm.transcription import weighs_masses
from workbench.solvers.problem import Route
from workbench.solvers.stored_solution import LEG, StoredSolution
from workbench.solvers.trajectory import DEEP_SPACE, Burn, Flight, Leg, Verification, route_events

_SAMPLES = 200  # on a leg, at least
_ON_THE_EDGE = 1e-8


def stored_of(route: Route, plan: Array) -> StoredSolution:
    """Idle burns are left out, and a date on the edge of its window is put exactly there."""
    legs, burns = np.zeros(len(plan), LEG), p.burns_of(plan)
    dates, windows = np.r_[plan[0, p.START], plan[:, p.END]], [stop.window for stop in route.stops]
    within = dates.clip(*np.transpose(windows))
    dates = np.where(abs(within - dates) < _ON_THE_EDGE, within, dates)
    legs["start_time"], legs["end_time"] = dates[:-1], dates[1:]
    legs["start_time"][1:] += (plan[1:, p.START] - plan[:-1, p.END]).clip(0)
    legs["leaving_vinf"], legs["arriving_vinf"] = plan[:, p.LEAVING], plan[:, p.ARRIVING]
    primers = p.primers_at(route, plan[None], plan[None, :, p.START, None])[0, :, 0]
    legs["velocity_costate"], legs["position_costate"] = -primers[:, :3], primers[:, 3:]
    legs["start_mass"] = masses_of(route, plan)[:, 0]
    is_made = np.linalg.norm(burns[..., 1:], axis=-1) > (p.NO_BURN if route.max_burns else np.inf)
    order = (~is_made).argsort(axis=1, kind="stable")[..., None]
    made = np.take_along_axis(np.where(is_made[..., None], burns, [np.inf, 0, 0, 0]), order, axis=1)
    return StoredSolution(legs, made[..., [0, 0]], impulses=made[..., 1:])


def plan_of(route: Route, stored: StoredSolution) -> Array:
    """A burn that was left out is idle halfway along its leg. The primer is that at the start."""
    legs, times = stored.legs, stored.burn_times[..., :1]
    plan = p.blank_plans(1, len(legs), times.shape[1])[0]
    plan[:, p.START], plan[:, p.END] = legs["start_time"], legs["end_time"]
    plan[:, p.LEAVING], plan[:, p.ARRIVING] = legs["leaving_vinf"], legs["arriving_vinf"]
    plan[:, p.PRIMER] = np.hstack([-legs["velocity_costate"], legs["position_costate"]])
    plan[0, p.LAUNCH_PRICE] = -route.engine.exhaust_speed * math.log(legs["start_mass"][0])
    middles = np.mean(p.burn_windows(route, plan), axis=0)[:, None, None]
    impulses = np.zeros((*times.shape[:2], 3)) if stored.impulses is None else stored.impulses
    return p.with_burns(plan, np.dstack([np.where(np.isfinite(times), times, middles), impulses]))


def masses_of(route: Route, plan: Array) -> Array:
    """On each leg: the mass at its start, and after each burn of `burn_sizes`."""
    departure, speed = route.departure, route.engine.exhaust_speed
    vinf = min(math.hypot(*plan[0, p.LEAVING]), departure.vinf_max)
    mass, masses = float(departure.mass_at(np.array([vinf]))[0]), []
    if departure.least_mass and weighs_masses(route):
        lightened = math.exp(-plan[0, p.LAUNCH_PRICE] / speed)
        mass = lightened if lightened < mass * (1 - _ON_THE_EDGE) else mass
    for sizes, stop in zip(_sizes(route, plan), route.stops[1:], strict=True):
        masses.append(mass * np.exp(-np.r_[0.0, sizes.cumsum()] / speed))
        mass = masses[-1][-1] + stop.encounter.mass_change
    return np.array(masses)


def _sizes(route: Route, plan: Array) -> Array:
    sizes = p.burn_sizes(route, plan[None])[0]
    return np.where(sizes > p.NO_BURN, sizes, 0.0)


def flight_of(route: Route, stored: StoredSolution) -> Flight:
    plan, legs, burns, misses = plan_of(route, stored), [], list[Burn](), []
    masses, states = masses_of(route, plan), p.start_states(route, plan[None])[0]
    for n, (own, sizes) in enumerate(zip(plan, _sizes(route, plan), strict=True)):
        times, path, flown = _path(own, states[n], masses[n])
        goal = route.stops[n + 1].track(own[p.END]) + np.r_[0, 0, 0, own[p.ARRIVING]]
        misses.append((math.dist(flown[:3], goal[:3]), math.dist(flown[3:], goal[3:])))
        legs.append((times, path))
        burns += _burns(n, own, sizes, masses[n])
    sampled = _with_primers(route, plan, legs)
    position, velocity = np.max(misses, axis=0)
    check = Verification(position, velocity, {"primer at burns": _primer_error(sampled, burns)})
    return Flight("impulsive", sampled, route_events(route, sampled), check, (), stored, burns)


def _path(plan: Array, state: Array, masses: Array) -> tuple[Array, Array, Array]:
    """One leg's times, its states with their masses, and its end as integrated."""
    burns = p.burns_of(plan)
    made = np.flatnonzero(burns[:, 1:].any(axis=1))
    edges = [plan[p.START], *burns[made, 0], plan[p.END]]
    times, states, flown = [], [], state
    for k, (first, last) in zip([-1, *made], pairwise(edges), strict=True):
        kick = np.r_[0, 0, 0, burns[k, 1:]] if k >= 0 else 0.0
        count = max(round(_SAMPLES * (last - first) / (edges[-1] - edges[0])), 4)
        arc, end = coast_leg(state + kick, first, last - first, count)
        arc.times[-1], arc.states[:, 6] = last, masses[k + 2]
        # Each coast is integrated afresh, and their errors are added.
        flown, state = end + (flown - state), arc.states[-1, :6]
        times.append(arc.times)
        states.append(arc.states)
    path = np.concatenate(states)
    path[[0, -1], 6] = masses[[0, -1]]
    return np.concatenate(times), path, flown


def _burns(leg: int, plan: Array, sizes: Array, masses: Array) -> list[Burn]:
    kinds = ["departure", *[DEEP_SPACE] * (len(sizes) - 2), "arrival"]
    times = [plan[p.START], *p.burns_of(plan)[:, 0], plan[p.END]]
    vectors = [plan[p.LEAVING], *p.burns_of(plan)[:, 1:], -plan[p.ARRIVING]]
    return [
        Burn(kind, leg, float(time), float(size), vector / math.hypot(*vector), float(burnt))
        for kind, time, size, vector, burnt in zip(
            kinds, times, sizes, vectors, -np.diff(masses), strict=True
        )
        if size
    ]


def _with_primers(route: Route, plan: Array, paths: list[tuple[Array, Array]]) -> list[Leg]:
    most = max(len(times) for times, _ in paths)
    padded = np.array([np.pad(times, (0, most - len(times)), "edge") for times, _ in paths])
    found, legs = p.primers_at(route, plan[None], padded[None], plan[None, :, p.START])[0], []
    for (times, states), primers in zip(paths, found, strict=True):
        primer, rate = primers[: len(times), :3], primers[: len(times), 3:]
        costates = np.column_stack([rate, -primer, np.zeros(len(times))])
        switching = np.linalg.norm(primer, axis=1) - 1
        legs.append(Leg(times, states, np.zeros((len(times), 3)), switching, costates))
    return legs


def _primer_error(legs: list[Leg], burns: list[Burn]) -> float:
    """Lawden's condition: at a deep-space burn the primer is the burn's direction."""
    errors = [0.0]
    for burn in (burn for burn in burns if burn.kind == DEEP_SPACE):
        leg = legs[burn.leg]
        assert leg.costates is not None
        primer = -leg.costates[leg.times.searchsorted(burn.time), 3:6]
        errors.append(math.dist(primer, burn.direction))
    return max(errors)
