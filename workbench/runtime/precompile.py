"""Compiling ahead of time, by running every example."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from workbench.files import bundled
from workbench.kernels.twobody.moid import moids
from workbench.sky.planets import EARTH


def precompile(solve: Callable[[Path], object], on_ready: Callable[[str], None]) -> None:
    """Call `solve` with each example's file, and then `on_ready` with its name."""
    for example in sorted(bundled("examples").glob("*.toml")):
        solve(example)
        on_ready(example.stem)
    earth = EARTH.states(np.zeros(1))
    moids(earth, earth)  # only a user's own file of orbits needs it
