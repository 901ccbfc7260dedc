"""The `periodic_orbit` study: a family of distant retrograde, Lyapunov or halo orbits."""

from workbench.studies.periodic_orbit.report import summary
from workbench.studies.periodic_orbit.study import run

__all__ = ["run", "summary"]
