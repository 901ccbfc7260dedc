"""The interior-point conditions of Pontryagin's principle, where two legs meet at a body.

The mass changes by a stated amount, and its costate is continuous. At a fly-by so are the velocity
and the primer, which jumps along the v-infinity only where that is at its limit. At a stay both
v-infinities are fixed at zero, which needs no further condition. A gravity assist turns the
v-infinity from v1 to v2 through the angle d, and adds two constraints to the cost J:

    g1 = |v2| - |v1| = 0,    g2 = |v1| (cos d - cos d_max(|v1|)) >= 0

J + mu g1 - nu g2 is stationary in v1 and v2, and min(k nu, g2) = 0 states complementarity.

Bryson and Ho (1975), Applied Optimal Control.
"""

from typing import Any

from workbench.kernels.indirect.arc import MASS, MASS_COSTATE
from workbench.kernels.indirect.problem import (
    ARRIVING,
    ASSIST,
    COSTATES,
    END_MASS_COSTATE,
    FLYBY,
    LEAVING,
    SPEED_MULTIPLIER,
    START_MASS,
    TURN_MULTIPLIER,
)
from workbench.kernels.jit import Array, inner
from workbench.kernels.numerics.vectors import (
    Vector,
    add,
    add_scaled,
    dot,
    norm,
    put,
    scale,
    subtract,
    take,
)
from workbench.kernels.twobody.flyby import LEAST_ASSIST_SPEED, turn_limit_cosine

_SLOW_ASSIST_PENALTY = 1000.0


@inner
def slow_assist_penalty(speed: float) -> tuple[float, float]:
    """A penalty on an assist's v-infinity below LEAST_ASSIST_SPEED, and its derivative."""
    shortfall = max(LEAST_ASSIST_SPEED - speed, 0.0)
    return _SLOW_ASSIST_PENALTY * shortfall**2, -2.0 * _SLOW_ASSIST_PENALTY * shortfall


@inner
def in_ball(vector: Vector, radius: float) -> Vector:
    return scale(min(radius / (norm(vector) + 1e-300), 1.0), vector)


@inner
def step_within(vinf: Vector, step: Vector, vinf_max: float) -> Vector:
    """The part of a gradient step on a v-infinity that keeps it within its limit."""
    stepped = subtract(vinf, step)
    return subtract(vinf, in_ball(stepped, vinf_max)) if norm(stepped) > vinf_max else step


@inner
def _assist(
    gm_over_periapsis: float, k: float, z: Array, arriving: Vector, before: Array, out: Array
) -> None:
    leaving = take(z, LEAVING)
    speed = norm(arriving) + 1e-300
    incoming, outgoing = (
        scale(1.0 / speed, arriving),
        scale(1.0 / (norm(leaving) + 1e-300), leaving),
    )
    cosine, (min_cosine, slope) = (
        dot(incoming, outgoing),
        turn_limit_cosine(speed**2, gm_over_periapsis),
    )
    mu, nu = z[SPEED_MULTIPLIER], z[TURN_MULTIPLIER]
    # Add the gradients of mu g1 - nu g2.
    along = -mu + nu * (min_cosine + 2.0 * speed**2 * slope) + slow_assist_penalty(speed)[1]
    by_arriving = add_scaled(add_scaled(take(before, ARRIVING), along, incoming), -nu, outgoing)
    by_leaving = add_scaled(take(out, LEAVING), mu + nu * cosine, outgoing)
    put(before, ARRIVING, scale(k, by_arriving))
    put(out, LEAVING, scale(k, add_scaled(by_leaving, -nu, incoming)))
    out[SPEED_MULTIPLIER] = norm(leaving) - speed
    out[TURN_MULTIPLIER] = min(k * nu, speed * (cosine - min_cosine))


@inner
def encounter_conditions(
    leg: Any, k: float, z_before: Array, end: Array, z: Array, before: Array, out: Array
) -> None:
    """Join a leg to the one before it, which ends in the state `end`.

    `before` and `out` are their rows of residuals, and hold the cost's derivatives so far.
    """
    before[END_MASS_COSTATE] = end[MASS_COSTATE] - z[COSTATES + 6]
    out[START_MASS] = z[START_MASS] - end[MASS] - leg.mass_change
    arriving = take(z_before, ARRIVING)
    if leg.encounter == ASSIST:
        _assist(leg.gm_over_periapsis, k, z, arriving, before, out)
    elif leg.encounter == FLYBY:
        primer_jump = add(take(before, ARRIVING), take(out, LEAVING))
        put(before, ARRIVING, step_within(arriving, scale(k, primer_jump), leg.vinf_max))
        put(out, LEAVING, subtract(take(z, LEAVING), arriving))
