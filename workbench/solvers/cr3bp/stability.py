"""A periodic orbit's monodromy matrix, stability, invariant manifolds and Poincare section.

The monodromy matrix M is the state transition matrix Phi over one period. With its eigenvalue L of
largest size, the stability index is (|L| + 1/|L|)/2. A manifold's trajectories start at

    x(t) +- epsilon Phi(t) w

where w is the eigenvector of M's largest eigenvalue (unstable, propagated forwards) or its smallest
(stable, backwards). The section is the plane y = 0, at the orbit's Jacobi constant.

Koon, Lo, Marsden and Ross (2011), Dynamical Systems, the Three-Body Problem and Space Mission
Design.
"""

from functools import cached_property

import numpy as np

from workbench.kernels.cr3bp.dynamics import ThreeBody, jacobi_excess
from workbench.kernels.jit import Array
from workbench.solvers.cr3bp.periodic_orbits import HALF, start_state
from workbench.solvers.cr3bp.propagation import (
    distances,
    downward_crossings,
    event_sample_times,
    flown,
    impact_or_end_time,
    plot_times,
    transition,
)

STABLE_BELOW = 1.001  # rounding lifts a stable orbit's index a little above one
_MANIFOLD_OFFSET = 1e-4  # epsilon's step in position, over the orbit's greatest distance
_PLOT_TOLERANCE = 1e-11


class PeriodicOrbit:
    """An orbit propagated for a whole period. `closure` is how far it then is from its start."""

    def __init__(self, model: ThreeBody, orbit: Array) -> None:
        self.model, self.start, self.period = model, start_state(orbit), 2 * float(orbit[HALF])
        self.track = flown(model, self.start, self.period)
        times = event_sample_times(self.track)
        states, radii = self.track(times), distances(self.track, times)
        self.closest, self.farthest = float(radii.min()), float(radii.max())
        self.closure = float(np.linalg.norm(self.track(self.period)[:3] - self.start[:3]))
        jacobi = jacobi_excess(model, states)
        self.jacobi, self.jacobi_drift = float(jacobi[0]), float(np.ptp(jacobi))
        self.states = states

    @cached_property
    def monodromy(self) -> Array:
        return transition(self.model, self.start, self.period)[1]

    @cached_property
    def eigenvalues(self) -> np.ndarray:
        """The eigenvalues of the monodromy matrix, largest in size first."""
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
    """States by (stable or unstable, trajectory, sample). Two trajectories leave each point."""
    values, vectors = np.linalg.eig(orbit.monodromy)
    eigenvectors = vectors[:, [np.abs(values).argmin(), np.abs(values).argmax()]].real
    trajectories = np.empty((2, 2, count, samples, 6))
    for point in range(count):
        state, matrix = transition(orbit.model, orbit.start, orbit.period * point / count)
        for kind, side in np.ndindex(2, 2):
            perturbation = matrix @ eigenvectors[:, kind]
            perturbation *= (
                (-1) ** side * _MANIFOLD_OFFSET * orbit.farthest / np.linalg.norm(perturbation[:3])
            )
            end = (2 * kind - 1) * periods * orbit.period  # backwards on the stable manifold
            track = flown(orbit.model, state + perturbation, end, tolerance=_PLOT_TOLERANCE)
            times = plot_times(track, samples, impact_or_end_time(track, radius))
            trajectories[kind, side, point] = track(times)
    return trajectories.reshape(2, 2 * count, samples, 6)


def section(orbit: PeriodicOrbit, count: int, spread: float, periods: int, radius: float) -> Array:
    """The Poincare section: states by (neighbour, crossing), padded with NaN.

    Neighbours have this orbit's Jacobi constant, and start up to a fraction `spread` farther out or
    in. A crossing of y = 0 counts if it is in the direction in which this orbit starts.
    """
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
    track = flown(model, start, duration, tolerance=_PLOT_TOLERANCE)
    times = downward_crossings(track, lambda times: -start[4] * track(times)[:, 1])
    return track(times[times < impact_or_end_time(track, radius)])
