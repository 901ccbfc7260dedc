"""From typing `workbench run` to the result, on a fresh install and once compiled."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.harness import Figure, best_seconds, seconds
from workbench.files import bundled


def measure(quick: bool = False) -> list[Figure]:
    command = [sys.executable, "-m", "workbench", "run", bundled("examples") / "rendezvous.toml"]
    with tempfile.TemporaryDirectory() as scratch:
        cache = {} if quick else {"NUMBA_CACHE_DIR": str(Path(scratch, "empty"))}
        run = partial(
            subprocess.run, command, env=os.environ | cache, check=True, capture_output=True
        )
        first_s, later_s = seconds(run), best_seconds(run)
    fresh = Figure("`workbench run` on one transfer, compiling", first_s, "s", at_most=90)
    return [
        *([] if quick else [fresh]),
        Figure("`workbench run` on one transfer, once compiled", later_s, "s", at_most=2.5),
    ]
