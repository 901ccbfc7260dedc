"""The order of the direct method's work."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from workbench.errors import NoSolution
from workbench.kernels.units import AU_KM, SPEED_KM_S
from workbench.solvers.direct import mesh as meshing
from workbench.solvers.direct.mesh import Mesh
from workbench.solvers.direct.path import Path, path_of
from workbench.solvers.direct.program import ONE_AT_A_TIME
from workbench.solvers.direct.replay import leg_of, misses, optimality
from workbench.solvers.direct.segments import Kind
from workbench.solvers.direct.shooting import Shot
from workbench.solvers.direct.starts import starts
from workbench.solvers.direct.transcription import Solution, Transcription
from workbench.solvers.flight import Flight, Verification, route_events
from workbench.solvers.route import Meeting, Route

# Meshes are refined until the replay is within 500 km, 0.1 m/s and 5e-6 of the mass.
_GOAL = np.array([500 / AU_KM, 1e-4 / SPEED_KM_S, 5e-6])
_THROTTLED = {"tol": 1e-4, "compl_inf_tol": 1e-6, "max_iter": 150, "mu_init": 1e-2}
_SWITCHED = {
    "tol": 1e-7,
    "constr_viol_tol": 1e-10,
    "compl_inf_tol": 1e-8,
    "acceptable_tol": 1e-4,
    "acceptable_constr_viol_tol": 1e-9,
    "acceptable_compl_inf_tol": 1e-6,
    "max_iter": 60,
    "mu_init": 1e-6,
    "bound_push": 1e-7,
    "bound_frac": 1e-5,
    "bound_mult_init_method": "mu-based",
    "constr_mult_init_max": 1e6,
}
_WORTH_TRYING = 1.5  # times the least estimate of delta-v
_REFINEMENTS, _MOST_SEGMENTS = 7, 3000


def solve_direct(
    route: Route, guess: Flight | None = None, check_stop: Callable[[], None] = lambda: None
) -> Flight:
    """The best flight found from a guess, which may be rough, or else from the method's own starts.

    Calls from several threads take turns at IPOPT.
    """
    search = _Search(route, check_stop)
    if guess is None:
        candidates = search.own_candidates()
    else:
        candidates = search.coarse([path_of(route, leg) for leg in guess.legs])
    for candidate in sorted(candidates, key=lambda solution: solution.optimum.cost)[:3]:
        if flight := search.finish(candidate):
            return flight
    raise NoSolution(search.complaint(bool(candidates)))


class _Search:
    def __init__(self, route: Route, check_stop: Callable[[], None]) -> None:
        self._route, self._check_stop = route, check_stop
        self._transcription = Transcription(route)
        self._field = self._transcription.field
        self._least_violation = np.inf

    def _solve(self, meshes: Sequence[Mesh], paths: Sequence[Path], options: dict) -> Solution:
        with ONE_AT_A_TIME:
            self._check_stop()
            solution = self._transcription.solve(meshes, paths, **options)
        self._least_violation = min(self._least_violation, solution.optimum.violation)
        return solution

    def own_candidates(self) -> list[Solution]:
        """Unlikely numbers of revolutions are tried only while nothing has converged."""
        found: list[Solution] = []
        for seed in range(_swarm_count(self._route)):
            proposed = starts(self._route, seed)
            for start in proposed:
                limit = _WORTH_TRYING if found else 4 * _WORTH_TRYING
                if start.delta_v <= limit * proposed[0].delta_v:
                    found += self.coarse(start.paths)
        return found

    def coarse(self, paths: Sequence[Path], fineness: float = 1.0) -> list[Solution]:
        """The optimum with a free throttle, if there is one; without an engine, the coast."""
        if self._route.engine.thrust:
            meshes = [meshing.throttled_mesh(self._field, path, fineness) for path in paths]
        else:
            spans = [[(Kind.COAST, path.times[0], path.times[-1])] for path in paths]
            meshes = [
                meshing.switched_mesh(self._field, *leg) for leg in zip(paths, spans, strict=True)
            ]
        solution = self._solve(meshes, paths, _THROTTLED)
        return [solution] if solution.shots else []

    def finish(self, coarse: Solution) -> Flight | None:
        """If the burns and coasts do not converge, they are read again from a finer throttle."""
        for solution in self._ever_finer(coarse):
            paths = [shot.path for shot in solution.shots]
            meshes = [
                meshing.switched_mesh(
                    self._field, path, meshing.burns_and_coasts(path, shot.mesh[0].edges)
                )
                for path, shot in zip(paths, solution.shots, strict=True)
            ]
            if flight := self._refine(meshes, paths):
                return flight
        return None

    def _ever_finer(self, solution: Solution) -> Iterator[Solution]:
        yield solution
        for fineness in (2.0, 4.0):
            for solution in self.coarse([shot.path for shot in solution.shots], fineness):
                yield solution

    def _refine(self, meshes: list[Mesh], paths: list[Path]) -> Flight | None:
        for _ in range(_REFINEMENTS):
            shots = self._solve(meshes, paths, _SWITCHED).shots
            if not shots:
                return None
            flight, meshes = self._verified(shots)
            if flight or sum(len(arc.edges) for mesh in meshes for arc in mesh) > _MOST_SEGMENTS:
                return flight
            paths = [shot.path for shot in shots]
        return None

    def _verified(self, shots: list[Shot]) -> tuple[Flight | None, list[Mesh]]:
        """The flight if its replay agrees, or else the meshes to try next."""
        if any(meshing.has_vanished_arc(shot.mesh) for shot in shots):
            return None, [meshing.refined(shot.mesh, np.ones(len(shot.times))) for shot in shots]
        legs = [leg_of(self._route, shot) for shot in shots]
        missed = [misses(self._route, leg) for leg in legs]
        worst = np.max([miss.leg for miss in missed], axis=0)
        if (worst <= _GOAL).all():
            verification = Verification(worst[0], worst[1], optimality(legs))
            return Flight("direct", legs, route_events(self._route, legs), verification), []
        return None, [
            meshing.refined(
                shot.mesh, _splits((miss.segments / _GOAL).max(axis=1), (miss.leg / _GOAL).max())
            )
            for shot, miss in zip(shots, missed, strict=True)
        ]

    def complaint(self, came_close: bool) -> str:
        if came_close:
            return (
                "The direct method found a rough trajectory, but no mesh made it accurate enough "
                "to report; move the dates a little, or try the indirect method."
            )
        return (
            "The direct method did not converge: at best its trajectory had a gap of "
            f"{self._least_violation:.2g} in canonical units; allow more time or more thrust."
        )


def _swarm_count(route: Route) -> int:
    """More swarms are flown where there is more for them to choose."""
    widest = max(np.ptp(stop.window) for stop in route.stops)
    is_plain = route.leg_count == 1 and route.stops[-1].meeting is Meeting.RENDEZVOUS
    return 1 if is_plain and widest < 1.0 else 3


def _splits(errors: np.ndarray, excess: float) -> np.ndarray:
    """The fewest splits that would bring a leg's miss from `excess` times the goal to well under it.

    A segment's error falls with the fourth power of its splits.
    """
    if excess <= 1:
        return np.ones(len(errors))
    shares = errors / errors.sum()
    splits = shares**0.2 * (6 * excess * (shares**0.2).sum()) ** 0.25
    return splits.clip(1, 5)
