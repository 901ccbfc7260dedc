"""An `ephemeris`: one body's path."""

from functools import partial

import xarray as xr

from workbench.errors import InputError
from workbench.plots.studies import ephemeris as plots
from workbench.studies.running import summary
from workbench.widgets.results.presenter import Played, Presenter, Tabs
from workbench.widgets.results.selectable import Selection


class EphemerisPresenter(Presenter):
    @property
    def is_one_flight(self) -> bool:
        return True

    def first(self) -> Selection:
        return {}

    def open(self, selection: Selection) -> xr.Dataset:
        for key in selection:
            raise InputError(f"{key}: an ephemeris is one path, with nothing to select.")
        return self.result

    def detail(self, flight: xr.Dataset, selection: Selection) -> Tabs:
        return path_tabs(flight) | {"Positions": next(iter(summary(flight).tables.values()))}


def path_tabs(ephemeris: xr.Dataset) -> Tabs:
    tabs: Tabs = {"Orbit": partial(plots.orbit_scene, ephemeris)}
    if ephemeris.sizes["sample"] == 1:
        return tabs
    histories = {"Distances": plots.distances, "Elements": plots.elements}
    tabs["3D"] = Played(ephemeris)
    return tabs | {title: partial(draw, ephemeris) for title, draw in histories.items()}


PRESENTER = EphemerisPresenter
