"""The minimum orbit intersection distance (MOID) between a conic and a nearly circular orbit.

The method is the project's own: a search in one angle, along the conic. For a point (x, y, z),
taken from the centre of the planet's ellipse along its axes a and b, the squared distance is

    d^2 = (x - a cos E)^2 + (y - b sin E)^2 + z^2,    tan E = (b y + (a e)^2 sin E) / (a x)

Two fixed-point iterations give E, which is enough only if the planet's e is small, as the Earth's
is. d^2 is sampled at 360 points, and each local minimum is refined by golden-section search.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array, inner, kernel, routine
from workbench.kernels.numerics.vectors import Vector, add_scaled, cross, dot, norm, scale, take

_SAMPLES = 360  # two minima that share a step differ by under 3e-5 au
_GOLDEN = (math.sqrt(5.0) - 1.0) / 2.0


class _Conic(NamedTuple):
    perihelion: float
    e: float
    apse: Vector  # this and the next two are the perifocal axes
    across: Vector
    pole: Vector


@routine
def _conic(state: Array) -> _Conic:
    position, velocity = take(state, 0), take(state, 3)
    momentum = cross(position, velocity)
    laplace = add_scaled(cross(velocity, momentum), -1.0 / norm(position), position)
    e, pole = norm(laplace), scale(1.0 / norm(momentum), momentum)
    apse = scale(1.0 / e, laplace) if e > 1e-9 else scale(1.0 / norm(position), position)
    return _Conic(dot(momentum, momentum) / (1.0 + e), e, apse, cross(pole, apse), pole)


@inner
def _square_distance(orbit: _Conic, planet: _Conic, c: float, s: float) -> float:
    """Squared distance to the planet's orbit from the point where tan(true anomaly/2) = s/c."""
    denominator = c * c + s * s * (1.0 - orbit.e) / (1.0 + orbit.e)
    if denominator <= 0.0:  # beyond a hyperbola's asymptote
        return math.inf
    size = orbit.perihelion / denominator
    point = add_scaled(scale(size * (c * c - s * s), orbit.apse), size * 2.0 * c * s, orbit.across)
    a = planet.perihelion / (1.0 - planet.e)
    b, focus = a * math.sqrt(1.0 - planet.e**2), a * planet.e
    x, y = dot(point, planet.apse) + focus, dot(point, planet.across)
    cosine, sine = 0.0, 0.0
    for _ in range(2):  # the foot of the normal; each iteration cuts the error by e^2
        cosine, sine = a * x, b * y + focus * focus * sine
        inverse = 1.0 / math.sqrt(cosine * cosine + sine * sine + 1e-300)
        cosine, sine = cosine * inverse, sine * inverse
    return (x - a * cosine) ** 2 + (y - b * sine) ** 2 + dot(point, planet.pole) ** 2


@routine
def _refined(orbit: _Conic, planet: _Conic, stretch: float, low: float, high: float) -> float:
    """The least squared distance between two angles, by golden-section search."""
    middle, least = low + _GOLDEN * (high - low), math.inf
    for iteration in range(32):
        angle = middle if iteration == 0 else low + high - middle
        square = _square_distance(orbit, planet, math.cos(angle), stretch * math.sin(angle))
        if square < least:
            middle, angle, least = angle, middle, square
        if iteration > 0:
            low, high = (angle, high) if angle < middle else (low, angle)
    return least


@kernel
def moids(states: Array, planet_states: Array) -> Array:
    """The minimum orbit intersection distance of each row of states from the planet's row."""
    step = math.pi / _SAMPLES
    cosines, sines, squares = np.empty(_SAMPLES), np.empty(_SAMPLES), np.empty(_SAMPLES)
    for k in range(_SAMPLES):
        cosines[k], sines[k] = math.cos(k * step), math.sin(k * step)
    distances = np.empty(len(states))
    for row in range(len(states)):
        orbit, planet = _conic(states[row]), _conic(planet_states[row])
        # An anomaly between the true and the eccentric keeps samples dense near the planet.
        limit = (1.0 + orbit.e) / max(1.0 - orbit.e, 1e-12)
        stretch = math.sqrt(min(max(planet.perihelion / orbit.perihelion, 1.0), limit))
        for k in range(_SAMPLES):
            squares[k] = _square_distance(orbit, planet, cosines[k], stretch * sines[k])
        least = math.inf
        for k in range(_SAMPLES):
            if squares[k - 1] >= squares[k] <= squares[(k + 1) % _SAMPLES] and squares[k] < 1e300:
                found = _refined(orbit, planet, stretch, (k - 1) * step, (k + 1) * step)
                least = min(least, found)
        distances[row] = math.sqrt(least)
    return distances
