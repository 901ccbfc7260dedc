"""The gravity on the spacecraft, with the derivatives that costates and their tangents need."""

import math
from typing import NamedTuple

from workbench.kernels.forces.perturbers import (
    FULL_PULL_AU,
    Perturbers,
    fade_in,
    perturber_position,
)
from workbench.kernels.jit import Array, inner, routine
from workbench.kernels.numerics.vectors import Vector, add, add_scaled, dot, norm, scale, subtract

Matrix = tuple[Vector, Vector, Vector]
_SOFTENING_AU = 0.03


class GravityField(NamedTuple):
    acceleration: Vector
    gradient: Matrix
    curvature: Matrix  # the derivative by position of gradient @ (the velocity costate)


@inner
def matrix_times(matrix: Matrix, vector: Vector) -> Vector:
    return dot(matrix[0], vector), dot(matrix[1], vector), dot(matrix[2], vector)


@inner
def _outer(a: Vector, b: Vector, diagonal: float) -> Matrix:
    return (
        (a[0] * b[0] + diagonal, a[0] * b[1], a[0] * b[2]),
        (a[1] * b[0], a[1] * b[1] + diagonal, a[1] * b[2]),
        (a[2] * b[0], a[2] * b[1], a[2] * b[2] + diagonal),
    )


@inner
def _sum(a: Matrix, b: Matrix) -> Matrix:
    return add(a[0], b[0]), add(a[1], b[1]), add(a[2], b[2])


@inner
def _central(offset: Vector, costate: Vector, law: Vector) -> GravityField:
    """The field a(d) `offset`, where `law` is a, b = a'/d and c = b'/d at the distance d."""
    a, b, c = law
    along, spread = dot(offset, costate), scale(b, offset)
    bent = add_scaled(scale(b, costate), c * along, offset)
    curvature = _sum(_outer(bent, offset, b * along), _outer(spread, costate, 0.0))
    return GravityField(scale(a, offset), _outer(spread, offset, a), curvature)


@inner
def _point_mass(gm: float, square: float) -> Vector:
    inverse = 1.0 / square
    a = -gm * inverse * math.sqrt(inverse)
    return a, -3.0 * a * inverse, 15.0 * a * inverse * inverse


@inner
def _faded(law: Vector, square: float) -> Vector:
    """The law times a quintic step in the squared distance."""
    step, slope, bend = fade_in(square)
    if step == 0.0:  # the law itself is infinite at the centre
        return 0.0, 0.0, 0.0
    slope, bend = 2.0 * slope, 4.0 * bend  # as b and c are: (1/d) d/dd is twice d/d(d^2)
    a, b, c = law
    return step * a, step * b + slope * a, step * c + 2.0 * slope * b + bend * a


@inner
def solar_field(position: Vector, costate: Vector) -> GravityField:
    return _central(position, costate, _point_mass(1.0, dot(position, position)))


@routine
def perturbed(
    field: GravityField,
    table: Perturbers,
    muted: Array,
    share: float,
    time: float,
    position: Vector,
    costate: Vector,
) -> GravityField:
    """The field with a share of each perturber's pull added, less its pull on the Sun.

    A part share is also spread out as a Plummer sphere, so that a continuation can pass through.
    """
    for body in range(len(table.gm)):
        gm, place = share * table.gm[body], perturber_position(table, body, time)
        offset = subtract(position, place)
        square = dot(offset, offset)
        law = _point_mass(gm, square + ((1.0 - share) * _SOFTENING_AU) ** 2)
        if muted[body] != 0.0 and square < FULL_PULL_AU**2:
            law = _faded(law, square)
        own = _central(offset, costate, law)
        acceleration = add_scaled(own.acceleration, -gm / norm(place) ** 3, place)
        field = GravityField(
            add(field.acceleration, acceleration),
            _sum(field.gradient, own.gradient),
            _sum(field.curvature, own.curvature),
        )
    return field
