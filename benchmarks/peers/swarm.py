"""pygmo's and pyswarms' particle swarms on Rosenbrock's function."""

import json
import logging
import sys
import time
from collections.abc import Callable

import numpy as np
import pygmo
import pyswarms

ASKED = json.load(sys.stdin)


def by_pygmo(seed: int) -> float:
    population = pygmo.population(
        pygmo.rosenbrock(ASKED["dimensions"]), ASKED["particles"], seed=seed
    )
    return (
        pygmo.algorithm(pygmo.pso(gen=ASKED["steps"] - 1, seed=seed))
        .evolve(population)
        .champion_f[0]
    )


def rosenbrock(x: np.ndarray) -> np.ndarray:
    return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (1 - x[:, :-1]) ** 2).sum(axis=1)


def by_pyswarms(seed: int) -> float:
    np.random.seed(seed)  # noqa: NPY002  (pyswarms draws from the global generator)
    weights = {"c1": 1.49445, "c2": 1.49445, "w": 0.729}
    bounds = tuple(np.full(ASKED["dimensions"], end) for end in ASKED["bounds"])
    swarm = pyswarms.single.GlobalBestPSO(ASKED["particles"], ASKED["dimensions"], weights, bounds)
    return swarm.optimize(rosenbrock, ASKED["steps"], verbose=False)[0]


def timed(search: Callable[[int], float]) -> dict[str, float]:
    seconds, costs = [], []
    for seed in range(ASKED["seeds"]):
        start = time.perf_counter()
        costs.append(search(seed))
        seconds.append(time.perf_counter() - start)
    return {"ms": 1e3 * float(np.median(seconds)), "least": float(np.median(costs))}


logging.disable(logging.INFO)
print(json.dumps({"pygmo": timed(by_pygmo), "pyswarms": timed(by_pyswarms)}))
