"""Equinoctial elements with the mean motion n and the mean longitude l, and their partials.

Of x = (n, f, g, h, k, l), a coast changes only l, by n t. With GM = 1, the eccentric longitude F
solves l = F + g cos F - f sin F, and gives the state in the orbit's own plane. An acceleration u
changes the elements at the rate (dx/dv) u, which is Gauss's equations. Orbits are prograde.

Broucke and Cefola (1972), "On the equinoctial orbit elements", Celestial Mechanics 5, 303-310.
"""

import math

import numpy as np

from workbench.kernels.jit import Array, inner, kernel, routine
from workbench.kernels.numerics.vectors import Vector, add_scaled, put, scale, take
from workbench.kernels.twobody.equinoctial import Equinoctial, equinoctial

MOTION, LONGITUDE = 0, 5
MAX_ECCENTRICITY = 0.95  # more open orbits are treated as this one, so that estimates exist


@inner
def speed_and_offset(orbit: Equinoctial) -> tuple[float, float]:
    """The circular speed at the semi-major axis, and the mean longitude less the true one."""
    shrink = min(MAX_ECCENTRICITY / (math.sqrt(orbit.f**2 + orbit.g**2) + 1e-300), 1.0)
    cosine, sine = math.cos(orbit.longitude), math.sin(orbit.longitude)
    e_cos = shrink * (orbit.f * cosine + orbit.g * sine)  # of the true anomaly
    e_sin = shrink * (orbit.f * sine - orbit.g * cosine)
    root = math.sqrt(1.0 - e_cos**2 - e_sin**2)
    mean_less_true = -2.0 * math.atan(e_sin / (1.0 + root + e_cos)) - root * e_sin / (1.0 + e_cos)
    return root / math.sqrt(orbit.p), mean_less_true


@kernel
def elements_of(states: Array) -> Array:
    """A row of elements for each row of position and velocity."""
    elements = np.empty((len(states), 6))
    for row in range(len(states)):
        orbit = equinoctial(take(states[row], 0), take(states[row], 3), 1.0)
        speed, offset = speed_and_offset(orbit)
        put(elements[row], 0, (speed**3, orbit.f, orbit.g))
        put(elements[row], 3, (orbit.h, orbit.k, orbit.longitude + offset))
    return elements


@inner
def _in_plane(x: float, y: float, x_axis: Vector, y_axis: Vector) -> Vector:
    return add_scaled(scale(x, x_axis), y, y_axis)


@routine
def state_and_partials(elements: Array, partials: Array) -> tuple[Vector, Vector]:
    """The position and velocity. Row i of `partials` becomes dr/dx_i, and then dx_i/dv."""
    (n, f, g), (h, k, longitude) = take(elements, 0), take(elements, 3)
    anomaly, sine, cosine = longitude, math.sin(longitude), math.cos(longitude)
    for _ in range(30):
        step = (longitude - anomaly - g * cosine + f * sine) / (1.0 - f * cosine - g * sine)
        if not abs(step) > 1e-5:  # the rest is small enough to add without a sine
            near = 1.0 - 0.5 * step * step
            sine, cosine = near * sine + step * cosine, near * cosine - step * sine
            break
        anomaly += min(max(step, -0.7), 0.7)
        sine, cosine = math.sin(anomaly), math.cos(anomaly)
    root_a, root = n ** (-1.0 / 3.0), math.sqrt(1.0 - f * f - g * g)
    a, b, c = root_a**2, 1.0 / (1.0 + root), 1.0 + h * h + k * k
    xx, xy, yy = 1.0 - g * g * b, f * g * b, 1.0 - f * f * b
    x, y = a * (xx * cosine + xy * sine - f), a * (yy * sine + xy * cosine - g)
    speed = a * n / (1.0 - f * cosine - g * sine)
    vx, vy = speed * (xy * cosine - xx * sine), speed * (yy * cosine - xy * sine)
    x_axis = scale(1.0 / c, (1.0 + h * h - k * k, 2.0 * h * k, -2.0 * k))
    y_axis = scale(1.0 / c, (2.0 * h * k, 1.0 - h * h + k * k, 2.0 * h))
    pole = scale(1.0 / c, (2.0 * k, -2.0 * h, 2.0 - c))
    position, velocity = _in_plane(x, y, x_axis, y_axis), _in_plane(vx, vy, x_axis, y_axis)

    lag, lever, turned = b / n, root_a / root, _in_plane(y, -x, x_axis, y_axis)
    by_f = g * lag * vx + lever * y * vx - a, g * lag * vy - lever * x * vx
    by_g = lever * y * vy - f * lag * vx, -f * lag * vy - lever * x * vy - a
    put(partials[0], 0, scale(-2.0 / (3.0 * n), position))
    put(partials[1], 0, _in_plane(by_f[0], by_f[1], x_axis, y_axis))
    put(partials[2], 0, _in_plane(by_g[0], by_g[1], x_axis, y_axis))
    put(partials[3], 0, _in_plane(-2.0 * k / c, 2.0 * y / c, turned, pole))
    put(partials[4], 0, _in_plane(2.0 * h / c, -2.0 * x / c, turned, pole))
    put(partials[5], 0, scale(1.0 / n, velocity))

    normal, tilt = scale(1.0 / (root_a * root), pole), h * y - k * x
    of_f = add_scaled(_in_plane(-y * vy, 2.0 * x * vy - vx * y, x_axis, y_axis), -g * tilt, normal)
    of_g = add_scaled(_in_plane(2.0 * vx * y - x * vy, -x * vx, x_axis, y_axis), f * tilt, normal)
    of_longitude = _in_plane(-2.0 / root_a, tilt * root, position, normal)
    put(partials[0], 3, scale(-3.0 / root_a, velocity))
    put(partials[1], 3, of_f)
    put(partials[2], 3, of_g)
    put(partials[3], 3, scale(0.5 * c * x, normal))
    put(partials[4], 3, scale(0.5 * c * y, normal))
    put(partials[5], 3, add_scaled(add_scaled(of_longitude, f * b, of_g), -g * b, of_f))
    return position, velocity


@kernel
def states_and_partials(elements: Array) -> tuple[Array, Array]:
    """`state_and_partials` for each row of elements."""
    states, partials = np.empty((len(elements), 6)), np.empty((len(elements), 6, 6))
    for row in range(len(elements)):
        position, velocity = state_and_partials(elements[row], partials[row])
        put(states[row], 0, position)
        put(states[row], 3, velocity)
    return states, partials
