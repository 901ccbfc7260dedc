"""Three-vectors as tuples, which need no allocation. Components are floats or SIMD lanes."""

import math
from typing import Any

from workbench.kernels.jit import Array, inner

Vector = tuple[Any, Any, Any]


@inner
def take(array: Array, first: int) -> Vector:
    """The three entries of an array that start at index `first`."""
    return array[first], array[first + 1], array[first + 2]


@inner
def put(array: Array, first: int, a: Vector) -> None:
    """Write a vector into an array, starting at index `first`."""
    array[first], array[first + 1], array[first + 2] = a


@inner
def add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@inner
def subtract(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inner
def scale(k: Any, a: Vector) -> Vector:
    return k * a[0], k * a[1], k * a[2]


@inner
def add_scaled(a: Vector, k: Any, b: Vector) -> Vector:
    """a + k b."""
    return a[0] + k * b[0], a[1] + k * b[1], a[2] + k * b[2]


@inner
def dot(a: Vector, b: Vector) -> Any:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inner
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inner
def norm(a: Vector) -> float:
    return math.sqrt(a[0] * a[0] + a[1] * a[1] + a[2] * a[2])
