"""A survey of the whole catalogue for the CubeSat."""

from typing import Any

import workbench
from benchmarks.harness import Figure, in_fresh_process

FLIGHT: dict[str, Any] = {
    "spacecraft": "cubesat",
    "departure": {"date": ["2030-01-01", "2040-01-01"]},
    "arrival": {"duration_days": [200, 1000]},
}
SURVEY = {"study": "survey", **FLIGHT}


def measure(quick: bool = False) -> list[Figure]:
    workbench.run(SURVEY | {"asteroids": "2000 SG344"})  # compiles
    some, more = (100, 1000) if quick else (4000, None)
    _, least_gb = _in_fresh_process(some)
    seconds, gigabytes = _in_fresh_process(more)
    work = f"Survey of {f'{more:,} asteroids' if more else 'the whole catalogue'} over ten years"
    return [
        Figure(work, seconds / 60, "min", at_most=15),
        Figure(f"{work}, memory", gigabytes, "GB", at_most=2),
        Figure(f"{work}, memory over that of a tenth", gigabytes / least_gb, "x", at_most=1.5),
    ]


def _in_fresh_process(limit: int | None) -> tuple[float, float]:
    mission = SURVEY | {"filter": {"limit": limit, "sort_by": "name", "descending": True}}
    return in_fresh_process(f"import workbench\nworkbench.run({mission!r})")
