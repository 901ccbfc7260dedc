"""The `approaches` study: when a body passes close to a planet, and whether it hits."""

from workbench.studies.approaches.report import summary
from workbench.studies.approaches.study import run

__all__ = ["run", "summary"]
