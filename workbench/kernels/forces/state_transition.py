"""How a small body's later state depends on an earlier one: its n-body state transition matrix.

Only one row of the matrix is ever wanted, for every earlier time. That row obeys the adjoint of the
variational equations, so one integration backwards gives it all.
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
def _tide(gm: float, offset: Vector, along: Vector) -> Vector:
    """The gravity gradient of a point mass, times a vector."""
    distance = norm(offset)
    stretched = add_scaled(along, -3.0 * dot(offset, along) / distance**2, offset)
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
    by_velocity = take(state, 3)
    total = _tide(1.0, position, by_velocity)
    for body in range(len(planets.gm)):
        offset = subtract(position, perturber_position(planets, body, time))
        total = add(total, _tide(planets.gm[body], offset, by_velocity))
    put(out, 0, scale(-1.0, total))
    put(out, 3, scale(-1.0, take(state, 0)))


@kernel
def trace_gradient(
    path: Track, planets: Perturbers, gradient: Array, end: float, start: float
) -> Track:
    """A quantity's gradient by the state at each time back to `start`, given that at `end`."""
    return trace(Adjoint(path, planets), gradient, end, start, 6, _TOLERANCE)
