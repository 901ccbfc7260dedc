"""Random rendezvous with no guess, against the quicker of pykep's two indirect problems."""

from collections import Counter
from collections.abc import Iterator
from itertools import count, islice
from typing import Any

import numpy as np

import workbench as wb
from benchmarks.harness import Figure, answer_of, ask_peer, over_runs
from benchmarks.validation.random_missions import FIRST_DAY, least_mm_s2, targets

_SEED, _MISSIONS, _LIMIT_S = 2026, 24, 6
_DAYS = ((250, 700), (700, 2000))  # in turn
# Each mission is new to its process, so that nothing of it is found in a cache.
_TIMING = """
import time, workbench
workbench.run(question[0], workers=1)
answer = []
for mission in question[1:]:
    start = time.perf_counter()
    workbench.run(mission, workers=1)
    answer.append(time.perf_counter() - start)
"""


def random_rendezvous(number: int) -> dict[str, Any]:
    """One that pykep can state: constant thrust, fixed dates, no v-infinity and no perturbers."""
    random = np.random.default_rng([_SEED, number])
    days = round(random.uniform(*_DAYS[number % 2]))
    thrust_n = float(np.exp(random.uniform(np.log(least_mm_s2(days)), 0)))
    craft = {"mass_kg": 1000, "thrust_n": thrust_n, "isp_s": random.uniform(1500, 4000)}
    return {
        "spacecraft": craft | {"power": "constant"},
        "departure": {"date": str(FIRST_DAY + int(random.uniform(0, 12 * 365)))},
        "arrival": {"body": str(random.choice(targets())), "duration_days": days},
        "model": {"orbits": "kepler"},
    }


def _solvable() -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """Each mission that can be flown, and what pykep is told of it."""
    for mission in map(random_rendezvous, count()):
        try:
            flight = wb.run(mission)
        except wb.NoSolution:
            continue
        ends, (x, y, _) = flight.isel(sample=[0, -1]), flight["position_km"].values.T
        told = {
            "states_si": (1e3 * np.hstack([ends["position_km"], ends["velocity_km_s"]])).tolist(),
            "days": mission["arrival"]["duration_days"],
            "propellant_kg": float(flight["propellant_kg"]),
            "swept_rad": np.ptp(np.unwrap(np.arctan2(y, x))),
        }
        yield mission, told | mission["spacecraft"]


def figures(runs: int, quick: bool) -> Iterator[Figure]:
    missions, (_, *told) = zip(*islice(_solvable(), 1 + (4 if quick else _MISSIONS)), strict=True)
    medians, worst, forms = [], [], Counter[str]()
    for run in range(runs):
        ours_s = answer_of(_TIMING, missions)
        attempts = [(case, [run, n], _LIMIT_S) for n, case in enumerate(told)]
        answers = ask_peer("pykep_indirect", attempts)
        forms.update(answer[1] if answer else "neither" for answer in answers)
        pairs = [(1e3 * a, 1e3 * b[0]) for a, b in zip(ours_s, answers, strict=True) if b]
        pairs.sort(key=lambda pair: pair[1] / pair[0])
        medians.append(pairs[(len(pairs) - 1) // 2])
        worst.append(pairs[0])
    print(f"  pykep's quicker forms: {dict(forms)}")
    work = f"A verified optimum with no guess, one core: the median lead of {len(told)} missions"
    yield over_runs(work, "ms", "pykep", medians, 60)
    yield over_runs("... the least lead", "ms", "pykep", worst, 15)
    work = f"... left out, of {runs * len(told)} solves, as pykep found no optimum in {_LIMIT_S} s"
    yield Figure(work, forms["neither"], "solves")
