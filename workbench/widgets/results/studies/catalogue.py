"""A search of the `catalogue`: its asteroids, and the orbit of one."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import xarray as xr

from workbench.plots import style
from workbench.plots.studies import catalogue as plots
from workbench.results.dataset import mission_of, sky_of
from workbench.studies.catalogue.report import orbit_facts, table
from workbench.widgets.results.presenter import Presenter, Tabs
from workbench.widgets.results.selectable import (
    MOST_ROWS,
    Rows,
    Selection,
    Tappable,
    plain,
    tappable_points,
)
from workbench.widgets.results.studies.ephemeris import path_tabs


class CataloguePresenter(Presenter):
    share = 0.6

    def overview(self, selection: Selection) -> Tabs:
        rows = [{"asteroid": name} for name in self.result["asteroid"].values.tolist()]
        if not rows:
            return {"Result": '<p class="wb-note">No asteroid passes these filters.</p>'}
        views = {title: partial(self._linked, title, rows) for title in plots.VIEWS}
        return {**views, "Table": lambda: Rows(table(self.result, MOST_ROWS), rows)}

    def first(self) -> Selection | None:
        names = self.result["asteroid"].values
        return {"asteroid": plain(names[0])} if len(names) else None

    def flight_facts(self, flight: xr.Dataset) -> Mapping[str, str]:
        orbit = sky_of(flight).orbit(mission_of(flight).body)
        facts = orbit_facts(orbit)
        del facts["Source"]
        return {"Asteroid": orbit.name} | facts

    def detail(self, flight: xr.Dataset, selection: Selection) -> Tabs:
        return path_tabs(flight)

    def _linked(self, title: str, rows: list[Selection]) -> Tappable:
        """A tap in either plot rings the same asteroid in both."""
        panels = [tappable_points(*each, rows) for each in plots.scatters(self.result, title)]
        stack = style.stacked(*(panel.plot for panel in panels))
        return replace(panels[0], plot=stack, others=panels[1:])


PRESENTER = CataloguePresenter
