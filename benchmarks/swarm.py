"""The particle swarm against pygmo's and pyswarms', on Rosenbrock's function with one budget.

Each side gets its fastest kind of cost: ours compiled, pygmo's built in, pyswarms' vectorised.
"""

from functools import partial

import numba
import numpy as np

import workbench as wb
from benchmarks.harness import Figure, ask_peer, seconds
from workbench.kernels.jit import Array

DIMENSIONS, PARTICLES, STEPS, BOUNDS = 10, 40, 1000, (-5.0, 10.0)


@numba.njit
def rosenbrock(x: Array) -> float:
    total = 0.0
    for i in range(len(x) - 1):
        total += 100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2
    return total


def _least(seed: int) -> float:
    bounds = [BOUNDS] * DIMENSIONS
    return wb.particle_swarm(rosenbrock, bounds, particles=PARTICLES, steps=STEPS, seed=seed).cost


def measure(quick: bool = False) -> list[Figure]:
    seeds = range(3 if quick else 21)
    least = float(np.median([_least(seed) for seed in seeds]))
    milliseconds = 1e3 * float(np.median([seconds(partial(_least, seed)) for seed in seeds]))
    question = {"dimensions": DIMENSIONS, "particles": PARTICLES, "steps": STEPS, "bounds": BOUNDS}
    figures, work = (
        [],
        f"Swarm of {PARTICLES} for {STEPS} steps, Rosenbrock in {DIMENSIONS} unknowns",
    )
    for peer, answer in ask_peer("swarm", question | {"seeds": len(seeds)}).items():
        figures += [
            Figure(work, milliseconds, "ms", at_least=5, peer=peer, peer_value=answer["ms"]),
            Figure("Its median least cost", least, "", peer=peer, peer_value=answer["least"]),
        ]
    return figures
