"""A sweep: any study, run once at each combination of the values in its `[vary]` table."""

from workbench.studies.sweep.report import summary
from workbench.studies.sweep.study import run, trajectory

__all__ = ["run", "summary", "trajectory"]
