"""The one particle swarm. The caller drives it, from Python or from its own kernel:

swarm = new_swarm(low, high, particles, seed)
for step in range(steps):
    ...  # write the cost of each row of swarm.positions, penalties included, to swarm.costs
    history[step] = move(swarm)

`swarm.best` is then the best point. A NaN cost marks a point that cannot be evaluated.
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
    """SplitMix64 gives each stream its start, which must not be zero."""
    state = np.uint64(seed)
    for n in range(len(streams)):
        state += np.uint64(0x9E3779B97F4A7C15)
        bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        streams[n] = (bits ^ (bits >> np.uint64(31))) | np.uint64(1)


@inner
def _three_uniforms(state: np.uint64) -> tuple[np.uint64, float, float, float]:
    """Marsaglia's next xorshift state, and that cut into three numbers of 21 bits in [0, 1).

    It multiplies nothing, because AVX2 cannot multiply 64-bit integers.
    """
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    word, mask, unit = np.int64(state), 2**21 - 1, 2.0**-21
    r1, r2, r3 = np.int32(word & mask), np.int32(word >> 21 & mask), np.int32(word >> 42 & mask)
    return state, unit * r1, unit * r2, unit * r3


@inner
def _scatter(swarm: Swarm, everywhere: bool) -> None:
    """Spread the particles over the bounds, or at every scale about the best point."""
    particles, dimensions = swarm.positions.shape
    low, high = swarm.repeated[_LOW], swarm.repeated[_HIGH]
    for i in range(particles):
        reach = 1.0 if everywhere else 10.0 ** (-_SCATTER_DECADES * (i / particles) ** 2)
        swarm.own_least[i] = math.inf
        for k in range(dimensions):
            n = i * dimensions + k
            swarm.random[n], place, _, _ = _three_uniforms(swarm.random[n])
            anywhere = low[k] + place * (high[k] - low[k])
            near = swarm.best[k] + reach * (anywhere - swarm.best[k])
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
def _remember(swarm: Swarm) -> None:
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
def _fly(swarm: Swarm) -> None:
    """A particle that meets a bound stops there, so no velocity exceeds the bounds' width.

    One flat loop over all components of all particles, which LLVM vectorises.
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
    for i in range(len(swarm.costs)):
        for k in range(len(values)):
            swarm.repeated[row, i * len(values) + k] = values[k]


@kernel
def move(swarm: Swarm) -> float:
    """Take in `swarm.costs` and move the particles. Returns the least cost so far."""
    before = swarm.least[0]
    _remember(swarm)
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
        _fly(swarm)
    return least


@inner
def _evaluate(cost: Callable[[Array], float], swarm: Swarm) -> None:
    """Apart from `search`, so that taking a row costs no reference count."""
    for i in range(len(swarm.costs)):
        swarm.costs[i] = cost(swarm.positions[i])


@generic
def search(cost: Callable[[Array], float], swarm: Swarm, history: Array) -> None:
    """Take a step for each entry of the history, with a compiled cost of one point."""
    for step in range(len(history)):
        _evaluate(cost, swarm)
        history[step] = move(swarm)
