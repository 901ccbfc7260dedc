"""From a mission to its map of dates and its best flight."""

import itertools
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import NoSolution, Status
from workbench.kernels.units import AU_KM
from workbench.mission.reading import changed
from workbench.mission.schemas.deflection import DeflectionMission
from workbench.results.cells import selected_cell
from workbench.results.dataset import Variables, described, mission_of, new_result, sky_of
from workbench.results.solutions import SolutionArray, stored_solution
from workbench.runtime.job import Job
from workbench.sky.directory import Sky
from workbench.sky.time import dates_from_jd, day_text, jd_from_time, time_from_jd
from workbench.solvers.problem import Objective
from workbench.solvers.search.impact_search import is_ballistic
from workbench.solvers.stored_solution import StoredSolution
from workbench.solvers.trajectory import Flight
from workbench.solvers.verification import Auditor
from workbench.studies.common.clones import source_of
from workbench.studies.common.low_thrust import flight_result, route_of
from workbench.studies.deflection.aiming import (
    DeflectionProblem,
    best_flight,
    cell_flight,
    reopened_flight,
)
from workbench.studies.deflection.break_up import break_up_warnings
from workbench.studies.deflection.probability import probabilities
from workbench.studies.deflection.target import Target, target_of
from workbench.studies.deflection.variables import deflection_variables

MAP = ("launch", "impact")
_NEAR_SUN_AU = 0.25


def run(
    mission: DeflectionMission, sky: Sky, job: Job, stored: StoredSolution | None = None
) -> xr.Dataset:
    """`stored` is the solution of a flight that is already known to be the best."""
    target = target_of(mission, sky)
    source = source_of(mission, target.body)
    trimmed, notes = _before_approach(mission, target)
    route = route_of(trimmed, sky, Objective.PAYOFF)
    problem = DeflectionProblem(target, route, mission.method, Auditor(trimmed, sky))
    date_map, incumbent = _date_map(trimmed, sky, problem, job, notes)
    if stored is None:
        flight = best_flight(problem, job, incumbent)
    else:
        flight = reopened_flight(problem, stored, job)
    job.report("Confirming the deflection", 0, 1)
    variables = deflection_variables(mission, target, flight) | date_map
    if source:
        uncertain, doubts = probabilities(mission, source, target, flight, job.unsaved())
        variables, notes = variables | uncertain, notes + doubts
    result = flight_result(mission, sky, problem.route, flight, variables)
    notes += [target.estimate, *break_up_warnings(mission, target, result), *_warnings(result)]
    warnings = [*result.attrs["warnings"].splitlines(), *filter(None, notes)]
    return result.assign_attrs(warnings="\n".join(warnings))


def _before_approach(
    mission: DeflectionMission, target: Target
) -> tuple[DeflectionMission, list[str]]:
    """Impact dates that come too late are cut from the window."""
    early_jd, late_jd = mission.schedule().dates_jd[-1]
    last_jd = max(np.floor(jd_from_time(target.encounter.time) - 1.5) + 0.5, early_jd)
    if late_jd <= last_jd:
        return mission, []
    note = f"Impacts after {day_text(last_jd)} come too late for the approach, and were left out."
    return changed(mission, arrival={"date": list(dates_from_jd([early_jd, last_jd]))}), [note]


