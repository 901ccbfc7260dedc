"""The `catalogue` study: the asteroids that pass a filter."""

from workbench.studies.catalogue.report import summary
from workbench.studies.catalogue.study import run, trajectory

__all__ = ["run", "summary", "trajectory"]
