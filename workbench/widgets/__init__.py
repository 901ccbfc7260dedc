"""Widgets to lay out and link in a notebook or in Voila. They also work with no browser.

Each is imported when it is first used.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from workbench.widgets.explorer.explorer import Explorer
    from workbench.widgets.file_buttons import FileButtons
    from workbench.widgets.form.mission_form import MissionForm
    from workbench.widgets.form.picker import AsteroidPicker
    from workbench.widgets.pages.page import Page
    from workbench.widgets.player.player import TrajectoryPlayer
    from workbench.widgets.results.result_view import ResultView
    from workbench.widgets.runner import Runner

__all__ = [
    "AsteroidPicker",
    "Explorer",
    "FileButtons",
    "MissionForm",
    "Page",
    "ResultView",
    "Runner",
    "TrajectoryPlayer",
]

_HOMES = {
    "AsteroidPicker": "form.picker",
    "Explorer": "explorer.explorer",
    "FileButtons": "file_buttons",
    "MissionForm": "form.mission_form",
    "Page": "pages.page",
    "ResultView": "results.result_view",
    "Runner": "runner",
    "TrajectoryPlayer": "player.player",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'workbench.widgets' has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
