"""The `refuel` study: ballistic flights that fill their tanks at an asteroid on the way."""

from workbench.studies.refuel.rankings import in_order
from workbench.studies.refuel.report import summary, table
from workbench.studies.refuel.study import porkchops, run, trajectory

__all__ = ["in_order", "porkchops", "run", "summary", "table", "trajectory"]
