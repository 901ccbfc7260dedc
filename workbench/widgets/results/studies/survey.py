"""A `survey`: the asteroids within reach, and the flight to one."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import xarray as xr

from workbench.plots.studies import survey as plots
from workbench.results.dataset import mission_of
from workbench.studies.survey import reached, table
from workbench.widgets.results.presenter import Presenter, Tabs
from workbench.widgets.results.selectable import Rows, Selection, Tappable, plain, tappable_points


class SurveyPresenter(Presenter):
    def overview(self, selection: Selection) -> Tabs:
        rows = reached(self.result)
        selections = [{"asteroid": plain(name)} for name in rows["asteroid"].values]

        # With a launcher, the final mass does not follow from the propellant.
        implied = [] if mission_of(self.result).departure.launcher else ["Final mass, kg"]

        def tappable(draw: Callable[[xr.Dataset], Any], across: str) -> Tappable:
            place = rows[across].values, rows["propellant_kg"].values
            return tappable_points(draw(self.result), *place, selections)

        return {
            "When": partial(tappable, plots.by_date, "departure"),
            "Ranking": Rows(table(rows).drop(columns=implied), selections),
            "How large": partial(tappable, plots.by_size, "h_mag"),
        }

    def first(self) -> Selection:
        """The best target, or else the empty selection, which opens to say what came closest."""
        names = reached(self.result)["asteroid"].values
        return {"asteroid": plain(names[0])} if len(names) else {}

    def flight_facts(self, flight: xr.Dataset) -> Mapping[str, str]:
        return {"Target": flight["body"].values[-1], **super().flight_facts(flight)}


PRESENTER = SurveyPresenter
