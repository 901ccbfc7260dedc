"""The minimum-energy cost of a leg in closed form, for choosing revolutions and screening dates.

Gauss's equations about a circular orbit of speed v are linear. So the least integral of squared
acceleration that changes the elements by d goes as d' W^-1 d, with W their controllability Gramian.
Take the eccentricity vector e = (f, g) and i = 2 (h, k) along the radial (r) and transverse (t)
axes at the middle of the arc. With half the arc A, s = sin A and c = cos A, W is block diagonal:

    (da/a, de_r):  | 8A    8s       |      (dl, de_t):  | 8A + 6A^3     16s - 12Ac |
                   | 8s    5A + 3sc |                   | 16s - 12Ac    5A - 3sc   |

    di_r:  A + sc        di_t:  A - sc        delta-v = v sqrt(2A d' W^-1 d)

dl is the change of mean longitude, less the drift at the average of the two mean motions.

For minimum-energy control of a linear system, see Bryson and Ho (1975), Applied Optimal Control.
"""

import math

import numpy as np

from workbench.kernels.jit import Array, brief_kernel, inner, routine
from workbench.kernels.numerics.vectors import Vector, take
from workbench.kernels.twobody.equinoctial import equinoctial, wrapped
from workbench.kernels.twobody.gauss_equations import speed_and_offset


@inner
def _inverse_quadratic_form(x: float, y: float, xx: float, xy: float, yy: float) -> float:
    """d' W^-1 d, for d = (x, y) and a symmetric 2 x 2 block W."""
    return (yy * x * x - 2.0 * xy * x * y + xx * y * y) / (xx * yy - xy * xy)


@routine
def leg_estimate(
    start: tuple[Vector, Vector],
    end: tuple[Vector, Vector],
    duration: float,
    extra_turns: int,
    sense: float,
) -> tuple[float, float, float]:
    """The delta-v at the root-mean-square acceleration, the angle swept, and a typical distance.

    With no `extra_turns`, the number of revolutions is the one that fits the two mean motions.
    """
    a, b = equinoctial(start[0], start[1], sense), equinoctial(end[0], end[1], sense)
    (speed_a, offset_a), (speed_b, offset_b) = speed_and_offset(a), speed_and_offset(b)
    speed = 0.5 * (speed_a + speed_b)
    mean_drift = 0.5 * duration * (speed_a**3 + speed_b**3)
    phase_error = (
        wrapped(b.longitude + offset_b - a.longitude - offset_a - mean_drift)
        + 2.0 * math.pi * extra_turns
    )
    swept = mean_drift + phase_error + offset_a - offset_b
    half_arc = max(0.5 * duration * speed**3, 0.02)
    middle = a.longitude + 0.5 * swept
    x, y = math.cos(middle), math.sin(middle)
    df, dg, dh, dk = b.f - a.f, b.g - a.g, 2.0 * (b.h - a.h), 2.0 * (b.k - a.k)
    sine, cosine = math.sin(half_arc), math.cos(half_arc)
    sin_cos, da_over_a = sine * cosine, 2.0 * (speed_a - speed_b) / speed
    energy = _inverse_quadratic_form(
        da_over_a, x * df + y * dg, 8.0 * half_arc, 8.0 * sine, 5.0 * half_arc + 3.0 * sin_cos
    )
    phase_term, coupling = (
        8.0 * half_arc + 6.0 * half_arc**3,
        16.0 * sine - 12.0 * half_arc * cosine,
    )
    energy += _inverse_quadratic_form(
        phase_error, x * dg - y * df, phase_term, coupling, 5.0 * half_arc - 3.0 * sin_cos
    )
    energy += (x * dh + y * dk) ** 2 / (half_arc + sin_cos) + (x * dk - y * dh) ** 2 / (
        half_arc - sin_cos
    )
    return speed * math.sqrt(2.0 * half_arc * abs(energy)), swept, 1.0 / speed**2


@brief_kernel
def leg_estimates(
    starts: Array, ends: Array, durations: Array, most_extra_turns: int, sense: float
) -> tuple[Array, Array]:
    """The delta-v and angle swept for rows of states: a column for each count of extra turns."""
    shape = (len(durations), 2 * most_extra_turns + 1)
    delta_v, swept = np.empty(shape), np.empty(shape)
    for row in range(shape[0]):
        start, end = (
            (take(starts[row], 0), take(starts[row], 3)),
            (take(ends[row], 0), take(ends[row], 3)),
        )
        for column in range(shape[1]):
            estimate = leg_estimate(start, end, durations[row], column - most_extra_turns, sense)
            delta_v[row, column], swept[row, column] = estimate[0], estimate[1]
    return delta_v, swept
