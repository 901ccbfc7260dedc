"""A `survey`: the asteroids within reach, and the flight to one."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import xarray as xr

from workbench.plots.studies import survey as plots
from workbench.results.dataset import mission_of
from workbench.studies.survey import assist_table, reached, table
from workbench.widgets.results.presenter import Presenter, Tabs
from workbench.widgets.results.selectable import Rows, Selection, Tappable, plain, tappable_points


class SurveyPresenter(Presenter):
    def overview(self, selection: Selection) -> Tabs:
        rows = reached(self.result)
        selections = [{"asteroid": plain(name)} for name in rows["asteroid"].values]

        # With a launcher, the final mass does not follow from the propellant.
        implied = [] if mission_of(self.result).departure.launcher else ["Final mass, kg"]

        def tappable(
            draw: Callable[[xr.Dataset], Any], across: str, up: str = "propellant_kg"
        ) -> Tappable:
            place = rows[across].values, rows[up].values
            return tappable_points(draw(self.result), *place, selections)

        trips = partial(tappable, plots.by_date_and_length, "departure", "duration_days")
        assists = assist_table(rows)
        passes = [{"asteroid": plain(name)} for name in assists.get("Asteroid", ())]
        return {
            **({"Date and length": trips} if selections and "stay_days" in rows else {}),
            "When": partial(tappable, plots.by_date, "departure"),
            "Ranking": Rows(table(rows).drop(columns=implied), selections),
            **({"Assists": Rows(assists, passes)} if passes else {}),
            "How large": partial(tappable, plots.by_size, "h_mag"),
        }

    def first(self) -> Selection:
        """The best target, or else the empty selection, which opens to say what came closest."""
        names = reached(self.result)["asteroid"].values
        return {"asteroid": plain(names[0])} if len(names) else {}

    def flight_facts(self, flight: xr.Dataset) -> Mapping[str, str]:
        return {"Target": self._asteroid_of(flight), **super().flight_facts(flight)}

    def _asteroid_of(self, flight: xr.Dataset) -> str:
        met = flight["event_body"].values[flight["event_kind"].values != "departure"]
        return met[mission_of(self.result).asteroid_stop - 1]


PRESENTER = SurveyPresenter
