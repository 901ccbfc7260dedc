"""The result of a comparison of routes to one target: its variables, and opening a row."""

import tomllib
from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import InputError, NoSolution, Status
from workbench.mission.reading import read_mission
from workbench.results.dataset import Variables, described, mission_of, sky_of
from workbench.results.flight.propulsion import COSTS
from workbench.results.solutions import solution_variables, stored_solution
from workbench.solvers.problem import Objective
from workbench.solvers.search.methods import reopened
from workbench.studies.common.low_thrust import route_of
from workbench.studies.running import run_in_sky
from workbench.studies.transfer.variables import transfer_result


def is_comparison(result: xr.Dataset) -> bool:
    """A search over assists has rows on `route` too, but is itself a flight."""
    return "route" in result.dims and "route_status" not in result


def route_variables(outcomes: list[xr.Dataset | NoSolution]) -> Variables:
    solved = next(outcome for outcome in outcomes if isinstance(outcome, xr.Dataset))
    variables = {}
    for name in ("departure", "duration_days", "final_mass_kg", "propellant_kg", *COSTS):
        missing = np.datetime64("NaT", "us") if name == "departure" else np.nan
        values = [missing if isinstance(one, NoSolution) else one[name].values for one in outcomes]
        variables[name] = xr.Variable("route", np.array(values), solved[name].attrs)
    statuses = [
        str(one.status if isinstance(one, NoSolution) else Status.SOLVED) for one in outcomes
    ]
    reasons = [str(one) if isinstance(one, NoSolution) else "" for one in outcomes]
    kept = [
        stored_solution(one.isel(alternative=0, missing_dims="ignore"))
        if isinstance(one, xr.Dataset)
        else None
        for one in outcomes
    ]
    return variables | {
        "status": described("route", statuses, "1", "outcome"),
        "reason": described("route", reasons, "1", "why there is no solution"),
        **solution_variables("route", kept),
    }


def trajectory(result: xr.Dataset, route: str | None = None, **others: Any) -> xr.Dataset:
    names = [str(name) for name in result["route"].values]
    if others or (route is not None and route not in names):
        raise InputError(f"route: choose one of {', '.join(names)}.")
    row = result.isel(route=names.index(route) if route else best_route(result))
    if row["status"].item() != Status.SOLVED:
        raise NoSolution(row["reason"].item(), Status(row["status"].item()))
    mission: Any = read_mission(tomllib.loads(row["route_mission"].item()))
    sky = sky_of(result, mission)
    if (stored := stored_solution(row)) is None:
        return run_in_sky(mission, sky)
    flown = route_of(mission, sky, Objective(mission.objective))
    return transfer_result(mission, sky, flown, reopened(flown, stored))


def best_route(result: xr.Dataset) -> int:
    by_time = mission_of(result).objective == "time"
    return int(np.nanargmin(result["duration_days"] if by_time else -result["final_mass_kg"]))
