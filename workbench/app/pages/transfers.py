"""What the two pages of the `transfer` study share."""

from functools import partial

import xarray as xr

from workbench.app.components.controls import (
    Choice,
    Condition,
    Number,
    Text,
    Window,
    always,
    target,
)
from workbench.app.components.views import Rows, Selection, plain, tappable_map, tappable_points
from workbench.app.page import Tabs
from workbench.plots.studies import transfer as plots
from workbench.studies.running import summary
from workbench.studies.transfer.sweep_variables import map_facts


def arrival() -> list[Text]:
    matches = {"match its orbit": "rendezvous", "fly past or hit it": "intercept"}
    return [target(), Choice("arrival.match", "On arrival", options=matches)]


def objective(when: Condition = always) -> Choice:
    aims = {"most mass": "final_mass", "least time": "time", "most momentum": "momentum"}
    return Choice("objective", "Aim for", options=aims, when=when)


def dates() -> list[Text]:
    return [
        Window("departure.date", "Launch", "TDB", hint="2031-05-14"),
        Window("arrival.duration_days", "Duration", "days", hint="any"),
        Window("arrival.date", "Arrival", "TDB", hint="any"),
    ]


def launch_speed(when: Condition = always) -> Number:
    return Number("departure.vinf_max_km_s", "Most v∞", "km/s", hint="0", when=when)


def overview(result: xr.Dataset, selection: Selection) -> Tabs:
    tabs = _sweep(result, selection) if plots.is_sweep(result) else _alternatives(result)
    phasing = {"Phasing": partial(plots.phasing, result)} if "longitude_lead_deg" in result else {}
    return tabs | phasing


def _sweep(result: xr.Dataset, selection: Selection) -> Tabs:
    cells = plots.sheet(result, selection)
    values = plots.merit(cells)
    others = [result[name] for name in plots.swept(result) if name not in values.dims]
    return {
        "Map": tappable_map(plots.window_map(cells), values, others),
        "Best by date": partial(plots.best_by, result, "departure"),
    }


def _alternatives(result: xr.Dataset) -> Tabs:
    table = plots.alternatives(result)
    selections = [{str(table.index.name): key} for key in table.index.tolist()]
    place = table["Duration, days"], table["Final mass, kg"]
    return {
        "Trade-off": tappable_points(plots.trade_off(table), *place, selections),
        "Alternatives": Rows(table, selections),
    }


def facts(result: xr.Dataset) -> dict[str, str]:
    """The facts for the left pane: only those that the trajectory beside it does not give."""
    if plots.is_sweep(result):
        return map_facts(result)
    if "route" in result.dims:
        return summary(result).facts
    return {
        "Route": summary(result).title,
        "Distinct flights": f"{len(plots.alternatives(result))}",
    }


def best(result: xr.Dataset) -> Selection:
    if plots.is_sweep(result):
        place = plots.best_place(result) or {}  # the empty selection opens to say what to change
        return {name: plain(value) for name, value in place.items()}
    if "route" in result.dims:
        return {"route": summary(result).facts["Best route"]}
    return {"alternative": 0}
