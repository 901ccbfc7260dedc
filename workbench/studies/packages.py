"""Finding the package of a study, which is imported only when it is needed."""

import importlib
from typing import Any

from workbench.mission.base import Mission
from workbench.mission.variations import package_of


def study_package(mission: Mission) -> Any:
    return importlib.import_module(f"workbench.studies.{package_of(mission)}")
