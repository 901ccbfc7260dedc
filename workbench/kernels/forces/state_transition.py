"""One row of a small body's n-body state transition matrix, by the adjoint variational equations.

Only the gradient (p_r, p_v) of one final quantity by the position and velocity is ever needed, but
at every earlier time. One integration backwards along the body's path gives it:

    dp_r/dt = -G p_v,    dp_v/dt = -p_r,    G = sum of GM (3 d d^T/|d|^2 - I) / |d|^3

G is the gravity gradient of the Sun and the planets, and d the body's offset from each. Relativity
and the non-gravitational terms are left out of G.

Battin (1999), An Introduction to the Mathematics and Methods of Astrodynamics, AIAA.
"""

from typing import NamedTuple

from workbench.kernels.forces.perturbers import Perturbers, perturber_position
from workbench.kernels.jit import Array, inner, kernel
from workbench.kernels.numerics.integrator import equations_of, trace
from workbench.kernels.numerics.track import Track, component, locate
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

_TOLERANCE = 1e-10


class Adjoint(NamedTuple):
    path: Track
    planets: Perturbers


@inner
def _gravity_gradient(gm: float, offset: Vector, vector: Vector) -> Vector:
    """The gravity gradient of a point mass, times a vector."""
    distance = norm(offset)
    stretched = add_scaled(vector, -3.0 * dot(offset, vector) / distance**2, offset)
    return scale(-gm / distance**3, stretched)


@equations_of(Adjoint)
@inner
def _rates(model: Adjoint, time: float, state: Array, out: Array) -> None:
    path, planets = model
    piece = locate(path.knots, 0, len(path.knots) - 1, time)
    position = (
        component(path, piece, 0, time)[0],
        component(path, piece, 1, time)[0],
        component(path, piece, 2, time)[0],
    )
    p_v = take(state, 3)
    total = _gravity_gradient(1.0, position, p_v)
    for body in range(len(planets.gm)):
        offset = subtract(position, perturber_position(planets, body, time))
        total = add(total, _gravity_gradient(planets.gm[body], offset, p_v))
    put(out, 0, scale(-1.0, total))
    put(out, 3, scale(-1.0, take(state, 0)))


@kernel
def trace_gradient(
    path: Track, planets: Perturbers, gradient: Array, end: float, start: float
) -> Track:
    """A quantity's gradient by the state at each time back to `start`, given that at `end`."""
    return trace(Adjoint(path, planets), gradient, end, start, 6, _TOLERANCE)
