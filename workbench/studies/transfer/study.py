"""From a `transfer` mission to its result, and from that to one trajectory."""

from functools import partial
from typing import Any

import xarray as xr

from workbench.errors import InputError
from workbench.mission.parts.quantities import in_unit_of
from workbench.mission.reading import changed
from workbench.mission.schemas.transfer import TransferMission
from workbench.results.dataset import mission_of, sky_of
from workbench.results.solutions import stored_solution
from workbench.runtime.job import Job
from workbench.sky.directory import Sky
from workbench.solvers.problem import Objective
from workbench.solvers.search.methods import SolveOptions, reopened, solutions
from workbench.solvers.verification import Auditor
from workbench.studies.common.low_thrust import route_of
from workbench.studies.transfer import compared_routes, sweep
from workbench.studies.transfer.interim_results import InterimResults
from workbench.studies.transfer.variables import alternatives, own_solution, transfer_result


def run(mission: TransferMission, sky: Sky, job: Job) -> xr.Dataset:
    if mission.sweep is not None:
        return sweep.run(mission, sky, job)
    route = route_of(mission, sky, Objective(mission.objective))
    interim = InterimResults(route, partial(transfer_result, mission, sky, route))
    on_flyable = interim.offer if route.has_free_dates and job.shows_partial else None
    options = SolveOptions(alternatives=True, audit=Auditor(mission, sky), on_flyable=on_flyable)
    flights = solutions(route, mission.method, interim.shown_by(job), options)
    if not route.has_free_dates:  # an alternative can then be opened only from its solution
        flights[1:] = [flight for flight in flights[1:] if flight.solution]
    has_others = route.has_free_dates or len(flights) > 1
    kept = alternatives(route, flights) if has_others else own_solution(flights[0])
    return transfer_result(mission, sky, route, flights[0], kept)


def trajectory(result: xr.Dataset, **selection: Any) -> xr.Dataset:
    if "route" in result.dims:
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
        raise InputError(
            f"{next(iter(selection))}: this result is one trajectory; choose only by alternative."
        )
    if number not in range(count):
        raise InputError(
            f"alternative: there is no number {number!r}; choose from 0 to {count - 1}."
        )
    return int(number)


def _alternative(result: xr.Dataset, number: int) -> xr.Dataset:
    mission, chosen = mission_of(result), result.isel(alternative=number)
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
