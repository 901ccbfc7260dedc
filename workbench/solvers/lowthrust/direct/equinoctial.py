"""Gauss's variational equations in modified equinoctial elements, as CasADi expressions.

The state is p, f, g, h, k, the true longitude L and the mass. The local frame is radial, transverse
and normal. For an acceleration (aR, aT, aN) in that frame, with GM = 1:

    w = 1 + f cos L + g sin L,    z = h sin L - k cos L,    s^2 = 1 + h^2 + k^2

    p' = sqrt(p) 2 p aT / w
    f' = sqrt(p) ( aR sin L + (((w + 1) cos L + f) aT - g z aN) / w)
    g' = sqrt(p) (-aR cos L + (((w + 1) sin L + g) aT + f z aN) / w)
    h' = sqrt(p) s^2 aN cos L / (2 w)
    k' = sqrt(p) s^2 aN sin L / (2 w)
    L' = sqrt(p) z aN / w + w^2 / p^1.5

All but L change slowly, so long steps stay accurate, and L counts revolutions.

Walker, Ireland and Owens (1985), "A set of modified equinoctial orbit elements", Celestial
Mechanics 36, 409-419.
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


def radial_speed(x: Symbol) -> Symbol:
    return (x[1] * ca.sin(x[5]) - x[2] * ca.cos(x[5])) / ca.sqrt(x[0])


def local_axes(x: Symbol) -> Symbol:
    """The matrix whose columns are the radial, transverse and normal directions."""
    h, k, cosine, sine = x[3], x[4], ca.cos(x[5]), ca.sin(x[5])
    s_squared = 1 + h**2 + k**2
    f_axis = ca.vertcat(1 + h**2 - k**2, 2 * h * k, -2 * k) / s_squared
    g_axis = ca.vertcat(2 * h * k, 1 - h**2 + k**2, 2 * h) / s_squared
    pole = ca.vertcat(2 * k, -2 * h, 1 - h**2 - k**2) / s_squared
    return ca.horzcat(cosine * f_axis + sine * g_axis, cosine * g_axis - sine * f_axis, pole)


def cartesian(x: Symbol) -> Symbol:
    """Position, velocity and mass."""
    axes, distance, sqrt_p = local_axes(x), radius(x), ca.sqrt(x[0])
    velocity = radial_speed(x) * axes[:, 0] + sqrt_p / distance * axes[:, 1]
    return ca.vertcat(distance * axes[:, 0], velocity, x[MASS])


def element_rates(x: Symbol, acceleration: Symbol) -> Symbol:
    """Gauss's equations, for an acceleration in the local frame."""
    p, f, g, h, k = (x[n] for n in range(5))
    cosine, sine, sqrt_p = ca.cos(x[5]), ca.sin(x[5]), ca.sqrt(p)
    w = 1 + f * cosine + g * sine
    radial, transverse, normal = (
        sqrt_p * acceleration[0],
        *ca.vertsplit(sqrt_p / w * acceleration[1:]),
    )
    node_term, plane_term = (h * sine - k * cosine) * normal, (1 + h**2 + k**2) * normal / 2
    return ca.vertcat(
        2 * p * transverse,
        sine * radial + ((w + 1) * cosine + f) * transverse - g * node_term,
        -cosine * radial + ((w + 1) * sine + g) * transverse + f * node_term,
        cosine * plane_term,
        sine * plane_term,
        w**2 / (p * sqrt_p) + node_term,
    )


def for_rows(function: Symbol) -> Callable[..., list[Array]]:
    """Wrap a CasADi function so that it takes and returns arrays with a row for each case."""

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
    """Transform costates of the elements into those of position, velocity and mass."""
    transposed_jacobians = _conversion()(elements)[2].reshape(-1, 7, 7)
    return np.linalg.solve(transposed_jacobians, costates[..., None])[..., 0]


def elements_of(states: Array) -> Array:
    """The six elements of each row of position and velocity, with L between -pi and pi."""
    x, y, z, vx, vy, vz = states.T[:6]
    mx, my, mz = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
    p, distance = mx**2 + my**2 + mz**2, np.sqrt(x**2 + y**2 + z**2)
    momentum = np.sqrt(p)
    h, k = -my / (momentum + mz), mx / (momentum + mz)
    longitude = np.arctan2(y + h * z, x - k * z)
    e_cos, e_sin = p / distance - 1, momentum * (x * vx + y * vy + z * vz) / distance
    cosine, sine = np.cos(longitude), np.sin(longitude)
    f, g = e_cos * cosine + e_sin * sine, e_cos * sine - e_sin * cosine
    return np.column_stack([p, f, g, h, k, longitude])
