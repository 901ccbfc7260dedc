"""`Page`, the base of the app's pages. Its defaults suit results that open as trajectories."""

import threading
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar

import xarray as xr

from workbench.app.components.controls import Target, Text
from workbench.app.components.views import Selection
from workbench.mission.base import Mission
from workbench.mission.dotted_keys import Keys, flattened
from workbench.plots import trajectory as trajectory_plots
from workbench.plots.orbits import flight_scene
from workbench.runtime.job import Progress
from workbench.studies import running

# By title: a HoloViews object, a `Scene`, a DataFrame, `Rows`, a `Tappable`, or a function that
# makes one of them when its tab is opened.
Tabs = dict[str, Any]


class Page:
    """Controls, the result on the left, and whatever is selected in it on the right."""

    example: ClassVar[Mapping[str, Any]]  # a mission; it may hold keys of hidden controls too
    controls: ClassVar[Mapping[str, Sequence[Text]]]  # by heading
    studies: ClassVar[Sequence[str]]  # whose files this page opens
    action = "Run"  # the label of the run button
    share = 0.5  # the fraction of the width that the result's pane takes

    def mission(self, keys: Keys) -> Keys:
        """The mission's final keys, from those of visible controls and those with no control."""
        return keys

    def keys(self, mission: Mission, result: xr.Dataset | None) -> Keys:
        """The controls' values for a file that was opened. Add any `page.` keys here."""
        keys = flattened(mission.to_mapping())
        keys.pop("spacecraft.preset", None)  # its values are all there, and may now be cleared
        return keys

    def solve(
        self,
        mission: Mission,
        keys: Keys,
        progress: Callable[[Progress], None],
        stop: threading.Event,
    ) -> xr.Dataset:
        return running.run(mission, progress=progress, stop=stop)

    def facts(self, result: xr.Dataset) -> Mapping[str, str]:
        return running.summary(result).facts

    def overview(self, result: xr.Dataset, selection: Selection) -> Tabs:
        """The left pane. `result` may be partial."""
        raise NotImplementedError

    def overview_depends_on(self, selection: Selection) -> Any:
        """The part of a selection whose change redraws the overview; by default, none."""
        return None

    def first(self, result: xr.Dataset) -> Selection | None:
        """What to select in a new result. None opens nothing."""
        return {}

    def open(self, result: xr.Dataset, selection: Selection) -> xr.Dataset:
        """The dataset that a selection stands for. This runs off the main thread."""
        return running.trajectory(result, **selection)

    def detail_facts(self, opened: xr.Dataset) -> Mapping[str, str]:
        return running.summary(opened).facts

    def detail(self, opened: xr.Dataset) -> Tabs:
        """The right pane."""
        drawings = trajectory_plots.drawings(opened) | {"Trajectory": flight_scene}
        plots = {title: partial(draw, opened) for title, draw in drawings.items()}
        return {**plots, "Events": running.summary(opened).tables["Events"]}

    def python(self, keys: Keys, selection: Selection | None) -> list[str]:
        """The lines that do the same, after `import workbench as wb` and `mission = ...`."""
        return ["result = wb.run(mission)", *self.python_to_open(selection)]

    def python_to_open(self, selection: Selection | None) -> list[str]:
        if selection is None:
            return ["wb.plot(result)"]
        arguments = "".join(f", {name}={value!r}" for name, value in selection.items())
        return [f"flight = wb.trajectory(result{arguments})", "wb.plot(flight)"]

    def aimed_at(self, target: str) -> Keys:
        """The changes to the example for a target that was chosen on another page."""
        return {control.key: target for control in self.fields if isinstance(control, Target)}

    def target_of(self, selection: Selection) -> str | None:
        """The target that a tap chooses, on a page that lists several."""
        return selection.get("asteroid")

    @property
    def fields(self) -> list[Text]:
        return [control for section in self.controls.values() for control in section]
