"""What every benchmark shares: timing, memory, peers and outside data."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

NO_OUTSIDE_DATA = "WORKBENCH_TEST_DATA is not set to the folder of outside reference data"
_LANDMARKS = ("cases/classic/expected.toml", "data/mpc_nea_extended.json.gz", "data/truth")
_PROCESS_STATUS = "/proc/self/status"


class Figure(NamedTuple):
    """One measurement. With a `peer`, the target is for the ratio of its value to ours."""

    work: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None
    peer: str = ""
    peer_value: float | None = None
    spread: tuple[float, float] | None = None  # of that ratio, over several runs


class Skipped(NamedTuple):
    """Stands for a figure that could not be measured, in a topic whose others could."""

    work: str
    reason: str


class Unavailable(Exception):
    """Something that a benchmark needs is not set up. That is a skip, not a fault."""


class WrongFolder(Exception):
    """WORKBENCH_TEST_DATA is set, but not to the outside data."""


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest wall time, after one run that is not counted because it may compile."""
    work()
    return min(seconds(work) for _ in range(repeats))


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def require_process_status() -> None:
    if not Path(_PROCESS_STATUS).exists():
        raise Unavailable(f"peak memory is read from {_PROCESS_STATUS}, which needs Linux")


def in_fresh_process(code: str) -> tuple[float, float]:
    """The wall seconds and peak gigabytes of some Python code, start-up included."""
    require_process_status()
    report = f"\nprint(open({_PROCESS_STATUS!r}).read().split('VmHWM:')[1].split()[0])"
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", code + report], stdout=subprocess.PIPE, check=True)
    return time.perf_counter() - start, int(done.stdout.split()[-1]) * 1024 / 1e9


def over_runs(
    work: str, unit: str, peer: str, pairs: Sequence[tuple[float, float]], at_least: float
) -> Figure:
    """From our value and the peer's in each run: the run of the median lead, and the spread."""
    ordered = sorted(pairs, key=lambda pair: pair[1] / pair[0])
    ours, theirs = ordered[(len(ordered) - 1) // 2]
    least, most = (b / a for a, b in (ordered[0], ordered[-1]))
    return Figure(work, ours, unit, None, at_least, peer, theirs, (least, most))


def growth(what: str, usual: Sequence[float], large: Sequence[float]) -> list[Figure]:
    """From the seconds and gigabytes of some work, and those of ten times as much."""
    return [
        Figure(f"... ten times the {what}, {name}", more / less, "x", at_most=10)
        for name, less, more in zip(("time", "memory"), usual, large, strict=True)
    ]


def answer_of(code: str, question: Any, folder: Path | None = None) -> Any:
    """Run code that sets `answer` from `question`, in a new process with that folder's package."""
    script = f"import json, sys\nquestion = json.load(sys.stdin)\n{code}\nprint(json.dumps(answer))"
    command, asked = [sys.executable, "-c", script], json.dumps(question).encode()
    done = subprocess.run(command, input=asked, stdout=subprocess.PIPE, cwd=folder, check=True)
    return json.loads(done.stdout)


def ask_peer(script: str, question: Any) -> Any:
    """Run `peers/<script>.py` in the peers' environment: JSON in, and JSON on its last line."""
    python = os.environ.get("WORKBENCH_PEERS")
    if not python or not Path(python).exists():
        raise Unavailable("WORKBENCH_PEERS does not name the peers' Python; see `make benchmark`")
    command = [Path(python).absolute(), Path(__file__).parent / "peers" / f"{script}.py"]
    with tempfile.TemporaryDirectory() as scratch:  # some peers write logs where they run
        done = subprocess.run(
            command, input=json.dumps(question), text=True, capture_output=True, cwd=scratch
        )
    try:
        return json.loads(done.stdout.splitlines()[-1])
    except (IndexError, ValueError):
        if missing := re.search(r"ModuleNotFoundError: No module named (\S+)", done.stderr):
            raise Unavailable(f"the peer {missing[1]} is not installed") from None
        raise RuntimeError(f"the peer {script} failed: {done.stderr[-400:]}") from None


def outside_if_set() -> Path | None:
    """The folder of reference data that the project may not redistribute."""
    folder = os.environ.get("WORKBENCH_TEST_DATA")
    if not folder:
        return None
    if missing := [name for name in _LANDMARKS if not Path(folder, name).exists()]:
        raise WrongFolder(
            f"WORKBENCH_TEST_DATA is {folder}, which has no {missing[0]}. Set it to the folder of "
            "outside reference data, or unset it to skip what needs that data."
        )
    return Path(folder).resolve()


def outside() -> Path:
    folder = outside_if_set()
    if folder is None:
        raise Unavailable(NO_OUTSIDE_DATA)
    return folder
