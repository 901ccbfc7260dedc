"""The best flight so far, to show while a search goes on."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import xarray as xr

from workbench.errors import NoSolution
from workbench.solvers.flight import ALLOWED_MISS, Flight
from workbench.solvers.indirect.flights import flight_of
from workbench.solvers.indirect.ladder import merit
from workbench.solvers.indirect.point import EXACT, Point
from workbench.solvers.indirect.posing import problem_of
from workbench.solvers.route import Route
from workbench.studies.job import Job, Progress

_UNFINISHED = "The search has not ended: this trajectory flies, but it is not yet optimal."


@dataclass
class Drafts:
    route: Route
    as_result: Callable[[Flight], xr.Dataset]
    _least: float = math.inf
    _result: Callable[[], xr.Dataset] | None = None

    def offer(self, smoothed: Point) -> None:
        """Keep a smoothed flight if it is the best yet, fits the tank and passes its audit."""
        tank = self.route.propellant_limit
        if merit(smoothed) >= self._least or (tank is not None and smoothed.propellant > tank):
            return
        real = replace(smoothed, problem=problem_of(self.route)).given(stiffness=1e4)
        point = real.resolved(EXACT._replace(least_step=0.05, flights=40))
        if point and point.verification().within(*ALLOWED_MISS["indirect"]):
            with suppress(NoSolution):  # building a result audits it
                result = self.as_result(replace(flight_of(self.route, point), notes=(_UNFINISHED,)))
                self._least, self._result = merit(smoothed), result.copy

    def shown_by(self, job: Job) -> Job:
        """The same job, with the latest draft in its reports."""

        def report(progress: Progress) -> None:
            if job.on_progress:
                job.on_progress(progress._replace(partial=self._result))

        return replace(job, on_progress=report)
