"""Compiling ahead of time, by running every example."""

from collections.abc import Callable
from pathlib import Path

from workbench.files import bundled


def precompile(solve: Callable[[Path], object], on_ready: Callable[[str], None]) -> None:
    """Call `solve` with each example's file, and then `on_ready` with its name."""
    for example in sorted(bundled("examples").glob("*.toml")):
        solve(example)
        on_ready(example.stem)
