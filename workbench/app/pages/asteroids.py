"""The page "Which asteroid?": a search of the catalogue."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from math import inf, isinf
from typing import Any, ClassVar

import xarray as xr

from workbench.app.components.controls import Choice, Names, Text, Window
from workbench.app.components.views import MOST_ROWS, Rows, Selection, Tappable, tappable_points
from workbench.app.page import Page, Tabs
from workbench.mission.dotted_keys import Keys
from workbench.plots import style
from workbench.plots.studies import catalogue as catalogue_plots
from workbench.plots.studies import ephemeris as ephemeris_plots
from workbench.results.dataset import mission_of, sky_of
from workbench.studies.catalogue.report import orbit_facts, table

_ORDERS = {
    "catalogue order": None,
    "delta-v": "delta_v_km_s",
    "Earth MOID": "moid_au",
    "H": "h_mag",
    "diameter": "diameter_km",
    "a": "a_au",
    "e": "e",
    "inclination": "i_deg",
    "perihelion": "perihelion_au",
    "uncertainty": "uncertainty",
    "name": "name",
}


class _Limits(Window):
    """Two boxes, for a lower and an upper limit. Either may be left empty."""

    def shown(self, keys: Keys) -> Sequence[Any]:
        value = keys.get(self.key)
        ends = value if isinstance(value, list) else [None, value]
        finite = [None if isinstance(end, float) and isinf(end) else end for end in ends]
        return super().shown({self.key: finite})

    def changes(self, entries: Sequence[Any]) -> Keys:
        least, most = (entry.strip() for entry in entries)
        return super().changes([least, most or str(inf)] if least else ["", most])


def _limits(key: str, label: str, unit: str = "") -> _Limits:
    return _Limits(f"filter.{key}", label, unit, hint="from")


class AsteroidsPage(Page):
    studies = ("catalogue",)
    action = "Search"
    share = 0.6
    example: ClassVar = {"study": "catalogue", "filter": {"sort_by": "delta_v_km_s"}}
    controls: ClassVar = {
        "Asteroid": [
            Text("filter.name_contains", "Name contains", hint="anything"),
            Names("filter.orbit_class", "Classes", hint="such as Aten, Apollo"),
            Choice(
                "filter.hazardous", "Hazardous", options={"either": None, "yes": True, "no": False}
            ),
            _limits("h_mag", "H", "mag"),
            _limits("diameter_km", "Diameter", "km"),
        ],
        "Orbit": [
            _limits("a_au", "a", "au"),
            _limits("e", "e"),
            _limits("i_deg", "Inclination", "deg"),
            _limits("perihelion_au", "Perihelion", "au"),
            _limits("node_au", "Either node", "au"),
            _limits("moid_au", "Earth MOID", "au"),
            _limits("uncertainty", "Uncertainty U"),
            _limits("delta_v_km_s", "Delta-v", "km/s"),
        ],
        "Order": [
            Choice("filter.sort_by", "Sort by", options=_ORDERS),
            Choice("filter.descending", "First", options={"least": None, "greatest": True}),
        ],
    }

    def overview(self, result: xr.Dataset, selection: Selection) -> Tabs:
        selections = [{"asteroid": name} for name in result["asteroid"].values]
        if not selections:
            return {"Result": '<p class="wb-note">No asteroid passes these filters.</p>'}
        views = {name: partial(_linked, result, name, selections) for name in catalogue_plots.VIEWS}
        return {**views, "Table": lambda: Rows(table(result, MOST_ROWS), selections)}

    def first(self, result: xr.Dataset) -> Selection | None:
        return {"asteroid": result["asteroid"].values[0]} if result.sizes["asteroid"] else None

    def detail_facts(self, opened: xr.Dataset) -> Mapping[str, str]:
        orbit = sky_of(opened).orbit(mission_of(opened).body)
        facts = orbit_facts(orbit)
        del facts["Source"]
        return {"Asteroid": orbit.name} | facts

    def detail(self, opened: xr.Dataset) -> Tabs:
        drawings = ephemeris_plots.DRAWINGS | {"Orbit": ephemeris_plots.orbit_scene}
        return {title: partial(draw, opened) for title, draw in drawings.items()}


def _linked(result: xr.Dataset, title: str, selections: list[Selection]) -> Tappable:
    """A tap in either plot rings the same asteroid in both."""
    panels = [
        tappable_points(*each, selections) for each in catalogue_plots.scatters(result, title)
    ]
    stack = style.stacked(*(panel.plot for panel in panels))
    return replace(panels[0], plot=stack, others=panels[1:])


PAGE = AsteroidsPage()
