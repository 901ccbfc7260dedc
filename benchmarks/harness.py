"""What every benchmark shares: timing, memory, peers and outside cases."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple


class Figure(NamedTuple):
    """One measurement. With a `peer`, the target is for the ratio of its value to ours."""

    work: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None
    peer: str = ""
    peer_value: float | None = None


class Unavailable(Exception):
    """Something that a benchmark needs is not set up."""


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest wall time, after one run that is not counted because it may compile."""
    work()
    return min(seconds(work) for _ in range(repeats))


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def in_fresh_process(code: str) -> tuple[float, float]:
    """The wall seconds and peak gigabytes of some Python code, start-up included."""
    report = "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", code + report], stdout=subprocess.PIPE, check=True)
    return time.perf_counter() - start, int(done.stdout.split()[-1]) * 1024 / 1e9


def ask_peer(script: str, question: Any) -> Any:
    """Run `peers/<script>.py` in the peers' environment: JSON in, and JSON on its last line."""
    python = os.environ.get("WORKBENCH_PEERS")
    if not python:
        raise Unavailable("WORKBENCH_PEERS does not name the peers' Python; see `make benchmark`")
    command = [Path(python).absolute(), Path(__file__).parent / "peers" / f"{script}.py"]
    with tempfile.TemporaryDirectory() as scratch:  # some peers write logs where they run
        done = subprocess.run(
            command, input=json.dumps(question), text=True, capture_output=True, cwd=scratch
        )
    try:
        return json.loads(done.stdout.splitlines()[-1])
    except (IndexError, ValueError):
        raise Unavailable(f"the peer {script} failed: {done.stderr[-400:]}") from None


def outside() -> Path:
    """The folder of outside reference material, which holds `data`, `cases` and `published`."""
    folder = os.environ.get("WORKBENCH_TEST_DATA")
    if not folder:
        raise Unavailable("WORKBENCH_TEST_DATA does not name the folder of reference cases")
    return Path(folder).resolve()
