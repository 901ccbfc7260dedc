"""A `transfer`: one flight, a search's alternatives, a comparison of routes, or a sweep."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import xarray as xr

from workbench.mission.schemas.transfer import SWEEPABLE
from workbench.plots.studies import transfer as plots
from workbench.plots.studies.assist_search import front
from workbench.studies.running import summary
from workbench.studies.transfer.assists.report import sequence_facts, sequence_table
from workbench.studies.transfer.assists.sequences import has_sequences
from workbench.studies.transfer.sweep_variables import map_facts
from workbench.widgets.results.presenter import Presenter, Tabs
from workbench.widgets.results.selectable import (
    Rows,
    Selection,
    Tappable,
    plain,
    tappable_map,
    tappable_points,
)


def alternative_opened(flight: xr.Dataset) -> Selection | None:
    """What selects a flight that is not the best in the result that it was opened from."""
    number = flight.attrs.get("alternative_number")
    return {"alternative": int(number)} if number else None


class TransferPresenter(Presenter):
    @property
    def is_one_flight(self) -> bool:
        has_others = has_sequences(self.result) or self.result.sizes.get("alternative", 1) > 1
        return "sample" in self.result.dims and not has_others

    def facts(self) -> Mapping[str, str]:
        """Only those that the flight beside them does not give."""
        if plots.is_sweep(self.result):
            return map_facts(self.result)
        if has_sequences(self.result):
            return sequence_facts(self.result)
        if "route" in self.result.dims:
            return super().facts()
        count = self.result.sizes["alternative"]
        return {"Route": summary(self.result).title, "Distinct flights": f"{count}"}

    def overview(self, selection: Selection) -> Tabs:
        if plots.is_sweep(self.result):
            best_by_date = partial(plots.best_by, self.result, "departure")
            tabs: Tabs = {"Map": partial(self._map, selection), "Best by date": best_by_date}
            if self.result.attrs["method"] == "impulsive":
                tabs["Delta-v"] = partial(plots.delta_v_map, self.result, selection)
        elif has_sequences(self.result):
            tabs = self._sequences()
        else:
            table = plots.alternatives(self.result)
            rows = [{str(table.index.name): key} for key in table.index.tolist()]
            place = table["Duration, days"], table["Final mass, kg"]
            tabs = {
                "Trade-off": lambda: tappable_points(plots.trade_off(table), *place, rows),
                "Alternatives": Rows(table, rows),
            }
        return tabs | self._phasing()

    def overview_depends_on(self, selection: Selection) -> Any:
        return {key: selection[key] for key in SWEEPABLE if key in selection} or None

    def first(self) -> Selection:
        if plots.is_sweep(self.result):
            place = plots.best_place(self.result) or {}  # which opens to say what to change
            return {name: plain(value) for name, value in place.items()}
        if "route" in self.result.dims:
            return {"route": summary(self.result).facts["Best route"]}
        return {} if self.is_one_flight else {"alternative": 0}

    def opened_by(self) -> Selection | None:
        return alternative_opened(self.result)

    def detail(self, flight: xr.Dataset, selection: Selection) -> Tabs:
        return super().detail(flight, selection) | (self._phasing() if self.is_one_flight else {})

    def _sequences(self) -> Tabs:
        rows = [{"route": name} for name in self.result["route"].values.tolist()]
        place = self.result["route_duration_days"], self.result["route_final_mass_kg"]
        return {
            "Trade-off": lambda: tappable_points(front(self.result), *place, rows),
            "Sequences": Rows(sequence_table(self.result), rows),
        }

    def _map(self, selection: Selection) -> Tappable:
        cells = plots.sheet(self.result, selection)
        values = plots.merit(cells)
        others = [self.result[name] for name in plots.swept(self.result) if name not in values.dims]
        return tappable_map(plots.window_map(cells), values, others)

    def _phasing(self) -> Tabs:
        known = "longitude_lead_deg" in self.result
        return {"Phasing": partial(plots.phasing, self.result)} if known else {}


PRESENTER = TransferPresenter
