"""Curves against a flight's dates, and the column of panels that holds them."""

from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.mission.chosen_route import as_flown
from workbench.plots import style
from workbench.plots.panels import frame_of
from workbench.results.dataset import mission_of
from workbench.sky.time import dates_from_jd

SHADE = 0.25  # the opacity of a shaded stretch


def history(flight: xr.Dataset, values: Any, up: hv.Dimension, label: str = "", **look: Any) -> Any:
    dates = dates_from_jd(flight["jd_tdb"].values)
    return style.curve(dates, values, style.DATE, up, label, **look)


def with_zero(flight: xr.Dataset, values: Any, up: hv.Dimension, **look: Any) -> list[Any]:
    """A curve at zero keeps it in view, even if the engine never stops."""
    zero = hv.Curve((dates_from_jd(flight["jd_tdb"].values[[0, -1]]), [0.0, 0.0]), style.DATE, up)
    return [zero.opts(color=style.GREY, line_width=1), history(flight, values, up, **look)]


def over_time(flight: xr.Dataset, panels: list[list[Any]], height: int = 110) -> hv.Layout:
    """Panels on one axis of dates, with a dotted line at each event on the way."""
    on_the_way = dates_from_jd(flight["event_jd_tdb"].values[1:-1])
    kinds = ["stay" if kind == "departure" else kind for kind in flight["event_kind"].values[1:-1]]
    marks = [
        hv.VLine(date, group=str(kind)).opts(color=style.PURPLE, line_dash="dotted", line_width=2)
        for date, kind in zip(on_the_way, kinds, strict=True)
    ]
    overlays = []
    for n, layers in enumerate(panels):
        first, last = n == 0, n == len(panels) - 1
        legend = first and any(layer.label for layer in layers)
        overlays.append(
            hv.Overlay([*layers, *marks]).opts(
                height=height + 40 * last + 30 * legend,
                xaxis="bottom" if last else None,
                show_legend=legend,
                legend_position="top",
                hooks=[style.fit_to_data],
                yticks=frame_of(layers[0]).get("yticks", 3),
            )
        )
    return style.stacked(*overlays)


def shaded(spans_jd: list[tuple[float, float]], name: str, colour: str) -> list[hv.VSpan]:
    """Stretches of time. The printed legend gives their `name`."""
    look = {"color": colour, "alpha": SHADE, "line_color": colour}
    return [hv.VSpan(*dates_from_jd(span), group=name).opts(**look) for span in spans_jd]


def swatch(beside: hv.Curve, name: str, colour: str) -> hv.Curve:
    """A line of no points, which names a shade in the screen's legend. That leaves spans out."""
    nowhere = beside.dimension_values(0)[:1], [np.nan]
    return beside.clone(nowhere, label=name, id=None).opts(color=colour, alpha=SHADE, line_width=10)


def forced_coasts(flight: xr.Dataset) -> list[tuple[float, float]]:
    """The first and last date of each, as far as the samples reach."""
    mission = as_flown(mission_of(flight), flight["event_body"].values.tolist())
    places = [mission.departure, *mission.via, mission.arrival]
    kinds, event_jd = flight["event_kind"].values, flight["event_jd_tdb"].values
    spans, stop = [], 0
    for kind, jd in zip(kinds, event_jd, strict=True):
        stop += kind != "departure"
        days = places[stop].coast_days
        spans.append((jd - days * (kind != "departure"), jd + days * (kind != "stay")))
    within = np.clip(spans, flight["jd_tdb"].values.min(), flight["jd_tdb"].values.max())
    return [(first, last) for first, last in within if last > first]


def with_coasts(
    flight: xr.Dataset, panels: list[list[Any]], coasts: list[tuple[float, float]], height: int
) -> hv.Layout:
    panels = [[*layers, *shaded(coasts, "forced coast", style.SKY)] for layers in panels]
    if coasts:
        panels[0].append(swatch(panels[0][0], "forced coast", style.SKY))
    return over_time(flight, panels, height)
