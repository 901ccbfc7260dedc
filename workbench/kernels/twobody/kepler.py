"""Kepler's equation in universal variables: two-body motion on any conic, with GM = 1.

With alpha = 2/r0 - v0^2, sigma = r0 . v0, the universal anomaly chi, z = alpha chi^2 and the
Stumpff functions c2(z) and c3(z):

    U1 = chi (1 - z c3),    U2 = chi^2 c2,    U3 = chi^3 c3
    t = r0 U1 + sigma U2 + U3,    r = dt/dchi = r0 (1 - z c2) + sigma U1 + U2
    f = 1 - U2/r0,    g = t - U3,    df/dt = -U1/(r r0),    dg/dt = 1 - U2/r

Halley's method solves for chi inside a bracket, and bisects when a step leaves it or is too long.
The last step is so short that the U follow it by Taylor's series, since dUn/dchi = U(n-1).

Battin (1999), An Introduction to the Mathematics and Methods of Astrodynamics, AIAA.
"""

import math

import numpy as np

from workbench.kernels.jit import Array, brief_kernel, inner, kernel, routine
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
        c2 = 1.0 - z * (1.0 / ((2 * k + 1) * (2 * k + 2))) * c2
        c3 = 1.0 - z * (1.0 / ((2 * k + 2) * (2 * k + 3))) * c3
    return c2 / 2.0, c3 / 6.0


@routine
def propagate_kepler(position: Vector, velocity: Vector, elapsed: float) -> tuple[Vector, Vector]:
    """The position and velocity after a time, forwards or backwards. NaN if it fails."""
    radius, sigma = norm(position), dot(position, velocity)
    alpha = 2.0 / radius - dot(velocity, velocity)
    momentum = norm(cross(position, velocity))
    eccentricity = math.sqrt(max(1.0 - alpha * momentum**2, 0.0))
    if alpha > 0.0:
        period = 2.0 * math.pi / (alpha * math.sqrt(alpha))
        elapsed -= period * np.rint(elapsed / period)
    # The universal anomaly grows at the rate 1/r, so the perihelion distance bounds it.
    bound = 1.001 * abs(elapsed) * (1.0 + eccentricity) / max(momentum**2, 1e-30)
    if alpha != 0.0:
        bound = min(bound, (7.0 if alpha > 0.0 else 200.0) / math.sqrt(abs(alpha)))
    low, high = (0.0, bound) if elapsed >= 0.0 else (-bound, 0.0)
    is_long = alpha > 0.0 and abs(elapsed) * alpha * math.sqrt(alpha) > 1.0
    chi = alpha * elapsed - sigma if is_long else elapsed / radius  # the first ends at E = M
    chi, change = min(max(chi, low), high), high - low
    for _ in range(200):
        z = alpha * chi**2
        c2, c3 = stumpff(z)
        u0, u1, u2, u3 = 1.0 - z * c2, chi * (1.0 - z * c3), chi**2 * c2, chi**3 * c3
        distance = radius * u0 + sigma * u1 + u2
        residual = radius * u1 + sigma * u2 + u3 - elapsed  # Kepler's equation
        inverse = 1.0 / distance
        bend = (sigma * u0 + (1.0 - alpha * radius) * u1) * inverse  # r'/r
        newton = -residual * inverse
        step = newton / max(1.0 + 0.5 * newton * bend, 0.5)
        # Halley's step leaves an error of less than its cube times this curvature.
        is_last = newton**2 * (abs(alpha) + inverse + bend**2) < 1e-11
        if is_last or abs(change) <= 1e-14 * abs(chi):
            step = step if is_last else 0.0
            u1, u2 = u1 + step * (u0 - 0.5 * step * alpha * u1), u2 + step * (u1 + 0.5 * step * u0)
            distance = radius * (1.0 - alpha * u2) + sigma * u1 + u2
            # Lagrange's f and g
            new_position = add_scaled(
                scale(1.0 - u2 / radius, position), radius * u1 + sigma * u2, velocity
            )
            f_dot_term = scale(-u1 / (radius * distance), position)
            return new_position, add_scaled(f_dot_term, 1.0 - u2 / distance, velocity)
        low, high = (chi, high) if residual < 0.0 else (low, chi)
        is_safe = low <= chi + step <= high and abs(step) <= 0.5 * abs(change)
        change = step if is_safe else 0.5 * (low + high) - chi
        chi += change
    return scale(math.nan, position), scale(math.nan, velocity)


@brief_kernel
def kepler_states(state: Array, elapsed: Array) -> Array:
    """The states of one orbit after each of several times, one row each."""
    states = np.empty((len(elapsed), 6))
    for row in range(len(elapsed)):
        position, velocity = propagate_kepler(take(state, 0), take(state, 3), elapsed[row])
        put(states[row], 0, position)
        put(states[row], 3, velocity)
    return states


@kernel
def drift_rows(states: Array, elapsed: Array) -> Array:
    """The states of several orbits, each after its own time."""
    moved = np.empty((len(states), 6))
    for row in range(len(states)):
        position, velocity = propagate_kepler(
            take(states[row], 0), take(states[row], 3), elapsed[row]
        )
        put(moved[row], 0, position)
        put(moved[row], 3, velocity)
    return moved
