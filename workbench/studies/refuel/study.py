"""From a mission to the best flights by way of each asteroid, and from a row to its arcs."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from workbench.errors import InputError, Status
from workbench.kernels.jit import Indices
from workbench.mission.error_messages import nearest
from workbench.mission.parts.ballistic import MAX_CELLS, too_many
from workbench.mission.parts.fields import grid_size
from workbench.mission.schemas.refuel import RefuelMission
from workbench.mission.unused_keys import unused_keys
from workbench.results.dataset import mission_of, sky_of
from workbench.runtime.job import Job
from workbench.sky.body import Body
from workbench.sky.directory import Sky
from workbench.sky.small_bodies.orbit import Orbit
from workbench.solvers.encounters.kinds import Departure, Rendezvous, Stay
from workbench.solvers.impulsive.arc_grid import ArcGrid, ms_from_dates, ms_from_days, sums
from workbench.solvers.impulsive.conic_arcs import ArcRules, Hop
from workbench.solvers.impulsive.stopover import StopoverSearch
from workbench.studies import porkchop
from workbench.studies.common.ballistic import arc_rules, hops_result, parked, window_ms
from workbench.studies.common.targets import FAILED, chosen_orbits, failure_text, table_result
from workbench.studies.refuel.rankings import chosen
from workbench.studies.refuel.variables import DATES, Direct, Row, refuel_variables

_TRADE_POINTS = 64
_NO_ONWARD = "no onward flight arrives in time for at most stop.max_onward_ratio times the outbound"


class _Ends(NamedTuple):
    origin: Body
    destination: Body
    outbound: ArcRules
    onward: ArcRules
    direct: ArcRules


def run(mission: RefuelMission, sky: Sky, job: Job) -> xr.Dataset:
    search, direct = _plan(mission, _ends(mission, sky))
    orbits, warnings = chosen_orbits(mission, sky)
    warnings += unused_keys(mission)
    totals_ms = search.totals.distinct
    limits = np.unique(np.linspace(0, len(totals_ms) - 1, _TRADE_POINTS).round().astype(int))
    rows = [Row()] * len(orbits)

    def result() -> xr.Dataset:
        known = list(orbits.values())
        variables = refuel_variables(
            list(rows), known, direct, totals_ms[limits], mission.assumptions
        )
        return table_result(mission, sky, orbits, variables, warnings)

    work = partial(_try_stop, search, Sky(sky.nbody), limits)
    for number, row in enumerate(job.map("stops", work, orbits.values())):
        rows[number] = row
        job.report("Trying asteroids", number + 1, len(rows), result)
    return result()


def _ends(mission: RefuelMission, sky: Sky) -> _Ends:
    origin, leaving = parked(mission.departure, sky, "departure")
    destination, arriving = parked(mission.arrival, sky, "arrival")
    rules = partial(arc_rules, mission, [origin, destination])
    launch, capture = Departure(parking_speed=leaving), Rendezvous(parking_speed=arriving)
    return _Ends(
        origin, destination, rules(launch, Stay()), rules(Stay(), capture), rules(launch, capture)
    )


def _plan(mission: RefuelMission, ends: _Ends) -> tuple[StopoverSearch, Direct]:
    stop, departures_ms = mission.stop, ms_from_dates(mission.departures())
    out_ms, on_ms = (_grid_ms(mission, end.duration_days, 1) for end in (stop, mission.arrival))
    outbound = ArcGrid(departures_ms, out_ms, ends.outbound.cost_model, window_ms(stop.date))
    arrivals_ms = outbound.arrivals.distinct
    stays_ms = _grid_ms(mission, stop.stay_days, max(len(arrivals_ms), len(on_ms)))
    leaving, spans = sums(arrivals_ms, stays_ms), len(sums(stays_ms, on_ms).distinct)
    _require_few(len(leaving.distinct) * len(on_ms), max(len(arrivals_ms), len(out_ms)) * spans)
    deadline_ms = window_ms(mission.arrival.date)
    onward = ArcGrid(leaving.distinct, on_ms, ends.onward.cost_model, deadline_ms)
    direct = _fly_direct(ArcGrid(departures_ms, on_ms, ends.direct.cost_model), ends)
    ratio, time_price = stop.max_onward_ratio, direct.delta_v / direct.duration_ms
    grids = outbound, stays_ms, leaving, onward
    return StopoverSearch(ends.origin, ends.destination, *grids, ratio, time_price), direct


def _grid_ms(mission: RefuelMission, window: tuple[float, float], repeats: int) -> Indices:
    _require_few(repeats * grid_size(window[1] - window[0], mission.duration_step_days(window)))
    return ms_from_days(mission.durations_days(window))


def _require_few(*cells: int) -> None:
    if max(cells) > MAX_CELLS:
        raise InputError(f"sweep: {too_many(max(cells))}, or steps that divide each other.")


def _fly_direct(grid: ArcGrid, ends: _Ends) -> Direct:
    costs = grid.between(ends.origin, ends.destination, 1)[0]
    row, column = np.unravel_index(costs.argmin(), costs.shape)
    return Direct(costs[row, column], int(grid.departures_ms[row]), int(grid.durations_ms[column]))


def _try_stop(search: StopoverSearch, sky: Sky, limits: Indices, orbit: Orbit) -> Row:
    try:
        found = search.by_way_of(sky.moving(orbit))
    except Exception as error:  # one asteroid must not end the run
        return Row(FAILED, failure_text(error))
    if found is None:
        return Row(Status.OVER_BUDGET.value, _NO_ONWARD)
    return Row(Status.SOLVED.value, "", found.cheapest, found.balanced, found.trade[limits])


def trajectory(result: xr.Dataset, **selection: Any) -> xr.Dataset:
    """Both arcs of the flight chosen by `asteroid` and `ranking`."""
    if "sample" in result.dims:
        return result
    for key in selection.keys() - {"asteroid", "ranking"}:
        raise InputError(f"{key}: not a coordinate; {nearest(key, ['asteroid', 'ranking'])}")
    row, mission = chosen(result, **selection), mission_of(result)
    sky, name = sky_of(result, mission), row["asteroid"].item()
    ends, stop = _ends(mission, sky), sky.body(name)
    left, met, parted, arrived = (int(ms_from_dates(row[name].values)) for name in DATES)
    outbound = Hop(ends.origin, stop, left, met - left, ends.outbound)
    onward = Hop(stop, ends.destination, parted, arrived - parted, ends.onward)
    flight = hops_result(mission, sky, [outbound, onward])
    return flight.assign_attrs(asteroid=name, ranking=str(row["ranking"].item()))


def porkchops(result: xr.Dataset, asteroid: Any = None) -> tuple[xr.Dataset, xr.Dataset]:
    """The porkchop maps of the flights to a refuelling stop and onward from it.

    Parameters
    ----------
    result : xarray.Dataset
        A `refuel` result, or one of its trajectories, which has its own stop.
    asteroid : str or int, optional
        The stop; by default, the asteroid with the least outbound delta-v.

    Returns
    -------
    outbound, onward : xarray.Dataset
        Two `porkchop` results, each with `delta_v_km_s` on `departure` and `duration_days`.

    Examples
    --------
    >>> import workbench as wb
    >>> mission = {
    ...     "study": "refuel",
    ...     "asteroids": ["2009 OS5"],
    ...     "departure": {"date": ["2035-01-01", "2040-01-01"]},
    ...     "stop": {"duration_days": [50, 300]},
    ...     "arrival": {"duration_days": [50, 300]},
    ...     "sweep": {"departure_step_days": 10, "duration_step_days": 10},
    ... }
    >>> outbound, onward = wb.porkchops(wb.run(mission))
    >>> onward["delta_v_km_s"].dims
    ('departure', 'duration_days')
    """
    mission = mission_of(result)
    name = result.attrs.get("asteroid") or chosen(result, asteroid)["asteroid"].item()
    outbound, onward = (porkchop.run(leg, sky_of(result, leg), Job()) for leg in mission.legs(name))
    return outbound, onward
