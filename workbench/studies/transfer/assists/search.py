"""From a transfer with a `[search]` to its result: the best flight, and a table of sequences."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import xarray as xr

from workbench.errors import InputError, NoSolution, Status, Stopped
from workbench.mission.schemas.assist_search import AssistSearch
from workbench.mission.schemas.transfer import TransferMission
from workbench.runtime.checkpoint import MISSING
from workbench.runtime.job import Job, Progress
from workbench.runtime.time_limit import limited
from workbench.sky.directory import Sky
from workbench.solvers.problem import Objective, Route
from workbench.solvers.search.assists.sequences import Planets, SequenceSearch, Trial, sequences_of
from workbench.solvers.search.workers import Prefixed
from workbench.solvers.trajectory import Flight
from workbench.studies.common.low_thrust import route_of
from workbench.studies.transfer import stated_route
from workbench.studies.transfer.assists.kept_flights import sampled_flights
from workbench.studies.transfer.assists.sequences import name_of, stating
from workbench.studies.transfer.assists.variables import sequence_variables
from workbench.studies.transfer.variables import transfer_result

_UNFINISHED = "The search has not ended: this is the best flight of the sequences solved so far."
_MOST_NAMED = 8


def run(mission: TransferMission, keys: AssistSearch, sky: Sky, job: Job) -> xr.Dataset:
    route_of(mission, sky, Objective(mission.objective))  # bad input is no one sequence's failure
    shown: Callable[[], xr.Dataset] | None = None

    def on_solved() -> None:
        nonlocal shown
        shown = partial(_result, mission, sky, search.so_far(), _UNFINISHED)

    def report(progress: Progress) -> None:
        if job.on_progress:
            job.on_progress(progress._replace(partial=shown))

    def solve(planets: Planets, route: Route) -> list[Flight]:
        """The direct flight is always finished, so that a short limit still has an answer."""
        return _flights(stating(mission, planets), sky, route, timed if planets else whole)

    whole = replace(job, on_progress=report)
    timed = limited(whole, keys.time_limit_s)
    search = SequenceSearch(
        sequences_of(keys.assists, keys.max_assists),
        partial(sequence_route, mission, sky),
        solve,
        timed.mapper(),
        keys.prune,
        on_solved,
    )
    try:
        search.run()
    except Stopped:
        job.check_stop()  # or else it was the time limit
    trials = search.so_far()
    if not trials[0].flights:
        raise _failure(keys, trials)
    return _result(mission, sky, trials, _left_untried(keys, trials))


def sequence_route(mission: TransferMission, sky: Sky, planets: Planets) -> Route:
    """Raises `NoSolution` if the mission's dates or limits leave no room for these assists."""
    try:
        return route_of(stating(mission, planets), sky, Objective(mission.objective))
    except InputError as error:
        raise NoSolution(str(error), Status.BEYOND_LIMITS) from None


def _flights(stated: TransferMission, sky: Sky, route: Route, job: Job) -> list[Flight]:
    """Those of one sequence. A checkpoint keeps them whole, as not all of a solve is in pieces."""
    name = name_of([via.body for via in stated.via])
    job.report(f"Route {name}", 0, 1)
    outcome = job.checkpoint.get(name, 0) if job.checkpoint else MISSING
    if outcome is MISSING:
        try:
            outcome = stated_route.best_flights(stated, sky, route, Prefixed(job, f"{name}: "))
            transfer_result(stated, sky, route, outcome[0])  # which audits it as it is saved
        except NoSolution as failure:
            outcome = failure
        if job.checkpoint:
            job.checkpoint.put(name, 0, outcome)
    if isinstance(outcome, NoSolution):
        raise outcome
    return outcome


def _result(mission: TransferMission, sky: Sky, trials: list[Trial], note: str) -> xr.Dataset:
    route, (best, *others) = sequence_route(mission, sky, trials[0].planets), trials[0].flights
    flights = [best.noting(note) if note else best, *others]
    result = stated_route.result_of(mission, sky, route, flights, sequence_variables(route, trials))
    return result.assign_attrs(sampled_flights(trials))


def _left_untried(keys: AssistSearch, trials: list[Trial]) -> str:
    names = [name_of(trial.planets) for trial in trials if trial.status is Status.PENDING]
    if not names:
        return ""
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return (
        f"search.time_limit_s ended the search after {keys.time_limit_s:g} s, with {len(names):,} "
        f"of {len(trials):,} sequences untried: {', '.join(names[:_MOST_NAMED])}{more}. One of "
        "them may be better; raise the limit to try them."
    )


def _failure(keys: AssistSearch, trials: list[Trial]) -> NoSolution:
    direct = next(trial for trial in trials if not trial.planets)
    pruned = sum(trial.status is Status.PRUNED for trial in trials)
    told = _left_untried(keys, trials) or (
        f"Of {len(trials):,} sequences, {pruned:,} are beyond the spacecraft by Tisserand's "
        "parameter and the rest have no solution; allow more in search.assists, "
        "search.max_assists or the dates."
    )
    return NoSolution(f"No flight was found. {told} Directly: {direct.reason}", direct.status)
