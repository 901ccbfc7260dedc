"""fcmaes on GTOP's Rosetta, with the settings of its own benchmark of the GTOP problems."""

import json
import sys
import time

import numpy as np
from fcmaes import advretry
from fcmaes.astro import Rosetta
from fcmaes.optimizer import de_cma

ASKED, PROBLEM = json.load(sys.stdin), Rosetta()


def seconds_to_goal() -> float:
    """Coordinated retries of differential evolution and CMA-ES, begun afresh if they run out."""
    start, least = time.perf_counter(), np.inf
    while least > ASKED["goal"]:
        least = advretry.minimize(
            PROBLEM.fun,
            PROBLEM.bounds,
            value_limit=20.0,
            num_retries=4000,
            workers=ASKED["workers"],
            stop_fitness=ASKED["goal"],
            optimizer=de_cma(1500),
        ).fun
    return time.perf_counter() - start


within_bounds = np.clip(ASKED["vector"], PROBLEM.bounds.lb, PROBLEM.bounds.ub)
seconds = [seconds_to_goal() for _ in range(ASKED["runs"])]
print(json.dumps({"ours": PROBLEM.fun(within_bounds), "seconds": seconds}))
