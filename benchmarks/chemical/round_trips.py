"""Crewed round trips to the whole catalogue, under the rules of JPL's NHATS table."""

from typing import Any

import workbench as wb
from benchmarks.harness import Figure, in_fresh_process
from workbench.files import bundled


def nhats() -> dict[str, Any]:
    keys = wb.read_mission(bundled("examples") / "round-trips.toml").to_mapping()
    return {key: value for key, value in keys.items() if key != "filter"}


def measure(quick: bool = False) -> list[Figure]:
    wb.run(nhats() | {"asteroids": "2000 SG344"})  # compiles
    mission = nhats() | {"filter": {"limit": 400 if quick else None}}
    code = (
        "import datetime, sys, workbench\n"
        f"result = workbench.run({mission!r})\n"
        "print(result['status'].to_series().value_counts().to_dict(), file=sys.stderr)"
    )
    seconds, gigabytes = in_fresh_process(code)
    work = f"Round trips to {'400 asteroids' if quick else 'the whole catalogue'}, by NHATS's rules"
    return [
        Figure(work, seconds / 60, "min", at_most=15),
        Figure(f"{work}, memory", gigabytes, "GB", at_most=2),
    ]
