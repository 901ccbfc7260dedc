"""The `survey` study: which of many asteroids a low-thrust spacecraft can reach."""

from workbench.studies.survey.assists import each_assist
from workbench.studies.survey.report import assist_table, reached, summary, table
from workbench.studies.survey.study import run, trajectory

__all__ = ["assist_table", "each_assist", "reached", "run", "summary", "table", "trajectory"]
