"""Propagation under a thrust T(t) given as piecewise polynomials, such as a direct solution's.

    r'' = g(r, t) + T / m,    m' = -|T| / c

g is the gravity of the Sun and the perturbers, and c the exhaust speed. That is the ideal engine's,
unless the history gives it as a fourth component, as it must for real thrusters.
"""

from typing import NamedTuple

import numpy as np

from workbench.kernels.forces.perturbers import Perturbers, fade_in, perturber_position
from workbench.kernels.jit import Array, inner, kernel
from workbench.kernels.numerics.integrator import equations_of, propagate
from workbench.kernels.numerics.track import Track, component
from workbench.kernels.numerics.vectors import add_scaled, norm, put, scale, subtract, take
from workbench.kernels.propulsion.engine import Engine

_TOLERANCE = 1e-12


class Replay(NamedTuple):
    thrust: Track
    piece: int
    exhaust_speed: float
    planets: Perturbers
    muted: Array


@equations_of(Replay)
@inner
def _rates(model: Replay, time: float, state: Array, out: Array) -> None:
    history, piece, exhaust_speed, planets, muted = model
    thrust = (
        component(history, piece, 0, time)[0],
        component(history, piece, 1, time)[0],
        component(history, piece, 2, time)[0],
    )
    position = take(state, 0)
    acceleration = add_scaled(scale(-1.0 / norm(position) ** 3, position), 1.0 / state[6], thrust)
    for body in range(len(planets.gm)):
        body_position = perturber_position(planets, body, time)
        offset = subtract(body_position, position)
        distance = max(norm(offset), 1e-6)
        share = 1.0 - muted[body] * (1.0 - fade_in(distance**2)[0])
        acceleration = add_scaled(acceleration, share * planets.gm[body] / distance**3, offset)
        acceleration = add_scaled(
            acceleration, -planets.gm[body] / norm(body_position) ** 3, body_position
        )
    put(out, 0, take(state, 3))
    put(out, 3, acceleration)
    if history.coefficients.shape[2] > 3:
        exhaust_speed = component(history, piece, 3, time)[0]
    out[6] = -norm(thrust) / exhaust_speed


@kernel
def fly_pieces(
    thrust: Track,
    engine: Engine,
    launch_time: float,
    planets: Perturbers,
    muted: Array,
    starts: Array,
) -> Array:
    """The state at the end of each polynomial piece of the thrust.

    The pieces form equal groups, one for each row of `starts`, and each is flown from its row.
    """
    pieces = len(thrust.coefficients)
    group_size, ends, state = pieces // len(starts), np.empty((pieces, 7)), starts[0]
    for piece in range(pieces):
        if piece % group_size == 0:
            state = starts[piece // group_size]
        model = Replay(thrust, piece, engine.exhaust_speed, planets, muted)
        state = propagate(model, state, thrust.knots[piece], thrust.knots[piece + 1], 7, _TOLERANCE)
        for i in range(7):
            ends[piece, i] = state[i]
    return ends
