"""A `refuel` result: the stops, ranked, and the flight by way of one."""

from collections.abc import Mapping
from functools import partial

import xarray as xr

from workbench.mission.schemas.refuel import RANKINGS
from workbench.plots.studies import refuel as plots
from workbench.studies.refuel import in_order, table
from workbench.widgets.results.presenter import Presenter, Tabs, trajectory_tabs
from workbench.widgets.results.selectable import Rows, Selection, plain, tappable_points

_TABLES = dict(zip(("By delta-v", "With time", "With water"), RANKINGS, strict=True))
_LEGS = "Outbound", "Onward"
_COLUMNS = ["Asteroid", "Days", "Outbound, km/s", "Payload, % gain", "Refills, est.", "U"]


class RefuelPresenter(Presenter):
    @property
    def is_one_flight(self) -> bool:
        return "sample" in self.result.dims

    def overview(self, selection: Selection) -> Tabs:
        ranked = in_order(self.result, RANKINGS[0])
        place = ranked["duration_days"].values, ranked["outbound_km_s"].values
        return {
            "Stops": lambda: tappable_points(plots.stops(ranked), *place, _selections(ranked)),
            **{title: partial(self._rows, ranking) for title, ranking in _TABLES.items()},
            "Trade-off": partial(plots.trade, ranked),
        }

    def first(self) -> Selection:
        """The best stop. With none, the empty selection, which says why when it is opened."""
        if self.is_one_flight:
            return {}
        return next(iter(_selections(in_order(self.result, RANKINGS[0]))), {})

    def opened_by(self) -> Selection:
        about = self.result.attrs
        return {key: str(about[key]) for key in ("asteroid", "ranking") if key in about}

    def flight_facts(self, flight: xr.Dataset) -> Mapping[str, str]:
        outbound, onward = flight["event_delta_v_km_s"].values.reshape(2, 2).sum(axis=1)
        legs = {"Outbound": f"{outbound:.3f} km/s", "Onward": f"{onward:.3f} km/s"}
        return {"Stop": flight.attrs["asteroid"], **legs, **super().flight_facts(flight)}

    def detail(self, flight: xr.Dataset, selection: Selection) -> Tabs:
        maps = {title: partial(plots.leg_map, flight, leg) for leg, title in enumerate(_LEGS)}
        events = super().detail(flight, selection)["Events"]
        return {**trajectory_tabs(flight), **maps, "Events": events}

    def _rows(self, ranking: str) -> Rows:
        ranked = in_order(self.result, ranking)
        return Rows(table(ranked)[_COLUMNS], _selections(ranked))


def _selections(ranked: xr.Dataset) -> list[Selection]:
    ranking = ranked["ranking"].item()
    return [{"asteroid": plain(name), "ranking": ranking} for name in ranked["asteroid"].values]


PRESENTER = RefuelPresenter
