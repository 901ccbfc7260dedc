"""What lies near a periodic orbit: its stability, its manifolds and a Poincare section."""

from functools import cached_property

import numpy as np

from workbench.kernels.cr3bp.dynamics import ThreeBody, jacobi_excess
from workbench.kernels.jit import Array
from workbench.solvers.cr3bp.periodic_orbits import HALF, start_state
from workbench.solvers.cr3bp.propagation import (
    clear_until,
    distances,
    drawing_times,
    falls_through_zero,
    flown,
    look_times,
    transition,
)

STABLE_BELOW = 1.001  # rounding lifts a stable orbit's index a little above one
_NUDGE = 1e-4  # onto a manifold, relative to the orbit's distance
_SKETCH_TOLERANCE = 1e-11


class PeriodicOrbit:
    """An orbit flown for a whole period, which also verifies it."""

    def __init__(self, model: ThreeBody, orbit: Array) -> None:
        self.model, self.start, self.period = model, start_state(orbit), 2 * float(orbit[HALF])
        self.track = flown(model, self.start, self.period)
        times = look_times(self.track)
        states, reach = self.track(times), distances(self.track, times)
        self.closest, self.farthest = float(reach.min()), float(reach.max())
        self.closure = float(np.linalg.norm(self.track(self.period)[:3] - self.start[:3]))
        jacobi = jacobi_excess(model, states)
        self.jacobi, self.jacobi_drift = float(jacobi[0]), float(np.ptp(jacobi))
        self.states = states

    @cached_property
    def monodromy(self) -> Array:
        return transition(self.model, self.start, self.period)[1]

    @cached_property
    def eigenvalues(self) -> np.ndarray:
        """Largest in size first."""
        values = np.linalg.eigvals(self.monodromy).astype(complex)
        return values[np.argsort(-np.abs(values), kind="stable")]

    @property
    def stability_index(self) -> float:
        """Half the sum of the largest eigenvalue's size and its inverse: one if stable."""
        growth = abs(self.eigenvalues[0])
        return float(growth + 1 / growth) / 2


def manifolds(
    orbit: PeriodicOrbit, count: int, periods: float, radius: float, samples: int
) -> Array:
    """States on (stable or unstable, strand, sample). Strands leave each point to both sides."""
    values, vectors = np.linalg.eig(orbit.monodromy)
    modes = vectors[:, [np.abs(values).argmin(), np.abs(values).argmax()]].real
    strands = np.empty((2, 2, count, samples, 6))
    for point in range(count):
        state, matrix = transition(orbit.model, orbit.start, orbit.period * point / count)
        for kind, side in np.ndindex(2, 2):
            nudge = matrix @ modes[:, kind]
            nudge *= (-1) ** side * _NUDGE * orbit.farthest / np.linalg.norm(nudge[:3])
            end = (2 * kind - 1) * periods * orbit.period  # a stable strand is flown backwards
            track = flown(orbit.model, state + nudge, end, tolerance=_SKETCH_TOLERANCE)
            times = drawing_times(track, samples, clear_until(track, radius))
            strands[kind, side, point] = track(times)
    return strands.reshape(2, 2 * count, samples, 6)


def section(orbit: PeriodicOrbit, count: int, spread: float, periods: int, radius: float) -> Array:
    """States on (neighbour, crossing) where orbits of the same Jacobi constant cross y = 0 in the
    sense that this one starts in. Neighbours start up to a share `spread` farther out or in."""
    starts = np.tile(orbit.start * [1, 1, 1, 0, 0, 0], (count, 1))
    starts[:, 0] *= 1 + np.linspace(-spread, spread, count)
    sense, squares = np.sign(orbit.start[4]), jacobi_excess(orbit.model, starts) - orbit.jacobi
    found = np.full((count, periods, 6), np.nan)
    for row in np.flatnonzero((squares > 0) & (np.linalg.norm(starts, axis=1) > radius)):
        starts[row, 4] = sense * np.sqrt(squares[row])
        states = _crossings(orbit.model, starts[row], (periods + 0.5) * orbit.period, radius)
        found[row, : len(states)] = states[:periods]
    return found


def _crossings(model: ThreeBody, start: Array, duration: float, radius: float) -> Array:
    track = flown(model, start, duration, tolerance=_SKETCH_TOLERANCE)
    times = falls_through_zero(track, lambda times: -start[4] * track(times)[:, 1])
    return track(times[times < clear_until(track, radius)])
