"""Solving a transfer whose stops are stated, and the result of its flights."""

import xarray as xr

from workbench.mission.schemas.transfer import TransferMission
from workbench.results.dataset import Variables
from workbench.sky.directory import Sky
from workbench.solvers.problem import Route
from workbench.solvers.search.methods import SolveOptions, solutions
from workbench.solvers.search.multistart import Listener
from workbench.solvers.search.workers import Workers
from workbench.solvers.trajectory import Flight
from workbench.solvers.verification import Auditor
from workbench.studies.transfer.variables import alternatives, own_solution, transfer_result


def best_flights(
    mission: TransferMission,
    sky: Sky,
    route: Route,
    workers: Workers,
    on_flyable: Listener | None = None,
) -> list[Flight]:
    """The best, and then its alternatives."""
    options = SolveOptions(alternatives=True, audit=Auditor(mission, sky), on_flyable=on_flyable)
    flights = solutions(route, mission.method, workers, options)
    if not route.has_free_dates:  # an alternative can then be opened only from its solution
        flights[1:] = [flight for flight in flights[1:] if flight.solution]
    return flights


def result_of(
    mission: TransferMission,
    sky: Sky,
    route: Route,
    flights: list[Flight],
    extra: Variables | None = None,
) -> xr.Dataset:
    has_others = route.has_free_dates or len(flights) > 1
    kept = alternatives(route, flights) if has_others else own_solution(flights[0])
    return transfer_result(mission, sky, route, flights[0], kept | (extra or {}))
