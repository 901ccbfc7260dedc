"""Lambert grids against boinor, and the refuelling study."""

from functools import partial

import numba
import numpy as np
import tomli_w
from boinor.core.iod import izzo

from benchmarks.cases import refuel_mission
from benchmarks.harness import (
    Figure,
    best_seconds,
    in_fresh_process,
)
from workbench.kernels.jit import Array
from workbench.kernels.lambert.grid import LEAVING_SQUARED, CostModel
from workbench.sky.planets import PLANETS
from workbench.solvers.impulsive.arc_grid import TIME_MS, ArcGrid, ms_from_days, states_at

_IMPORTS = "import tomllib, workbench as wb\nfrom workbench.mission.reading import changed\n"
_PEER_SAMPLE = 37  # the peer solves one cell in this many


def measure(quick: bool = False) -> list[Figure]:
    return [*_lambert_grid(366 if quick else 3660), *_refuel(quick)]


@numba.njit
def _boinor(r1: Array, r2: Array, durations: Array) -> Array:
    leaving = np.empty_like(r1)
    for n in range(len(durations)):
        leaving[n] = izzo(1.0, r1[n], r2[n], durations[n], 0, True, True, 35, 1e-8)[0]
    return leaving


def _lambert_grid(days: int) -> list[Figure]:
    """Earth to Mars from 2035, daily. Only our time includes the delta-v of each cell."""
    departures_ms, durations_ms = (
        ms_from_days(12_784 + np.arange(days)),
        ms_from_days(range(51, 301)),
    )
    grid = ArcGrid(departures_ms, durations_ms, CostModel(0.25, 0.11, 1.0, 0, False))
    earth = states_at(PLANETS["earth"], departures_ms)
    mars = states_at(PLANETS["mars"], grid.arrivals.distinct)
    ours_ns = 1e9 * best_seconds(partial(grid.solve, earth, mars)) / grid.arrivals.places.size
    rows, columns = np.divmod(
        np.arange(0, grid.arrivals.places.size, _PEER_SAMPLE), len(durations_ms)
    )
    problems = (
        earth[rows, :3],
        mars[grid.arrivals.places[rows, columns], :3],
        durations_ms[columns] / TIME_MS,
    )
    theirs = ((_boinor(*problems) - earth[rows, 3:]) ** 2).sum(axis=1)
    np.testing.assert_allclose(
        grid.solve(earth, mars)[LEAVING_SQUARED, rows, columns], theirs, 1e-7
    )
    boinor_ns = 1e9 * best_seconds(partial(_boinor, *problems)) / len(rows)
    work, peer = "Lambert grid, one core, a solve", "boinor inside numba"
    return [Figure(work, ours_ns, "ns", at_least=6, peer=peer, peer_value=boinor_ns)]


def _refuel(quick: bool) -> list[Figure]:
    start = f"{_IMPORTS}m = wb.read_mission(tomllib.loads({tomli_w.dumps(refuel_mission())!r}))\n"
    in_fresh_process(start + "wb.run(changed(m, asteroids='2009 OS5'))")  # compiles
    seconds, gigabytes = in_fresh_process(start + "wb.run(m)")
    figures = [
        Figure("Refuelling at 94 asteroids, every day of ten years", seconds, "s", at_most=25),
        Figure("Refuelling at 94 asteroids, memory", gigabytes, "GB", at_most=2),
    ]
    if quick:
        return figures
    more = "changed(m, asteroids=None, filter={'a_au': [1, 1.524], 'i_deg': 7, 'limit': 940})"
    longer, larger = in_fresh_process(start + f"wb.run({more})")
    return [
        *figures,
        Figure(
            "Refuelling at ten times as many asteroids, time", longer / seconds, "x", at_most=10
        ),
        Figure(
            "Refuelling at ten times as many asteroids, memory",
            larger / gigabytes,
            "x",
            at_most=1.2,
        ),
    ]
