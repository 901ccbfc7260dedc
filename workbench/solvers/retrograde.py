"""A distant retrograde orbit by swarm, by differential correction, or by both in turn."""

from typing import NamedTuple

import numpy as np

from workbench.kernels.compiled import Array
from workbench.kernels.three_body import ThreeBody, final_states
from workbench.solvers.periodic import HALF, VY, X, closure_error, correct, retrograde_guess
from workbench.solvers.swarm import particle_swarm

_PARTICLES, _STEPS_ALONE, _STEPS_BEFORE_CORRECTION = 16, 250, 25
_BOUNDS = [(0.7, 1.4), (0.6, 1.3)]  # speed and half period, over those of the guess


class Search(NamedTuple):
    orbit: Array | None
    flights: Array  # half orbits flown so far
    errors: Array  # the closure error by then


def by_correction(model: ThreeBody, x: float, seed: int) -> Search:
    return _corrected(model, Search(retrograde_guess(model, x), np.empty(0), np.empty(0)))


def by_swarm(model: ThreeBody, x: float, seed: int, steps: int = _STEPS_ALONE) -> Search:
    guess = retrograde_guess(model, x)

    def orbits_of(factors: Array) -> Array:
        return guess * np.c_[np.ones((len(factors), 2)), factors]

    def errors(factors: Array) -> Array:
        orbits, states = orbits_of(factors), np.zeros((len(factors), 6))
        states[:, 0], states[:, 4] = x, orbits[:, VY]
        return closure_error(orbits, final_states(model, states, orbits[:, HALF].copy(), 1e-12))

    found = particle_swarm(
        errors, _BOUNDS, particles=_PARTICLES, steps=steps, seed=seed, vectorized=True
    )
    return Search(
        orbits_of(found.x[None])[0], _PARTICLES * np.arange(1.0, steps + 1), found.history
    )


def by_both(model: ThreeBody, x: float, seed: int) -> Search:
    return _corrected(model, by_swarm(model, x, seed, _STEPS_BEFORE_CORRECTION))


def _corrected(model: ThreeBody, before: Search) -> Search:
    errors: list[float] = []
    found = None if before.orbit is None else correct(model, before.orbit, X, errors)
    flights = before.flights.max(initial=0) + np.arange(1, len(errors) + 1)
    orbit = found.orbit if found else None
    return Search(orbit, np.r_[before.flights, flights], np.r_[before.errors, errors])


METHODS = {"correction": by_correction, "swarm": by_swarm, "both": by_both}
