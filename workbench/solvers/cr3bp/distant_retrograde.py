"""A distant retrograde orbit by particle swarm, by differential correction, or by both in turn.

The orbit starts at (x0, 0) with the velocity (0, vy0). The swarm varies vy0 to minimise
hypot(y/x0, vx/vy0) at the next crossing of the x axis, whose time Newton's method finds on the
polar angle. The corrector is `periodic_orbits.correct`.

The use of a swarm follows Lopez (2023), Particle swarm optimization applied to trajectory design
for Earth to Mars missions using refueling ISRU candidate asteroids, master's thesis, Politecnico di
Torino, section 5.3.
"""

from typing import NamedTuple

import numpy as np

from workbench.kernels.cr3bp.dynamics import ThreeBody, final_states
from workbench.kernels.jit import Array
from workbench.solvers.cr3bp.periodic_orbits import (
    HALF,
    VY,
    X,
    closure_error,
    correct,
    retrograde_guess,
    start_state,
)
from workbench.solvers.search.particle_swarm import particle_swarm

_PARTICLES, _STEPS_ALONE, _STEPS_BEFORE_CORRECTION = 12, 200, 10
_SPEED_FACTORS = 0.8, 1.2  # times the guess
_TIME_CORRECTIONS = 8


class Search(NamedTuple):
    orbit: Array | None
    flights: Array  # the running count of half orbits propagated
    errors: Array  # the closure error at each count


def by_correction(model: ThreeBody, x: float, seed: int) -> Search:
    return _corrected(model, Search(retrograde_guess(model, x), np.empty(0), np.empty(0)))


def by_swarm(model: ThreeBody, x: float, seed: int, steps: int = _STEPS_ALONE) -> Search:
    """Search for the starting speed. Each particle is propagated to the secondary's other side."""
    guess = retrograde_guess(model, x)
    found = particle_swarm(
        lambda factors: closure_error(*_half_orbits(model, guess, factors[:, 0])),
        [_SPEED_FACTORS],
        particles=_PARTICLES,
        steps=steps,
        seed=seed,
        vectorized=True,
    )
    orbit = _half_orbits(model, guess, found.x)[0][0]
    return Search(orbit, _PARTICLES * np.arange(1.0, steps + 1), found.history)


def _half_orbits(model: ThreeBody, guess: Array, factors: Array) -> tuple[Array, Array]:
    """Orbits at multiples of the guess's speed, and their states at a polar angle of 180 deg."""
    orbits, states = (
        np.tile(guess, (len(factors), 1)),
        np.tile(start_state(guess), (len(factors), 1)),
    )
    orbits[:, VY] = states[:, 4] = factors * guess[VY]
    orbits[:, HALF], durations = 0.0, np.full(len(factors), guess[HALF])
    for _ in range(_TIME_CORRECTIONS):
        states = final_states(model, states, durations, 1e-12)
        orbits[:, HALF] += durations
        x, y, _, vx, vy, _ = -np.sign(guess[X]) * states.T
        newton = -np.arctan2(y, x) * (x * x + y * y) / (x * vy - y * vx)
        durations = np.nan_to_num(newton).clip(-0.1 * guess[HALF], 0.1 * guess[HALF])
    return orbits, states


def by_both(model: ThreeBody, x: float, seed: int) -> Search:
    return _corrected(model, by_swarm(model, x, seed, _STEPS_BEFORE_CORRECTION))


def _corrected(model: ThreeBody, before: Search) -> Search:
    """Continue a search by differential correction, and add to its history."""
    errors: list[float] = []
    found = None if before.orbit is None else correct(model, before.orbit, X, errors)
    flights = before.flights.max(initial=0) + np.arange(1, len(errors) + 1)
    orbit = found.orbit if found else None
    return Search(orbit, np.r_[before.flights, flights], np.r_[before.errors, errors])


METHODS = {"correction": by_correction, "swarm": by_swarm, "both": by_both}
