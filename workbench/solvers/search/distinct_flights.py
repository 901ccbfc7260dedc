"""Telling distinct local optima of a route from near-copies, by their dates and geometry."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.units import SPEED_KM_S, TIME_DAYS
from workbench.sky.directory import display_name
from workbench.solvers.encounters.kinds import GravityAssist, Rendezvous
from workbench.solvers.problem import Route, Stop
from workbench.solvers.search.interface import distinct
from workbench.solvers.trajectory import Flight, Geometry, Leg

Item = TypeVar("Item")
_OTHER_LAUNCH_DAYS, _OTHER_MEETING_DAYS = 120.0, 60.0
_OTHER_DIRECTION_DEG = 60.0
_NO_SPEED = 1e-3  # 30 m/s


def geometry_of(route: Route, flight: Flight) -> Geometry:
    legs, stops = flight.legs, route.stops
    starts, ends = np.array([leg.times[[0, -1]] for leg in legs]).T
    leaving = [leg.states[0, 3:6] - stops[n].track(starts[n])[3:] for n, leg in enumerate(legs)]
    arriving = [leg.states[-1, 3:6] - stops[n + 1].track(ends[n])[3:] for n, leg in enumerate(legs)]
    first_burn = legs[0].times[legs[0].thrust.any(axis=1).argmax()]
    wait = first_burn - starts[0] if math.hypot(*leaving[0]) < _NO_SPEED else 0.0
    sweeps = np.array([_transfer_angle(leg) for leg in legs])
    return Geometry(starts, ends, sweeps, np.array(leaving), np.array(arriving), wait)


def distinct_flights(
    route: Route, ranked: Sequence[Item], geometry: Callable[[Item], Geometry]
) -> list[Item]:
    """The items that have `differences` from every better one that is kept."""
    geometries = [geometry(item) for item in ranked]

    def resembles(best: int, others: np.ndarray) -> np.ndarray:
        return np.array([not differences(route, geometries[best], geometries[n]) for n in others])

    return distinct(ranked, np.arange(len(ranked)), resembles)


def differences(route: Route, best: Geometry, other: Geometry) -> list[str]:
    """What sets a flight apart from the best, in words; nothing if it is a near-copy.

    Time spent beside the first or the last body makes no difference.
    """
    delay = other.starts[0] - best.starts[0]
    least_days = min(abs(delay), abs(delay + other.wait - best.wait)) * TIME_DAYS
    found = [f"leaves {_later(delay)}"] if least_days >= _OTHER_LAUNCH_DAYS else []
    for n, stop in enumerate(route.stops[1:]):
        name, delay = display_name(stop.body.name), other.ends[n] - best.ends[n]
        is_other_date = abs(delay) * TIME_DAYS >= _OTHER_MEETING_DAYS
        if _is_other_family(route, n, best, other) and (not found or route.leg_count == 1):
            turns = [geometry.sweeps[n] / (2 * math.pi) for geometry in (other, best)]
            where = f" on the way to {name}" if route.leg_count > 1 else ""
            if abs(turns[0] - turns[1]) >= 0.5 or not found:
                found.append(f"makes {turns[0]:.1f} revolutions{where}, not {turns[1]:.1f}")
        if not isinstance(stop.encounter, Rendezvous) and is_other_date:
            found.append(f"meets {name} {_later(delay)}")
        elif isinstance(stop.encounter, GravityAssist):
            found += _assist_differences(name, n, best, other)
    return found


def _assist_differences(name: str, n: int, best: Geometry, other: Geometry) -> list[str]:
    for verb, other_vinf, best_vinf in (
        ("nears", other.arriving[n], best.arriving[n]),
        ("leaves", other.leaving[n + 1], best.leaving[n + 1]),
    ):
        angle_deg = math.degrees(
            math.atan2(math.hypot(*np.cross(other_vinf, best_vinf)), other_vinf @ best_vinf)
        )
        if angle_deg >= _OTHER_DIRECTION_DEG:
            speed_km_s = math.hypot(*other_vinf) * SPEED_KM_S
            away = f"{angle_deg:.0f}° from the best's direction"
            return [f"{verb} {name} at {speed_km_s:.1f} km/s, {away}"]
    return []


def _is_other_family(route: Route, n: int, best: Geometry, other: Geometry) -> bool:
    """Whether the angles that a leg sweeps differ by more than its bodies' motion explains."""
    explained = angle_travelled(route.stops[n + 1], best.ends[n], other.ends[n])
    explained -= angle_travelled(route.stops[n], best.starts[n], other.starts[n])
    return bool(abs(other.sweeps[n] - best.sweeps[n] - explained) > math.pi)


def angle_travelled(stop: Stop, first: float, last: float) -> float:
    """The angle through which a body moves about the Sun, negative if time runs back."""
    times = np.linspace(first, last, 2 + int(10 * abs(last - first)))
    return math.copysign(_path_angle(stop.track(times)[:, :3]), last - first)


def _transfer_angle(leg: Leg) -> float:
    return _path_angle(leg.states[:, :3])


def _path_angle(positions: Array) -> float:
    directions = positions / np.sqrt(np.einsum("ij,ij->i", positions, positions))[:, None]
    chords = directions[1:] - directions[:-1]
    return 2 * float(
        np.arcsin(np.fmin(np.sqrt(np.einsum("ij,ij->i", chords, chords)) / 2, 1)).sum()
    )


def _later(delay: float) -> str:
    return f"{abs(delay) * TIME_DAYS:,.0f} days {'later' if delay > 0 else 'earlier'}"
