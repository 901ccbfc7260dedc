"""Point-mass gravity, with the gradient and curvature that the costates and their tangents need.

For a central field at the offset x and distance d, with b = (da/dd)/d and c = (db/dd)/d:

    g = a(d) x,    G = dg/dx = a I + b x x^T
    d(G lv)/dx = b (x . lv) I + b (lv x^T + x lv^T) + c (x . lv) x x^T

lv is the velocity costate. A point mass has a = -GM/d^3. A third body at rp also adds the indirect
term -GM rp/|rp|^3, since the frame is heliocentric.

Battin (1999), An Introduction to the Mathematics and Methods of Astrodynamics, AIAA.
"""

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
    """a b^T + diagonal I."""
    return (
        (a[0] * b[0] + diagonal, a[0] * b[1], a[0] * b[2]),
        (a[1] * b[0], a[1] * b[1] + diagonal, a[1] * b[2]),
        (a[2] * b[0], a[2] * b[1], a[2] * b[2] + diagonal),
    )


@inner
def _sum(a: Matrix, b: Matrix) -> Matrix:
    return add(a[0], b[0]), add(a[1], b[1]), add(a[2], b[2])


@inner
def _central(offset: Vector, costate: Vector, coefficients: Vector) -> GravityField:
    """A central field, from its coefficients (a, b, c) at that offset."""
    a, b, c = coefficients
    along, b_offset = dot(offset, costate), scale(b, offset)
    outer_factor = add_scaled(scale(b, costate), c * along, offset)
    curvature = _sum(_outer(outer_factor, offset, b * along), _outer(b_offset, costate, 0.0))
    return GravityField(scale(a, offset), _outer(b_offset, offset, a), curvature)


@inner
def _point_mass(gm: float, distance_squared: float) -> Vector:
    """The coefficients (a, b, c) of a point mass."""
    inverse = 1.0 / distance_squared
    a = -gm * inverse * inverse * math.sqrt(distance_squared)  # the root need not wait
    return a, -3.0 * a * inverse, 15.0 * a * inverse * inverse


@inner
def _faded(coefficients: Vector, distance_squared: float) -> Vector:
    """The coefficients of the field times `fade_in`."""
    step, slope, curvature = fade_in(distance_squared)
    if step == 0.0:  # the field itself is infinite at the centre
        return 0.0, 0.0, 0.0
    slope, curvature = 2.0 * slope, 4.0 * curvature  # (1/d) d/dd is twice d/d(d^2)
    a, b, c = coefficients
    return step * a, step * b + slope * a, step * c + 2.0 * slope * b + curvature * a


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

    A share below 1 is also softened, as a Plummer sphere, so that a continuation can carry the
    trajectory through the planet.
    """
    for body in range(len(table.gm)):
        gm, body_position = share * table.gm[body], perturber_position(table, body, time)
        offset = subtract(position, body_position)
        distance_squared = dot(offset, offset)
        coefficients = _point_mass(gm, distance_squared + ((1.0 - share) * _SOFTENING_AU) ** 2)
        if muted[body] != 0.0 and distance_squared < FULL_PULL_AU**2:
            coefficients = _faded(coefficients, distance_squared)
        body_field = _central(offset, costate, coefficients)
        acceleration = add_scaled(
            body_field.acceleration, -gm / norm(body_position) ** 3, body_position
        )
        field = GravityField(
            add(field.acceleration, acceleration),
            _sum(field.gradient, body_field.gradient),
            _sum(field.curvature, body_field.curvature),
        )
    return field
