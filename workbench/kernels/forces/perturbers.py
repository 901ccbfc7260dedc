"""Third bodies: the table of planets that kernels read, and the muting of those that are met."""

from typing import Any, NamedTuple

import numpy as np

from workbench.kernels.jit import Array, formula, inner
from workbench.kernels.numerics.vectors import Vector

# A perturber on the route does not pull within the first distance, in au. Its pull fades in by
# the second, so that the Hamiltonian stays smooth.
MUTED_WITHIN_AU, FULL_PULL_AU = 0.01, 0.011


class Perturbers(NamedTuple):
    """Heliocentric states at evenly spaced times."""

    start: float
    step: float
    states: Array  # (times, bodies, 6)
    gm: Array
    radius: Array  # inside it a body no longer pulls as a point does


@inner
def perturber_position(table: Perturbers, body: int, time: float) -> Vector:
    """Cubic Hermite interpolation; beyond the table, its end pieces go on."""
    place = (time - table.start) / table.step
    row = int(min(place, len(table.states) - 2.0)) if place > 0.0 else 0
    s = place - row
    late = s * s * (3.0 - 2.0 * s)
    leaving, arriving = table.step * s * (1.0 - s) ** 2, table.step * s * s * (s - 1.0)
    a, b = table.states[row, body], table.states[row + 1, body]
    return (
        a[0] + late * (b[0] - a[0]) + leaving * a[3] + arriving * b[3],
        a[1] + late * (b[1] - a[1]) + leaving * a[4] + arriving * b[4],
        a[2] + late * (b[2] - a[2]) + leaving * a[5] + arriving * b[5],
    )


@formula
def fade_in(distance_squared: Any) -> tuple[Any, Any, Any]:
    """The share of a muted perturber's pull, a quintic step, and two derivatives by d^2."""
    span = FULL_PULL_AU**2 - MUTED_WITHIN_AU**2
    s = np.fmin(np.fmax((distance_squared - MUTED_WITHIN_AU**2) / span, 0.0), 1.0)
    return (
        s * s * s * (10.0 - 15.0 * s + 6.0 * s * s),
        30.0 * (s * (1.0 - s)) ** 2 / span,
        60.0 * s * (1.0 - s) * (1.0 - 2.0 * s) / span**2,
    )
