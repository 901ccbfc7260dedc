"""How a search keeps the flight of each sequence, so that it opens with no solve.

Most have a stored solution, in `route_solution_NAME`. The direct method gives none, so its flights
are kept as their samples, packed in an attribute.
"""

from dataclasses import fields, replace
from typing import Any

import xarray as xr

from workbench.results.dataset import Variables
from workbench.results.packing import packed, unpacked
from workbench.results.solutions import (
    BURN_DIM,
    LEG_DIM,
    PREFIX,
    TOUCH_DIM,
    solution_variables,
    stored_solution,
)
from workbench.solvers.problem import Route
from workbench.solvers.search.assists.sequences import Trial
from workbench.solvers.search.methods import reopened
from workbench.solvers.trajectory import Flight, Leg, Verification, route_events
from workbench.studies.transfer.assists.sequences import name_of

_SAMPLES = "route_samples"
# The best flight has these dimensions too, with its own sizes.
_APART = {LEG_DIM: "sequence_leg", BURN_DIM: "sequence_burn", TOUCH_DIM: "sequence_touch"}
_BACK = {apart: own for own, apart in _APART.items()}


def stored_solutions(trials: list[Trial]) -> Variables:
    solutions = (trial.flights[0].solution if trial.flights else None for trial in trials)
    return {
        f"route_{name}": _renamed(variable, _APART)
        for name, variable in solution_variables("route", solutions).items()
        if name.startswith(PREFIX)
    }


def sampled_flights(trials: list[Trial]) -> dict[str, str]:
    """The attribute, if any flight needs it."""
    arrays, about = {}, dict[str, Any]()
    for trial in trials:
        if trial.flights and (flight := trial.flights[0]).solution is None:
            name, check = name_of(trial.planets), flight.verification
            misses = float(check.position_miss), float(check.velocity_miss)
            residuals = {key: float(value) for key, value in check.optimality.items()}
            about[name] = flight.method, [*misses, residuals]
            for number, leg in enumerate(flight.legs):
                for field in fields(leg):
                    if (values := getattr(leg, field.name)) is not None:
                        arrays[f"{name} {number} {field.name}"] = values
    return {_SAMPLES: packed(arrays, False, **about)} if about else {}


def kept_flight(row: xr.Dataset, route: Route) -> Flight:
    """That of one solved row."""
    own = {
        str(name).removeprefix("route_"): _renamed(variable, _BACK)
        for name, variable in row.variables.items()
        if str(name).startswith(f"route_{PREFIX}")
    }
    stored = stored_solution(xr.Dataset(own))
    flight = _from_samples(row, route) if stored is None else reopened(route, stored)
    return replace(flight, notes=tuple(row["route_notes"].item().splitlines()))


def _from_samples(row: xr.Dataset, route: Route) -> Flight:
    name, (arrays, about) = row["route"].item(), unpacked(row, _SAMPLES)
    method, verification = about[name]
    legs = [
        Leg(*(arrays.get(f"{name} {number} {field.name}") for field in fields(Leg)))  # type: ignore[arg-type]
        for number in range(route.leg_count)
    ]
    return Flight(method, legs, route_events(route, legs), Verification(*verification))


def _renamed(variable: xr.Variable, names: dict[str, str]) -> xr.Variable:
    dims = [names.get(str(dim), dim) for dim in variable.dims]
    return xr.Variable(dims, variable.values, variable.attrs)
