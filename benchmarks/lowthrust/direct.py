"""The direct method, from its own starts, beside the indirect one."""

import statistics
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.cases import cases
from benchmarks.harness import Figure
from workbench.mission.reading import read_mission
from workbench.solvers.lowthrust.direct import solve_direct
from workbench.solvers.problem import Objective
from workbench.solvers.search import methods
from workbench.studies.common.low_thrust import route_of


class Comparison(NamedTuple):
    seconds: float  # of the direct method
    propellant_gap_percent: float


def compared(case: Path) -> Comparison:
    """Each method raises an error unless its flight verifies."""
    mission = read_mission(case)
    route = route_of(mission, mission.sky(), Objective.FINAL_MASS)
    start = time.perf_counter()
    direct = solve_direct(route)
    seconds = time.perf_counter() - start
    return Comparison(seconds, 100 * abs(direct.propellant / methods.solve(route).propellant - 1))


def measure(quick: bool = False) -> list[Figure]:
    def group(name: str) -> list[Comparison]:
        return [compared(case) for case in (cases(name)[1::8] if quick else cases(name))]

    classic, rendezvous = group("classic"), group("rendezvous")
    times, count = [each.seconds for each in rendezvous], len(classic + rendezvous)
    gap = max(each.propellant_gap_percent for each in classic + rendezvous)
    return [
        Figure(
            f"Direct method, median of {len(times)} rendezvous",
            statistics.median(times),
            "s",
            at_most=2,
        ),
        Figure("Direct method, the slowest of them", max(times), "s"),
        Figure(
            f"Direct against indirect propellant, worst of {count} cases", gap, "%", at_most=0.5
        ),
    ]
