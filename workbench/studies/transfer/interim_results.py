"""The best flight so far, to show while a search goes on."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import xarray as xr

from workbench.errors import NoSolution
from workbench.runtime.job import Job, Progress
from workbench.solvers.lowthrust.indirect.finishing import to_bang_bang
from workbench.solvers.lowthrust.indirect.homotopy import exact_settings, objective_value
from workbench.solvers.lowthrust.indirect.problem_setup import problem_of
from workbench.solvers.lowthrust.indirect.sampling import flight_of
from workbench.solvers.lowthrust.indirect.shooting_solution import EXACT, ShootingSolution
from workbench.solvers.problem import Route
from workbench.solvers.trajectory import ALLOWED_MISS, Flight

_UNFINISHED = "The search has not ended: this trajectory flies, but it is not yet optimal."


@dataclass
class InterimResults:
    route: Route
    as_result: Callable[[Flight], xr.Dataset]
    _least: float = math.inf
    _result: Callable[[], xr.Dataset] | None = None

    def offer(self, smoothed: ShootingSolution) -> None:
        """Keep a smoothed flight if it is the best yet, fits the tank and passes its audit."""
        if objective_value(smoothed) >= self._least or not self.route.fits_tank(
            smoothed.propellant
        ):
            return
        real = replace(smoothed, problem=problem_of(self.route)).with_settings(proximal_weight=1e4)
        solution = real.corrected(EXACT._replace(least_step=0.05, evaluations=40))
        if solution and not solution.is_flyable:
            solution = to_bang_bang(solution, exact_settings(self.route))
        if solution and solution.verification().within(*ALLOWED_MISS["indirect"]):
            with suppress(NoSolution):  # building a result audits it
                result = self.as_result(
                    replace(flight_of(self.route, solution), notes=(_UNFINISHED,))
                )
                self._least, self._result = objective_value(smoothed), result.copy

    def shown_by(self, job: Job) -> Job:
        """The same job, with the latest interim result in its progress reports."""

        def report(progress: Progress) -> None:
            if job.on_progress:
                job.on_progress(progress._replace(partial=self._result))

        return replace(job, on_progress=report)
