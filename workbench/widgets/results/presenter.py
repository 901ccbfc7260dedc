"""What is shown of a result, and of the part of it that is selected."""

import importlib
import importlib.util
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import xarray as xr

from workbench.mission.variations import package_of
from workbench.plots import markup
from workbench.plots import trajectory as trajectory_plots
from workbench.plots.orbits import flight_scene
from workbench.plots.report import figures_of
from workbench.results.dataset import mission_of
from workbench.results.summary import timeline_table
from workbench.studies import running
from workbench.widgets.results.selectable import Selection

# By title: a HoloViews object, a `Scene`, a DataFrame, HTML, `Rows`, a `Tappable`, `Played`, or a
# function that makes one of them when its tab is opened.
Tabs = dict[str, Any]


@dataclass(frozen=True)
class Played:
    """A tab that shows a flight in three dimensions."""

    flight: xr.Dataset


class Presenter:
    """An overview of a result beside the flight that is selected in it.

    These defaults show the study's figures and tables, and select nothing.
    """

    share = 0.5  # the fraction of the width that the overview takes

    def __init__(self, result: xr.Dataset) -> None:
        """The result may be partial."""
        self.result = result

    @property
    def is_one_flight(self) -> bool:
        """Whether there is nothing to choose, and so no overview."""
        return False

    @property
    def has_flights(self) -> bool:
        return type(self).first is not Presenter.first

    def facts(self) -> Mapping[str, str]:
        return running.summary(self.result).facts

    def overview(self, selection: Selection) -> Tabs:
        return {**figures_of(self.result), **running.summary(self.result).tables}

    def overview_depends_on(self, selection: Selection) -> Any:
        """The part of a selection whose change redraws the overview; by default, none."""
        return None

    def first(self) -> Selection | None:
        """What to select at first. None opens nothing."""
        return None

    def open(self, selection: Selection) -> xr.Dataset:
        """The flight that a selection stands for. This may run off the main thread."""
        return running.trajectory(self.result, **selection)

    def preview(self, selection: Selection) -> xr.Dataset | None:
        """A quicker flight that `detail` draws just the same. It never reaches the user."""
        return None

    def flight_facts(self, flight: xr.Dataset) -> Mapping[str, str]:
        return running.summary(flight).facts

    def detail(self, flight: xr.Dataset, selection: Selection) -> Tabs:
        drawings = trajectory_plots.drawings(flight)
        plots = {title: partial(draw, flight) for title, draw in drawings.items()}
        del plots["Trajectory"]
        return {**trajectory_tabs(flight), **plots, "Events": partial(events_html, flight)}

    def opened_by(self) -> Selection | None:
        """For one flight that has the mission of a larger result: what selects it in that."""
        return None

    def python_to_open(self, selection: Selection | None) -> list[str]:
        """The lines that follow `result = ...`."""
        selection = self.opened_by() if self.is_one_flight else selection
        if selection is None:
            return ["wb.plot(result)"]
        arguments = "".join(f", {name}={value!r}" for name, value in selection.items())
        return [f"flight = wb.trajectory(result{arguments})", "wb.plot(flight)"]


def trajectory_tabs(flight: xr.Dataset) -> Tabs:
    return {"Trajectory": partial(flight_scene, flight), "3D": Played(flight)}


def presenter_of(result: xr.Dataset) -> Presenter:
    name = f"workbench.widgets.results.studies.{package_of(mission_of(result))}"
    own = importlib.util.find_spec(name) and importlib.import_module(name).PRESENTER
    return (own or Presenter)(result)


def events_html(flight: xr.Dataset) -> str:
    encounters = markup.table_html(running.summary(flight).tables["Events"])
    return f"{encounters}<h4>Timeline</h4>{markup.table_html(timeline_table(flight))}"
