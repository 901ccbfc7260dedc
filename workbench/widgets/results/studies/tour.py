"""A `tour`: the tours that its search found, and the flight of one."""

from collections.abc import Mapping
from functools import partial

import xarray as xr

from workbench.plots.studies import tour as plots
from workbench.studies.tour.report import search_facts, tour_table
from workbench.widgets.results.presenter import Presenter, Tabs
from workbench.widgets.results.selectable import Rows, Selection, tappable_points
from workbench.widgets.results.studies.transfer import alternative_opened


class TourPresenter(Presenter):
    @property
    def is_one_flight(self) -> bool:
        return self.result.sizes.get("alternative", 1) == 1

    def facts(self) -> Mapping[str, str]:
        return search_facts(self.result)

    def overview(self, selection: Selection) -> Tabs:
        table = tour_table(self.result)
        rows = [{"alternative": number} for number in table["Alternative"].tolist()]
        place = self.result["alternative_final_mass_kg"].values, plots.tour_heights(self.result)
        return {
            "Tours": lambda: tappable_points(plots.tours(self.result), *place, rows),
            "Ranking": Rows(table.drop(columns="Alternative"), rows),
        }

    def first(self) -> Selection:
        return {} if self.is_one_flight else {"alternative": 0}

    def opened_by(self) -> Selection | None:
        return alternative_opened(self.result)

    def detail(self, flight: xr.Dataset, selection: Selection) -> Tabs:
        trajectory, *others = super().detail(flight, selection).items()
        return dict([trajectory, ("Fly-bys", partial(plots.flybys, flight)), *others])


PRESENTER = TourPresenter
