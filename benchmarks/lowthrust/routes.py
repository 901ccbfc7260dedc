"""Routes with gravity assists: with their dates given, and found by the open search."""

import time
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

import workbench as wb
from benchmarks.cases import case, cases, expected, mapping_of
from benchmarks.harness import Figure, best_seconds, in_fresh_process


def opened(path: Path) -> dict[str, Any]:
    """The mission with no fly-by date, three years to launch in, and 400 to 1,400 days."""
    mission = mapping_of(path)
    first, last = mission["departure"]["date"]
    middle, half = first + (last - first) / 2, timedelta(days=548)
    mission["departure"]["date"] = [middle - half, middle + half]
    del mission["via"][0]["date"], mission["arrival"]["date"]
    mission["arrival"]["duration_days"] = [400, 1400]
    return mission


def measure(quick: bool = False) -> list[Figure]:
    group = cases("lagrange")[:: 7 if quick else 1]
    slowest = max(best_seconds(partial(wb.run, path), 1) for path in group)
    indirect = sum(wb.run(path).attrs["method"] == "indirect" for path in group)
    times, found = [], 0
    for path in group:
        start = time.perf_counter()
        found += float(wb.run(opened(path))["final_mass_kg"]) >= expected(path)["least_kg"]
        times.append(time.perf_counter() - start)
    count = len(group)
    return [
        Figure(f"From L4 or L5 with an Earth assist, slowest of {count}", slowest, "s", at_most=5),
        Figure("... finished by the indirect method", indirect, "missions", at_least=count - 1),
        Figure("... by open search, slowest", max(times), "s", at_most=60),
        Figure("... by open search, with no less mass", found, "missions", at_least=count),
        *_launched("one assist", "2002-tc70-earth-assist", 60),
        *([] if quick else _launched("two assists", "2002-tc70-earth-mars-assist", 180)),
    ]


def _launched(words: str, name: str, at_most_s: float) -> list[Figure]:
    path, work = str(case("routes", name)), f"Open search from the Earth with {words}"
    seconds, gigabytes = in_fresh_process(f"import workbench\nworkbench.run({path!r})")
    return [
        Figure(work, seconds, "s", at_most=at_most_s),
        Figure(f"{work}, memory", gigabytes, "GB", at_most=2),
    ]
