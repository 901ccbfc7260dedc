"""Third bodies: their ephemeris table, and the fading of a pull near a planet on the route."""

from typing import Any, NamedTuple

from workbench.kernels.jit import Array, formula, inner
from workbench.kernels.numerics.vectors import Vector

# A perturber on the route is "muted": it does not pull within the first distance, in au. Its pull
# fades in by the second, so that the Hamiltonian stays smooth.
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
    """Cubic Hermite interpolation; beyond the table, its end intervals are extrapolated."""
    index = (time - table.start) / table.step
    row = int(min(index, len(table.states) - 2.0)) if index > 0.0 else 0
    s = index - row
    h01 = s * s * (3.0 - 2.0 * s)
    h10, h11 = table.step * s * (1.0 - s) ** 2, table.step * s * s * (s - 1.0)
    a, b = table.states[row, body], table.states[row + 1, body]
    return (
        a[0] + h01 * (b[0] - a[0]) + h10 * a[3] + h11 * b[3],
        a[1] + h01 * (b[1] - a[1]) + h10 * a[4] + h11 * b[4],
        a[2] + h01 * (b[2] - a[2]) + h10 * a[5] + h11 * b[5],
    )


@formula
def fade_in(distance_squared: Any) -> tuple[Any, Any, Any]:
    """The share of a muted perturber's pull, a quintic smoothstep in d^2, and two derivatives."""
    span = FULL_PULL_AU**2 - MUTED_WITHIN_AU**2
    s = (distance_squared - MUTED_WITHIN_AU**2) / span
    s = s * (s > 0.0) * (s < 1.0) + (s >= 1.0)  # clipped to [0, 1], in a way that CasADi traces
    return (
        s * s * s * (10.0 - 15.0 * s + 6.0 * s * s),
        30.0 * (s * (1.0 - s)) ** 2 / span,
        60.0 * s * (1.0 - s) * (1.0 - 2.0 * s) / span**2,
    )
