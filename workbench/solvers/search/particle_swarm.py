"""The particle swarm, for any cost function: plain, vectorised or compiled by numba."""

import math
from collections.abc import Callable
from functools import lru_cache
from numbers import Integral, Real
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import is_jitted
from numpy.typing import ArrayLike

from workbench.errors import InputError, NoSolution
from workbench.kernels.jit import Array
from workbench.kernels.numerics.particle_swarm import RESTARTS, move, new_swarm, search
from workbench.mission.parts.quantities import is_bare, numbers_in

Function = Callable[[Array], Any]
_MAX_NUMBERS = 10_000_000  # in the positions, and in the history


class SwarmResult(NamedTuple):
    """The best point that `particle_swarm` met. Nothing proves that there is no better one.

    Attributes
    ----------
    x : numpy.ndarray
        The point.
    cost : float
        Its cost, without penalties.
    violation : float
        The sum of what the constraints miss by there.
    history : numpy.ndarray
        The least penalised cost after each step.
    restarts : int
        How many times the swarm was scattered afresh.

    Examples
    --------
    >>> import workbench as wb
    >>> best = wb.particle_swarm(lambda x: x[0] ** 2, bounds=[(-1, 1)], steps=50)
    >>> best.violation, len(best.history)
    (0.0, 50)
    """

    x: Array
    cost: float
    violation: float
    history: Array
    restarts: int


def particle_swarm(
    cost: Function,
    bounds: ArrayLike,
    *,
    equalities: Function | None = None,
    inequalities: Function | None = None,
    penalty: float = 100.0,
    particles: int = 40,
    steps: int = 500,
    seed: int = 0,
    vectorized: bool = False,
) -> SwarmResult:
    """Minimise a function within bounds by a particle swarm, with no guess and no gradient.

    If every function is a `numba.njit` function of one point, the whole search is compiled.

    Parameters
    ----------
    cost : callable
        `cost(x)` gives the number to minimise at the point `x`, in any units.
    bounds : array_like, shape (n, 2)
        The least and the most of each unknown.
    equalities, inequalities : callable, optional
        Functions of `x` whose values should be zero, and at most zero.
    penalty : float, optional
        This times what the constraints miss by is added to the cost.
    particles, steps : int, optional
        The size of the swarm, and how many times it moves.
    seed : int, optional
        The same seed gives the same search.
    vectorized : bool, optional
        Whether each function takes and returns a row for each particle.

    Returns
    -------
    SwarmResult
        The best point `x`, its `cost` and `violation`, the `history` and the `restarts`.

    Raises
    ------
    NoSolution
        If the cost is NaN or infinite at every point tried.

    Examples
    --------
    >>> import workbench as wb
    >>> best = wb.particle_swarm(lambda x: (x[0] - 1) ** 2 + (x[1] + 2) ** 2, [(-5, 5), (-5, 5)])
    >>> best.x.round(3).tolist()
    [1.0, -2.0]
    """
    low, high = _ends(bounds)
    _require_whole("particles", particles, 2, _MAX_NUMBERS // len(low))
    _require_whole("steps", steps, 1, _MAX_NUMBERS)
    _require_whole("seed", seed, 0, 2**63 - 1)
    if not is_bare(penalty, Real) or not 0 < penalty < math.inf:
        raise InputError(f"penalty: {penalty!r:.40} is out of range; give a number above 0.")
    problem = _Problem(cost, equalities, inequalities, float(penalty), vectorized)
    swarm, history = new_swarm(low, high, int(particles), int(seed)), np.empty(steps)
    if problem.is_compiled:
        problem.parts(swarm.positions[:1])  # a wrong shape is told of here, and not by numba
        penalised = _compiled_cost(problem)
        penalised(swarm.positions[0])  # compiled by `search`, it would be forbidden to allocate
        search(penalised, swarm, history)
    else:
        for step in range(steps):
            costs, violations = problem.parts(swarm.positions)
            swarm.costs[:] = costs + penalty * violations
            history[step] = move(swarm)
    if history[-1] == math.inf:
        raise NoSolution("The cost was NaN or infinite at every point tried; narrow the bounds.")
    costs, violations = problem.parts(swarm.best[None])
    restarts = int(swarm.counts[RESTARTS])
    return SwarmResult(swarm.best, float(costs[0]), float(violations[0]), history, restarts)


class _Problem(NamedTuple):
    cost: Function
    equalities: Function | None
    inequalities: Function | None
    penalty: float
    vectorized: bool

    @property
    def is_compiled(self) -> bool:
        return not self.vectorized and all(is_jitted(f) for f in self[:3] if f is not None)

    def parts(self, points: Array) -> tuple[Array, Array]:
        """The cost and the violation at each point."""
        costs, violations = self._rows("cost", points), np.zeros(len(points))
        if costs.shape[1] != 1:
            raise InputError(f"cost: it gave {costs.shape[1]} numbers for a point; return one.")
        if self.equalities is not None:
            violations += np.abs(self._rows("equalities", points)).sum(axis=1)
        if self.inequalities is not None:
            violations += np.maximum(self._rows("inequalities", points), 0).sum(axis=1)
        return costs[:, 0], violations

    def _rows(self, name: str, points: Array) -> Array:
        function, points = getattr(self, name), points.copy()  # it may keep or change them
        if not callable(function):
            raise InputError(f"{name}: {function!r:.40} is not a function; give a function of x.")
        values = np.asarray(function(points) if self.vectorized else [function(x) for x in points])
        if values.dtype.kind not in "fiub" or values.shape[:1] != (len(points),):
            raise InputError(f"{name}: its values do not fit; return numbers for each point.")
        return values.reshape(len(points), -1)


@lru_cache(maxsize=16)
def _compiled_cost(problem: _Problem) -> Function:
    cost, equalities, inequalities, penalty, _ = problem
    if equalities is None and inequalities is None:
        return cost
    none = numba.njit(lambda x: 0.0)
    zero, negative = equalities or none, inequalities or none

    def penalised(x: Array) -> float:
        missed = np.sum(np.abs(np.atleast_1d(np.asarray(zero(x)))))
        exceeded = np.sum(np.maximum(np.atleast_1d(np.asarray(negative(x))), 0.0))
        return cost(x) + penalty * (missed + exceeded)

    return numba.njit(penalised)


def _ends(bounds: ArrayLike) -> tuple[Array, Array]:
    try:
        low, high = np.atleast_2d(numbers_in("bounds", bounds)).T
    except ValueError:
        low = high = np.empty(0)
    if low.ndim != 1 or not len(low) or not (np.isfinite(high - low) & (low <= high)).all():
        raise InputError(
            "bounds: give a finite (low, high) pair for each unknown, the low first, with no units."
        )
    return low.copy(), high.copy()


def _require_whole(name: str, value: Any, least: int, most: int) -> None:
    if not is_bare(value, Integral) or not least <= int(value) <= most:
        raise InputError(
            f"{name}: {value!r:.40} is out of range; give a whole number from {least} to {most:,}."
        )
