"""The smooth functions of a flight by impulses. u and w are v-infinities, leaving and arriving.

A leg is flown forwards from its start and backwards from its end, and the two halves meet at its
last burn. So no arc is solved by Lambert's method, which is singular at each half turn. An assist
needs |u| = |w| and |u - w| <= 2 |w| sin(d / 2), where d is the largest turn. A mass m is priced as
the delta-v that would burn the spacecraft down to it, -c ln m.

Ellison, Conway, Englander and Ozimek (2018), "Analytic gradient computation for bounded-impulse
trajectory models using two-sided shooting", Journal of Guidance, Control, and Dynamics 41.
"""

import math

from workbench.kernels.impulsive.program import INPUTS, KIND, OUTPUTS, TRACK, Elements
from workbench.kernels.jit import Array, inner, routine
from workbench.kernels.numerics.track import component, locate
from workbench.kernels.numerics.vectors import Vector, add, dot, put, scale, subtract, take
from workbench.kernels.twobody.conic import sweep_and_nearest
from workbench.kernels.twobody.escape import escape_burn
from workbench.kernels.twobody.flyby import turn_limit_cosine
from workbench.kernels.twobody.kepler import propagate_kepler

HALF_LEG, ASSIST, PARKING, DECLINATION, LAUNCHER, MASSES, PAYOFF = range(7)
LEAST_MASS, _LEAST_PAYOFF = 1e-3, 1e-2  # below these, a logarithm goes on along its tangent


@inner
def _speed(velocity: Vector) -> float:
    """Its derivative stays finite at rest."""
    return math.sqrt(dot(velocity, velocity) + 1e-14)


@inner
def _logarithm(value: float, least: float) -> float:
    return math.log(value) if value > least else math.log(least) + value / least - 1.0


@inner
def _read(elements: Elements, track: int, at: float) -> tuple[Vector, Vector]:
    tracks = elements.tracks
    piece = locate(tracks.knots, elements.spans[track, 0], elements.spans[track, 1], at)
    x, y = component(tracks, piece, 0, at)[0], component(tracks, piece, 1, at)[0]
    z, u = component(tracks, piece, 2, at)[0], component(tracks, piece, 3, at)[0]
    return (x, y, z), (u, component(tracks, piece, 4, at)[0], component(tracks, piece, 5, at)[0])


@inner
def _half_leg(
    state: tuple[Vector, Vector], sense: float, x: Array, count: int, out: Array, is_limited: bool
) -> None:
    """From a time, a v-infinity, the time and vector of each burn, and the time of the meeting.

    Gives its share of the gap at the meeting, its sweep, and each arc's least distance.
    """
    position, velocity = state
    swept = 0.0
    for first in range(0, count - 1, 4):
        velocity, elapsed = add(velocity, take(x, first + 1)), x[first + 4] - x[first]
        end, end_velocity = propagate_kepler(position, velocity, elapsed)
        if is_limited:
            angle, out[7 + first // 4] = sweep_and_nearest(position, velocity, end, elapsed)
            swept += sense * angle
        position, velocity = end, end_velocity
    put(out, 0, scale(-sense, position))
    put(out, 3, scale(-sense, velocity))
    out[6] = swept


@inner
def _assist(gm_over_periapsis: float, arriving: Vector, leaving: Vector, out: Array) -> None:
    before, after = _speed(arriving), _speed(leaving)
    cosine = turn_limit_cosine(before * after, gm_over_periapsis)[0]
    chord = math.sqrt(2.0 * before * after * (1.0 - cosine))
    put(out, 0, (after - before, _speed(subtract(leaving, arriving)) - chord, before))


@inner
def _masses(parameters: Array, x: Array, count: int, out: Array) -> None:
    """From the launch's price and each leg's delta-v: the last price, all burnt, the least left.

    The parameters are the exhaust speed, and the change in mass after each leg.
    """
    exhaust_speed = parameters[0]
    mass, burnt, least = math.exp(-x[0] / exhaust_speed), 0.0, math.inf
    for leg in range(1, count):
        left = mass * math.exp(-x[leg] / exhaust_speed)
        burnt, mass = burnt + mass - left, left + parameters[leg]
        least = min(least, mass)
    price = -exhaust_speed * _logarithm(mass, 1e-3 * LEAST_MASS)
    put(out, 0, (price, exhaust_speed * burnt, least))


@routine
def element_values(elements: Elements, number: int, x: Array, out: Array) -> None:
    """`x` holds the element's own unknowns."""
    header, parameters = elements.headers[number], elements.parameters[number]
    kind, track, first = header[KIND], header[TRACK], parameters[0]
    at = min(_speed(take(x, 0)), parameters[1]) if kind == LAUNCHER else x[0]
    read = _read(elements, track, at) if track >= 0 else (take(x, 0), take(x, 0))
    if kind == HALF_LEG:
        _half_leg(read, first, x, header[INPUTS], out, header[OUTPUTS] > 6)
    elif kind == ASSIST:
        _assist(first, take(x, 0), take(x, 3), out)
    elif kind == PARKING:
        out[0] = escape_burn(dot(take(x, 0), take(x, 0)), first) - parameters[1]
    elif kind == DECLINATION:
        north, most = dot(take(x, 0), take(parameters, 1)), first * _speed(take(x, 0))
        out[0], out[1] = north - most, -north - most
    elif kind == LAUNCHER:  # past its table it goes on falling, so that the limit there is no trap
        price = -first * _logarithm(min(read[0][0], parameters[2]), LEAST_MASS)
        out[0] = price + parameters[3] * (_speed(take(x, 0)) - at)
    elif kind == MASSES:
        _masses(parameters, x, header[INPUTS], out)
    else:
        along = dot(read[0], take(x, 1)) if track >= 0 else _speed(take(x, 1))
        out[0] = -first * _logarithm(along, _LEAST_PAYOFF)
