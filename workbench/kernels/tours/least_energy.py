"""The least energy that a tour needs, by dynamic programming in the form of a Kalman filter.

With the throttle u, the thrust T and the full flow q, the energy is J = integral of q u^2 dt.
Gauss's equations are linear in the thrust. So the least J that passes each body so far, and then
has the elements x, is quadratic in x:

    J(x) = J0 + (x - m)' P^-1 (x - m)

Time moves the mean m along its orbit, and adds (T / mass)^2 B B' dt / q to the Gramian P, with
B = dx/dv. A fly-by is a measurement of the position, which is loose along the relative velocity w,
since its date may move. With H = dr/dx and the miss d:

    S = H P H' + s^2 w w',    J0 += d' S^-1 d,    m += P H' S^-1 d,    P -= P H' S^-1 H P

So each new fly-by optimises all the earlier velocities and dates again. A `Guide` holds the same
form, backwards in time, for the way to a known target. The sum of the two is least on the best
path there, and the equations are then taken about that path.

The propellant is at most sqrt(J F), where F is the integral of q dt. That holds too if J has
dt / w and F has w dt, and the bound is tight where the throttle is in proportion to the weight w.

Bryson and Ho (1975), Applied Optimal Control.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from workbench.kernels.jit import Array, generic, inner, routine
from workbench.kernels.numerics.cholesky import cholesky, cholesky_solve
from workbench.kernels.numerics.vectors import Vector, add_scaled, dot, norm, put, subtract, take
from workbench.kernels.twobody.gauss_equations import LONGITUDE, MOTION, state_and_partials

OWN_SHARE = 0.5  # of a leg's thrust aims at its own fly-by, and the rest at the next
_MEMORY = 0.5  # what a fly-by counts for in the load at the next
_JITTER = 1e-13  # keeps a Gramian definite just after a fly-by
_ITERATIONS, _SETTLED_AU = 6, 2e-3  # a step this short leaves an error of its square

# A tour so far. Dates count the steps of the timetable.
NODE = np.dtype(
    [
        ("mean", float, 6),
        ("gramian", float, (6, 6)),
        ("date", np.int64),
        ("first_burn", np.int64),  # this and the next are the first and last date of any thrust
        ("last_burn", np.int64),
        ("launch_mass", float),
        ("energy", float),  # J0
        ("total", float),  # with the way on to the target
        ("budget", float),  # the most that `total` may be
        ("date_variance", float),  # s^2
        ("capacity", float),  # F so far
        ("throttle", float),  # the mean, which the mass falls by
        ("recent_energy", float),  # this and the next count each earlier leg for less
        ("recent_capacity", float),
        ("leg_capacity", float),  # since the last fly-by
        ("speed", float),  # of the last fly-by
        ("required", np.int64),  # how many of the required bodies it has passed
    ]
)


class Guide(NamedTuple):
    """For each date, the mean, Gramian and F of the way to the target, and the weight. Or empty."""

    means: Array
    gramians: Array
    capacities: Array
    weights: Array


class Model(NamedTuple):
    step: float
    radius_step: float
    engine: Array  # T^2 / q and q, at each multiple of `radius_step`
    guide: Guide
    propellant_share: float  # of sqrt(J F), in the best flight
    most_load: float  # of the recent energy over the recent capacity


class Work(NamedTuple):
    """The best path's elements on one date, and arrays to find them in."""

    elements: Array
    partials: Array
    matrix: Array
    factor: Array
    vector: Array
    cross_terms: Array  # (H P)
    spread: Array  # S
    spread_factor: Array
    unit: Array


@generic
def new_work() -> Work:
    square, small = (6, 6), (3, 3)
    work = Work(
        np.zeros(6),
        np.zeros(square),
        np.zeros(square),
        np.zeros(square),
        np.zeros(6),
        np.zeros((3, 6)),
        np.zeros(small),
        np.zeros(small),
        np.zeros(6),
    )
    for i in range(6):
        work.unit[i] = 1.0
    return work


@inner
def is_guided(model: Model) -> bool:
    return len(model.guide.means) > 0


@inner
def engine_at(model: Model, position: Vector) -> tuple[float, float]:
    place = min(norm(position) / model.radius_step, len(model.engine) - 1.001)
    if not place >= 0.0:
        return 0.0, 0.0
    below, above, share = model.engine[int(place)], model.engine[int(place) + 1], place % 1.0
    return below[0] + share * (above[0] - below[0]), below[1] + share * (above[1] - below[1])


@routine
def add_thrust(model: Model, node: Any, position: Vector, partials: Array, share: float) -> None:
    """Let the engine act for a share of a step."""
    authority, flow = engine_at(model, position)
    mass = max(node.launch_mass - node.throttle * node.capacity, 0.1 * node.launch_mass)
    weighted_time = (
        share * model.step * (model.guide.weights[node.date] if is_guided(model) else 1.0)
    )
    weight, gramian = weighted_time * authority / mass**2, node.gramian
    for i in range(6):
        for j in range(i + 1):
            gramian[i, j] += weight * dot(take(partials[i], 3), take(partials[j], 3))
            gramian[j, i] = gramian[i, j]
    node.capacity += weighted_time * flow
    node.leg_capacity += share * model.step * flow


