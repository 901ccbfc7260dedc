"""The `transfer` study: the best low-thrust flight of a mission, or a map of them."""

from workbench.studies.transfer.report import summary
from workbench.studies.transfer.study import run, trajectory

__all__ = ["run", "summary", "trajectory"]
