"""From a transfer's result to that of a mission with other numbers and dates, with no search."""

import threading
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, time
from typing import Any

import xarray as xr

from workbench.errors import InputError, NoSolution
from workbench.mission.base import Mission
from workbench.mission.hardware.thrusters import OperatingPoints
from workbench.mission.reading import read_mission
from workbench.mission.schemas.transfer import TransferMission
from workbench.results.dataset import mission_of, sky_of
from workbench.results.solutions import stored_solution
from workbench.runtime.job import Job
from workbench.solvers.impulsive.dsm.sampling import plan_of
from workbench.solvers.lowthrust.indirect.interruption import interruptible
from workbench.solvers.lowthrust.indirect.route_continuation import continued_along
from workbench.solvers.lowthrust.indirect.sampling import flight_of
from workbench.solvers.problem import Objective, Route
from workbench.solvers.search.chemical.best_flights import flights_among, optima_near
from workbench.studies.common.low_thrust import route_of
from workbench.studies.transfer.assists.sequences import stating_route_of
from workbench.studies.transfer.variables import own_solution, transfer_result


def can_continue(last: xr.Dataset, mission: Mission) -> bool:
    """Whether both are single solved flights, with the same bodies, thrusters and objective."""
    if "solution_start_time" not in last or "sample" not in last.dims:
        return False
    kind = _kind(mission)
    return kind is not None and kind == _kind(mission_of(last))


def continued(
    last: xr.Dataset, mission: Any, stop: threading.Event | None = None
) -> xr.Dataset | None:
    """The audited flight of `mission` in the family of `last`, and with its orbits.

    It is a local optimum: another family may be better. None means only that this family was lost,
    or needs more than the tank holds. Setting `stop` raises `Stopped`.
    """
    if not can_continue(last, mission):
        return None
    stored = stored_solution(last.isel(alternative=0) if "alternative" in last.dims else last)
    if stored is None:
        return None
    before, objective = stating_route_of(mission_of(last), last), Objective(mission.objective)
    sky, job = sky_of(last, mission), Job(1, stop=stop or threading.Event())
    try:
        stated = stating_route_of(mission, last)
        route = route_of(stated, sky, objective)
    except InputError:
        if mission.search is None:
            raise
        return None  # the search may have room for other assists
    if route.is_chemical:
        with suppress(NoSolution):
            flight = flights_among(route, optima_near(route, plan_of(route, stored)[None]))[0]
            return transfer_result(mission, sky, route, flight, own_solution(flight))
        return None

    def path(share: float) -> Route:
        if share == 1:
            return route
        on_the_way = _between(before, stated, share) if share else before
        return route_of(on_the_way, sky_of(last, on_the_way), objective)

    # A mission on the way may be invalid, and building a result audits it.
    with suppress(InputError, NoSolution), interruptible(lambda _: job.check_stop()):
        solution = continued_along(path, stored)
        if solution and route.fits_tank(solution.propellant):
            flight = flight_of(route, solution)
            return transfer_result(mission, sky, route, flight, own_solution(flight))
    return None


def _kind(mission: Mission) -> tuple[Any, ...] | None:
    """What continuation cannot change."""
    if not isinstance(mission, TransferMission) or mission.sweep or mission.method == "direct":
        return None
    if mission.vary:
        return None
    vias = [(via.body, via.stay_days is None) for via in mission.via]
    ends = mission.departure.body, mission.arrival.body, mission.arrival.match
    stops_dead = mission.arrival.vinf_limit_km_s == 0 and mission.arrival.match == "intercept"
    craft = mission.spacecraft  # nothing lies between two names, or between two counts
    thruster = craft.thruster
    curve = len(thruster.power_kw) if isinstance(thruster, OperatingPoints) else thruster
    engine = curve, craft.thruster_count, craft.propulsion, mission.model.burns_per_leg
    way = vias if mission.search is None else (mission.search.assists, mission.search.max_assists)
    return mission.objective, ends, stops_dead, way, engine, mission.catalogue, set(mission.bodies)


def _between(first: TransferMission, last: Mission, share: float) -> Any:
    start = first.model_dump()
    if first.departure.launcher and "vinf_max_km_s" not in first.departure.model_fields_set:
        del start["departure"]["vinf_max_km_s"]  # it was all that the launcher gives, and not 0
    return read_mission(_interpolated(start, last.to_mapping(), share))


def _interpolated(first: Any, last: Any, share: float) -> Any:
    """Numbers, dates and windows move linearly. All else is as it is at the end."""
    if isinstance(first, Mapping) and isinstance(last, Mapping):
        return {key: _interpolated(first.get(key), value, share) for key, value in last.items()}
    if first is None or first == last:
        return last
    if isinstance(first, list | tuple) or isinstance(last, list | tuple):
        old, new = (
            ends if isinstance(ends, list | tuple) else [ends] * 2 for ends in (first, last)
        )
        if len(old) != len(new):
            return last
        return [_interpolated(*pair, share) for pair in zip(old, new, strict=True)]
    if isinstance(first, date) and isinstance(last, date):
        first, last = (_moment(day) for day in (first, last))
    return first + share * (last - first) if isinstance(last, float | datetime) else last


def _moment(day: date) -> datetime:
    return day if isinstance(day, datetime) else datetime.combine(day, time())
