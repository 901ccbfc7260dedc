"""A sparse nonlinear program (NLP) with a linear cost, solved by IPOPT's interior-point method.

    minimise c . x    subject to    x_low <= x <= x_high,    g_low <= g(x) <= g_high

The constraints g are many copies of a few small terms. Each term is differentiated once. A program
only gathers its inputs and scatters its derivatives into the Jacobian and the Hessian of the
Lagrangian, so that a new mesh costs milliseconds to set up.

Waechter and Biegler (2006), "On the implementation of an interior-point filter line-search
algorithm for large-scale nonlinear programming", Mathematical Programming 106, 25-57.
"""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike

from workbench.kernels.jit import Array, Indices
from workbench.solvers.lowthrust.direct.nlp.iteration_callback import IterationCallback

Symbol = Any  # a CasADi expression
IPOPT_LOCK = threading.RLock()  # IPOPT's linear solver is not safe in threads
_CONVERGED = ("Solve_Succeeded", "Solved_To_Acceptable_Level")
_NARROWEST, _LARGEST_GUESS = 1e-9, 1e12
_IPOPT = {
    "print_level": 0,
    "sb": "yes",
    "bound_relax_factor": 0.0,
    "nlp_scaling_method": "none",
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "mumps_pivot_order": 0,
    "mumps_mem_percent": 100,
    "min_refinement_steps": 0,
    "acceptable_iter": 5,
}


class Term:
    """A small function of unknowns and parameters, with its exact derivatives."""

    def __init__(
        self, function: Callable[[Symbol, Symbol], Symbol], unknowns: int, parameters: int = 0
    ) -> None:
        x, p = ca.SX.sym("x", unknowns), ca.SX.sym("p", parameters)
        value = ca.cse(ca.densify(function(x, p)))
        multipliers = ca.SX.sym("weights", value.numel())
        jacobian = ca.jacobian(value, x)
        hessian = ca.triu(ca.hessian(ca.dot(multipliers, value), x)[0])
        self.size = value.numel()
        self.value = ca.Function("value", [x, p], [value])
        self.jacobian = ca.Function("jacobian", [x, p], [ca.vec(jacobian.nz[:])])
        self.hessian = ca.Function("hessian", [x, p, multipliers], [ca.vec(hessian.nz[:])])
        self.jacobian_entries = np.array(jacobian.sparsity().get_triplet(), dtype=int)
        self.hessian_entries = np.array(hessian.sparsity().get_triplet(), dtype=int)


def fixed(parameters: Array) -> Callable[[Symbol], Symbol]:
    """Parameters that do not depend on the inputs, from a row for each copy of a term."""
    return lambda _: ca.DM(parameters.T)


class _Block(NamedTuple):
    term: Term
    unknowns: Indices  # a row for each copy of the term
    parameters: Callable[[Symbol], Symbol]  # of the inputs; both have a column for each copy
    rows: Indices


class Optimum(NamedTuple):
    x: Array
    multipliers: Array
    cost: float
    converged: bool
    violation: float
    iterations: int


