"""The restricted three-body problem (CR3BP), scaled so that nothing cancels for a tiny secondary.

The frame is centred on the secondary and rotates with it; the primary lies along -x. The unit of
length is the bodies' distance times s = mu^(1/3), for the mass ratio mu, which makes the
secondary's GM one. Time is the angle turned. With X the unit vector along x, the offset from the
primary D = X + s r, d = |D|, and the lightness number beta of the primary's radiation pressure:

    F = (1 - 1/|r|^3 - (1 - mu)/d^3) r + (1 - mu)(1 - 1/d^3) X/s + beta (1 - mu) D/(s d^3)
    x'' = k F_x + 2 y',    y'' = k F_y - 2 x',    z'' = k F_z - z,    k = 1/(1 + e cos t)

If the orbit is eccentric, the unit of length pulsates with the distance and t is the true anomaly.
The variational equations leave out the radiation pressure.

Szebehely (1967), Theory of Orbits: The Restricted Problem of Three Bodies, Academic Press.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array, inner, kernel, routine
from workbench.kernels.numerics.integrator import equations_of, propagate, trace
from workbench.kernels.numerics.track import Track, component
from workbench.kernels.numerics.vectors import Vector, add_scaled, dot, norm, put, scale, take

WITH_MATRIX = 42  # a state, then the six columns of its transition matrix


class ThreeBody(NamedTuple):
    mass_ratio: float
    scale: float  # its cube root
    eccentricity: float = 0.0
    lightness: float = 0.0  # the primary's radiation pressure force over its gravity
    core: float = 0.0  # the secondary is a uniform ball of this radius, to avoid a singularity


@inner
def _from_primary(model: ThreeBody, position: Vector) -> tuple[Vector, float, float]:
    """D and d, both in units of the bodies' distance, and (d^2 - 1)/s without cancellation."""
    offset = add_scaled((1.0, 0.0, 0.0), model.scale, position)
    return offset, norm(offset), 2.0 * position[0] + model.scale * dot(position, position)


@equations_of(ThreeBody)
@routine
def _rates(model: ThreeBody, time: float, state: Array, out: Array) -> None:
    position = take(state, 0)
    offset, d, excess = _from_primary(model, position)
    r = max(norm(position), model.core)
    secondary_term, primary_term = 1.0 / (r * r * r), (1.0 - model.mass_ratio) / (d * d * d)
    tide = primary_term * excess * (d * d + d + 1.0) / (d + 1.0)  # (1 - mu)(1 - 1/d^3)/scale
    force = add_scaled((tide, 0.0, 0.0), 1.0 - secondary_term - primary_term, position)
    if model.lightness != 0.0:
        force = add_scaled(force, model.lightness * primary_term / model.scale, offset)
    k = 1.0 / (1.0 + model.eccentricity * math.cos(time)) if model.eccentricity else 1.0
    _put_rates(state, 0, scale(k, force), out)
    if len(state) >= WITH_MATRIX:  # the variational equations
        for first in range(6, WITH_MATRIX, 6):
            variation = take(state, first)
            force = scale(1.0 - secondary_term - primary_term, variation)
            force = add_scaled(
                force, 3.0 * secondary_term * dot(position, variation) / (r * r), position
            )
            force = add_scaled(force, 3.0 * primary_term * dot(offset, variation) / (d * d), offset)
            _put_rates(state, first, scale(k, force), out)


@inner
def _put_rates(state: Array, first: int, force: Vector, out: Array) -> None:
    """Write six rates: add the Coriolis term, and remove the centrifugal z term of `force`."""
    vx, vy, vz = take(state, first + 3)
    put(out, first, (vx, vy, vz))
    put(out, first + 3, (force[0] + 2.0 * vy, force[1] - 2.0 * vx, force[2] - state[first + 2]))


@kernel
def derivative(model: ThreeBody, state: Array) -> Array:
    """The time derivative of a state at t = 0."""
    out = np.empty(len(state))
    _rates(model, 0.0, state, out)
    return out


@kernel
def jacobi_excess(model: ThreeBody, states: Array) -> Array:
    """Each row's Jacobi constant, less the (1 - mu)(3 - mu) that would swamp it, over scale^2."""
    values = np.empty(len(states))
    for row in range(len(states)):
        position, velocity = take(states[row], 0), take(states[row], 3)
        (x, y, _), square = position, dot(position, position)
        _, d, excess = _from_primary(model, position)
        tide = (x * excess * (d + 2.0) / (d + 1.0) - square) / (d * (d + 1.0))
        gravity = 2.0 * (1.0 - model.mass_ratio) * tide + 2.0 / math.sqrt(square)
        values[row] = x * x + y * y + gravity - dot(velocity, velocity)
    return values


@kernel
def final_states(model: ThreeBody, states: Array, durations: Array, tolerance: float) -> Array:
    """The state of each row after its own duration; NaN if it strikes a body's centre."""
    finals, size = np.empty(states.shape), states.shape[1]
    for row in range(len(states)):
        final = propagate(model, states[row], 0.0, durations[row], size, tolerance)
        for i in range(size):
            finals[row, i] = final[i]
    return finals


@kernel
def path(model: ThreeBody, state: Array, start: float, end: float, tolerance: float) -> Track:
    """The trajectory from a state at `start` to `end`, forwards or backwards."""
    return trace(model, state, start, end, len(state), tolerance)


@inner
def vector_at(track: Track, piece: int, first: int, time: float) -> Vector:
    """Three components of a track at a time: `first` is 0 for position and 3 for velocity."""
    return (
        component(track, piece, first, time)[0],
        component(track, piece, first + 1, time)[0],
        component(track, piece, first + 2, time)[0],
    )


@routine
def _is_closing(track: Track, piece: int, time: float) -> bool:
    """Whether the distance from the secondary falls, in the direction of integration."""
    r_dot_v = dot(vector_at(track, piece, 0, time), vector_at(track, piece, 3, time))
    return r_dot_v * (track.knots[piece + 1] - track.knots[piece]) < 0.0


@routine
def periapsis_within(track: Track, piece: int) -> float:
    """The time of a piece's closest approach to the secondary; NaN if that is at either end."""
    before, after = track.knots[piece], track.knots[piece + 1]
    if not _is_closing(track, piece, before) or _is_closing(track, piece, after):
        return math.nan
    for _ in range(24):
        middle = 0.5 * (before + after)
        before, after = (middle, after) if _is_closing(track, piece, middle) else (before, middle)
    return after


@kernel
def periapsis_times(track: Track) -> Array:
    times, count = np.empty(len(track.coefficients)), 0
    for piece in range(len(times)):
        times[count] = periapsis_within(track, piece)
        count += not math.isnan(times[count])
    return times[:count]
