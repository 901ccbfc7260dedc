"""A `periodic_orbit` result: the family, and one orbit of it."""

from collections.abc import Mapping
from functools import partial

import xarray as xr

from workbench.plots.studies import periodic_orbit as plots
from workbench.studies.running import summary
from workbench.widgets.results.presenter import Presenter, Tabs
from workbench.widgets.results.selectable import Rows, Selection, row_number

_OF_ONE_ORBIT = "Orbits", "From the side", "Monodromy eigenvalues"
_OF_THE_LAST = "moment", "search", "manifold", "neighbour"
_WORDINGS = {
    "Amplitude": ("amplitude_km", "{:,.6g} km"),
    "Speed": ("speed_m_s", "{:,.5g} m/s"),
    "Period": ("period_days", "{:,.5g} days"),
    "Stability index": ("stability_index", "{:,.5g}"),
}


class PeriodicOrbitPresenter(Presenter):
    def overview(self, selection: Selection) -> Tabs:
        table = summary(self.result).tables["Orbits"]
        drawn = plots.figures(self.result)
        rest = {title: drawn[title] for title in drawn if title not in _OF_ONE_ORBIT}
        return {"Orbits": Rows(table, [{"orbit": n} for n in range(len(table))]), **rest}

    def first(self) -> Selection:
        return {"orbit": self.result.sizes["orbit"] - 1}

    def open(self, selection: Selection) -> xr.Dataset:
        return self.result.isel(orbit=[self._orbit(selection)]).drop_dims(self._foreign(selection))

    def flight_facts(self, flight: xr.Dataset) -> Mapping[str, str]:
        return {key: form.format(flight[name].item()) for key, (name, form) in _WORDINGS.items()}

    def detail(self, flight: xr.Dataset, selection: Selection) -> Tabs:
        # The plots take the last orbit as the chosen one.
        order = [*range(self.result.sizes["orbit"]), self._orbit(selection)]
        family = self.result.isel(orbit=order)
        tabs: Tabs = {"Orbit": partial(plots.family, family)}
        if family["position_km"].sel(axis="z").any():
            tabs["From the side"] = partial(plots.family, family, 2)
        return tabs | {"Eigenvalues": partial(plots.eigenvalues, family)}

    def python_to_open(self, selection: Selection | None) -> list[str]:
        if not selection:
            return ["wb.plot(result)"]
        dropped = f".drop_dims({foreign})" if (foreign := self._foreign(selection)) else ""
        chosen = f"flight = result.isel(orbit=[{self._orbit(selection)}]){dropped}"
        return [chosen, "wb.plot(result)"]

    def _foreign(self, selection: Selection) -> list[str]:
        """The dimensions of what was found for the last orbit alone, unless that is selected."""
        is_last = self._orbit(selection) == self.result.sizes["orbit"] - 1
        return [name for name in _OF_THE_LAST if name in self.result.dims and not is_last]

    def _orbit(self, selection: Selection) -> int:
        return row_number(selection or self.first(), "orbit", self.result.sizes["orbit"])


PRESENTER = PeriodicOrbitPresenter
