"""Two-body motion about the Sun by numerical integration, as a check on conic arcs."""

from typing import NamedTuple

from workbench.kernels.jit import Array, inner, kernel
from workbench.kernels.numerics.integrator import equations_of, trace
from workbench.kernels.numerics.track import Track
from workbench.kernels.numerics.vectors import norm, put, scale, take


class _Sun(NamedTuple):
    gm: float


@equations_of(_Sun)
@inner
def _rates(model: _Sun, time: float, state: Array, out: Array) -> None:
    position = take(state, 0)
    put(out, 0, take(state, 3))
    put(out, 3, scale(-model.gm / norm(position) ** 3, position))


@kernel
def trace_coast(state: Array, duration: float, tolerance: float) -> Track:
    """The path from a state, against the time since it."""
    return trace(_Sun(1.0), state, 0.0, duration, 6, tolerance)
