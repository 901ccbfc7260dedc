"""A map, a survey and the first result on a machine, against the first release."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import workbench as wb
from benchmarks.cases import SURVEY, case, mapping_of
from benchmarks.harness import (
    Figure,
    Unavailable,
    answer_of,
    best_seconds,
    growth,
    over_runs,
    require_process_status,
    seconds,
)

_RELEASE = "8eddbaa"
_ROOT = Path(__file__).parents[2]
# The first mission is small, and loads the kernels.
_TIMING = """
import time, workbench
workbench.run(question[0])
start = time.perf_counter()
workbench.run(question[1])
taken_s, status = time.perf_counter() - start, open("/proc/self/status").read()
answer = taken_s, int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e9
"""
Mission = dict[str, Any]


def figures(runs: int, quick: bool) -> Iterator[Figure]:
    require_process_status()
    folders = _ROOT, _checked_out()
    if not quick:
        yield from _first_results(folders, runs)
    rows, columns = (20, 10) if quick else (100, 50)
    maps = [_map(*shape) for shape in ((3, 3), (rows, columns), (10 * rows, columns))]
    figure, usual = _compared(f"A map of {rows * columns:,} cells", folders, maps[:2], runs, 2.5)
    yield figure
    yield from growth("cells", usual, answer_of(_TIMING, maps[::2], _ROOT))
    whole = 2000 if quick else None
    surveys = [SURVEY | {"asteroids": "2000 SG344"}, _survey(whole)]
    work = f"A survey of {f'{whole:,} asteroids' if whole else 'the whole catalogue'}"
    figure, large = _compared(work, folders, surveys, runs, 2)
    yield figure
    yield Figure("... its peak memory", large[1], "GB", at_most=2)
    yield from growth("asteroids", answer_of(_TIMING, [surveys[0], _tenth(whole)], _ROOT), large)


def _compared(
    work: str, folders: tuple[Path, Path], missions: list[Mission], runs: int, lead: float
) -> tuple[Figure, tuple[float, float]]:
    """The programs take turns. Also returns our median seconds and gigabytes."""
    answers = [[answer_of(_TIMING, missions, folder) for folder in folders] for _ in range(runs)]
    pairs = [(ours[0], theirs[0]) for ours, theirs in answers]
    taken_s, peak_gb = (median(ours[n] for ours, _ in answers) for n in range(2))
    return over_runs(work, "s", _RELEASE, pairs, lead), (taken_s, peak_gb)


def _first_results(folders: tuple[Path, Path], runs: int) -> Iterator[Figure]:
    command = [sys.executable, "-m", "workbench", "run", _ROOT / "examples" / "rendezvous.toml"]
    run = partial(subprocess.run, command, check=True, capture_output=True)

    def compiling_s(folder: Path) -> float:
        with tempfile.TemporaryDirectory() as empty:
            return seconds(partial(run, cwd=folder, env=os.environ | {"NUMBA_CACHE_DIR": empty}))

    pairs = [(compiling_s(folders[0]), compiling_s(folders[1])) for _ in range(runs)]
    work = "`workbench run` on one transfer after a fresh install"
    yield over_runs(work, "s", _RELEASE, pairs, 1.67)
    yield Figure("... once compiled", best_seconds(partial(run, cwd=_ROOT)), "s", at_most=2.5)


def _map(rows: int, columns: int) -> Mission:
    mission = mapping_of(case("window", "2000-sg344"))
    (first, last), (least, most) = mission["departure"]["date"], mission["arrival"]["duration_days"]
    steps = (last - first).days / (rows - 1), (most - least) / (columns - 1)
    mission["departure"]["date"] = [str(first), str(last)]
    return mission | {"sweep": {"departure_step_days": steps[0], "duration_step_days": steps[1]}}


def _survey(limit: int | None) -> Mission:
    return SURVEY | {"filter": {"limit": limit, "sort_by": "name", "descending": True}}


def _tenth(limit: int | None) -> Mission:
    """Every tenth asteroid in order of delta-v, since the easy ones take nearly all of the time."""
    chosen = wb.asteroids(**_survey(limit)["filter"]).sort_values("delta_v_km_s")
    return SURVEY | {"asteroids": chosen["name"].tolist()[5::10]}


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
