"""The reference rendezvous, by the indirect method on one core."""

from functools import partial
from pathlib import Path
from statistics import median

import workbench as wb
from benchmarks.cases import case, cases
from benchmarks.harness import Figure, best_seconds


def measure(quick: bool = False) -> list[Figure]:
    group = cases("rendezvous")[:: 6 if quick else 1]
    return [
        Figure(f"Median of {len(group)} rendezvous", median(map(_run_ms, group)), "ms", at_most=50),
        *(
            Figure(name.title(), _run_ms(case("classic", name)), "ms")
            for name in ("earth-venus", "earth-dionysus")
        ),
    ]


def _run_ms(path: Path) -> float:
    return 1e3 * best_seconds(partial(wb.run, path, workers=1))
