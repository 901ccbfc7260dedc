"""A `porkchop`: its maps, and the arc of a cell."""

from functools import partial

import xarray as xr

from workbench.plots.date_map import date_map
from workbench.plots.studies.porkchop import MAPS
from workbench.results.summary import date_text
from workbench.widgets.results.presenter import Presenter, Tabs
from workbench.widgets.results.selectable import Selection, Tappable, best_selection, tappable_map


class PorkchopPresenter(Presenter):
    @property
    def is_one_flight(self) -> bool:
        return "sample" in self.result.dims

    def overview(self, selection: Selection) -> Tabs:
        return {title: partial(_cost_map, self.result[name]) for title, name in MAPS.items()}

    def first(self) -> Selection | None:
        return {} if self.is_one_flight else best_selection(self.result["delta_v_km_s"], "min")

    def opened_by(self) -> Selection:
        days = round(float(self.result["duration_days"]), 6)
        return {"departure": date_text(self.result["departure"].values), "duration_days": days}


def _cost_map(costs: xr.DataArray) -> Tappable:
    return tappable_map(date_map(costs, best="min"), costs)


PRESENTER = PorkchopPresenter
