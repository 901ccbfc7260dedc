"""From an initial guess of dates and v-infinities to minimum-energy solutions."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from workbench.kernels.indirect import problem as p
from workbench.kernels.jit import Array
from workbench.solvers.encounters.kinds import Window
from workbench.solvers.lowthrust.indirect.homotopy import minimum_energy
from workbench.solvers.lowthrust.indirect.shooting_solution import ROUGH, ShootingSolution

_VINF_PERTURBATIONS = 0.03 * np.vstack([np.eye(3), -np.eye(3)])  # 0.9 km/s along each axis
_FIRST_PERTURBATIONS = 3


class InitialGuess(NamedTuple):
    estimate: float  # lower is more promising
    z: Array  # the table of unknowns, with only dates and v-infinities
    sweeps: Array  # the angle of each leg about the Sun
    departures: Window | None = None  # the subwindow of launch dates that confines it


def in_subwindow(setup: ShootingSolution, departures: Window | None) -> ShootingSolution:
    """The same problem in a subwindow of its launch dates."""
    if departures is None:
        return setup
    legs = setup.problem.legs.copy()
    legs["start_early"][0], legs["start_late"][0] = departures
    return replace(setup, problem=setup.problem._replace(legs=legs))


def minimum_energy_starts(
    setup: ShootingSolution, guess: InitialGuess
) -> Iterator[ShootingSolution]:
    """The minimum-energy solutions of a guess: two if a perturber can be passed on either side.

    One failed continuation does not show that a family is empty, so `perturbed_starts` follow it.
    """
    first = minimum_energy(setup, guess.z, guess.sweeps)
    if first:
        yield first
    has_perturbers = len(setup.problem.muted) > 0
    second = (
        minimum_energy(setup, guess.z, guess.sweeps, perturber_share=0.0)
        if has_perturbers
        else None
    )
    if second and (first is None or not math.isclose(first.cost, second.cost, rel_tol=1e-3)):
        yield second
    if not (first or second or setup.has_free_boundary):
        yield from islice(perturbed_starts(setup, guess, _FIRST_PERTURBATIONS), 1)


def perturbed_starts(
    setup: ShootingSolution, guess: InitialGuess, most: int | None = None
) -> Iterator[ShootingSolution]:
    """Solve with a later arrival or an added launch v-infinity, then continue back to the guess."""
    changes = np.zeros((2 + len(_VINF_PERTURBATIONS), p.COLUMNS))
    changes[:2, p.END] = 0.5, 1.5
    changes[2:, p.LEAVING : p.START] = _VINF_PERTURBATIONS
    last_date = setup.problem.curves.track.knots[setup.problem.curves.firsts[2] - 1]
    costs: list[float] = []
    for change in changes[:most]:
        z = guess.z + change
        z[0, p.END] = min(z[0, p.END], last_date)
        perturbed = minimum_energy(setup, z, guess.sweeps)
        if perturbed is None:
            continue
        goal = perturbed.z + guess.z - z
        solution = perturbed.continued(
            goal, options=ROUGH._replace(first_step=0.3, evaluations=120)
        )
        if solution and not any(math.isclose(solution.cost, cost, rel_tol=1e-3) for cost in costs):
            costs.append(solution.cost)
            yield solution
