"""fcmaes on GTOP's Rosetta, with the settings of its own benchmark of the GTOP problems."""

import json
import sys
import time
from threading import Timer

import numpy as np
from fcmaes import advretry
from fcmaes.astro import Rosetta
from fcmaes.optimizer import de_cma

ASKED, PROBLEM = json.load(sys.stdin), Rosetta()
RETRIES, INTERVAL = 4000, 100


def run() -> tuple[float, float]:
    """Coordinated retries of differential evolution and CMA-ES, begun afresh if they run out."""
    start, least, goal = time.perf_counter(), np.inf, ASKED["goal"]
    while least > goal and (left := start + ASKED["patience_s"] - time.perf_counter()) > 0:
        # As `advretry.minimize` does, but with the store at hand, whose count can end the run.
        store = advretry.Store(
            PROBLEM.fun, PROBLEM.bounds, 1 + RETRIES // INTERVAL, INTERVAL, 500, RETRIES
        )
        timer = Timer(left, setattr, (store.count_runs, "value", RETRIES))
        timer.start()
        optimiser = de_cma(1500, stop_fitness=goal).minimize
        least = min(least, advretry.retry(store, optimiser, 20.0, ASKED["workers"], goal).fun)
        timer.cancel()
    return min(time.perf_counter() - start, ASKED["patience_s"]), least


within_bounds = np.clip(ASKED["vector"], PROBLEM.bounds.lb, PROBLEM.bounds.ub)
seconds, values = zip(*(run() for _ in range(ASKED["runs"])), strict=True)
print(json.dumps({"ours": PROBLEM.fun(within_bounds), "seconds": seconds, "values": values}))
