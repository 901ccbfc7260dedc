"""Rendezvous and launch-window maps by the indirect method, against pykep."""

from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import workbench as wb
from benchmarks.cases import case, cases, mapping_of
from benchmarks.harness import Figure, ask_peer, best_seconds, in_fresh_process, seconds
from workbench.kernels.indirect.newton import ContinuationOptions
from workbench.kernels.units import AU_KM
from workbench.solvers.problem import Objective
from workbench.solvers.search.multistart import search
from workbench.studies.common.low_thrust import route_of

_SPEEDUPS = {"IPOPT": 100, "MINPACK": 100, "MINPACK with continuation": 20}  # the targets
_TIMEOUT_S, _CLASSIC_TIMEOUT_S = 6, 30  # pykep is stopped then, and counted as finished


def measure(quick: bool = False) -> list[Figure]:
    group = cases("rendezvous")[:: 6 if quick else 1]
    ours_ms = {path: _run_ms(path) for path in group}
    plain = [path for path in group if _is_plain(mapping_of(path))]
    peer_ms = {solver: median(_pykep_ms(plain, solver)) for solver in _SPEEDUPS}
    work = f"... of the {len(plain)} with constant thrust and no v-infinity"
    plain_ms = median(ours_ms[path] for path in plain)
    return [
        Figure(f"Median of {len(group)} rendezvous", median(ours_ms.values()), "ms", at_most=50),
        *(
            Figure(
                work,
                plain_ms,
                "ms",
                None,
                speedup,
                _named(solver, peer_ms[solver]),
                peer_ms[solver],
            )
            for solver, speedup in _SPEEDUPS.items()
        ),
        *map(_classic, [] if quick else ["earth-venus", "earth-dionysus"]),
        _sensitivities(),
        *_maps((20, 10) if quick else (100, 50), peer_ms),
    ]


def _run_ms(path: Path) -> float:
    return 1e3 * best_seconds(partial(wb.run, path, workers=1))


def _is_plain(mission: dict[str, Any]) -> bool:
    constant = mission["spacecraft"]["power"] == "constant"
    return constant and not mission["departure"].get("vinf_max_km_s")


def _for_pykep(mission: Path | dict[str, Any]) -> dict[str, Any]:
    flight, craft = wb.run(mission), wb.read_mission(mission).to_mapping()["spacecraft"]
    ends = flight.isel(sample=[0, -1])
    return {
        "states_si": (1e3 * np.hstack([ends["position_km"], ends["velocity_km_s"]])).tolist(),
        "days": float(flight["duration_days"]),
        "propellant_kg": float(flight["propellant_kg"]),
        "thrust_n": craft["thrust_n"] * craft.get("duty_cycle", 1),
        "isp_s": craft["isp_s"],
        "mass_kg": craft["mass_kg"],
    }


def _pykep_ms(paths: list[Path], solver: str, limit_s: float = _TIMEOUT_S) -> list[float]:
    question = {"cases": list(map(_for_pykep, paths)), "way": solver, "limit_s": limit_s}
    return [1e3 * taken for taken in ask_peer("pykep_indirect", question)]


def _named(solver: str, peer_ms: float, limit_s: float = _TIMEOUT_S) -> str:
    return f"pykep, {solver}" + (", stopped unsolved" if peer_ms >= 1e3 * limit_s else "")


def _classic(name: str) -> Figure:
    path = case("classic", name)
    (peer_ms,) = _pykep_ms([path], "MINPACK", _CLASSIC_TIMEOUT_S)
    peer = _named("MINPACK", peer_ms, _CLASSIC_TIMEOUT_S)
    return Figure(name.title(), _run_ms(path), "ms", at_least=100, peer=peer, peer_value=peer_ms)


def _sensitivities() -> Figure:
    """Both programs fly the same optimal costates, and must end in the same place."""
    mapping = mapping_of(case("classic", "earth-mars"))
    mapping["spacecraft"]["thrust_n"] *= 2
    mapping["arrival"]["duration_days"] = 250
    mission: Any = wb.read_mission(mapping)
    (solution,) = search(route_of(mission, mission.sky(), Objective.FINAL_MASS)).exact
    # Any residual is good enough, so the continuation makes exactly one flight.
    once = partial(
        solution.continue_towards, options=ContinuationOptions(integration=1e-12, residual=np.inf)
    )
    peer = ask_peer(
        "pykep_sensitivities", _for_pykep(mapping) | {"costates": list(solution.z[0, :7])}
    )
    np.testing.assert_allclose(peer["state"][:3], once().ends[0, :3], atol=1e5 / AU_KM)
    work, ours_ms = "Costates and sensitivities, 250 days, 1e-12", 1e3 * best_seconds(once, 200)
    return Figure(work, ours_ms, "ms", at_least=20, peer="heyoka", peer_value=1e3 * peer["seconds"])


def _map_mission(rows: int, columns: int) -> dict[str, Any]:
    mission = mapping_of(case("window", "2000-sg344"))
    (first, last), (least, most) = mission["departure"]["date"], mission["arrival"]["duration_days"]
    steps = (last - first).days / (rows - 1), (most - least) / (columns - 1)
    mission["departure"]["date"] = [str(first), str(last)]
    return mission | {"sweep": {"departure_step_days": steps[0], "duration_step_days": steps[1]}}


def _maps(shape: tuple[int, int], peer_ms: dict[str, float]) -> list[Figure]:
    def fresh(rows: int) -> tuple[float, float]:
        return in_fresh_process(f"import workbench\nworkbench.run({_map_mission(rows, columns)!r})")

    (rows, columns), mission = shape, _map_mission(*shape)
    one, two = (seconds(partial(wb.run, mission, workers=count)) for count in (1, 2))
    (usual_s, usual_gb), (large_s, large_gb) = fresh(rows), fresh(10 * rows)
    work, cell_ms = f"Map of {rows} x {columns} cells", 1e3 * one / (rows * columns)
    return [
        *(
            Figure(f"{work}, a cell on one core", cell_ms, "ms", None, 1000, _named(solver, ms), ms)
            for solver, ms in list(peer_ms.items())[:2]
        ),
        Figure(f"{work}, two cores, in a new process", usual_s, "s", at_most=15),
        Figure(f"{work}, memory", usual_gb, "GB", at_most=1),
        Figure(f"{work}, two cores against one", one / two, "x", at_least=1.8),
        Figure("Ten times the cells, time", large_s / usual_s, "x", at_most=10),
        Figure("Ten times the cells, memory", large_gb / usual_gb, "x", at_most=10),
    ]
