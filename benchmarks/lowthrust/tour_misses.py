"""A tour against its rival: every choice of its fly-bys, each stated by hand as a transfer."""

from concurrent.futures import ThreadPoolExecutor
from itertools import permutations
from typing import Any

import numpy as np

import workbench as wb
from benchmarks.harness import Figure
from workbench.runtime.job import Job
from workbench.runtime.time_limit import limited
from workbench.solvers.lowthrust.indirect.interruption import interruptible

_MARGIN = 0.01  # of the rival's propellant
_CANDIDATES = {1: 14, 2: 5}  # by the count of fly-bys: too many for the tour to try in turn
_PATIENCE_S = 6.0  # a transfer that has no flight takes far longer to give up


def random_mission(seed: int, flybys: int) -> dict[str, Any]:
    random = np.random.default_rng([seed, flybys])
    targets = wb.asteroids(delta_v_km_s=5)
    near = wb.asteroids(moid_au=0.05, a_au=1.6)
    first = np.datetime64("2027-01-01") + random.integers(0, 4000)
    days = float(random.uniform(700, 1100))
    return {
        "asteroids": random.choice(near["name"], _CANDIDATES[flybys], replace=False).tolist(),
        "spacecraft": {
            "mass_kg": 500,
            "thrust_n": float(random.uniform(0.06, 0.2)),
            "isp_s": float(random.uniform(1600, 3500)),
            "power": str(random.choice(["constant", "inverse_square"])),
        },
        "departure": {
            "date": [first, first + random.integers(0, 200)],
            "vinf_max_km_s": float(random.choice([0, 1, 2.5])),
        },
        "arrival": {
            "body": str(random.choice(targets["name"])),
            "duration_days": [days - 200, days],
        },
        "model": {"orbits": "kepler"},
    }


def _propellant_kg(mission: dict[str, Any]) -> float:
    job = limited(Job(), None if "study" in mission else _PATIENCE_S)
    try:
        with interruptible(lambda shots: job.check_stop()):
            return float(wb.run(mission, workers=1, stop=job.stop)["propellant_kg"])
    except (wb.NoSolution, wb.Stopped):
        return np.inf


def ours_and_rival(mission: dict[str, Any], flybys: int) -> tuple[float, float]:
    transfer = {key: value for key, value in mission.items() if key != "asteroids"}
    routes = [transfer | {"via": [*via]} for via in permutations(mission["asteroids"], flybys)]
    with ThreadPoolExecutor(2) as threads:
        tour = mission | {"study": "tour", "flybys": flybys}
        ours, *by_hand = threads.map(_propellant_kg, [tour, *routes])
    return ours, min(by_hand)


def measure(quick: bool) -> list[Figure]:
    figures = []
    for flybys, count in {1: 2 if quick else 12, 2: 1 if quick else 3}.items():
        pairs = [ours_and_rival(random_mission(seed, flybys), flybys) for seed in range(count)]
        ours, rival = np.transpose([pair for pair in pairs if min(pair) < np.inf]).reshape(2, -1)
        work = (
            f"{flybys} of {_CANDIDATES[flybys]} candidates, {len(ours)} missions that either solves"
        )
        figures += [
            Figure(
                f"{work}: the rival is better", (rival < (1 - _MARGIN) * ours).sum(), "missions"
            ),
            Figure(f"{work}: the tour is better", (ours < (1 - _MARGIN) * rival).sum(), "missions"),
        ]
    return figures
