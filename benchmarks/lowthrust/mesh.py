"""The direct method on its usual mesh, and on one ten times as fine."""

import numpy as np

from benchmarks.harness import Figure, best_seconds, in_fresh_process
from workbench.mission.reading import read_mission
from workbench.solvers.lowthrust.direct import solve_direct
from workbench.solvers.lowthrust.direct.mesh import bang_bang_mesh, edges_of, refined
from workbench.solvers.lowthrust.direct.mesh_refinement import (
    BANG_BANG_OPTIONS,
    refine_until_verified,
)
from workbench.solvers.lowthrust.direct.path import path_of
from workbench.solvers.lowthrust.direct.switches import burns_and_coasts
from workbench.solvers.lowthrust.direct.transcription import Transcription
from workbench.solvers.problem import Objective
from workbench.studies.common.low_thrust import route_of

_MISSION = {
    "spacecraft": "explorer",
    "departure": {"date": "2028-07-25", "vinf_max_km_s": 1.5},
    "arrival": {"body": "2009 CV", "duration_days": 1119},
    "model": {"orbits": "kepler"},
}


def solve_seconds(splits: list[int], repeats: int) -> list[tuple[int, float]]:
    """The segments and the time of a solve from one guess, with each segment split so often."""
    mission = read_mission(_MISSION)
    route = route_of(mission, mission.sky(), Objective.FINAL_MASS)
    problem, (leg,) = Transcription(route, lambda: None), solve_direct(route).legs
    path = path_of(route.engine, leg, leg.times[0])
    first = bang_bang_mesh(problem.forces, path, burns_and_coasts(path, np.unique(leg.times)))
    (usual,) = refine_until_verified(problem, [first], [path])[0].solved_legs

    def timed(count: int) -> tuple[int, float]:
        mesh = refined(usual.mesh, np.full(len(usual.times), count))

        def solve() -> None:
            assert problem.solve([mesh], [path], BANG_BANG_OPTIONS).converged

        return len(edges_of(mesh)) - 1, best_seconds(solve, repeats)

    return [timed(count) for count in splits]


def measure(quick: bool = False) -> list[Figure]:
    (few, usual_s), (many, fine_s) = solve_seconds([1, 10], 1 if quick else 3)
    code = "from benchmarks.lowthrust.mesh import solve_seconds\nsolve_seconds([{}], 1)"
    usual_gb, fine_gb = (in_fresh_process(code.format(count))[1] for count in (1, 10))
    work = f"Direct method on {many} segments against {few}"
    return [
        Figure(f"{work}, time", fine_s / usual_s, "x", at_most=10),
        Figure(f"{work}, memory", fine_gb / usual_gb, "x", at_most=10),
    ]
