"""A solution of a route under some relaxation, and the moves from one solution to another."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from workbench.kernels.indirect import problem as p
from workbench.kernels.indirect.boundary_conditions import DATE_SCALE
from workbench.kernels.indirect.continuation import ContinuationResult, follow_path
from workbench.kernels.indirect.costate_equations import MASS, SWEPT
from workbench.kernels.indirect.newton import ContinuationOptions
from workbench.kernels.indirect.problem import Problem, Settings
from workbench.kernels.indirect.replay import Replay, replay
from workbench.kernels.indirect.switching import LOG_COLUMNS
from workbench.kernels.jit import Array, Indices
from workbench.solvers.lowthrust.indirect import burn_schedule
from workbench.solvers.trajectory import Geometry, Verification

ROUGH = ContinuationOptions(integration=1e-7, residual=2e-6)
# Switches need a finer integration, since the gain may be nearly level for months.
SHARP = ContinuationOptions(
    integration=1e-9, residual=1e-6, first_step=0.7, iterations=14, backtracks=3, approach_steps=3
)
EXACT = ContinuationOptions(
    integration=1e-12, residual=1e-9, least_step=1.0, iterations=12, backtracks=3
)
STATIONARY = 1e-4  # the largest residual of an optimality condition that counts as met

# What moving each unknown counts for in a descent: only dates and velocities do.
_METRIC = np.zeros(p.COLUMNS)
_METRIC[p.LEAVING : p.END] = 1.0
_METRIC[[p.START, p.END]] = DATE_SCALE
_LOOSEST, _STIFFEST = 1e-5, 1e6
_LOG_ROWS = 2048
_CLOSING = SHARP._replace(
    residual=1e-7, first_step=1.0, least_step=0.1, evaluations=30, approach_steps=0
)


class DescentOptions(NamedTuple):
    """When a descent ends: at this gradient of the cost, or after this many steps."""

    gradient: float
    steps: int
    options: ContinuationOptions = ROUGH._replace(least_step=1.0)
    fallback: ContinuationOptions | None = (
        None  # for a step that Newton's method cannot take at once
    )


@dataclass(frozen=True, slots=True)
class ShootingSolution:
    problem: Problem
    free: Indices
    z: Array
    settings: Settings
    ends: Array  # the final state of each leg
    cost: float = math.nan
    check: Verification | None = None  # once it has been polished

    @property
    def final_mass(self) -> float:
        return self.ends[-1, MASS]

    @property
    def propellant(self) -> float:
        return self.z[0, p.START_MASS] - self.final_mass

    @property
    def duration(self) -> float:
        return self.z[-1, p.END] - self.z[0, p.START]

    @property
    def sweeps(self) -> Array:
        return self.ends[:, SWEPT]

    @property
    def geometry(self) -> Geometry:
        z = self.z
        leaving, arriving = z[:, p.LEAVING : p.START], z[:, p.ARRIVING : p.END]
        return Geometry(z[:, p.START], z[:, p.END], self.sweeps, leaving, arriving)

    @property
    def has_free_boundary(self) -> bool:
        """Whether any date or v-infinity is free."""
        count = len(self.free)
        if self.is_scheduled:
            count = int(np.count_nonzero(self.free % self.z.shape[1] < p.COLUMNS))
        return count > 8 * len(self.z) - (self.problem.launch_mass == p.NO_CURVE)

    @property
    def is_scheduled(self) -> bool:
        """Whether the switching times are among the unknowns."""
        return self.z.shape[1] > p.COLUMNS

    def replayed(self, logs: Array | None = None) -> Replay:
        """Fly it again at a tighter tolerance."""
        logs = np.empty((len(self.z), 0, LOG_COLUMNS)) if logs is None else logs
        return replay(
            self.problem, self.settings._replace(proximal_weight=0.0), self.z, self.free, logs
        )

    def sampled(self) -> tuple[Replay, list[Array]]:
        """The replay and each leg's samples, of which there are none if it cannot be flown."""
        flown = self.replayed(logs := np.empty((len(self.z), _LOG_ROWS, LOG_COLUMNS)))
        if flown.rows.max() > _LOG_ROWS:
            flown = self.replayed(logs := np.empty((len(self.z), flown.rows.max(), LOG_COLUMNS)))
        kept: list[Array] = [log[:count] for log, count in zip(logs, flown.rows, strict=True)]
        return flown, kept if flown.rows.all() else []

    def logs(self) -> list[Array]:
        return self.sampled()[1]

    def verification(self) -> Verification:
        flown = self.replayed()
        return Verification(
            flown.position_miss, flown.velocity_miss, {"largest": flown.residuals.max()}
        )

    def continue_towards(
        self,
        settings: Settings | None = None,
        goal: Array | None = None,
        sweeps: Array | None = None,
        options: ContinuationOptions = ROUGH,
    ) -> ContinuationResult:
        """Continue as far as possible to other settings, or to other fixed unknowns.

        A point that is not a solution is given the `sweeps` that it should have.
        """
        goal, last = self.z if goal is None else goal, settings or self.settings
        aim = (self._known_sweeps, True) if sweeps is None else (sweeps, False)
        return follow_path(
            self.problem, self.free, self.z, goal, self.settings, last, *aim, options
        )

    @property
    def _known_sweeps(self) -> Array:
        return self.sweeps.copy() if self.ends.size else np.full(len(self.z), math.nan)

    def at(self, outcome: ContinuationResult) -> Self:
        return type(self)(
            self.problem, self.free, outcome.z, outcome.settings, outcome.ends, outcome.cost
        )

    def continued(
        self,
        goal: Array | None = None,
        sweeps: Array | None = None,
        options: ContinuationOptions = ROUGH,
        **settings: float,
    ) -> Self | None:
        """The solution at the end of a continuation, if it gets there."""
        outcome = self.continue_towards(self.settings._replace(**settings), goal, sweeps, options)
        return self.at(outcome) if outcome.reached == 1 else None

    def corrected(self, options: ContinuationOptions = ROUGH) -> Self | None:
        """The nearest solution, for a point that is not quite one."""
        return self.continued(sweeps=self._known_sweeps, options=options)

    def with_settings(self, **settings: float) -> Self:
        """The same unknowns under other settings, not solved again."""
        return replace(self, settings=self.settings._replace(**settings))

    def with_unknowns(self, z: Array) -> Self:
        """The same problem with another table, with or without switching times; not solved."""
        free = burn_schedule.free_in(z, self.free, self.z.shape[1])
        return replace(self, z=z, free=free, check=None)

    def without_vanished(self, before: Self) -> Self | None:
        """If a step from another point has left arcs of no length, a solution without them."""
        solution: Self | None = self
        while solution and burn_schedule.has_vanished_arc(solution.z):
            before = before.with_unknowns(burn_schedule.until_an_arc_vanishes(before.z, solution.z))
            solution = replace(before, settings=self.settings).corrected(_CLOSING)
        return solution

    def with_fixed(self, held: np.ndarray) -> Self:
        """The same point with the unknowns of a boolean table fixed."""
        return replace(self, free=self.free[~held.ravel()[self.free]])

    def descend(self, descent: DescentOptions) -> Self:
        """Improve the free dates, v-infinities and burns by proximal steps.

        Each step solves the optimality conditions with springs that tie those unknowns to their
        last values. Stiff springs give a short step downhill; slack ones give Newton's step.
        """
        if not (self.has_free_boundary or self.is_scheduled):
            return self
        best, proximal_weight = self, self.settings.proximal_weight
        noise = 3 * descent.options.residual
        for _ in range(descent.steps):
            tied = best.with_settings(proximal_weight=proximal_weight)
            trial = tied.continued(options=descent.options)
            if trial is None and descent.fallback:
                trial = tied.corrected(descent.fallback)
            move = trial._distance(best) if trial else math.nan
            trial = trial and trial.without_vanished(best)
            if trial is None or trial.cost > best.cost + noise:
                proximal_weight *= 6
                if proximal_weight > _STIFFEST:
                    break
                continue
            best, gradient = trial, proximal_weight * move
            if gradient < descent.gradient and proximal_weight < 10:
                break
            proximal_weight = max(proximal_weight / 3, _LOOSEST)
        return best

    def _distance(self, other: Self) -> float:
        """The length of a step, as the springs feel it."""
        distance = float(np.linalg.norm((self.z - other.z)[:, : p.COLUMNS] * _METRIC))
        if not self.is_scheduled:
            return distance
        impulses = self.problem.engine.thrust * burn_schedule.burn_changes(other.z, self.z)
        return math.hypot(distance, *impulses)
