"""The `survey` study: which of many asteroids a low-thrust spacecraft can reach."""

from workbench.studies.survey.report import reached, summary, table
from workbench.studies.survey.study import run, trajectory

__all__ = ["reached", "run", "summary", "table", "trajectory"]
