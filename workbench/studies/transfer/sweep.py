"""A transfer in every cell of a grid: the launch-window map."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import InputError, NoSolution, Status
from workbench.kernels.jit import Array
from workbench.kernels.units import TIME_DAYS
from workbench.mission.reading import changed
from workbench.mission.schemas.transfer import SWEEPABLE, TransferMission
from workbench.mission.unused_keys import unused_keys
from workbench.results.dataset import mission_of, new_result, sky_of
from workbench.results.solutions import stored_solution
from workbench.runtime.job import Job
from workbench.sky.directory import Sky
from workbench.sky.time import jd_from_dates, time_from_jd
from workbench.solvers.problem import Objective, Route
from workbench.solvers.search.launch_window.date_grid import Cell
from workbench.solvers.search.launch_window.window_map import solve_grid
from workbench.solvers.search.methods import reopened, solve
from workbench.solvers.search.sun_alone import seems_lost, with_sun_alone
from workbench.solvers.search.workers import Mapper
from workbench.solvers.verification import Auditor
from workbench.studies.common.low_thrust import route_of
from workbench.studies.transfer.cell_audit import Audited, CellAuditor, GridAudit
from workbench.studies.transfer.chemical_cells import solve_chemical_cells
from workbench.studies.transfer.sweep_variables import WindowMap, cell_at
from workbench.studies.transfer.variables import phasing, transfer_result

_MOST_RETRIES = 25  # cells of a map that are solved alone, by any method, after neighbours fail
_LOST = (
    "Cells that are unsolved, or far dearer than without model.perturbers: {:,}. A map can lose "
    "the best flights near a perturber; run a cell as a mission of its own, or put its dates in "
    "[vary], to search harder."
)


def run(mission: TransferMission, sky: Sky, job: Job) -> xr.Dataset:
    grid = mission.grid()
    window_map = WindowMap(grid, len(mission.via) + 1, mission.objective)
    starts, durations = (
        time_from_jd(jd_from_dates(grid["departure"])),
        grid["duration_days"] / TIME_DAYS,
    )
    swept = [key for key in grid if key in SWEEPABLE]
    combinations = list(itertools.product(*(range(len(grid[key])) for key in swept)))
    phase_variables = phasing(_route(mission, sky))
    failures: list[str] = []
    masses: dict[Any, float] = {}  # of the cells of the map that is being made
    lost: list[Any] = []

    def result() -> xr.Dataset:
        variables = window_map.variables() | phase_variables
        method = "impulsive" if mission.spacecraft.is_chemical else mission.method or "indirect"
        discarded = [
            f"Flights that failed their audit and were discarded: {len(failures):,} ({first})."
            for first in failures[:1]
        ]
        warnings = [
            *discarded,
            *[_LOST.format(len(lost))] * bool(lost),
            *window_map.warnings(),
            *unused_keys(mission),
        ]
        return new_result(mission, sky, variables, warnings, method=method)

    def keep(route: Route, combination: tuple[int, ...], index: Any, audited: Audited) -> None:
        if audited.failure:
            failures.append(audited.failure)
        masses[tuple(index)] = audited.cell.final_mass
        window_map.keep(route, combination, index, audited.cell, audited.ratio, audited.costs)

    for number, combination in enumerate(combinations, 1):
        varied = _varied(
            mission, {key: grid[key][n] for key, n in zip(swept, combination, strict=True)}
        )
        route = _route(varied, sky, swept)
        audit, kept = CellAuditor(route, Auditor(varied, sky)), partial(keep, route, combination)
        mapper = job.mapper(f"Map {number} of {len(combinations)}: " if swept else "", result)
        if route.is_chemical:
            solve_chemical_cells(audit, starts, durations, mapper, kept)
            continue
        if _starts_from_neighbours(mission):
            cells_audit = GridAudit(audit, mapper, kept, failures)
            indices = solve_grid(route, starts, durations, cells_audit.map, cells_audit.keep)
            indices = indices[:_MOST_RETRIES]
        else:
            indices = list(np.ndindex(len(starts), len(durations)))
        dates = [(starts[row], starts[row] + durations[column]) for row, column in indices]
        cells = mapper("Solving cells", partial(_solve_cell, audit, mission.method), dates)
        for index, cell in zip(indices, cells, strict=True):
            kept(index, cell)
        if _starts_from_neighbours(mission):
            lost += _lost_cells(route, starts, durations, mapper, masses)
    return result()


def _lost_cells(
    route: Route, starts: Array, durations: Array, mapper: Mapper, masses: Mapping[Any, float]
) -> list[Any]:
    """The cells that are unsolved or far dearer than they are with no perturber."""
    cells: dict[Any, Cell] = {}
    if alone := with_sun_alone(route):
        solve_grid(
            alone,
            starts,
            durations,
            lambda stage, *work: mapper(f"The Sun alone: {stage}", *work),
            cells.__setitem__,
        )
    return [at for at, cell in cells.items() if seems_lost(route, cell.final_mass, masses[at])]


def _starts_from_neighbours(mission: TransferMission) -> bool:
    return not mission.via and mission.method != "direct"


def _solve_cell(audit: CellAuditor, method: str | None, dates: tuple[float, float]) -> Audited:
    route = audit.route
    if not route.admits(*dates):
        return Audited(Cell(Status.OUTSIDE_WINDOW))
    try:
        limit = route.propellant_limit if route.tank_binds else None  # the map judges a budget
        flight = solve(replace(route.between(*dates), propellant_limit=limit), method)
    except NoSolution as failure:
        return Audited(Cell(failure.status))
    return audit.of_flight(flight)


def _route(mission: TransferMission, sky: Sky, swept: Sequence[str] = ()) -> Route:
    try:
        return route_of(mission, sky, Objective(mission.objective))
    except InputError as error:
        key, _, words = str(error).partition(": ")
        if (name := key.rpartition(".")[2]) in swept:
            raise InputError(f"sweep.{name}: {words}") from None
        raise


def _varied(mission: TransferMission, values: dict[str, Any], **changes: Any) -> TransferMission:
    for key, value in values.items():
        changes[SWEEPABLE[key]] = changes.get(SWEEPABLE[key], {}) | {key: float(value)}
    return changed(mission, **changes) if changes else mission


def trajectory(result: xr.Dataset, **selection: Any) -> xr.Dataset:
    cell = cell_at(result, selection)
    status = Status(cell["status"].item())
    limit_km_s = mission_of(result).spacecraft.delta_v_max_km_s
    if (
        status is Status.OVER_BUDGET
        and limit_km_s is not None
        and cell["delta_v_km_s"] > limit_km_s
    ):
        raise NoSolution(
            f"This cell needs {float(cell['delta_v_km_s']):.3f} km/s; choose another, or raise "
            "spacecraft.delta_v_max_km_s.",
            status,
        )
    if status is Status.OVER_BUDGET:
        raise NoSolution(
            f"This cell needs {float(cell['propellant_kg']):.4g} kg of propellant, more than the "
            "tank holds; choose another, or raise spacecraft.propellant_kg.",
            status,
        )
    if status is not Status.SOLVED:
        raise NoSolution(f"This cell has no trajectory ({status}); choose a solved one.", status)
    swept = mission_of(result)
    mission = _varied(
        swept,
        {key: cell[key] for key in SWEEPABLE if key in cell.coords},
        sweep=None,
        departure={"date": cell["departure"].values[()]},
        arrival={"duration_days": float(cell["duration_days"]), "date": None},
    )
    sky = sky_of(result, mission)
    route, stored = _route(mission, sky), stored_solution(cell)
    flight = reopened(route, stored) if stored else solve(route, mission.method)
    return transfer_result(mission, sky, route, flight)
