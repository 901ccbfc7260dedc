"""Two-body motion about the Sun, in universal variables: one formula for every conic."""

import math

import numpy as np

from workbench.kernels.jit import Array, inner, kernel, routine
from workbench.kernels.numerics.vectors import (
    Vector,
    add_scaled,
    cross,
    dot,
    norm,
    put,
    scale,
    take,
)


@inner
def stumpff(z: float) -> tuple[float, float]:
    """The Stumpff functions c2 and c3."""
    if z > 0.5:
        root = math.sqrt(z)
        return (1.0 - math.cos(root)) / z, (root - math.sin(root)) / (z * root)
    if z < -0.5:
        root = math.sqrt(-z)
        return (1.0 - math.cosh(root)) / z, (root - math.sinh(root)) / (z * root)
    c2, c3 = 1.0, 1.0
    for k in range(8, 0, -1):
        c2 = 1.0 - z * c2 / ((2 * k + 1) * (2 * k + 2))
        c3 = 1.0 - z * c3 / ((2 * k + 2) * (2 * k + 3))
    return c2 / 2.0, c3 / 6.0


@routine
def drift(position: Vector, velocity: Vector, elapsed: float) -> tuple[Vector, Vector]:
    """The position and velocity after a time, forwards or backwards. NaN if it fails."""
    radius, radial = norm(position), dot(position, velocity)
    inverse_axis = 2.0 / radius - dot(velocity, velocity)
    momentum = norm(cross(position, velocity))
    eccentricity = math.sqrt(max(1.0 - inverse_axis * momentum**2, 0.0))
    if inverse_axis > 0.0:
        period = 2.0 * math.pi / (inverse_axis * math.sqrt(inverse_axis))
        elapsed -= period * np.rint(elapsed / period)
    # The anomaly grows at the rate 1/r, so the perihelion distance bounds it.
    reach = 1.001 * abs(elapsed) * (1.0 + eccentricity) / max(momentum**2, 1e-30)
    if inverse_axis != 0.0:
        reach = min(reach, (7.0 if inverse_axis > 0.0 else 200.0) / math.sqrt(abs(inverse_axis)))
    low, high = (0.0, reach) if elapsed >= 0.0 else (-reach, 0.0)
    anomaly, change = min(max(elapsed / radius, low), high), high - low
    for _ in range(200):
        z = inverse_axis * anomaly**2
        c2, c3 = stumpff(z)
        u1, u2, u3 = anomaly * (1.0 - z * c3), anomaly**2 * c2, anomaly**3 * c3
        distance = radius * (1.0 - z * c2) + radial * u1 + u2
        lag = radius * u1 + radial * u2 + u3 - elapsed  # Kepler's equation
        if abs(change) <= 1e-14 * abs(anomaly) or lag == 0.0:
            # Lagrange's f and g
            moved = add_scaled(scale(1.0 - u2 / radius, position), elapsed + lag - u3, velocity)
            turned = scale(-u1 / (radius * distance), position)
            return moved, add_scaled(turned, 1.0 - u2 / distance, velocity)
        low, high = (anomaly, high) if lag < 0.0 else (low, anomaly)
        newton = -lag / distance
        trusted = low <= anomaly + newton <= high and abs(newton) <= 0.5 * abs(change)
        change = (
            newton
            if trusted or abs(newton) < 1e-14 * abs(anomaly)
            else 0.5 * (low + high) - anomaly
        )
        anomaly += change
    return scale(math.nan, position), scale(math.nan, velocity)


@kernel
def kepler_states(state: Array, elapsed: Array) -> Array:
    """The states of one orbit after each of several times, one row each."""
    states = np.empty((len(elapsed), 6))
    for row in range(len(elapsed)):
        position, velocity = drift(take(state, 0), take(state, 3), elapsed[row])
        put(states[row], 0, position)
        put(states[row], 3, velocity)
    return states


@kernel
def drift_rows(states: Array, elapsed: Array) -> Array:
    """The states of several orbits, each after its own time."""
    moved = np.empty((len(states), 6))
    for row in range(len(states)):
        position, velocity = drift(take(states[row], 0), take(states[row], 3), elapsed[row])
        put(moved[row], 0, position)
        put(moved[row], 3, velocity)
    return moved
