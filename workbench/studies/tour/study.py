"""From a `tour` mission to its result, and from that to another of its tours."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import NoSolution, Status, Stopped
from workbench.mission.schemas.tour import TourMission
from workbench.results.dataset import mission_of, sky_of
from workbench.results.solutions import stored_solution
from workbench.runtime.job import Job
from workbench.runtime.time_limit import limited
from workbench.sky.directory import Sky, display_name
from workbench.solvers.lowthrust.indirect.interruption import interruptible
from workbench.solvers.search.methods import SolveOptions, reopened, solutions
from workbench.solvers.search.tours.ends import Reference
from workbench.solvers.search.tours.problem import TourRules
from workbench.solvers.search.tours.region import region_of
from workbench.solvers.search.tours.rounds import TourSearch
from workbench.solvers.search.tours.solving import Tour, flight_of_tour, route_through
from workbench.solvers.search.workers import Mapper
from workbench.solvers.trajectory import Flight
from workbench.studies.tour.failures import failure_of
from workbench.studies.tour.problem_setup import effort_of, posed, straight_to_target
from workbench.studies.tour.variables import TourResults
from workbench.studies.transfer.study import alternative_number

_MOST_REFERENCES, _REFERENCE_MARGIN = 4, 1.5  # the margin is a factor on the least propellant
_MOST_TOURS, _LEGS_FINISHED = 12, 100
_BETTER_FAILED = "A better tour seems to exist, but did not converge; try another search.seed."
_UNFINISHED = "The search has not ended: this tour flies, but a better one may follow."


def run(mission: TourMission, sky: Sky, job: Job) -> xr.Dataset:
    timed = limited(job, mission.search.time_limit_s)
    rules, candidates, warnings = posed(mission, sky)
    effort = effort_of(mission, len(candidates.orbits))
    direct = _direct_flights(rules, job) if rules.has_target else []
    results = TourResults(mission, sky, rules, candidates, warnings, direct[0] if direct else None)
    region = region_of(rules, candidates, replace(job, checkpoint=None).mapper())
    references = [Reference.of(rules.route, flight) for flight in direct]
    rounds = _Rounds(job, timed, results)
    search = TourSearch(rules, candidates, region, references, effort, rounds.mapper)
    notes = []
    try:
        with interruptible(lambda shots: rounds.job.check_stop()):
            search.run()
    except Stopped:
        job.check_stop()
        notes = [
            f"search.time_limit_s ended the search after {search.done} of its rounds; "
            f"search.rounds = {search.done} repeats it with no limit."
        ]
    complete = [tour for tour in search.kept if rules.flybys in (None, tour.flybys)]
    with interruptible(lambda shots: job.check_stop()):
        if flights := _finished(complete, results, job):
            return results.of_search(flights, search.done, notes)
        raise failure_of(mission, search, bool(complete), job)


def _direct_flights(rules: TourRules, job: Job) -> list[Flight]:
    """The good ways to the target with no fly-by, which guide the beams."""
    try:
        flights = solutions(straight_to_target(rules), None, job, SolveOptions(alternatives=True))
    except NoSolution as failure:
        target = display_name(rules.route.stops[-1].body.name)
        reason = (
            f"No tour can end at {target}, which is out of reach even with no fly-by. {failure}"
        )
        raise NoSolution(reason, Status(failure.status)) from None
    most = _REFERENCE_MARGIN * (1 - flights[0].final_mass) + 0.01
    return [flight for flight in flights if 1 - flight.final_mass <= most][:_MOST_REFERENCES]


@dataclass
class _Rounds:
    """Gives each round its workers, and tells the caller of the best so far."""

    job: Job
    timed: Job  # the same, which also stops at the time limit
    results: TourResults
    _shown: Tour | None = None
    _so_far: Callable[[], xr.Dataset] | None = None

    def mapper(self, number: int, best: Tour | None) -> Mapper:
        if number > 1:  # the first round is short, and always ends
            self.job = self.timed
        if best is None:
            return self.job.mapper(f"Round {number}: ")
        if self.job.shows_partial and best is not self._shown:
            self._show(best, number - 1)
        mass_kg = best.final_mass * self.results.rules.route.mass_unit_kg
        standing = f"{best.flybys} fly-by{'s' * (best.flybys > 1)}, {mass_kg:.5g} kg"
        return self.job.mapper(f"Round {number} (best: {standing}): ", self._so_far)

    def _show(self, best: Tour, rounds: int) -> None:
        results, self._shown = self.results, best
        if results.rules.flybys in (None, best.flybys):
            flight = flight_of_tour(results.rules, False, results.task_of(best))
            if flight and results.passes_audit(flight):
                self._so_far = results.of_search([flight], rounds, [_UNFINISHED]).copy


def _finished(tours: list[Tour], results: TourResults, job: Job) -> list[Flight]:
    """The best tours that pass their audit, the best first."""
    most = min(max(_LEGS_FINISHED // (tours[0].flybys + 1), 2), _MOST_TOURS) if tours else 1
    for first in range(0, len(tours), most):
        tasks = [results.task_of(tour) for tour in tours[first : first + most]]
        # Which tours these are depends on the time limit, so no checkpoint may stand for them.
        mapper = replace(job, checkpoint=None).mapper()
        finish = partial(flight_of_tour, results.rules, True)
        flights = list(mapper("Finishing the best tours", finish, tasks))
        passed = [flight for flight in flights if flight and results.passes_audit(flight)]
        if passed:
            best, *others = sorted(
                passed, key=lambda flight: (-len(flight.legs), -flight.final_mass)
            )
            has_failed = first > 0 or passed[0] is not flights[0]
            hoped = tours[0].flybys, tours[0].final_mass
            is_second = has_failed and (len(best.legs) - 1, best.final_mass) < hoped
            return [best.noting(_BETTER_FAILED) if is_second else best, *others]
    return []


def trajectory(result: xr.Dataset, **selection: Any) -> xr.Dataset:
    if not (number := alternative_number(result, selection)):
        return result
    mission, chosen = mission_of(result), result.isel(alternative=number)
    sky, stored = sky_of(result, mission), stored_solution(chosen)
    if stored is None:
        raise NoSolution("This result has lost the tour's solution; run its mission again.")
    results = TourResults(mission, sky, *posed(mission, sky), None)
    names = [name for name in chosen["alternative_bodies"].values.tolist() if name][1:]
    bodies = [results.body(name) for name in names[: len(names) - results.rules.has_target]]
    dates = np.r_[stored.legs["start_time"][0], stored.legs["end_time"]]
    flight = reopened(route_through(results.rules, bodies, dates), stored)
    kept = {name: result.variables[name] for name in results.SHARED if name in result}
    return results.of_flight(flight, kept).assign_attrs(alternative_number=number)
