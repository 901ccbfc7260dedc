"""The `porkchop` study: the cost of a ballistic transfer for each departure and duration."""

from workbench.studies.porkchop.report import summary
from workbench.studies.porkchop.study import run, trajectory

__all__ = ["run", "summary", "trajectory"]
