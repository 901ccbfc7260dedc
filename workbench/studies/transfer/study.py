"""From a `transfer` mission to its result, and from that to one trajectory."""

from functools import partial
from typing import Any

import xarray as xr

from workbench.errors import InputError, NoSolution
from workbench.mission.parts.quantities import in_unit_of
from workbench.mission.reading import changed
from workbench.mission.schemas.transfer import TransferMission
from workbench.results.dataset import mission_of, sky_of
from workbench.results.solutions import stored_solution
from workbench.runtime.job import Job
from workbench.sky.directory import Sky
from workbench.solvers.problem import Objective
from workbench.solvers.search.methods import reopened
from workbench.studies.common.low_thrust import route_of
from workbench.studies.transfer import compared_routes, stated_route, sweep
from workbench.studies.transfer.assists import opening, search
from workbench.studies.transfer.assists.sequences import has_sequences, stating_route_of
from workbench.studies.transfer.interim_results import InterimResults
from workbench.studies.transfer.variables import own_solution, transfer_result

_TRY_ASSISTS = (
    "Gravity assists may help: to try every sequence, add [search] with "
    'assists = ["venus", "earth", "mars"] and max_assists = 2.'
)


def run(mission: TransferMission, sky: Sky, job: Job) -> xr.Dataset:
    if mission.sweep is not None:
        return sweep.run(mission, sky, job)
    if mission.search is not None:
        return search.run(mission, mission.search, sky, job)
    route = route_of(mission, sky, Objective(mission.objective))
    interim = InterimResults(route, partial(transfer_result, mission, sky, route))
    on_flyable = interim.offer if route.has_free_dates and job.shows_partial else None
    try:
        flights = stated_route.best_flights(mission, sky, route, interim.shown_by(job), on_flyable)
    except NoSolution as failure:
        if mission.via:
            raise
        raise NoSolution(f"{failure} {_TRY_ASSISTS}", failure.status) from None
    return stated_route.result_of(mission, sky, route, flights)


def trajectory(result: xr.Dataset, **selection: Any) -> xr.Dataset:
    if has_sequences(result) and "route" in selection:
        return opening.trajectory(result, **selection)
    if compared_routes.is_comparison(result):
        return compared_routes.trajectory(result, **selection)
    if "sample" not in result.dims:
        return sweep.trajectory(result, **selection)
    number = alternative_number(result, selection)
    return _alternative(result, number) if number else result


def alternative_number(result: xr.Dataset, selection: dict[str, Any]) -> int:
    """The one that is chosen of a trajectory's alternatives; 0 is the trajectory itself."""
    number = in_unit_of("alternative", selection.pop("alternative", 0))
    count = result.sizes.get("alternative", 1)
    if selection:
        choices = "route or alternative" if has_sequences(result) else "alternative"
        raise InputError(
            f"{next(iter(selection))}: this result is one trajectory; choose only by {choices}."
        )
    if number not in range(count):
        raise InputError(
            f"alternative: there is no number {number!r}; choose from 0 to {count - 1}."
        )
    return int(number)


def _alternative(result: xr.Dataset, number: int) -> xr.Dataset:
    mission = stating_route_of(mission_of(result), result)
    chosen = result.isel(alternative=number)
    sky = sky_of(result, mission)
    if (stored := stored_solution(chosen)) is None:
        # The direct method found it: solve it again.
        dates = [{"date": date} for date in chosen["alternative_dates"].values]
        vias = [
            via | date
            for via, date in zip(mission.to_mapping().get("via", []), dates[1:], strict=False)
        ]
        arrival = {} if mission.objective == "time" else dates[-1] | {"duration_days": None}
        held = changed(mission, departure=dates[0], via=vias, arrival=arrival)
        return run(held, sky, Job())
    route = route_of(mission, sky, Objective(mission.objective))
    flight = reopened(route, stored)
    opened = transfer_result(mission, sky, route, flight, own_solution(flight))
    return opened.assign_attrs(alternative_number=number)
