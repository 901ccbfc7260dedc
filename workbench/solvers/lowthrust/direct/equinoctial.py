"""Modified equinoctial elements p, f, g, h, k and L, followed by the mass.

All but the true longitude L change slowly, so long steps stay accurate, and L counts revolutions.
Vectors "in the local frame" are radial, transverse and normal.
"""

from collections.abc import Callable
from functools import cache

import casadi as ca
import numpy as np

from workbench.kernels.jit import Array
from workbench.solvers.lowthrust.direct.nlp.program import Symbol

LONGITUDE, MASS = 5, 6


def radius(x: Symbol) -> Symbol:
    return x[0] / (1 + x[1] * ca.cos(x[5]) + x[2] * ca.sin(x[5]))


def local_axes(x: Symbol) -> Symbol:
    """The matrix whose columns are the radial, transverse and normal directions."""
    h, k, cosine, sine = x[3], x[4], ca.cos(x[5]), ca.sin(x[5])
    size = 1 + h**2 + k**2
    first = ca.vertcat(1 + h**2 - k**2, 2 * h * k, -2 * k) / size
    second = ca.vertcat(2 * h * k, 1 - h**2 + k**2, 2 * h) / size
    pole = ca.vertcat(2 * k, -2 * h, 1 - h**2 - k**2) / size
    return ca.horzcat(cosine * first + sine * second, cosine * second - sine * first, pole)


def cartesian(x: Symbol) -> Symbol:
    """Position, velocity and mass."""
    axes, distance, root = local_axes(x), radius(x), ca.sqrt(x[0])
    climb = (x[1] * ca.sin(x[5]) - x[2] * ca.cos(x[5])) / root
    velocity = climb * axes[:, 0] + root / distance * axes[:, 1]
    return ca.vertcat(distance * axes[:, 0], velocity, x[MASS])


def element_rates(x: Symbol, acceleration: Symbol) -> Symbol:
    """Gauss's equations, for an acceleration in the local frame."""
    p, f, g, h, k = (x[n] for n in range(5))
    cosine, sine, root = ca.cos(x[5]), ca.sin(x[5]), ca.sqrt(p)
    w = 1 + f * cosine + g * sine
    radial, along, normal = root * acceleration[0], *ca.vertsplit(root / w * acceleration[1:])
    twist, tilt = (h * sine - k * cosine) * normal, (1 + h**2 + k**2) * normal / 2
    return ca.vertcat(
        2 * p * along,
        sine * radial + ((w + 1) * cosine + f) * along - g * twist,
        -cosine * radial + ((w + 1) * sine + g) * along + f * twist,
        cosine * tilt,
        sine * tilt,
        w**2 / (p * root) + twist,
    )


def for_rows(function: Symbol) -> Callable[..., list[Array]]:
    """A CasADi function as one of arrays, with a row for each case."""

    def mapped(*arguments: Array) -> list[Array]:
        count, buffers = len(arguments[0]), [np.array(a, dtype=float, order="C") for a in arguments]
        results: list[Array] = [
            np.empty((count, function.nnz_out(n))) for n in range(function.n_out())
        ]
        every = function.map(count)
        buffer, evaluate = every.buffer()
        for n, argument in enumerate(buffers):
            buffer.set_arg(n, argument.ravel().data)
        for n, result in enumerate(results):
            buffer.set_res(n, result.ravel().data)
        evaluate()
        return results

    return mapped


@cache
def _conversion() -> Callable[..., list[Array]]:
    x = ca.SX.sym("x", 7)
    outputs = [cartesian(x), local_axes(x), ca.densify(ca.jacobian(cartesian(x), x))]
    return for_rows(ca.Function("conversion", [x], outputs))


def states_of(elements: Array) -> Array:
    return _conversion()(elements)[0]


def axes_of(elements: Array) -> Array:
    """For each row of elements, the three local directions as rows."""
    return _conversion()(elements)[1].reshape(-1, 3, 3)


def cartesian_costates(elements: Array, costates: Array) -> Array:
    """From a cost's derivatives by the elements to those by position, velocity and mass."""
    transposed_jacobians = _conversion()(elements)[2].reshape(-1, 7, 7)
    return np.linalg.solve(transposed_jacobians, costates[..., None])[..., 0]


def elements_of(states: Array) -> Array:
    """The six elements of each row of position and velocity, with L between -pi and pi."""
    x, y, z, vx, vy, vz = states.T[:6]
    mx, my, mz = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
    p, distance = mx**2 + my**2 + mz**2, np.sqrt(x**2 + y**2 + z**2)
    root = np.sqrt(p)
    h, k = -my / (root + mz), mx / (root + mz)
    longitude = np.arctan2(y + h * z, x - k * z)
    along, across = p / distance - 1, root * (x * vx + y * vy + z * vz) / distance
    cosine, sine = np.cos(longitude), np.sin(longitude)
    f, g = along * cosine + across * sine, along * sine - across * cosine
    return np.column_stack([p, f, g, h, k, longitude])
