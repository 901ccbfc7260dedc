"""The interior-point conditions of Pontryagin's principle, where two legs meet at a body.

The mass and its costate are continuous. At a fly-by so are the velocity and the primer. At a
gravity assist the size of the v-infinity is kept and its turn is limited, each with a multiplier.
At a stay both v-infinities are held at zero, so nothing more is asked.
"""

from typing import Any

from workbench.kernels.indirect.costate_equations import MASS, MASS_COSTATE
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
    """A penalty on an assist's v-infinity below the least, and its derivative."""
    lack = max(LEAST_ASSIST_SPEED - speed, 0.0)
    return _SLOW_ASSIST_PENALTY * lack**2, -2.0 * _SLOW_ASSIST_PENALTY * lack


@inner
def _assist(
    gm_over_periapsis: float, k: float, z: Array, arriving: Vector, before: Array, out: Array
) -> None:
    leaving = take(z, LEAVING)
    speed = norm(arriving) + 1e-300
    inward, outward = scale(1.0 / speed, arriving), scale(1.0 / (norm(leaving) + 1e-300), leaving)
    cosine, (least, slope) = dot(inward, outward), turn_limit_cosine(speed**2, gm_over_periapsis)
    equal, low = z[SPEED_MULTIPLIER], z[TURN_MULTIPLIER]
    # The gradients of |leaving| - |arriving| = 0 and of speed (cosine - least) >= 0
    along = -equal + low * (least + 2.0 * speed**2 * slope) + slow_assist_penalty(speed)[1]
    by_arriving = add_scaled(add_scaled(take(before, ARRIVING), along, inward), -low, outward)
    by_leaving = add_scaled(take(out, LEAVING), equal + low * cosine, outward)
    put(before, ARRIVING, scale(k, by_arriving))
    put(out, LEAVING, scale(k, add_scaled(by_leaving, -low, inward)))
    out[SPEED_MULTIPLIER] = norm(leaving) - speed
    out[TURN_MULTIPLIER] = min(k * low, speed * (cosine - least))


@inner
def encounter_conditions(
    leg: Any, k: float, z_before: Array, end: Array, z: Array, before: Array, out: Array
) -> None:
    """Join a leg to the one before it, which ends in the state `end`.

    `before` and `out` are their rows of conditions, and hold the cost's derivatives so far.
    """
    before[END_MASS_COSTATE] = end[MASS_COSTATE] - z[COSTATES + 6]
    out[START_MASS] = z[START_MASS] - end[MASS]
    arriving = take(z_before, ARRIVING)
    if leg.encounter == ASSIST:
        _assist(leg.gm_over_periapsis, k, z, arriving, before, out)
    elif leg.encounter == FLYBY:
        primer_jump = add(take(before, ARRIVING), take(out, LEAVING))
        put(before, ARRIVING, scale(k, primer_jump))
        put(out, LEAVING, subtract(take(z, LEAVING), arriving))
