"""A sweep: its figures against the varied keys, and the flight of one point."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import xarray as xr

from workbench.plots.report import figures_of
from workbench.plots.studies import sweep as plots
from workbench.results.cells import selected_cell
from workbench.studies import running
from workbench.studies.sweep.report import points_table
from workbench.studies.sweep.variables import cost_of
from workbench.widgets.results.presenter import Presenter, Tabs, presenter_of
from workbench.widgets.results.selectable import (
    Rows,
    Selection,
    Tappable,
    plain,
    tappable_points,
)


class SweepPresenter(Presenter):
    def overview(self, selection: Selection) -> Tabs:
        titles = plots.plotted(self.result).items()
        tabs: Tabs = {title: partial(self._plot, name) for name, title in titles}
        return tabs | {"Points": Rows(points_table(self.result), _selections(self.result))}

    def first(self) -> Selection:
        return _selections(self.result.isel(selected_cell(cost_of(self.result), {})))[0]

    def flight_facts(self, flight: xr.Dataset) -> Mapping[str, str]:
        if "event" in flight.dims:
            return presenter_of(flight).flight_facts(flight)
        return running.summary(flight).facts

    def detail(self, flight: xr.Dataset, selection: Selection) -> Tabs:
        if "event" in flight.dims:
            return presenter_of(flight).detail(flight, {})
        return {**figures_of(flight), **running.summary(flight).tables}

    def _plot(self, name: str) -> Tappable:
        cells = plots.sheet(self.result)
        across, *others = cells[name].dims
        up = cells[others[0]] if plots.is_map(cells) else cells[name]
        x, y = (np.ravel(each.broadcast_like(cells[name])) for each in (cells[across], up))
        return tappable_points(plots.against_keys(self.result, name), x, y, _selections(cells))


def _selections(cells: xr.Dataset) -> list[Selection]:
    """The coordinates of each point, in the order of its values."""
    axes = {str(k): np.ravel(v.broadcast_like(cells["status"])) for k, v in cells.coords.items()}
    return [
        {name: plain(values[n]) for name, values in axes.items()}
        for n in range(cells["status"].size)
    ]


PRESENTER = SweepPresenter
