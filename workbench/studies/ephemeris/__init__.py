"""The `ephemeris` study: where a body is on given dates."""

from workbench.studies.ephemeris.report import summary
from workbench.studies.ephemeris.study import run

__all__ = ["run", "summary"]
