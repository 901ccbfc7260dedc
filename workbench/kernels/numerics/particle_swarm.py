"""Particle swarm optimisation with a random inertia weight. Each step, for each component,

    v = (1 + r1)/2 v + 1.49445 (r2 (own best - x) + r3 (swarm's best - x)),    x = x + v

with r1, r2 and r3 uniform in [0, 1). The restart of a stalled swarm about its best point is the
project's own. The caller drives the swarm, from Python or from its own kernel:

    swarm = new_swarm(low, high, particles, seed)
    for step in range(steps):
        ...  # write the cost of each row of swarm.positions, penalties included, to swarm.costs
        history[step] = move(swarm)

`swarm.best` is then the best point. A NaN cost marks a point that cannot be evaluated.

Eberhart and Shi (2001), "Tracking and optimizing dynamic systems with particle swarms", Congress on
Evolutionary Computation. Marsaglia (2003), "Xorshift RNGs", Journal of Statistical Software 8(14).
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.kernels.jit import Array, Indices, generic, inner, kernel

ATTRACTION = 1.49445  # Eberhart and Shi's weight, both cognitive and social
PATIENCE = 20  # steps without progress before a restart
_PROGRESS = 1e-9  # a smaller relative gain is not progress
_SCATTER_DECADES = 12.0
_STALLED, RESTARTS = 0, 1
_LOW, _HIGH, _BEST = range(3)


class Swarm(NamedTuple):
    positions: Array  # (particles, dimensions)
    costs: Array
    best: Array
    least: Array  # one entry: the cost of `best`
    velocities: Array
    own_best: Array
    own_least: Array
    repeated: Array  # rows of the low bounds, the high ones and `best`, once for each particle
    counts: Indices  # steps without progress, and restarts
    random: NDArray[np.uint64]  # a generator's state for each component of each particle


@inner
def _seed(streams: NDArray[np.uint64], seed: int) -> None:
    """Seed each random stream by SplitMix64. An xorshift state must not be zero."""
    state = np.uint64(seed)
    for n in range(len(streams)):
        state += np.uint64(0x9E3779B97F4A7C15)
        bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        streams[n] = (bits ^ (bits >> np.uint64(31))) | np.uint64(1)


@inner
def _three_uniforms(state: np.uint64) -> tuple[np.uint64, float, float, float]:
    """The next xorshift state, and three uniform numbers in [0, 1) of 21 of its bits each.

    The generator needs no multiplication, which matters because AVX2 has none for 64 bits.
    """
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    word, mask, unit = np.int64(state), 2**21 - 1, 2.0**-21
    r1, r2, r3 = np.int32(word & mask), np.int32(word >> 21 & mask), np.int32(word >> 42 & mask)
    return state, unit * r1, unit * r2, unit * r3


@inner
def _scatter(swarm: Swarm, everywhere: bool) -> None:
    """Spread the particles over the bounds, or about the best point at scales from 1 to 1e-12."""
    particles, dimensions = swarm.positions.shape
    low, high = swarm.repeated[_LOW], swarm.repeated[_HIGH]
    for i in range(particles):
        spread = 1.0 if everywhere else 10.0 ** (-_SCATTER_DECADES * (i / particles) ** 2)
        swarm.own_least[i] = math.inf
        for k in range(dimensions):
            n = i * dimensions + k
            swarm.random[n], uniform, _, _ = _three_uniforms(swarm.random[n])
            anywhere = low[k] + uniform * (high[k] - low[k])
            near = swarm.best[k] + spread * (anywhere - swarm.best[k])
            swarm.positions[i, k] = swarm.own_best[i, k] = min(max(near, low[k]), high[k])
            swarm.velocities[i, k] = 0.0


@kernel
def new_swarm(low: Array, high: Array, particles: int, seed: int) -> Swarm:
    """Particles at rest, spread evenly at random between the bounds."""
    shape = (particles, len(low))
    swarm = Swarm(
        np.empty(shape),
        np.empty(particles),
        np.empty(len(low)),
        np.empty(1),
        np.empty(shape),
        np.empty(shape),
        np.empty(particles),
        np.empty((3, particles * len(low))),
        np.zeros(2, np.int64),
        np.empty(particles * len(low), np.uint64),
    )
    swarm.least[0] = math.inf
    _seed(swarm.random, seed)
    for k in range(len(low)):
        swarm.best[k] = low[k]
    _repeat(swarm, _LOW, low)
    _repeat(swarm, _HIGH, high)
    _scatter(swarm, True)
    return swarm


@inner
def _update_bests(swarm: Swarm) -> None:
    """Update each particle's best point, and the swarm's, from the new costs."""
    for i in range(len(swarm.costs)):
        if swarm.costs[i] < swarm.own_least[i]:
            swarm.own_least[i] = swarm.costs[i]
            for k in range(len(swarm.best)):
                swarm.own_best[i, k] = swarm.positions[i, k]
        if swarm.costs[i] < swarm.least[0]:
            swarm.least[0] = swarm.costs[i]
            for k in range(len(swarm.best)):
                swarm.best[k] = swarm.positions[i, k]


@generic
def _update_positions(swarm: Swarm) -> None:
    """Update the velocities and positions, in one flat loop that LLVM vectorises.

    A particle that meets a bound stops there, so no velocity exceeds the bounds' width.
    """
    positions, velocities = swarm.positions.reshape(-1), swarm.velocities.reshape(-1)
    own_best, random = swarm.own_best.reshape(-1), swarm.random
    low, high, best = swarm.repeated[_LOW], swarm.repeated[_HIGH], swarm.repeated[_BEST]
    for n in range(len(positions)):
        random[n], r1, r2, r3 = _three_uniforms(random[n])
        here = positions[n]
        pull = r2 * (own_best[n] - here) + r3 * (best[n] - here)
        velocity = 0.5 * (1.0 + r1) * velocities[n] + ATTRACTION * pull
        positions[n] = inside = min(max(here + velocity, low[n]), high[n])
        velocities[n] = velocity if inside == here + velocity else 0.0


@inner
def _repeat(swarm: Swarm, row: int, values: Array) -> None:
    """Copy a point into a row of `swarm.repeated`, once for each particle."""
    for i in range(len(swarm.costs)):
        for k in range(len(values)):
            swarm.repeated[row, i * len(values) + k] = values[k]


@kernel
def move(swarm: Swarm) -> float:
    """Take in `swarm.costs` and move the particles. Returns the least cost so far."""
    before = swarm.least[0]
    _update_bests(swarm)
    least = swarm.least[0]
    if least < before:
        _repeat(swarm, _BEST, swarm.best)
    swarm.counts[_STALLED] += 1
    if before - least > _PROGRESS * abs(least):
        swarm.counts[_STALLED] = 0
    restart = swarm.counts[_STALLED] >= PATIENCE
    if restart or least == math.inf:
        swarm.counts[_STALLED] = 0
        swarm.counts[RESTARTS] += restart
        _scatter(swarm, least == math.inf)
    else:
        _update_positions(swarm)
    return least


@inner
def _evaluate(cost: Callable[[Array], float], swarm: Swarm) -> None:
    """Fill `swarm.costs`. It is separate from `search` so that rows need no reference counts."""
    for i in range(len(swarm.costs)):
        swarm.costs[i] = cost(swarm.positions[i])


@generic
def search(cost: Callable[[Array], float], swarm: Swarm, history: Array) -> None:
    """Take a step for each entry of the history, with a compiled cost of one point."""
    for step in range(len(history)):
        _evaluate(cost, swarm)
        history[step] = move(swarm)
