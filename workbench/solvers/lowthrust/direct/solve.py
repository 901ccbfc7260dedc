"""The direct method's stages: starts, a relaxed problem, a free throttle, then bang-bang."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from workbench.errors import NoSolution
from workbench.solvers.lowthrust.direct.initial_guess import swarm_starts
from workbench.solvers.lowthrust.direct.mesh import coasting_mesh, monitor_integral, throttled_mesh
from workbench.solvers.lowthrust.direct.mesh_refinement import bang_bang_flight
from workbench.solvers.lowthrust.direct.nlp.program import Optimum
from workbench.solvers.lowthrust.direct.path import Path, path_of
from workbench.solvers.lowthrust.direct.transcription import Solution, Transcription
from workbench.solvers.problem import Objective, Route
from workbench.solvers.trajectory import Flight

_THROTTLED_OPTIONS = {"tol": 1e-4, "compl_inf_tol": 1e-6, "max_iter": 150, "mu_init": 1e-2}
# IPOPT's barrier is left high, which keeps the throttle smooth and away from its limits.
_RELAXED_OPTIONS = {
    "tol": 1e-1,
    "compl_inf_tol": 1e-1,
    "max_iter": 60,
    "mu_init": 0.3,
    "mu_target": 0.3,
}
_FADE, _RELAXED_FADE = 0.02, 0.1  # the share of the power over which a mode goes out
_RELAXED_THRUST = 4.0  # times the thrust, for a first solution of a hard problem
_WORTH_TRYING, _LAST_RESORT = 1.5, 5.0  # times the least estimate of delta-v


def solve_direct(
    route: Route, guess: Flight | None = None, check_stop: Callable[[], None] = lambda: None
) -> Flight:
    """The best flight found from a guess, which may be rough, or else from the method's own starts.

    Calls from several threads take turns at IPOPT.
    """
    problem = Transcription(route, check_stop)
    if guess is None:
        attempts = _from_own_starts(problem)
    else:
        paths = [path_of(route.engine, leg, guess.legs[0].times[0]) for leg in guess.legs]
        attempts = [_from_guess(problem, paths)]
    solved = [attempt for attempt in attempts if attempt.converged]
    for solution in sorted(solved, key=lambda solution: solution.optimum.cost)[:3]:
        if flight := _bang_bang_with_retries(problem, solution):
            return flight
    raise NoSolution(_failure_message(attempts))


def _from_guess(problem: Transcription, paths: list[Path]) -> Solution:
    solution = _coarse(problem, paths)
    return solution if solution.converged else _coarse(problem, _relaxed(problem, paths))


def _from_own_starts(problem: Transcription) -> list[Solution]:
    """Unlikely numbers of revolutions are tried only while nothing has converged."""
    attempts: list[Solution] = []
    seen: set[float] = set()  # by their estimates; swarms often end at the same bounds
    for swarm in range(_swarm_count(problem.route)):
        proposed = swarm_starts(problem.route, swarm)
        for start in proposed:
            limit = _WORTH_TRYING if any(tried.converged for tried in attempts) else _LAST_RESORT
            if start.delta_v <= limit * proposed[0].delta_v and start.delta_v not in seen:
                seen.add(start.delta_v)
                attempts.append(_coarse(problem, _relaxed(problem, start.paths)))
    return attempts


def _swarm_count(route: Route) -> int:
    """One swarm for a single rendezvous with narrow windows, and otherwise three."""
    widest = max(np.ptp(stop.window) for stop in route.stops)
    is_plain = route.leg_count == 1 and route.ends_in_rendezvous
    return 1 if is_plain and widest < 1.0 else 3


def _coarse(
    problem: Transcription,
    paths: Sequence[Path],
    fineness: float = 1.0,
    options: dict = _THROTTLED_OPTIONS,
    fade: float = _FADE,
) -> Solution:
    """The optimum with a free throttle, or without an engine the best coast."""
    with np.errstate(all="ignore"):  # a guess about a nearly open orbit may be no path at all
        if not all(np.isfinite(monitor_integral(problem.forces, path)[-1]) for path in paths):
            return Solution(Optimum(np.empty(0), np.empty(0), np.inf, False, np.inf, 0), [])
    if problem.route.engine.thrust:
        meshes = [throttled_mesh(problem.forces, path, fineness) for path in paths]
    else:
        meshes = [coasting_mesh(problem.forces, path) for path in paths]
    return problem.solve(meshes, paths, options, fade / fineness)


def _relaxed(problem: Transcription, paths: Sequence[Path]) -> list[Path]:
    """Turn guesses, which may ignore the dynamics, into trajectories of a stronger engine."""
    route = problem.route
    if not route.engine.thrust:
        return list(paths)
    engine = route.engine._replace(thrust=_RELAXED_THRUST * route.engine.thrust)
    if not engine.is_ideal:  # with the same flow: a cluster of thrusters would burn all the mass
        engine = engine._replace(exhaust_speed=_RELAXED_THRUST * engine.exhaust_speed)
    # The high barrier of a least distance would push the whole flight outwards.
    relaxed_route = replace(
        route, engine=engine, objective=Objective.FINAL_MASS, min_sun_distance=0.0
    )
    smooth = _coarse(
        Transcription(relaxed_route, problem.check_stop),
        paths,
        options=_RELAXED_OPTIONS,
        fade=_RELAXED_FADE,
    )
    flown = [
        path._replace(throttle=(_RELAXED_THRUST * path.throttle).clip(0, 1))
        for path in smooth.paths
    ]
    return flown or list(paths)


def _bang_bang_with_retries(problem: Transcription, solution: Solution) -> Flight | None:
    """If the bang-bang problem fails, take its switching structure from a finer throttled mesh."""
    flight = bang_bang_flight(problem, solution)
    for fineness in (2.0, 4.0):
        if flight is None and (finer := _coarse(problem, solution.paths, fineness)).converged:
            solution, flight = finer, bang_bang_flight(problem, finer)
    return flight


def _failure_message(attempts: list[Solution]) -> str:
    if any(attempt.converged for attempt in attempts):
        return (
            "The direct method found a rough trajectory, but no mesh made it accurate enough "
            "to report; move the dates a little, or try the indirect method."
        )
    gap = min((attempt.optimum.violation for attempt in attempts), default=np.inf)
    closest = f"its closest try left a gap of {gap:.2g} in canonical units"
    return (
        f"The direct method did not converge: {closest if attempts else 'it found no start'}; "
        "allow more time, more thrust or more revolutions."
    )
