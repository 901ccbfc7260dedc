"""What the two pages of the `transfer` study share."""

from functools import partial

import xarray as xr

from workbench.app.controls import Choice, Condition, Number, Text, Window, always, target
from workbench.app.page import Tabs
from workbench.app.views import Rows, Selection, best_selection, tappable_map, tappable_points
from workbench.plots import transfer as plots


def arrival() -> list[Text]:
    matches = {"match its orbit": "rendezvous", "fly past or hit it": "intercept"}
    return [target(), Choice("arrival.match", "On arrival", options=matches)]


def dates() -> list[Text]:
    return [
        Window("departure.date", "Launch", "TDB", hint="2031-05-14"),
        Window("arrival.duration_days", "Duration", "days", hint="any"),
        Window("arrival.date", "Arrival", "TDB", hint="any"),
    ]


def launch_speed(when: Condition = always) -> Number:
    return Number("departure.vinf_max_km_s", "Most v∞", "km/s", hint="0", when=when)


def overview(result: xr.Dataset, selection: Selection) -> Tabs:
    tabs = _sweep(result, selection) if plots.is_sweep(result) else _rivals(result)
    phasing = {"Phasing": partial(plots.phasing, result)} if "longitude_lead_deg" in result else {}
    return tabs | phasing


def _sweep(result: xr.Dataset, selection: Selection) -> Tabs:
    cells = plots.sheet(result, selection)
    masses = cells["final_mass_kg"]
    others = [result[name] for name in plots.swept(result) if name not in masses.dims]
    return {
        "Map": tappable_map(plots.window_map(cells), masses, others),
        "Best by date": partial(plots.best_by, result, "departure"),
    }


def _rivals(result: xr.Dataset) -> Tabs:
    table = plots.alternatives(result)
    selections = [{str(table.index.name): key} for key in table.index.tolist()]
    if "route" not in result.dims and "alternative" not in result.dims:
        selections = [{}]
    place = table["Duration, days"], table["Final mass, kg"]
    return {
        "Trade-off": tappable_points(plots.trade_off(table), *place, selections),
        "Alternatives": Rows(table, selections),
    }


def best(result: xr.Dataset) -> Selection | None:
    """The cell, route or alternative with the most mass."""
    if "alternative" in result.dims:
        return {"alternative": 0}
    return best_selection(result["final_mass_kg"], "max")
