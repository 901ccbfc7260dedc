"""A solution of a route under some relaxation, and the moves from one solution to another."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from workbench.kernels.compiled import Array, Indices
from workbench.kernels.indirect import problem as p
from workbench.kernels.indirect.conditions import DATE_SCALE
from workbench.kernels.indirect.continuation import Outcome, follow
from workbench.kernels.indirect.dynamics import MASS, SWEPT
from workbench.kernels.indirect.newton import Effort
from workbench.kernels.indirect.problem import Problem, Settings
from workbench.kernels.indirect.replay import Replay, replay
from workbench.kernels.indirect.switching import LOG_COLUMNS
from workbench.solvers.distinction import Outline
from workbench.solvers.flight import Verification
from workbench.solvers.indirect import schedule

ROUGH = Effort(integration=1e-7, residual=2e-6)
# Switches need a finer integration, since the gain may be nearly level for months.
SHARP = Effort(integration=1e-9, residual=1e-6, first_step=0.7, iterations=14, setbacks=3, rungs=3)
EXACT = Effort(integration=1e-12, residual=1e-9, least_step=1.0, iterations=12, setbacks=3)
STATIONARY = 1e-4  # the largest residual of an optimality condition that counts as met

# What moving each unknown counts for in a descent: only dates and velocities do.
_METRIC = np.zeros(p.COLUMNS)
_METRIC[p.LEAVING : p.END] = 1.0
_METRIC[[p.START, p.END]] = DATE_SCALE
_LOOSEST, _STIFFEST = 1e-5, 1e6
_LOG_ROWS = 2048
_CLOSING = SHARP._replace(residual=1e-7, first_step=1.0, least_step=0.1, flights=30, rungs=0)


class Patience(NamedTuple):
    """When a descent ends: at this gradient of the cost, or after this many steps."""

    gradient: float
    steps: int
    effort: Effort = ROUGH._replace(least_step=1.0)
    detour: Effort | None = None  # for a step that Newton's method cannot take at once


@dataclass(frozen=True, slots=True)
class Point:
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
    def outline(self) -> Outline:
        z = self.z
        leaving, arriving = z[:, p.LEAVING : p.START], z[:, p.ARRIVING : p.END]
        return Outline(z[:, p.START], z[:, p.END], self.sweeps, leaving, arriving)

    @property
    def has_choices(self) -> bool:
        """Whether any date or v-infinity is free."""
        count = len(self.free)
        if self.is_scheduled:
            count = int(np.count_nonzero(self.free % self.z.shape[1] < p.COLUMNS))
        return count > 8 * len(self.z) - (self.problem.launch_mass == p.NO_CURVE)

    @property
    def is_scheduled(self) -> bool:
        """Whether the switching times are among the unknowns."""
        return self.z.shape[1] > p.COLUMNS

    @property
    def unknowns(self) -> Array:
        """All that is needed to fly it again."""
        z = self.z.copy()
        z[0, p.WIDTH_LEFT] = self.settings.width
        z[0, p.RESERVE_LEFT] = self.settings.reserve if self.settings.width else 0.0
        return z

    def replayed(self, logs: Array | None = None) -> Replay:
        """Fly it again at a tighter tolerance."""
        logs = np.empty((len(self.z), 0, LOG_COLUMNS)) if logs is None else logs
        return replay(self.problem, self.settings._replace(stiffness=0.0), self.z, self.free, logs)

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

    def towards(
        self,
        settings: Settings | None = None,
        goal: Array | None = None,
        sweeps: Array | None = None,
        effort: Effort = ROUGH,
    ) -> Outcome:
        """Continue as far as possible to other settings, or to other fixed unknowns.

        A point that is not a solution is given the `sweeps` that it should have.
        """
        goal, last = self.z if goal is None else goal, settings or self.settings
        aim = (self._known_sweeps, True) if sweeps is None else (sweeps, False)
        return follow(self.problem, self.free, self.z, goal, self.settings, last, *aim, effort)

    @property
    def _known_sweeps(self) -> Array:
        return self.sweeps.copy() if self.ends.size else np.full(len(self.z), math.nan)

    def at(self, outcome: Outcome) -> Self:
        return type(self)(
            self.problem, self.free, outcome.z, outcome.settings, outcome.ends, outcome.cost
        )

    def moved(
        self,
        goal: Array | None = None,
        sweeps: Array | None = None,
        effort: Effort = ROUGH,
        **settings: float,
    ) -> Self | None:
        """The solution at the end of a continuation, if it gets there."""
        outcome = self.towards(self.settings._replace(**settings), goal, sweeps, effort)
        return self.at(outcome) if outcome.reached == 1 else None

    def resolved(self, effort: Effort = ROUGH) -> Self | None:
        """The nearest solution, for a point that is not quite one."""
        return self.moved(sweeps=self._known_sweeps, effort=effort)

    def given(self, **settings: float) -> Self:
        """The same unknowns under other settings, not solved again."""
        return replace(self, settings=self.settings._replace(**settings))

    def with_unknowns(self, z: Array) -> Self:
        """The same problem with another table, with or without switching times; not solved."""
        free = schedule.free_in(z, self.free, self.z.shape[1])
        return replace(self, z=z, free=free, check=None)

    def without_vanished(self, before: Self) -> Self | None:
        """If a step from another point has left arcs of no length, a solution without them."""
        point: Self | None = self
        while point and schedule.has_vanished_arc(point.z):
            before = before.with_unknowns(schedule.until_an_arc_vanishes(before.z, point.z))
            point = replace(before, settings=self.settings).resolved(_CLOSING)
        return point

    def holding(self, held: np.ndarray) -> Self:
        """The same point with the unknowns of a boolean table fixed."""
        return replace(self, free=self.free[~held.ravel()[self.free]])

    def descended(self, patience: Patience) -> Self:
        """Improve the free dates, v-infinities and burns by proximal steps.

        Each step solves the optimality conditions with springs that tie those unknowns to their
        last values. Stiff springs give a short step downhill; slack ones give Newton's step.
        """
        if not (self.has_choices or self.is_scheduled):
            return self
        best, stiffness = self, self.settings.stiffness
        noise = 3 * patience.effort.residual
        for _ in range(patience.steps):
            tied = best.given(stiffness=stiffness)
            trial = tied.moved(effort=patience.effort)
            if trial is None and patience.detour:
                trial = tied.resolved(patience.detour)
            move = trial._distance(best) if trial else math.nan
            trial = trial and trial.without_vanished(best)
            if trial is None or trial.cost > best.cost + noise:
                stiffness *= 6
                if stiffness > _STIFFEST:
                    break
                continue
            best, gradient = trial, stiffness * move
            if gradient < patience.gradient and stiffness < 10:
                break
            stiffness = max(stiffness / 3, _LOOSEST)
        return best

    def _distance(self, other: Self) -> float:
        """The length of a step, as the springs feel it."""
        distance = float(np.linalg.norm((self.z - other.z)[:, : p.COLUMNS] * _METRIC))
        if not self.is_scheduled:
            return distance
        impulses = self.problem.engine.thrust * schedule.burn_changes(other.z, self.z)
        return math.hypot(distance, *impulses)
