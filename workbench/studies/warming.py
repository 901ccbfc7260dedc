"""Compiling ahead of time, by running every example."""

from collections.abc import Callable

from workbench.files import bundled
from workbench.studies.running import run, summary


def warm_up(on_ready: Callable[[str], None]) -> None:
    for example in sorted(bundled("examples").glob("*.toml")):
        summary(run(example))
        on_ready(example.stem)
