"""The page "Can we refuel on the way to Mars?": the `refuel` study."""

from collections.abc import Mapping
from functools import partial
from typing import ClassVar

import xarray as xr

from workbench.app.components import controls
from workbench.app.components.controls import Number, Text, Window
from workbench.app.components.views import Rows, Selection, tappable_points
from workbench.app.page import Page, Tabs
from workbench.app.pages.targets import choice_of_asteroids, with_one_choice
from workbench.mission.dotted_keys import Keys
from workbench.mission.schemas.refuel import RANKINGS
from workbench.plots.studies import refuel as plots
from workbench.studies.refuel import in_order, table

_TABLES = dict(zip(("By delta-v", "With time", "With water"), RANKINGS, strict=True))
_COLUMNS = ["Asteroid", "Days", "Outbound, km/s", "Payload, % gain", "Refills, est.", "U"]


class RefuelPage(Page):
    studies = ("refuel",)
    action = "Search"
    example: ClassVar = {
        "study": "refuel",
        "filter": {"a_au": [1, 1.524], "i_deg": 7, "h_mag": 26, "limit": 30},
        "departure": {"date": ["2035-01-01", "2045-01-01"], "parking_altitude_km": 400},
        "stop": {"duration_days": [50, 300], "stay_days": [10, 30]},
        "arrival": {"body": "mars", "duration_days": [50, 300], "parking_altitude_km": 400},
        "sweep": {"departure_step_days": 2, "duration_step_days": 2},
    }
    controls: ClassVar = {
        "Asteroids": choice_of_asteroids(),
        "Outbound": [
            Window("departure.date", "Launch", "TDB", hint="2035-01-01"),
            Number("departure.parking_altitude_km", "Parking orbit", "km", hint="none"),
            Window("stop.duration_days", "Flight", "days"),
            Window("stop.stay_days", "Stay", "days", hint="10 to 30"),
        ],
        "Onward": [
            Text("arrival.body", "Destination", hint="mars"),
            Window("arrival.duration_days", "Onward flight", "days"),
            Number("arrival.parking_altitude_km", "Final orbit", "km", hint="none"),
            Number("stop.max_onward_ratio", "Onward ÷ outbound", hint="at most 1.1"),
        ],
        "Water": [
            Number("assumptions.water_fraction", "Share by volume", hint="0.2008"),
            Number("assumptions.mining_depth_m", "Mining depth", "m", hint="20"),
            Number("assumptions.tank_m3", "Tank", "m³", hint="1430"),
        ],
        "Model": [
            Number("sweep.departure_step_days", "Launch step", "days", hint="1"),
            Number("sweep.duration_step_days", "Duration step", "days", hint="1"),
            controls.orbit_model(),
        ],
    }

    def mission(self, keys: Keys) -> Keys:
        return with_one_choice(keys)

    def aimed_at(self, target: str) -> Keys:
        return {"asteroids": [target]}

    def overview(self, result: xr.Dataset, selection: Selection) -> Tabs:
        ranked = in_order(result, RANKINGS[0])
        place = ranked["duration_days"].values, ranked["outbound_km_s"].values
        return {
            "Stops": tappable_points(plots.stops(ranked), *place, _selections(ranked)),
            **{title: partial(_rows, result, ranking) for title, ranking in _TABLES.items()},
            "Trade-off": partial(plots.trade, ranked),
        }

    def first(self, result: xr.Dataset) -> Selection | None:
        """The best stop. With none, the empty selection, which says why when it is opened."""
        return next(iter(_selections(in_order(result, RANKINGS[0]))), {})

    def detail_facts(self, opened: xr.Dataset) -> Mapping[str, str]:
        outbound, onward = opened["event_delta_v_km_s"].values.reshape(2, 2).sum(axis=1)
        legs = {"Outbound": f"{outbound:.3f} km/s", "Onward": f"{onward:.3f} km/s"}
        return {"Stop": opened.attrs["asteroid"], **legs, **super().detail_facts(opened)}

    def detail(self, opened: xr.Dataset) -> Tabs:
        maps = {title: partial(plots.leg_map, opened, leg) for leg, title in enumerate(plots.LEGS)}
        tabs = super().detail(opened)
        return {"Trajectory": tabs["Trajectory"], **maps, "Events": tabs["Events"]}


def _selections(ranked: xr.Dataset) -> list[Selection]:
    ranking = ranked["ranking"].item()
    return [{"asteroid": name, "ranking": ranking} for name in ranked["asteroid"].values]


def _rows(result: xr.Dataset, ranking: str) -> Rows:
    ranked = in_order(result, ranking)
    return Rows(table(ranked)[_COLUMNS], _selections(ranked))


PAGE = RefuelPage()
