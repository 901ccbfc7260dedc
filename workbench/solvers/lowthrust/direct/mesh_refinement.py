"""Mesh refinement: from a coarse solution to a verified bang-bang flight.

A segment with the local error e_i is split into n_i, which should leave the error e_i / n_i^4. If
the leg misses by E times the goal, the fewest segments that bring it to a sixth of the goal are

    n_i = w_i (6 E sum(w))^(1/4),    w_i = (e_i / sum(e))^(1/5),    kept between 1 and 5

Arcs that shrink to nothing are removed, and new ones are inserted where the switching function has
the wrong sign. The rule is the project's own. For mesh refinement in general, see

Betts (2010), Practical Methods for Optimal Control and Estimation Using Nonlinear Programming,
2nd edition, SIAM.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.units import AU_KM, SPEED_KM_S
from workbench.solvers.lowthrust.direct.constraints.distance import trespass
from workbench.solvers.lowthrust.direct.mesh import (
    Mesh,
    Span,
    bang_bang_mesh,
    edges_of,
    lasting_arcs,
    refined,
    splits_for_stretch,
)
from workbench.solvers.lowthrust.direct.path import Path
from workbench.solvers.lowthrust.direct.replay import Misses, leg_of, misses, optimality
from workbench.solvers.lowthrust.direct.runge_kutta import SAMPLES
from workbench.solvers.lowthrust.direct.switches import (
    burns_and_coasts,
    gains,
    with_best_switching,
    with_missing_arcs,
    within_power,
)
from workbench.solvers.lowthrust.direct.transcription import Solution, Transcription, forced_coasts
from workbench.solvers.problem import Objective
from workbench.solvers.trajectory import ALLOWED_MISS, Flight, Leg, Verification, route_events

# Meshes are refined until the replay misses by half of what is allowed, and by 5e-6 of the mass.
MISS_GOAL = np.r_[np.divide(ALLOWED_MISS["direct"], (AU_KM, 1e3 * SPEED_KM_S)) / 2, 5e-6]
_STEP_GOAL = 0.5 / AU_KM  # from one sample to the next, so that exports are true to 1 km
_STEP_WARNING = "The samples follow from each other only to {:.2g} km, and so do OEM and SPK files."
BANG_BANG_OPTIONS = {
    "tol": 1e-7,
    "constr_viol_tol": 1e-10,
    "compl_inf_tol": 1e-8,
    "acceptable_tol": 1e-4,
    "acceptable_constr_viol_tol": 1e-9,
    "acceptable_compl_inf_tol": 1e-6,
    "max_iter": 40,
    # A warm start: a small barrier parameter and bound push keep IPOPT near the guess.
    "mu_init": 1e-6,
    "bound_push": 1e-7,
    "bound_frac": 1e-5,
    "bound_mult_init_method": "mu-based",
    "constr_mult_init_max": 1e6,
}
_INSERTIONS, _MESHES, _MOST_SEGMENTS = 3, 12, 3000
_MOST_SPLITS = 5  # of one segment in one refinement
# A burn that grazes a corner of its thrusters ripples the cost. After two stalls, each solve is
# drawn towards its guess with this weight, which by then is all but optimal.
_DAMPING = 1e-2
_MOST_OF_MARGIN = 0.9  # of a limit on the distance, that a flight may use
_SHALLOW_OUTAGE = 0.05  # a share of the array's power
_VANISHED_ARC = 1e-4  # an arc this short, 8 minutes, has been optimised away
_VANISHING_ARC = 1e-2  # one this short may be why IPOPT stalls: its steering hardly matters


class Verified(NamedTuple):
    solution: Solution
    flight: Flight
    gains: list[Array]  # of each mode along each leg; see `switches.gains`


def bang_bang_flight(problem: Transcription, coarse: Solution) -> Flight | None:
    """The best flight of burns and coasts near a solution with free throttles.

    A burn that goes a little beyond its power may pause there, or be held within it. Each is a
    local optimum, so both are tried.
    """
    paths, forces = coarse.paths, problem.forces.launched_at(coarse.paths[0].times[0])
    read = [
        burns_and_coasts(path, edges_of(solved.mesh))
        for path, solved in zip(paths, coarse.solved_legs, strict=True)
    ]
    paused, held = (
        [within_power(forces, *leg, shortfall) for leg in zip(paths, read, strict=True)]
        for shortfall in (0.0, _SHALLOW_OUTAGE)
    )
    flights = [
        _with_insertions(problem, coarse, spans)
        for spans in ([held] if held == paused else [held, paused])
    ]
    return min(
        filter(None, flights), key=lambda one: one.objective_value(problem.route), default=None
    )


def _with_insertions(
    problem: Transcription, coarse: Solution, spans: list[list[Span]]
) -> Flight | None:
    """Solve for burns and coasts, inserting arcs for as long as that lowers the cost."""
    best, flight = coarse, None
    for _ in range(1 + _INSERTIONS):
        meshes = [
            bang_bang_mesh(problem.forces, *leg) for leg in zip(best.paths, spans, strict=True)
        ]
        found = refine_until_verified(problem, meshes, best.paths)
        if found is None or (flight and found.solution.optimum.cost > best.optimum.cost):
            break
        is_unchanged = flight and _structure(found.solution) == _structure(best)
        best, flight, gained = found
        spans = [
            with_missing_arcs(one.mesh, flight.legs[n], gained[n], forced_coasts(problem.route, n))
            for n, one in enumerate(best.solved_legs)
        ]
        if is_unchanged or [[span.running for span in leg] for leg in spans] == _structure(best):
            break
        if not problem.route.engine.thrust:
            break
    return flight


def _structure(solution: Solution) -> list[list[int]]:
    """The modes in turn, on each leg."""
    return [[arc.running for arc in one.mesh if not arc.corner] for one in solution.solved_legs]


def refine_until_verified(
    problem: Transcription, meshes: Sequence[Mesh], paths: Sequence[Path]
) -> Verified | None:
    """Solve on finer meshes until the replay meets its goals, over each leg and each step."""
    route, stalls, found = problem.route, 0, None
    for _ in range(_MESHES):
        damping = _DAMPING if stalls > 1 and not route.engine.is_ideal else 0.0
        solution = problem.solve(meshes, paths, BANG_BANG_OPTIONS, damping=damping)
        solved_legs, paths = solution.solved_legs, solution.paths
        stalls += not solution.converged
        if not solved_legs or stalls > 2:
            break
        shortest = _VANISHED_ARC if solution.converged else _VANISHING_ARC
        vanished = any(len(lasting_arcs(one.mesh, shortest)) < len(one.mesh) for one in solved_legs)
        if not solution.converged or vanished or any(one.is_cramped for one in solved_legs):
            meshes = [
                refined(one.mesh, splits_for_stretch(problem.forces, path, one.mesh), shortest)
                for one, path in zip(solved_legs, paths, strict=True)
            ]
            continue
        # Stop if the mesh is finer than floating-point time resolves.
        if any((np.diff(solved.times) <= 0).any() for solved in solved_legs):
            break
        forces = problem.forces.launched_at(solved_legs[0].times[0, 0])
        legs = [
            leg_of(forces, solved, route.objective is Objective.FINAL_MASS)
            for solved in solved_legs
        ]
        missed = [misses(forces, leg) for leg in legs]
        worst = np.max([miss.leg for miss in missed], axis=0)
        used = [
            trespass(forces, leg, route.min_sun_distance).reshape(-1, SAMPLES).max(axis=1)
            for leg in legs
        ]
        if (worst <= MISS_GOAL).all() and max(map(np.max, used)) < _MOST_OF_MARGIN:
            found = _verified(problem, solution, legs, worst)
            if (step := max(miss.steps.max() for miss in missed)) <= _STEP_GOAL:
                return found
            found = found._replace(flight=found.flight.noting(_STEP_WARNING.format(step * AU_KM)))
        splits = [
            np.max([splits_for(miss), _splits_for_steps(miss), _splits_for_limits(share)], axis=0)
            for miss, share in zip(missed, used, strict=True)
        ]
        meshes = [
            refined(solved.mesh, each) for solved, each in zip(solved_legs, splits, strict=True)
        ]
        if sum(len(edges_of(mesh)) for mesh in meshes) > _MOST_SEGMENTS:
            break
    return found


def _verified(problem: Transcription, solution: Solution, legs: list[Leg], miss: Array) -> Verified:
    route, forces = problem.route, problem.forces.launched_at(legs[0].times[0])
    meshes = [solved.mesh for solved in solution.solved_legs]
    gained = [gains(forces, meshes[n], leg, forced_coasts(route, n)) for n, leg in enumerate(legs)]
    verification = Verification(miss[0], miss[1], optimality(route.engine, legs, gained))
    legs = list(map(with_best_switching, meshes, legs, gained))
    return Verified(
        solution, Flight("direct", legs, route_events(route, legs), verification), gained
    )


def _splits_for_steps(missed: Misses) -> Array:
    """Splits that bring step errors over 70% of the goal to half of it, if they fall as 1/n^3."""
    excess = missed.steps / _STEP_GOAL
    return np.where(excess > 0.7, (2 * excess) ** (1 / 3), 1).clip(1, _MOST_SPLITS)


def _splits_for_limits(used: Array) -> Array:
    """Splits where a limit on the distance may be broken, and next to it, since the place moves."""
    near = np.max([used, np.r_[used[1:], 0], np.r_[0, used[:-1]]], axis=0)
    return np.where(near >= _MOST_OF_MARGIN, np.sqrt(4 * near), 1).clip(1, _MOST_SPLITS)


def splits_for(missed: Misses) -> Array:
    """n_i for each segment of a leg."""
    errors, excess = (missed.segments / MISS_GOAL).max(axis=1), (missed.leg / MISS_GOAL).max()
    if excess <= 1:
        return np.ones(len(errors))
    weights = (errors / errors.sum()) ** 0.2
    return (weights * (6 * excess * weights.sum()) ** 0.25).clip(1, _MOST_SPLITS)