def _date_map(
    mission: DeflectionMission, sky: Sky, problem: DeflectionProblem, job: Job, notes: list[str]
) -> tuple[Variables, Flight | None]:
    """The map's variables, and its best verified flight. Fixed dates have no map, nor do coasts
    by way of other bodies. A failed audit adds to `notes`.
    """
    grid_jd = mission.grid_jd()
    deflections_km = np.full([len(axis) for axis in grid_jd], np.nan)
    if deflections_km.size == 1 or (mission.via and not mission.spacecraft.has_thrust):
        return {}, None
    status = np.full(deflections_km.shape, Status.OUTSIDE_WINDOW.value, dtype=object)
    solutions = SolutionArray(
        dict(zip(MAP, deflections_km.shape, strict=True)), problem.route.leg_count
    )
    dates = zip(
        np.ndindex(deflections_km.shape),
        itertools.product(*map(time_from_jd, grid_jd)),
        strict=True,
    )
    cells = {cell: pair for cell, pair in dates if problem.allows(*pair)}
    for cell in cells:
        status[cell] = Status.PENDING.value

    def variables() -> Variables:
        return {
            "launch": described("launch", dates_from_jd(grid_jd[0]), "TDB", "launch date"),
            "impact": described("impact", dates_from_jd(grid_jd[1]), "TDB", "impact date"),
            "map_deflection_km": described(MAP, deflections_km.copy(), "km", "deflection"),
            "status": described(MAP, status.copy(), "1", "outcome of the cell"),
            **solutions.variables(),
        }

    coasts = is_ballistic(problem.route)
    # A coast fails only by needing more v-infinity than the launch may give.
    failed, best = Status.OVER_BUDGET if coasts else Status.NOT_CONVERGED, None
    failed = Status.BEYOND_LIMITS if problem.route.is_chemical else failed
    mapper = job.unsaved() if coasts else job
    if coasts:
        unperturbed = changed(mission, model={"perturbers": []})
        problem = problem._replace(auditor=Auditor(unperturbed, sky))
    flights, failures = mapper.map("dates", partial(_cell, problem), cells.values()), []
    for done, (cell, flight) in enumerate(zip(cells, flights, strict=True), 1):
        status[cell] = (Status.SOLVED if flight else failed).value
        if isinstance(flight, str):
            status[cell] = Status.NOT_CONVERGED.value
            failures.append(flight)
        elif flight:
            deflections_km[cell] = problem.deflection(flight) * AU_KM
            solutions[cell] = flight.solution
            best = flight if deflections_km[cell] == np.nanmax(deflections_km) else best
        job.report("Mapping dates", done, len(cells), lambda: new_result(mission, sky, variables()))
    status[_too_short(np.isfinite(deflections_km)) & (status == Status.NOT_CONVERGED)] = (
        Status.TOO_SHORT.value
    )
    notes += [f"Cells of the map left unsolved: {len(failures):,}. {why}" for why in failures[:1]]
    return variables(), None if coasts else best


def _cell(problem: DeflectionProblem, dates: tuple[float, float]) -> Flight | str | None:
    """The cell's flight, if it has one, or why that was discarded."""
    try:
        return cell_flight(problem, dates)
    except NoSolution as failure:
        return str(failure)


def _too_short(is_solved: np.ndarray) -> np.ndarray:
    """The cells whose dates lie within a solved flight's, and have no solved flight within them."""
    longer = is_solved[:, ::-1].cumsum(axis=0).cumsum(axis=1)[:, ::-1]
    shorter = is_solved[::-1].cumsum(axis=0).cumsum(axis=1)[::-1]
    return (longer > 0) & (shorter == 0)


def _warnings(result: xr.Dataset) -> list[str]:
    deflection_km, predicted_km = (
        float(result["deflection_km"]),
        float(result["predicted_deflection_km"]),
    )
    warnings = []
    if deflection_km < 0:
        warnings.append(
            "Every impact found brings the asteroid closer to the Earth; try other dates."
        )
    if abs(deflection_km - predicted_km) > 0.05 * abs(deflection_km) + 0.5:
        warnings.append(
            f"The push is too large for the linear model, which predicted {predicted_km:,.0f} km; "
            "the deflection reported is right, but a better one may exist."
        )
    if (nearest_au := np.linalg.norm(result["position_km"], axis=1).min() / AU_KM) < _NEAR_SUN_AU:
        warnings.append(
            f"The flight passes {nearest_au:.2g} au from the Sun; for a cooler one, shorten it or "
            "raise model.min_sun_distance_au."
        )
    return warnings


def trajectory(result: xr.Dataset, **selection: Any) -> xr.Dataset:
    """The best flight; or, given `launch` or `impact`, that of the nearest cell of the map."""
    if "sample" in result.dims and not (selection and "launch" in result.dims):
        return result
    cell = result.isel(selected_cell(-result["map_deflection_km"], selection))
    if cell["status"].item() != Status.SOLVED:
        status = Status(cell["status"].item())
        raise NoSolution(f"This cell has no flight ({status}); choose another.", status)
    launch, impact = (cell[name].values[()] for name in MAP)
    mission = mission_of(result)
    arrival = {"date": impact, "duration_days": None}
    fixed = changed(mission, departure={"date": launch}, arrival=arrival, sweep=None)
    stored = None if mission.method == "direct" else stored_solution(cell)
    return run(fixed, sky_of(result, mission), Job(), stored)
