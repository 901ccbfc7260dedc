"""From a `porkchop` mission to its result, and from that to one trajectory."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import InputError, NoSolution
from workbench.kernels.jit import Array
from workbench.kernels.lambert.grid import ARC, ARRIVING_SQUARED, DELTA_V, LAYERS, LEAVING_SQUARED
from workbench.kernels.units import SPEED_KM_S
from workbench.mission.schemas.porkchop import PorkchopMission
from workbench.results.cells import selected_cell
from workbench.results.dataset import mission_of, sky_of
from workbench.runtime.job import Job
from workbench.sky.body import Body
from workbench.sky.directory import Sky
from workbench.solvers.encounters.kinds import Departure, Intercept, Rendezvous
from workbench.solvers.impulsive.arc_grid import ArcGrid, ms_from_dates, ms_from_days
from workbench.solvers.impulsive.conic_arcs import ArcRules, Hop
from workbench.studies.common.ballistic import arc_rules, hops_result, parked, window_ms
from workbench.studies.porkchop.variables import porkchop_result

_CELLS_AT_ONCE = 250_000
_EARTH_SYSTEM = {"earth", "moon", "earth-moon"}


def run(mission: PorkchopMission, sky: Sky, job: Job) -> xr.Dataset:
    origin, target, rules = _ends(mission, sky)
    departures_ms = ms_from_dates(mission.departures())
    durations_ms = ms_from_days(mission.durations_days(mission.duration_window()))
    grid = ArcGrid(departures_ms, durations_ms, rules.cost_model, window_ms(mission.arrival.date))
    layers = np.empty((LAYERS, len(departures_ms), len(durations_ms)))
    height = max(_CELLS_AT_ONCE // len(durations_ms), 1)
    bands = [slice(first, first + height) for first in range(0, len(departures_ms), height)]
    solved = job.unsaved().map("arcs", partial(_band, grid, origin, target), bands)
    for done, (rows, band) in enumerate(zip(bands, solved, strict=True), 1):
        layers[:, rows] = band
        job.report("Solving arcs", done, len(bands))
    if np.isnan(layers[DELTA_V]).all():
        raise NoSolution("No cell of the grid has an arc that arrives in time; take shorter steps.")
    return porkchop_result(mission, sky, layers)


def _ends(mission: PorkchopMission, sky: Sky) -> tuple[Body, Body, ArcRules]:
    origin, leaving = parked(mission.departure, sky, "departure")
    target, arriving = parked(mission.arrival, sky, "arrival")
    if origin.name != target.name and {origin.name, target.name} <= _EARTH_SYSTEM:
        raise InputError(
            f"arrival.body: {origin.name} to {target.name} is not a flight about the Sun; "
            "choose a body outside the Earth-Moon system."
        )
    arrival = Intercept if mission.arrival.match == Intercept.kind else Rendezvous
    ends = Departure(parking_speed=leaving), arrival(parking_speed=arriving)
    return origin, target, arc_rules(mission, [origin, target], *ends)


def _band(grid: ArcGrid, origin: Body, target: Body, rows: slice) -> Array:
    """Solve some departures of the grid, and convert each layer to the result's units."""
    band = replace(grid, departures_ms=grid.departures_ms[rows]).between(origin, target)
    band[np.isinf(band)] = np.nan
    band[DELTA_V] *= SPEED_KM_S
    band[LEAVING_SQUARED] *= SPEED_KM_S**2
    # In place, since new arrays of this size are slow to fill.
    arriving, arc = band[ARRIVING_SQUARED], band[ARC]
    np.sqrt(arriving, out=arriving)
    arriving *= SPEED_KM_S
    arc += 0.5
    np.abs(arc, out=arc)
    arc *= 0.5
    np.floor(arc, out=arc)
    return band


def trajectory(result: xr.Dataset, **selection: Any) -> xr.Dataset:
    """The cell nearest to `departure` and `duration_days`; the cheapest where one is left out."""
    if "sample" in result.dims:
        return result
    cell = result.isel(selected_cell(result["delta_v_km_s"], selection))
    if np.isnan(cell["delta_v_km_s"]):
        raise NoSolution("This cell has no arc that arrives in the window; choose another.")
    mission = mission_of(result)
    sky = sky_of(result, mission)
    origin, target, rules = _ends(mission, sky)
    departure_ms = int(ms_from_dates(cell["departure"].values))
    duration_ms = int(ms_from_days(cell["duration_days"].values))
    return hops_result(mission, sky, [Hop(origin, target, departure_ms, duration_ms, rules)])