class Program:
    def __init__(self) -> None:
        self._unknowns = np.empty((3, 0))  # the guess and the two bounds
        self._limits = np.empty((2, 0))
        self._blocks: list[_Block] = []
        self._cost: list[tuple[int, float]] = []

    def unknowns(self, guess: ArrayLike, low: Any = -np.inf, high: Any = np.inf) -> Indices:
        """Add unknowns, and return their indices in the shape of the guess."""
        first, added = self._unknowns.shape[1], np.array(np.broadcast_arrays(guess, low, high))
        self._unknowns = np.hstack([self._unknowns, added.reshape(3, -1)])
        return np.arange(first, self._unknowns.shape[1]).reshape(added.shape[1:])

    def guess(self, unknowns: Indices) -> Array:
        return self._unknowns[0, unknowns]

    def require(
        self,
        term: Term,
        unknowns: ArrayLike,
        parameters: Callable[[Symbol], Symbol] = lambda inputs: ca.DM(0, inputs.shape[1]),
        low: Any = 0.0,
        high: Any = 0.0,
    ) -> Indices:
        """Bound the term for each row of `unknowns`, and return the multipliers' indices.

        The unknowns of a row must be distinct. Parameters are not differentiated, so they may
        depend on the inputs only as a step function.
        """
        indices, first = np.atleast_2d(unknowns), self._limits.shape[1]
        rows = first + np.arange(len(indices) * term.size).reshape(-1, term.size)
        if len(indices):
            limits = [np.broadcast_to(limit, rows.shape).ravel() for limit in (low, high)]
            self._limits = np.hstack([self._limits, limits])
            self._blocks.append(_Block(term, indices, parameters, rows))
        return rows

    def bound_difference(
        self, earlier: Any, later: Any, least: float, most: float | Array = np.inf
    ) -> None:
        """Bound the differences between unknowns, unless both are fixed."""
        pairs = np.column_stack([np.ravel(earlier), np.ravel(later)])
        free = (self._unknowns[1, pairs] < self._unknowns[2, pairs]).any(axis=1)
        high = np.broadcast_to(most, len(pairs))[free, None]
        self.require(_DIFFERENCE, pairs[free], low=least, high=high)

    def add_cost(self, unknown: Any, weight: float) -> None:
        self._cost.append((int(unknown), weight))

    def solve(
        self, options: dict, check_stop: Callable[[], None] = lambda: None, damping: float = 0.0
    ) -> Optimum:
        """Minimise the cost. The options are IPOPT's.

        A `damping` adds that times half the squared distance from the guess, but not to the result.
        """
        guess, (low, high) = self._unknowns[0], _snapped(self._unknowns[1:])
        least, most = _snapped(self._limits)
        if not _is_well_posed(guess, low, high, least, most):
            return Optimum(guess, np.zeros(len(least)), np.inf, False, np.inf, 0)
        callback = IterationCallback(self._limits.shape[1], check_stop)
        with callback.listening():
            solver = self._solver(_IPOPT | options, callback, damping)
            found = solver(x0=guess, lbx=low, ubx=high, lbg=least, ubg=most)
        x, multipliers, values = (found[name].full().ravel() for name in ("x", "lam_g", "g"))
        violation = np.abs(values - values.clip(*self._limits)).max()
        stats = solver.stats()
        converged = stats["return_status"] in _CONVERGED
        cost = float(found["f"]) - damping / 2 * np.sum((x - guess) ** 2)
        return Optimum(x, multipliers, cost, converged, violation, stats["iter_count"])

    def _solver(self, ipopt: dict[str, Any], callback: IterationCallback, damping: float) -> Any:
        size, count = self._unknowns.shape[1], self._limits.shape[1]
        x, multipliers = ca.MX.sym("x", size), ca.MX.sym("weights", count)
        none, cost_weight = ca.MX.sym("none", 0), ca.MX.sym("cost_weight")
        gradient = np.zeros(size)
        for unknown, weight in self._cost:
            gradient[unknown] += weight
        slope: Symbol = ca.DM(gradient)
        cost = ca.dot(slope, x)
        parts = [_evaluate_block(block, x, multipliers) for block in self._blocks]
        values, jacobian_entries, hessian_entries = zip(*parts, strict=True)
        if damping:
            moved, every = x - ca.DM(self._unknowns[0]), np.arange(size)
            cost, slope = cost + damping / 2 * ca.sumsqr(moved), slope + damping * moved
            hessian_entries += (_Entries(ca.repmat(damping * cost_weight, size), every, every),)
        g = ca.vertcat(*values)
        jacobian, hessian = (
            _scattered(jacobian_entries, count, size),
            _scattered(hessian_entries, size, size),
        )
        problem: dict[str, Any] = {"x": x, "f": cost, "g": g}
        options: dict[str, Any] = {
            "grad_f": ca.Function("grad_f", [x, none], [cost, slope]),
            "jac_g": ca.Function("jac_g", [x, none], [g, jacobian]),
            "hess_lag": ca.Function("hess_lag", [x, none, cost_weight, multipliers], [hessian]),
            "no_nlp_grad": True,
            "calc_lam_p": False,
            "print_time": False,
            "show_eval_warnings": False,
            "iteration_callback": callback,
            "ipopt": ipopt,
        }
        return ca.nlpsol("program", "ipopt", problem, options)


def _snapped(bounds: Array) -> tuple[Array, Array]:
    """Bounds too close for IPOPT to start strictly between them become one value."""
    low, high = bounds
    is_narrow = np.abs(high - low) < _NARROWEST * np.maximum(np.abs(low), 1.0)
    return low, np.where(is_narrow, low, high)


def _is_well_posed(guess: Array, low: Array, high: Array, least: Array, most: Array) -> bool:
    """Whether IPOPT can take the program: it ends the process if it starts exactly on a bound.

    That happens with more equations than free unknowns, since it then frees the fixed ones between
    bounds that are equal.
    """
    ordered = (low <= high).all() and (least <= most).all()
    determined = np.count_nonzero(least == most) <= np.count_nonzero(low < high)
    return bool(ordered and determined and (np.abs(guess) < _LARGEST_GUESS).all())


class _Entries(NamedTuple):
    values: Symbol
    rows: Indices
    columns: Indices


def _evaluate_block(
    block: _Block, x: Symbol, multipliers: Symbol
) -> tuple[Symbol, _Entries, _Entries]:
    """A block's values, and its entries in the Jacobian and in the Hessian's upper triangle."""
    term, unknowns, copies = block.term, block.unknowns, len(block.rows)
    inputs = ca.reshape(x[unknowns.ravel().tolist()], -1, copies)
    own_multipliers = ca.reshape(multipliers[block.rows.ravel().tolist()], -1, copies)
    arguments = inputs, block.parameters(inputs)
    jacobian_entries = term.jacobian.map(copies)(*arguments)
    hessian_entries = term.hessian.map(copies)(*arguments, own_multipliers)
    row, column = term.jacobian_entries
    first, second = (unknowns[:, entries] for entries in term.hessian_entries)
    return (
        ca.vec(term.value.map(copies)(*arguments)),
        _Entries(jacobian_entries, block.rows[:, row], unknowns[:, column]),
        _Entries(hessian_entries, np.minimum(first, second), np.maximum(first, second)),
    )


def _scattered(blocks: tuple[_Entries, ...], height: int, width: int) -> Symbol:
    """Assemble a sparse matrix, adding entries that share a row and a column."""
    flat_indices = np.concatenate(
        [(block.columns * height + block.rows).ravel() for block in blocks]
    )
    distinct, slots = np.unique(flat_indices, return_inverse=True)
    starts = np.searchsorted(distinct, height * np.arange(width + 1))
    pattern = ca.Sparsity(height, width, starts.tolist(), (distinct % height).tolist())
    adding = ca.Sparsity(len(distinct), len(slots), list(range(len(slots) + 1)), slots.tolist())
    values = ca.vertcat(*(ca.vec(block.values) for block in blocks))
    return ca.sparsity_cast(ca.mtimes(ca.DM(adding, 1.0), values), pattern)


_DIFFERENCE = Term(lambda x, _: x[1] - x[0], 2)
