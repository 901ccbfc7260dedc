"""NEA Workbench: verified optimal trajectories to near-Earth asteroids, with no guess.

Each public name is imported when it is first used, so that `import workbench` is instant.
"""

import importlib
from typing import TYPE_CHECKING, Any

from workbench.errors import InputError, NoSolution, Stopped
from workbench.version import __version__

if TYPE_CHECKING:
    from workbench.mission.base import Mission
    from workbench.mission.reading import read_mission
    from workbench.results.storage import load, save
    from workbench.studies.running import run, trajectory

__all__ = [
    "InputError",
    "Mission",
    "NoSolution",
    "Stopped",
    "__version__",
    "load",
    "read_mission",
    "run",
    "save",
    "trajectory",
]

_HOMES = {
    "Mission": "mission.base",
    "load": "results.storage",
    "read_mission": "mission.reading",
    "run": "studies.running",
    "save": "results.storage",
    "trajectory": "studies.running",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'workbench' has no attribute {name!r}")
    return getattr(importlib.import_module(f"workbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
