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
from workbench.solvers.flight import Verification

ROUGH = Effort(integration=1e-7, residual=2e-6)
# Switches need a finer integration, since the gain may be nearly level for months.
SHARP = Effort(integration=1e-9, residual=1e-6, first_step=0.7, iterations=14, setbacks=3, rungs=3)
EXACT = Effort(integration=1e-12, residual=1e-9, least_step=1.0, iterations=12, setbacks=3)
SOLVED = np.empty(0)  # in place of `sweeps`, when a continuation starts from a solution

# What moving each unknown counts for in a descent: only dates and velocities do.
_METRIC = np.zeros(p.COLUMNS)
_METRIC[p.LEAVING : p.END] = 1.0
_METRIC[[p.START, p.END]] = DATE_SCALE
_LOOSEST, _STIFFEST = 1e-5, 1e6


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
    def has_choices(self) -> bool:
        """Whether any date or v-infinity is free."""
        return len(self.free) > 8 * len(self.z) - (self.problem.launch_mass == p.NO_CURVE)

    @property
    def unknowns(self) -> Array:
        """All that is needed to fly it again."""
        z = self.z.copy()
        z[0, p.WIDTH_LEFT] = self.settings.width
        return z

    def replayed(self, logs: Array | None = None) -> Replay:
        """Fly it again at a tighter tolerance."""
        logs = np.empty((len(self.z), 0, LOG_COLUMNS)) if logs is None else logs
        return replay(self.problem, self.settings._replace(stiffness=0.0), self.z, self.free, logs)

    def verification(self) -> Verification:
        flown = self.replayed()
        return Verification(
            flown.position_miss, flown.velocity_miss, {"largest": flown.residuals.max()}
        )

    def towards(
        self,
        settings: Settings | None = None,
        goal: Array | None = None,
        sweeps: Array = SOLVED,
        effort: Effort = ROUGH,
    ) -> Outcome:
        """Continue as far as possible to other settings, or to other fixed unknowns."""
        goal = self.z if goal is None else goal
        last = settings or self.settings
        return follow(self.problem, self.free, self.z, goal, self.settings, last, sweeps, effort)

    def at(self, outcome: Outcome) -> Self:
        return type(self)(
            self.problem, self.free, outcome.z, outcome.settings, outcome.ends, outcome.cost
        )

    def moved(
        self,
        goal: Array | None = None,
        sweeps: Array = SOLVED,
        effort: Effort = ROUGH,
        **settings: float,
    ) -> Self | None:
        """The solution at the end of a continuation, if it gets there."""
        outcome = self.towards(self.settings._replace(**settings), goal, sweeps, effort)
        return self.at(outcome) if outcome.reached == 1 else None

    def resolved(self, effort: Effort = ROUGH) -> Self | None:
        """The nearest solution, for a point that is not quite one."""
        return self.moved(sweeps=np.full(len(self.z), math.nan), effort=effort)

    def given(self, **settings: float) -> Self:
        """The same unknowns under other settings, not solved again."""
        return replace(self, settings=self.settings._replace(**settings))

    def holding(self, held: np.ndarray) -> Self:
        """The same point with the unknowns of a boolean table fixed."""
        return replace(self, free=self.free[~held.ravel()[self.free]])

    def descended(self, patience: Patience) -> Self:
        """Improve the free dates and v-infinities by proximal steps.

        Each step solves the optimality conditions with springs that tie those unknowns to their
        last values. Stiff springs give a short step downhill; slack ones give Newton's step.
        """
        if not self.has_choices:
            return self
        best, stiffness = self, self.settings.stiffness
        noise = 3 * patience.effort.residual
        for _ in range(patience.steps):
            tied = best.given(stiffness=stiffness)
            trial = tied.moved(effort=patience.effort)
            if trial is None and patience.detour:
                trial = tied.resolved(patience.detour)
            if trial is None or trial.cost > best.cost + noise:
                stiffness *= 6
                if stiffness > _STIFFEST:
                    break
                continue
            gradient = stiffness * np.linalg.norm((trial.z - best.z) * _METRIC)
            best = trial
            if gradient < patience.gradient and stiffness < 10:
                break
            stiffness = max(stiffness / 3, _LOOSEST)
        return best
