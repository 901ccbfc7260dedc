"""The page "What can we reach?": the `survey` study."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ClassVar

import xarray as xr

from workbench.app.components import controls
from workbench.app.components.controls import Names, Number, Text
from workbench.app.components.views import Rows, Selection, Tappable, tappable_points
from workbench.app.page import Page, Tabs
from workbench.app.pages import transfers
from workbench.app.pages.targets import choice_of_asteroids, with_one_choice
from workbench.mission.dotted_keys import Keys
from workbench.mission.parts.spacecraft import PRESETS
from workbench.plots.studies import survey as plots
from workbench.studies.survey import reached, table


class ReachPage(Page):
    studies = ("survey",)
    action = "Survey"
    example: ClassVar = {
        "study": "survey",
        "spacecraft": PRESETS["cubesat"],
        "filter": {"limit": 8},
        "departure": {"date": ["2028-01-01", "2030-12-31"]},
        "arrival": {"duration_days": [200, 1000]},
    }
    controls: ClassVar = {
        "Asteroids": choice_of_asteroids(),
        "Spacecraft": controls.spacecraft(),
        "Dates": transfers.dates(),
        "Route": [
            Names("departure.body", "From", hint="earth, or L4, L5"),
            transfers.launch_speed(),
            Text("via[1].body", "Assist at", hint="none"),
            transfers.arrival()[-1],
        ],
        "Model": [
            Number("screening.limit", "Most to optimise", hint="all that may do"),
            controls.orbit_model(),
        ],
    }

    def mission(self, keys: Keys) -> Keys:
        return with_one_choice(keys)

    def aimed_at(self, target: str) -> Keys:
        """A survey compares targets, so one from another page does not narrow it."""
        return {}

    def overview(self, result: xr.Dataset, selection: Selection) -> Tabs:
        rows = reached(result)
        selections = [{"asteroid": name} for name in rows["asteroid"].values]

        def tappable(draw: Callable[[xr.Dataset], Any], across: str) -> Tappable:
            place = rows[across].values, rows["propellant_kg"].values
            return tappable_points(draw(result), *place, selections)

        return {
            "When": partial(tappable, plots.by_date, "departure"),
            "Ranking": Rows(table(rows).drop(columns="Final mass, kg"), selections),
            "How large": partial(tappable, plots.by_size, "h_mag"),
        }

    def first(self, result: xr.Dataset) -> Selection | None:
        """The best target, or else the empty selection, which opens to say what came closest."""
        names = reached(result)["asteroid"].values
        return {"asteroid": names[0]} if len(names) else {}

    def detail_facts(self, opened: xr.Dataset) -> Mapping[str, str]:
        return {"Target": opened["body"].values[-1], **super().detail_facts(opened)}


PAGE = ReachPage()
