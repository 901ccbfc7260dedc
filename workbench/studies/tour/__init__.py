"""The `tour` study: a low-thrust flight past asteroids that a search chooses."""

from workbench.studies.tour.report import summary
from workbench.studies.tour.study import run, trajectory

__all__ = ["run", "summary", "trajectory"]
