"""NEA Workbench: verified optimal trajectories to near-Earth asteroids, with no guess.

Each public name is imported when it is first used, so that `import workbench` is instant.
"""

import importlib
from typing import TYPE_CHECKING, Any

from workbench.errors import InputError, NoSolution, Stopped
from workbench.version import __version__

if TYPE_CHECKING:
    from workbench import widgets
    from workbench.app.showing import show_page
    from workbench.mission.base import Mission
    from workbench.mission.parts.bodies import from_boinor
    from workbench.mission.parts.catalogue_filter import asteroids
    from workbench.mission.reading import read_mission
    from workbench.plots.exporting import export
    from workbench.plots.printing.figure import figure
    from workbench.plots.report import Figures, plot, report
    from workbench.results.export.boinor_orbits import to_boinor
    from workbench.results.storage import load, save
    from workbench.sky.catalogue.refresh import fetch_orbit, update_catalogue
    from workbench.solvers.impulsive.lambert import lambert
    from workbench.solvers.lowthrust.energy_spiral import most_energy
    from workbench.solvers.search.particle_swarm import particle_swarm
    from workbench.studies.auditing import audit, fly_again
    from workbench.studies.common.cr3bp_system import three_body
    from workbench.studies.comparison import compare_lagrange, compare_routes, cross_check
    from workbench.studies.hardware_list import hardware
    from workbench.studies.refuel import porkchops
    from workbench.studies.refuel.park_and_land import park_and_land
    from workbench.studies.running import run, trajectory

__all__ = [
    "Figures",
    "InputError",
    "Mission",
    "NoSolution",
    "Stopped",
    "__version__",
    "asteroids",
    "audit",
    "compare_lagrange",
    "compare_routes",
    "cross_check",
    "export",
    "fetch_orbit",
    "figure",
    "fly_again",
    "from_boinor",
    "hardware",
    "lambert",
    "load",
    "most_energy",
    "park_and_land",
    "particle_swarm",
    "plot",
    "porkchops",
    "read_mission",
    "report",
    "run",
    "save",
    "show_page",
    "three_body",
    "to_boinor",
    "trajectory",
    "update_catalogue",
    "widgets",
]

_HOMES = {
    "Figures": "plots.report",
    "Mission": "mission.base",
    "asteroids": "mission.parts.catalogue_filter",
    "audit": "studies.auditing",
    "compare_lagrange": "studies.comparison",
    "compare_routes": "studies.comparison",
    "cross_check": "studies.comparison",
    "export": "plots.exporting",
    "fetch_orbit": "sky.catalogue.refresh",
    "figure": "plots.printing.figure",
    "fly_again": "studies.auditing",
    "from_boinor": "mission.parts.bodies",
    "hardware": "studies.hardware_list",
    "lambert": "solvers.impulsive.lambert",
    "load": "results.storage",
    "most_energy": "solvers.lowthrust.energy_spiral",
    "park_and_land": "studies.refuel.park_and_land",
    "particle_swarm": "solvers.search.particle_swarm",
    "plot": "plots.report",
    "porkchops": "studies.refuel",
    "read_mission": "mission.reading",
    "report": "plots.report",
    "run": "studies.running",
    "save": "results.storage",
    "show_page": "app.showing",
    "three_body": "studies.common.cr3bp_system",
    "to_boinor": "results.export.boinor_orbits",
    "trajectory": "studies.running",
    "update_catalogue": "sky.catalogue.refresh",
}


def __getattr__(name: str) -> Any:
    if name == "widgets":
        return importlib.import_module("workbench.widgets")
    if name not in _HOMES:
        raise AttributeError(f"module 'workbench' has no attribute {name!r}")
    return getattr(importlib.import_module(f"workbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
