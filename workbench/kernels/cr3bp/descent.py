"""Descents from a parking orbit, propagated backwards from the site so that each one ends on it.

The formulation is the project's own. The unknowns are the touchdown speed, the slope and the flight
time. Where a descent starts, it is compared with the parking orbit at the same polar angle:

    impulse = |v - v_parking| / (the parking orbit's starting speed),    gap = r/r_parking - 1

A valid descent has no gap and stays outside the sphere of the sites. The coarse search minimises
impulse + 3 (|gap| + depth), where depth is the deepest pass inside the sphere, in its radii.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.cr3bp.dynamics import ThreeBody, path, periapsis_within, vector_at
from workbench.kernels.jit import Array, inner, kernel, routine
from workbench.kernels.numerics.track import Track, locate
from workbench.kernels.numerics.vectors import Vector, norm, put, subtract

_SAMPLES_PER_STEP = 6  # in each integration step of the coarse search
_COARSE_TOLERANCE = 1e-7
_PENALTY = 3.0  # on the relative gap to the parking orbit, against the relative impulse


class LandingProblem(NamedTuple):
    """The landing problem for one site, on a sphere of this radius about the secondary."""

    model: ThreeBody
    parking: Track  # the parking orbit's state and time, against the polar angle
    radius: float
    site: float  # polar angle


@kernel
def touchdown_state(problem: LandingProblem, speed: float, slope: float) -> Array:
    """The state at the site. Slope 0 grazes clockwise, pi/2 is vertical, pi is anticlockwise."""
    state, heading = np.empty(6), problem.site - 0.5 * math.pi - slope
    x, y = math.cos(problem.site), math.sin(problem.site)
    put(state, 0, (problem.radius * x, problem.radius * y, 0.0))
    put(state, 3, (speed * math.cos(heading), speed * math.sin(heading), 0.0))
    return state


@routine
def _impulse_and_gap(parking: Track, position: Vector, velocity: Vector) -> tuple[float, float]:
    """The impulse and the radial gap, relative to the parking orbit at the same polar angle."""
    angle = math.atan2(position[1], position[0])
    piece = locate(parking.knots, 0, len(parking.knots) - 1, angle)
    impulse = norm(subtract(velocity, vector_at(parking, piece, 3, angle)))
    gap = norm(position) / norm(vector_at(parking, piece, 0, angle)) - 1.0
    return impulse / abs(parking.coefficients[0, 0, 4]), gap


@inner
def _periapsis_distance(flight: Track, piece: int) -> float:
    """The periapsis distance within a piece, or infinity if it has no periapsis."""
    time = periapsis_within(flight, piece)
    return math.inf if math.isnan(time) else norm(vector_at(flight, piece, 0, time))


@kernel
def descent_figures(
    problem: LandingProblem, speed: float, slope: float, duration: float, tolerance: float
) -> tuple[float, float, float]:
    """The relative impulse, gap to the parking orbit, and height of the lowest earlier pass."""
    state = touchdown_state(problem, speed, slope)
    flight = path(problem.model, state, 0.0, -duration, tolerance)
    last, lowest = len(flight.coefficients) - 1, 2.0 * problem.radius
    if flight.knots[-1] != -duration:
        return math.nan, math.nan, math.nan
    for piece in range(last + 1):
        lowest = min(lowest, _periapsis_distance(flight, piece))
    position, velocity = (
        vector_at(flight, last, 0, -duration),
        vector_at(flight, last, 3, -duration),
    )
    impulse, gap = _impulse_and_gap(problem.parking, position, velocity)
    return impulse, gap, lowest / problem.radius - 1.0


@routine
def _best_start(problem: LandingProblem, flight: Track, shortest: float) -> tuple[float, float]:
    """The least penalised impulse along a flight, and how long before touchdown it comes."""
    least, when, depth = math.inf, math.nan, 0.0
    last_impulse, last_gap, last_time = math.nan, math.nan, math.nan
    for piece in range(len(flight.coefficients)):
        depth = max(depth, 1.0 - _periapsis_distance(flight, piece) / problem.radius)
        first, last = min(flight.knots[piece], -shortest), flight.knots[piece + 1]
        for sample in range(_SAMPLES_PER_STEP + 1 if last <= first else 0):
            time = first + (last - first) * sample / _SAMPLES_PER_STEP
            position, velocity = (
                vector_at(flight, piece, 0, time),
                vector_at(flight, piece, 3, time),
            )
            impulse, gap = _impulse_and_gap(problem.parking, position, velocity)
            cost, moment = impulse + _PENALTY * abs(gap), time
            if gap * last_gap < 0.0:  # it crossed the parking orbit since the last sample
                fraction = gap / (gap - last_gap)
                cost = impulse + fraction * (last_impulse - impulse)
                moment = time + fraction * (last_time - time)
            if cost + _PENALTY * depth < least:
                least, when = cost + _PENALTY * depth, -moment
            last_impulse, last_gap, last_time = impulse, gap, time
    return least, when


@kernel
def coarse_descents(
    problem: LandingProblem, arrivals: Array, shortest: float, longest: float
) -> Array:
    """For each row of touchdown speed and slope, the penalised impulse and the flight time."""
    found = np.empty((len(arrivals), 2))
    for row in range(len(arrivals)):
        state = touchdown_state(problem, arrivals[row, 0], arrivals[row, 1])
        flight = path(problem.model, state, 0.0, -longest, _COARSE_TOLERANCE)
        found[row, 0], found[row, 1] = _best_start(problem, flight, shortest)
    return found
