"""Where the candidates are on a grid of dates, sorted so that those near a place are quickly found.

A sighting is one body on one date, in cylindrical coordinates about the ecliptic pole. In those, a
lead along the orbit is a straight line.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array, Indices, formula, inner
from workbench.kernels.numerics.vectors import Vector, take

ORDINARY, REQUIRED, KINDS = 0, 1, 2


class Timetable(NamedTuple):
    """Run KINDS * date + kind has the sightings from `firsts[run]`, in order of longitude."""

    first_time: float
    step: float
    firsts: Indices
    sightings: Array  # longitude, distance from the pole and height; and then their rates
    bodies: Indices  # the candidate of each
    fastest: float  # nearly the most by which a longitude's rate differs from a circular orbit's


@formula
def cylindrical(position: Vector, velocity: Vector) -> tuple[Vector, Vector]:
    (x, y, z), (vx, vy, vz) = position, velocity
    square = x * x + y * y
    radius = np.sqrt(square)
    return (np.arctan2(y, x), radius, z), (
        (x * vy - y * vx) / square,
        (x * vx + y * vy) / radius,
        vz,
    )


@inner
def sighted(timetable: Timetable, sighting: int) -> tuple[Vector, Vector]:
    """Its cylindrical coordinates and their rates, in double precision."""
    (a, b, c), (d, e, f) = (
        take(timetable.sightings[sighting], 0),
        take(timetable.sightings[sighting], 3),
    )
    return (1.0 * a, 1.0 * b, 1.0 * c), (1.0 * d, 1.0 * e, 1.0 * f)


@formula
def cartesian(place: Vector, rates: Vector) -> tuple[Vector, Vector]:
    cosine, sine, radius = np.cos(place[0]), np.sin(place[0]), place[1]
    along, out = radius * rates[0], rates[1]
    velocity = out * cosine - along * sine, out * sine + along * cosine, rates[2]
    return (radius * cosine, radius * sine, place[2]), velocity


@inner
def acceleration_of(place: Vector, rates: Vector) -> Vector:
    """The second derivatives of cylindrical coordinates, under the Sun's pull."""
    square = place[1] ** 2 + place[2] ** 2
    pull = 1.0 / (square * math.sqrt(square))
    return (
        -2.0 * rates[0] * rates[1] / place[1],
        place[1] * (rates[0] ** 2 - pull),
        -place[2] * pull,
    )


@inner
def first_from(timetable: Timetable, first: int, last: int, longitude: float) -> int:
    """The first sighting of a run at this longitude or beyond it; `last` if there is none."""
    while first < last:
        middle = (first + last) // 2
        if timetable.sightings[middle, 0] < longitude:
            first = middle + 1
        else:
            last = middle
    return first
