"""The `landing` study: a parking orbit, and the cheapest impulse from it to each site."""

from workbench.studies.landing.report import summary
from workbench.studies.landing.study import run

__all__ = ["run", "summary"]
