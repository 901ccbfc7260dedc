"""Comparisons: of routes to one target, and of the two methods on one mission."""

import tomllib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from workbench.errors import InputError, NoSolution, Status
from workbench.mission.base import Mission
from workbench.mission.reading import changed, read_mission
from workbench.mission.transfer import TransferMission
from workbench.results.dataset import Variables, described, mission_of, new_result, sky_of
from workbench.results.summary import Summary, date_text
from workbench.results.transfer import unknowns_variables
from workbench.sky.directory import Sky
from workbench.solvers.indirect.restart import reopened
from workbench.solvers.route import Objective
from workbench.studies.routing import route_of, transfer_result
from workbench.studies.running import Source, opened, run

_ROUTES = {"direct": (), "Earth assist": ("earth",), "Earth and Mars assists": ("earth", "mars")}
_OBJECTIVES = ("deflection_km", "momentum_kg_km_s")


def compare_routes(mission: Source, **options: Any) -> xr.Dataset:
    """The best flight with no assist, with one at the Earth, and with the Earth and then Mars.

    The mission's own `[[via]]` entries only lend their altitudes. `options` are those of `run`.
    """
    base, sky = _transfer(mission)
    lowest = {via.body.lower(): via.min_altitude_km for via in base.via}
    variants = {
        name: changed(
            base, via=[{"body": body, "min_altitude_km": lowest.get(body)} for body in bodies]
        )
        for name, bodies in _ROUTES.items()
    }
    return _compared(base, sky, variants, options)


def compare_lagrange(mission: Source, **options: Any) -> xr.Dataset:
    """The best flight from L4 and from L5, by the mission's route. `options` are those of `run`."""
    base, sky = _transfer(mission)
    variants = {
        name: changed(base, departure={"body": name, "launcher": None}) for name in ("L4", "L5")
    }
    return _compared(base, sky, variants, options)


def cross_check(result: xr.Dataset, **options: Any) -> xr.Dataset:
    """Solve a trajectory's mission by the other method.

    Returns that trajectory, with `disagreement`: the relative difference in the objective.
    """
    mission = mission_of(result)
    if result.attrs.get("method") not in ("indirect", "direct") or "sample" not in result.dims:
        raise InputError(
            "cross_check takes a low-thrust trajectory; open one with workbench.trajectory."
        )
    other = "direct" if result.attrs["method"] == "indirect" else "indirect"
    second = _run_in(changed(mission, method=other), sky_of(result, mission), **options)
    if second.attrs["method"] != other:
        raise NoSolution(f"The {other} method did not converge, so there is nothing to compare.")
    fallback = "duration_days" if getattr(mission, "objective", "") == "time" else "propellant_kg"
    name = next((name for name in _OBJECTIVES if name in result), fallback)
    difference = (float(second[name]) - float(result[name])) / max(abs(float(result[name])), 1e-12)
    words = f"relative difference in {name} from the {result.attrs['method']} method"
    return second.assign(disagreement=described((), difference, "1", words))


def _run_in(mission: Mission, sky: Sky, **options: Any) -> xr.Dataset:
    """Run a mission with the orbits of another, whatever the catalogue says today."""
    return run(new_result(mission, replace(sky, used={**sky.own, **sky.used}), {}), **options)


def _transfer(source: Source) -> tuple[TransferMission, Sky]:
    mission, sky = opened(source)
    if not isinstance(mission, TransferMission) or mission.sweep is not None:
        raise InputError("study: only single transfers can be compared; give one without [sweep].")
    route_of(mission, sky, Objective(mission.objective))  # looks every body up
    return mission, sky


def _compared(
    base: TransferMission,
    sky: Sky,
    variants: Mapping[str, TransferMission],
    options: dict[str, Any],
) -> xr.Dataset:
    outcomes: list[xr.Dataset | NoSolution] = []
    for mission in variants.values():
        try:
            outcomes.append(_run_in(mission, sky, **options))
        except NoSolution as failure:
            outcomes.append(failure)
    failures = [outcome for outcome in outcomes if isinstance(outcome, NoSolution)]
    if len(failures) == len(outcomes):
        raise failures[0]
    variables = {
        "route": described("route", list(variants), "1", "route"),
        "route_mission": described(
            "route", [one.to_toml() for one in variants.values()], "1", "mission"
        ),
        **_columns(outcomes),
    }
    return new_result(base, sky, variables)


def _columns(outcomes: list[xr.Dataset | NoSolution]) -> Variables:
    solved = next(outcome for outcome in outcomes if isinstance(outcome, xr.Dataset))
    variables = {}
    for name in ("departure", "duration_days", "final_mass_kg", "propellant_kg"):
        missing = np.datetime64("NaT", "us") if name == "departure" else np.nan
        values = [missing if isinstance(one, NoSolution) else one[name].values for one in outcomes]
        variables[name] = xr.Variable("route", np.array(values), solved[name].attrs)
    statuses = [
        str(one.status if isinstance(one, NoSolution) else Status.SOLVED) for one in outcomes
    ]
    reasons = [str(one) if isinstance(one, NoSolution) else "" for one in outcomes]
    kept = [
        one["alternative_unknowns"].values[0]
        if isinstance(one, xr.Dataset) and "alternative_unknowns" in one
        else None
        for one in outcomes
    ]
    return variables | {
        "status": described("route", statuses, "1", "outcome"),
        "reason": described("route", reasons, "1", "why there is no solution"),
        **unknowns_variables("unknowns", "route", kept),
    }


def trajectory(result: xr.Dataset, route: str | None = None, **others: Any) -> xr.Dataset:
    names = [str(name) for name in result["route"].values]
    if others or (route is not None and route not in names):
        raise InputError(f"route: choose one of {', '.join(names)}.")
    row = result.isel(route=names.index(route) if route else _best(result))
    if row["status"].item() != Status.SOLVED:
        raise NoSolution(row["reason"].item(), Status(row["status"].item()))
    mission: Any = read_mission(tomllib.loads(row["route_mission"].item()))
    sky = sky_of(result, mission)
    if "unknowns" not in row or np.isnan(unknowns := row["unknowns"].values).all():
        return _run_in(mission, sky)
    flown = route_of(mission, sky, Objective(mission.objective))
    return transfer_result(mission, sky, flown, reopened(flown, unknowns))


def _best(result: xr.Dataset) -> int:
    by_time = mission_of(result).objective == "time"
    return int(np.nanargmin(result["duration_days"] if by_time else -result["final_mass_kg"]))


def summary(result: xr.Dataset) -> Summary:
    table = pd.DataFrame(
        {
            "Route": result["route"].values,
            "Departure": [
                "" if np.isnat(date) else date_text(date) for date in result["departure"].values
            ],
            "Duration, days": result["duration_days"].values.round(1),
            "Final mass, kg": result["final_mass_kg"].values.round(3),
            "Status": result["status"].values,
        }
    )
    best = str(result["route"].values[_best(result)])
    return Summary(
        f"Routes to {mission_of(result).arrival.body}", {"Best route": best}, {"Routes": table}
    )
