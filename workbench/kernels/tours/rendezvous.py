"""The last leg of a tour, to whichever candidate is the cheapest to stay with.

A rendezvous fixes all six elements, so with the difference d from the mean it adds d' P^-1 d to
the energy of `least_energy`. The latest date is the cheapest, since the two may coast together.
"""

import math

import numpy as np

from workbench.kernels.jit import Array, Indices, inner, kernel
from workbench.kernels.numerics.cholesky import cholesky
from workbench.kernels.tours import least_energy as e
from workbench.kernels.tours.least_energy import Model, Work
from workbench.kernels.tours.timetable import Timetable
from workbench.kernels.twobody.equinoctial import wrapped
from workbench.kernels.twobody.gauss_equations import LONGITUDE, MOTION

KNOT_STEPS = 32  # between the dates on which the targets' elements are given


@inner
def _energy(mean: Array, target: Array, since_knot: float, most: float, work: Work) -> float:
    """By forward substitution, which stops once it passes `most`."""
    energy = 0.0
    for i in range(6):
        miss = target[i] - mean[i]
        miss = wrapped(miss + since_knot * target[MOTION]) if i == LONGITUDE else miss
        for j in range(i):
            miss -= work.factor[i, j] * work.vector[j]
        work.vector[i] = miss / work.factor[i, i]
        energy += work.vector[i] ** 2
        if not energy < most:
            return math.inf
    return energy


@kernel
def best_rendezvous(
    timetable: Timetable,
    model: Model,
    nodes: np.ndarray,
    paths: Indices,
    targets: Array,
    bodies: Indices,
) -> Indices:
    """Take each node to its last date, and return the candidate that it meets there, or -1.

    `targets` has their elements by knot, and `bodies` their numbers as candidates. The node's total
    comes to include that leg, while its mean and Gramian stay those from before it.
    """
    work, chosen = e.new_work(), np.empty(len(nodes), np.int64)
    for n in range(len(nodes)):
        node, chosen[n] = nodes[n], -1
        position = e.best_path(model, node, work)[0]
        while node.date < node.last_burn:
            position = e.advance(model, node, position, work)[0]
        e.add_thrust(model, node, position, work.partials, 0.5)
        room = e.room_of(model, node, 1.0)
        least, knot = min(room, node.budget - node.total), node.date // KNOT_STEPS
        since_knot = model.step * (node.date - KNOT_STEPS * knot)
        for j in range(len(bodies) if cholesky(node.gramian, work.unit, 0.0, work.factor) else 0):
            energy = _energy(node.mean, targets[knot, j], since_knot, least, work)
            is_new = energy < least
            for sighting in paths[n, : paths.shape[1] if is_new else 0]:
                is_new &= timetable.bodies[sighting] != bodies[j]
            if is_new:
                least, chosen[n] = energy, bodies[j]
        node.total += least if chosen[n] >= 0 else math.inf
        e.set_throttle(model, node)
    return chosen
