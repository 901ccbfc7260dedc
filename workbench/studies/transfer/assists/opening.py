"""Opening one sequence of a search as a trajectory."""

import re
from typing import Any

import xarray as xr

from workbench.errors import InputError, NoSolution, Status
from workbench.results.dataset import mission_of, sky_of
from workbench.solvers.problem import Objective
from workbench.studies.common.low_thrust import route_of
from workbench.studies.transfer.assists.kept_flights import kept_flight
from workbench.studies.transfer.assists.sequences import name_of, planets_named, stating
from workbench.studies.transfer.variables import own_solution, transfer_result

_MOST_NAMED = 20


def trajectory(result: xr.Dataset, route: Any, **others: Any) -> xr.Dataset:
    """Its mission states the sequence in vias, and has no search."""
    if others:
        raise InputError(f"{next(iter(others))}: a route is one flight; choose by route alone.")
    row = _row(result, route)
    name, status = row["route"].item(), Status(row["route_status"].item())
    if status is not Status.SOLVED:
        reason = row["route_reason"].item() or "The search ended before it was tried."
        untried = status in (Status.PRUNED, Status.PENDING)
        remedy = " To solve it, state it with [[via]] in place of [search]." * untried
        raise NoSolution(f"{name} has no flight. {reason}{remedy}", status)
    mission = stating(mission_of(result), planets_named(name))
    sky = sky_of(result, mission)
    flown = route_of(mission, sky, Objective(mission.objective))
    flight = kept_flight(row, flown)
    return transfer_result(mission, sky, flown, flight, own_solution(flight))


def _row(result: xr.Dataset, route: Any) -> xr.Dataset:
    """By its name in any letter case, or by a list of its planets."""
    names = result["route"].values.tolist()
    words = re.findall(r"\w+", route) if isinstance(route, str) else route
    wanted = name_of([*map(str, words)]).lower() if isinstance(words, list | tuple) else None
    for number, name in enumerate(names):
        if name.lower() == wanted:
            return result.isel(route=number)
    more = ', or another of result["route"]' if len(names) > _MOST_NAMED else ""
    raise InputError(f"route: choose one of {', '.join(names[:_MOST_NAMED])}{more}.")
