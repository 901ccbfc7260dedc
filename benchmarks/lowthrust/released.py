"""Whole runs, against the first release."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

from benchmarks.cases import case, cases, mapping_of
from benchmarks.harness import Figure, Unavailable

_RELEASE = "8eddbaa"
_ROOT = Path(__file__).parents[2]
_SHORT_DAYS, _LONG_DAYS = 700, 1000
_TIMING = """
import json, sys, time, workbench

def milliseconds(path):
    start = time.perf_counter()
    workbench.run(path, workers=1)
    return 1e3 * (time.perf_counter() - start)

print(json.dumps([min(milliseconds(path) for _ in range(5)) for path in sys.argv[1:]]))
"""


def measure(quick: bool = False) -> list[Figure]:
    plain = [path for path in cases("rendezvous") if not _departure(path).get("vinf_max_km_s")]
    groups = {
        f"Plain rendezvous under {_SHORT_DAYS} days": [p for p in plain if _days(p) < _SHORT_DAYS],
        f"Plain rendezvous over {_LONG_DAYS:,} days": [p for p in plain if _days(p) > _LONG_DAYS],
        "Earth-Dionysus": [case("classic", "earth-dionysus")],
    }
    figures, folders = [], (_ROOT, _checked_out())
    for work, paths in groups.items():
        rounds = [
            [_times_ms(folder, paths) for folder in folders] for _ in range(1 if quick else 3)
        ]
        ours, theirs = (
            float(np.median(np.min(each, axis=0))) for each in zip(*rounds, strict=True)
        )
        target = 0.8 if "under" in work else None
        figures.append(Figure(work, ours, "ms", None, target, _RELEASE, theirs))
    return figures


def _departure(path: Path) -> dict:
    return mapping_of(path)["departure"]


def _days(path: Path) -> float:
    return mapping_of(path)["arrival"]["duration_days"]


def _checked_out() -> Path:
    """Kept, so that its kernels are compiled only once."""
    folder = _ROOT / "output" / f"release-{_RELEASE}"
    if not folder.exists():
        if not shutil.which("git"):
            raise Unavailable("git is not on PATH")
        archive = subprocess.run(["git", "archive", _RELEASE], cwd=_ROOT, capture_output=True)
        if archive.returncode:
            raise Unavailable(f"git cannot find the commit {_RELEASE}")
        folder.mkdir(parents=True)
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    return folder


def _times_ms(folder: Path, paths: list[Path]) -> list[float]:
    """Python imports the package of the folder that it starts in."""
    command = [sys.executable, "-c", _TIMING, *map(str, paths)]
    return json.loads(subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout)