@routine
def best_path(model: Model, node: Any, work: Work) -> tuple[Vector, Vector]:
    """The state on the best path, now. It sets the node's total, and the elements and partials."""
    mean, gramian, guide = node.mean, node.gramian, model.guide
    node.total = node.energy
    for i in range(6):
        work.elements[i] = mean[i]
    if is_guided(model):
        for i in range(6):
            work.vector[i] = guide.means[node.date, i] - mean[i]
            for j in range(i + 1):
                work.matrix[i, j] = gramian[i, j] + guide.gramians[node.date, i, j]
        if not cholesky(work.matrix, work.unit, _JITTER, work.factor):
            node.total = math.inf
        cholesky_solve(work.factor, work.vector)
        for i in range(6):
            node.total += work.vector[i] * (guide.means[node.date, i] - mean[i])
            for j in range(6):
                work.elements[i] += gramian[i, j] * work.vector[j]
    return state_and_partials(work.elements, work.partials)


@routine
def advance(model: Model, node: Any, position: Vector, work: Work) -> tuple[Vector, Vector]:
    """Go on by a step from the `best_path`, and return the next. The rule is the trapezoid's."""
    if node.date >= node.first_burn:
        add_thrust(
            model, node, position, work.partials, 1.0 if node.date > node.first_burn else 0.5
        )
    mean, gramian = node.mean, node.gramian
    mean[LONGITUDE] += model.step * mean[MOTION]
    for i in range(6):
        gramian[LONGITUDE, i] += model.step * gramian[MOTION, i]
    for i in range(6):
        gramian[i, LONGITUDE] += model.step * gramian[i, MOTION]
    node.date += 1
    return best_path(model, node, work)


@routine
def set_throttle(model: Model, node: Any) -> None:
    to_come = model.guide.capacities[node.date] if is_guided(model) else 0.0
    node.throttle = model.propellant_share * math.sqrt(
        node.total / (node.capacity + to_come + 1e-12)
    )


@inner
def room_of(model: Model, node: Any, share: float) -> float:
    """The energy that the engine can still give in the last few legs, with a share of this one."""
    return model.most_load * (node.recent_capacity + share * node.leg_capacity) - node.recent_energy


@inner
def close_leg(node: Any) -> None:
    node.recent_energy *= _MEMORY
    node.recent_capacity = _MEMORY * (node.recent_capacity + OWN_SHARE * node.leg_capacity)
    node.recent_capacity += (1.0 - OWN_SHARE) * node.leg_capacity
    node.leg_capacity = 0.0


@routine
def fill_spread(node: Any, work: Work) -> None:
    """Fill H P and H P H'."""
    gramian, partials, cross_terms = node.gramian, work.partials, work.cross_terms
    for axis in range(3):
        for j in range(6):
            total = 0.0
            for i in range(6):
                total += partials[i, axis] * gramian[i, j]
            cross_terms[axis, j] = total
        for other in range(axis + 1):
            total = 0.0
            for j in range(6):
                total += cross_terms[axis, j] * partials[j, other]
            work.spread[axis, other] = work.spread[other, axis] = total


@routine
def narrow_spread(work: Work) -> None:
    """Keep of H P H' what is left once the target must be reached too."""
    for axis in range(3):
        for i in range(6):
            work.vector[i] = work.cross_terms[axis, i]
        cholesky_solve(work.factor, work.vector)
        for other in range(3):
            for i in range(6):
                work.spread[axis, other] -= work.vector[i] * work.cross_terms[other, i]


@inner
def factorised_spread(work: Work) -> bool:
    return cholesky(work.spread, work.unit, _JITTER, work.spread_factor)


@inner
def _over_spread(vector: Vector, work: Work) -> Vector:
    put(work.vector, 0, vector)
    cholesky_solve(work.spread_factor, work.vector[:3])
    return take(work.vector, 0)


@inner
def copy_node(source: Any, target: Any) -> None:
    for i in range(6):
        target.mean[i] = source.mean[i]
        for j in range(6):
            target.gramian[i, j] = source.gramian[i, j]
    target.date, target.first_burn, target.last_burn = (
        source.date,
        source.first_burn,
        source.last_burn,
    )
    target.launch_mass, target.energy, target.total = (
        source.launch_mass,
        source.energy,
        source.total,
    )
    target.budget, target.capacity, target.throttle = (
        source.budget,
        source.capacity,
        source.throttle,
    )
    target.recent_energy, target.recent_capacity = source.recent_energy, source.recent_capacity
    target.leg_capacity, target.speed = source.leg_capacity, source.speed
    target.required, target.date_variance = source.required, source.date_variance


@routine
def fly_by(model: Model, before: Any, body: tuple[Vector, Vector], after: Any, work: Work) -> bool:
    """Pass a body on the date of `before`, by Gauss-Newton steps. Returns whether they settle."""
    copy_node(before, after)
    position, velocity = best_path(model, before, work)
    for _ in range(_ITERATIONS):
        relative, miss = subtract(body[1], velocity), subtract(body[0], position)
        for i in range(6):
            miss = add_scaled(miss, work.elements[i] - before.mean[i], take(work.partials[i], 0))
        fill_spread(before, work)
        for axis in range(3):
            put(
                work.spread[axis],
                0,
                add_scaled(
                    take(work.spread[axis], 0), before.date_variance * relative[axis], relative
                ),
            )
        if not factorised_spread(work):
            return False
        weights = _over_spread(miss, work)
        for i in range(6):
            column = take(work.cross_terms[:, i], 0)
            gain = _over_spread(column, work)
            after.mean[i] = before.mean[i] + dot(column, weights)
            for j in range(i + 1):
                less = dot(gain, take(work.cross_terms[:, j], 0))
                after.gramian[i, j] = after.gramian[j, i] = before.gramian[i, j] - less
        after.energy = before.energy + dot(miss, weights)
        earlier = position
        position, velocity = best_path(model, after, work)
        if norm(subtract(position, earlier)) < _SETTLED_AU:
            after.speed = norm(subtract(body[1], velocity))
            after.recent_energy += after.energy - before.energy
            return True
    return False
