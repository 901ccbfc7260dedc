"""The `deflection` study: the impact that moves an asteroid farthest from the Earth."""

from workbench.studies.deflection.report import summary
from workbench.studies.deflection.study import run, trajectory

__all__ = ["run", "summary", "trajectory"]
