"""How often random missions that minimum time shows to be feasible are solved with no guess."""

from collections import Counter
from typing import Any

import numpy as np

import workbench as wb
from benchmarks.harness import Figure
from workbench.kernels.units import ACCELERATION_M_S2, YEAR_DAYS
from workbench.runtime.job import Job
from workbench.solvers.lowthrust.indirect.minimum_time import is_too_short, minimum_time_problem
from workbench.solvers.problem import Objective
from workbench.solvers.search.methods import solve
from workbench.solvers.search.multistart import search
from workbench.solvers.search.ranking import best_flyable
from workbench.studies.common.low_thrust import route_of

_POWER_LAWS = ("constant", "inverse_square", "inverse_square_capped")


def random_mission(seed: int) -> dict[str, Any]:
    """a from 0.7 to 2.5 au, e to 0.6, i to 20 degrees, and from half a revolution to five."""
    draw = np.random.default_rng(seed).uniform
    a_au = draw(0.7, 2.5)
    days = draw(0.5, 5) * YEAR_DAYS * 2 / (1 + a_au**-1.5)
    acceleration = np.exp(draw(np.log(0.02), np.log(0.12))) * ACCELERATION_M_S2  # 0.12-0.7 mm/s2
    angles = dict(zip(("node_deg", "peri_deg", "mean_anomaly_deg"), draw(0, 360, 3), strict=True))
    orbit = {"a_au": a_au, "e": draw(0, 0.6), "i_deg": draw(0, 20), **angles}
    return {
        "spacecraft": {
            "mass_kg": 1000,
            "thrust_n": 1000 * acceleration,
            "isp_s": draw(2000, 4000),
            "power": _POWER_LAWS[seed % 3],
        },
        "departure": {
            "date": np.datetime64("2027-01-01") + int(draw(0, 3650)),
            "vinf_max_km_s": draw(0.5, 3) if seed % 4 == 0 else 0,
        },
        "arrival": {"body": "target", "duration_days": days},
        "bodies": {"target": {"epoch_jd_tdb": 2461000.5, **orbit}},
        "model": {"orbits": "kepler"},
    }


def outcome(seed: int) -> tuple[str, str]:
    """What minimum time says of a mission, and which method solved it, if it can be flown."""
    mission: Any = wb.read_mission(random_mission(seed))
    route = route_of(mission, mission.sky(), Objective.FINAL_MASS)
    fastest = best_flyable(search(minimum_time_problem(route)))
    if not fastest or is_too_short(route, fastest):
        return "too short" if fastest else "undecided", ""
    try:
        return "feasible", solve(route).method
    except wb.NoSolution:
        return "feasible", ""


def measure(quick: bool = False) -> list[Figure]:
    wanted, verdicts, methods = 50 if quick else 1000, Counter[str](), Counter[str]()
    for verdict, method in Job().map("missions", outcome, range(100 * wanted)):
        verdicts[verdict] += 1
        methods[method] += 1
        if verdicts["feasible"] == wanted:
            break
    solved = methods["indirect"] + methods["direct"]
    return [
        Figure(
            f"Random feasible missions solved, of {wanted:,}",
            100 * solved / wanted,
            "%",
            at_least=99,
        ),
        Figure("... of which by the direct method alone", methods["direct"], "missions"),
        Figure(
            "Drawn beside them: shorter than the fastest transfer",
            verdicts["too short"],
            "missions",
        ),
        Figure(
            "Drawn beside them: left undecided by minimum time", verdicts["undecided"], "missions"
        ),
    ]
