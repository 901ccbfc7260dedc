"""A solution of the shooting problem, with continuation and the proximal point method.

`descend` optimises the free dates, v-infinities and burn impulses x. Each step solves the
optimality conditions of

    x_next = argmin J(x) + rho |x - x_last|^2 / 2

so that rho |x_next - x_last| is the size of the gradient. A large `proximal_weight` rho gives a
short step downhill, and a small one Newton's step. It is divided by 3 after a success, and
multiplied by 6 after a failure.

Rockafellar (1976), "Monotone operators and the proximal point algorithm", SIAM Journal on Control
and Optimization 14, 877-898.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from workbench.kernels.indirect import problem as p
from workbench.kernels.indirect.arc import MASS, SWEPT
from workbench.kernels.indirect.boundary_conditions import DATE_SCALE
from workbench.kernels.indirect.continuation import ContinuationResult, follow_path
from workbench.kernels.indirect.flight.switching import LOG_COLUMNS, LOG_SWITCHING, LOG_TIME
from workbench.kernels.indirect.limits.launch import FULL_MASS
from workbench.kernels.indirect.newton import ContinuationOptions
from workbench.kernels.indirect.problem import Problem, Settings
from workbench.kernels.indirect.replay import Replay, replay
from workbench.kernels.indirect.shooting import NOT_FLOWN, Flown
from workbench.kernels.indirect.thrusters.modes import EXACT_MODES
from workbench.kernels.jit import Array, Indices
from workbench.solvers.lowthrust.indirect import burn_schedule
from workbench.solvers.lowthrust.indirect.interruption import report_shots
from workbench.solvers.trajectory import Geometry, Verification

# Tolerances for a smoothed throttle (ROUGH), a bang-bang one (SHARP) and the result (EXACT).
ROUGH = ContinuationOptions(integration=1e-7, residual=2e-6)
# Switches need a finer integration, since the switching function may be nearly flat for months.
SHARP = ContinuationOptions(
    integration=1e-9, residual=1e-6, first_step=0.7, iterations=14, backtracks=3, approach_steps=3
)
EXACT = ContinuationOptions(
    integration=1e-12, residual=1e-9, least_step=1.0, iterations=12, backtracks=3
)
_NEARLY_THERE = 0.999  # of a continuation's path
STATIONARY = 1e-4  # the largest residual of an optimality condition that counts as met

# The weight of each unknown in the length of a step: only dates and v-infinities count.
_METRIC = np.zeros(p.COLUMNS)
_METRIC[p.LEAVING : p.END] = 1.0
_METRIC[[p.START, p.END]] = DATE_SCALE
_MIN_PROXIMAL_WEIGHT, _MAX_PROXIMAL_WEIGHT = 1e-5, 1e6
_LOG_ROWS = 2048
_ARC_REMOVAL = SHARP._replace(
    residual=1e-7, first_step=1.0, least_step=0.1, evaluations=30, approach_steps=0
)


class DescentOptions(NamedTuple):
    """When a descent ends: at this gradient of the cost, or after this many steps."""

    gradient: float
    steps: int
    options: ContinuationOptions = ROUGH._replace(least_step=1.0)
    # For a step that Newton's method cannot take at once.
    fallback: ContinuationOptions | None = None


@dataclass(frozen=True, slots=True)
class ShootingSolution:
    """The unknowns `z` of a problem, the indices of the free ones, and the settings they solve."""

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
    def launch_mass(self) -> float:
        return self.z[0, p.START_MASS]

    @property
    def propellant(self) -> float:
        return self.launch_mass + self.mass_change - self.final_mass

    @property
    def mass_change(self) -> float:
        return sum(self.problem.legs["mass_change"].tolist())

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
    def may_lighten(self) -> bool:
        """Whether less may be launched than the launcher lifts."""
        return self.problem.launch.least_mass != FULL_MASS

    @property
    def is_flyable(self) -> bool:
        """Whether its smoothing neither blends the modes of thrusters nor eases a limit."""
        problem, settings = self.problem, self.settings
        blends = not problem.engine.is_ideal and settings.smoothing > EXACT_MODES
        return not (blends or (problem.min_sun_distance and settings.sun_penalty))

    @property
    def has_free_boundary(self) -> bool:
        """Whether any date or v-infinity is free."""
        count = len(self.free)
        if self.is_scheduled or self.problem.min_sun_distance:
            count = int(np.count_nonzero(self.free % self.z.shape[1] < p.TOUCHES))
        return count > 8 * len(self.z) - (
            self.may_lighten or self.problem.launch_mass == p.NO_CURVE
        )

    @property
    def is_scheduled(self) -> bool:
        """Whether the switching times are among the unknowns."""
        return self.z.shape[1] > p.COLUMNS

    @property
    def schedule(self) -> Array:
        """The unknowns as `burn_schedule` takes them."""
        return burn_schedule.without_coasts(self.z, self.problem.legs)

    @property
    def has_vanished_arc(self) -> bool:
        return self.is_scheduled and burn_schedule.has_vanished_arc(self.schedule)

    def with_schedule(self, schedule: Array) -> Self:
        """The same problem with other burns; not solved."""
        return self.with_unknowns(burn_schedule.without_coasts(schedule, self.problem.legs, -1.0))

    def replayed(self, logs: Array | None = None) -> Replay:
        """Fly it again at a tighter tolerance."""
        logs = self._no_logs if logs is None else logs
        return replay(
            self.problem, self.settings._replace(proximal_weight=0.0), self.z, self.free, logs
        )

    def sampled(self) -> tuple[Replay, list[Array]]:
        """The replay and each leg's samples, of which there are none if it cannot be flown."""
        flown = self.replayed(logs := np.empty((len(self.z), _LOG_ROWS, LOG_COLUMNS)))
        if flown.rows.max() > _LOG_ROWS:
            flown = self.replayed(logs := np.empty((len(self.z), flown.rows.max(), LOG_COLUMNS)))
        kept: list[Array] = [log[:count] for log, count in zip(logs, flown.rows, strict=True)]
        for log, (start, end) in zip(
            kept, self.schedule[:, [p.START, p.END]].tolist(), strict=True
        ):
            _mark_forced_coasts(log, start, end)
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
        earlier: Flown = NOT_FLOWN,
    ) -> ContinuationResult:
        """Continue as far as possible to other settings, or to other fixed unknowns.

        If the unknowns are not yet a solution, `sweeps` gives the angle that each leg should sweep.
        `earlier` is the shot of a continuation that ended here, which saves flying it again.
        """
        goal, last = self.z if goal is None else goal, settings or self.settings
        aim = (self._known_sweeps, True) if sweeps is None else (sweeps, False)
        outcome = follow_path(
            self.problem,
            self.free,
            self.z,
            goal,
            self.settings,
            last,
            *aim,
            options,
            self._no_logs,
            earlier,
        )
        report_shots(outcome.evaluations)
        is_stalled = _NEARLY_THERE < outcome.reached < 1 and outcome.cost <= options.max_cost
        if is_stalled and options.integration > SHARP.integration:
            # The goal's tolerance may be below the noise of a rough integration.
            finer = options._replace(integration=SHARP.integration)
            again = self.continue_towards(settings, goal, sweeps, finer)
            return again if again.reached == 1 else outcome
        return outcome

    @property
    def _no_logs(self) -> Array:
        return np.empty((len(self.z), 0, LOG_COLUMNS))

    @property
    def _known_sweeps(self) -> Array:
        return self.sweeps.copy() if self.ends.size else np.full(len(self.z), math.nan)

    def at(self, outcome: ContinuationResult) -> Self:
        """The solution at which a continuation stopped."""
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
        """The nearest solution, for unknowns that are not quite one."""
        return self.continued(sweeps=self._known_sweeps, options=options)

    def with_settings(self, **settings: float) -> Self:
        """The same unknowns under other settings, not solved again."""
        changed = self.settings._replace(**settings)
        return type(self)(
            self.problem, self.free, self.z, changed, self.ends, self.cost, self.check
        )

    def with_unknowns(self, z: Array) -> Self:
        """The same problem with another table, with or without switching times; not solved."""
        free = self.free
        if self.is_scheduled or z.shape != self.z.shape or self.problem.min_sun_distance:
            free = burn_schedule.free_in(z, free, self.z.shape[1])
        return type(self)(self.problem, free, z, self.settings, self.ends, self.cost)

    def without_vanished(self, before: Self) -> Self | None:
        """Remove the arcs that the step from `before` has shrunk to nothing, and solve again."""
        solution: Self | None = self
        while solution and solution.has_vanished_arc:
            before = before.with_schedule(
                burn_schedule.until_an_arc_vanishes(before.schedule, solution.schedule)
            )
            solution = replace(before, settings=self.settings).corrected(_ARC_REMOVAL)
        return solution

    def with_fixed(self, fixed: np.ndarray) -> Self:
        """The same solution, with the unknowns that a boolean table marks fixed."""
        return replace(self, free=self.free[~fixed.ravel()[self.free]])

    def descend(self, descent: DescentOptions, earlier: Flown = NOT_FLOWN) -> Self:
        """Improve the free dates, v-infinities and burns by proximal steps."""
        if not (self.has_free_boundary or self.is_scheduled):
            return self
        best, proximal_weight = self, self.settings.proximal_weight
        noise = 3 * descent.options.residual
        for _ in range(descent.steps):
            regularised = best.with_settings(proximal_weight=proximal_weight)
            outcome = regularised.continue_towards(options=descent.options, earlier=earlier)
            trial = stepped = regularised.at(outcome) if outcome.reached == 1 else None
            if trial is None and descent.fallback:
                trial = regularised.corrected(descent.fallback)
            step_length = trial._distance(best) if trial else math.nan
            trial = trial and trial.without_vanished(best)
            if trial is None or trial.cost > best.cost + noise:
                proximal_weight *= 6
                if proximal_weight > _MAX_PROXIMAL_WEIGHT:
                    break
                continue
            best, gradient = trial, proximal_weight * step_length
            earlier = outcome.shot if trial is stepped else NOT_FLOWN
            if gradient < descent.gradient and proximal_weight < 10:
                break
            proximal_weight = max(proximal_weight / 3, _MIN_PROXIMAL_WEIGHT)
        return best

    def _distance(self, other: Self) -> float:
        """The length of a step, in the norm of the proximal term."""
        distance = math.hypot(*((self.z - other.z)[:, : p.COLUMNS] * _METRIC).ravel().tolist())
        if self.may_lighten:
            distance = math.hypot(distance, self.launch_mass - other.launch_mass)
        if not self.is_scheduled:
            return distance
        impulses = self.problem.engine.thrust * burn_schedule.burn_changes(other.z, self.z)
        return math.hypot(distance, *impulses)


def _mark_forced_coasts(log: Array, first: float, last: float) -> None:
    """Keep the switching function from asking for thrust outside these two times."""
    times, switching = log[:, LOG_TIME], log[:, LOG_SWITCHING]
    if len(log) and times[0] < first:
        forced = switching[: times.searchsorted(first) + 1]
        forced.clip(max=0.0, out=forced)
    if len(log) and times[-1] > last:
        forced = switching[times.searchsorted(last, "right") - 1 :]
        forced.clip(max=0.0, out=forced)
