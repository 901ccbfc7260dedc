"""The plots of any trajectory, whichever study found it."""

from collections.abc import Callable
from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.kernels.units import AU_KM, TIME_DAYS
from workbench.mission.parts.spacecraft import engine_of
from workbench.plots import style
from workbench.plots.flight_geometry import stay_starts
from workbench.plots.orbits import idle_in_stays, orbits
from workbench.results.dataset import mission_of
from workbench.sky.directory import display_name
from workbench.sky.time import dates_from_jd

_ELEMENTS = {
    "a_au": "a",
    "e": "e",
    "i_deg": "i",
    "perihelion_au": "Perihelion",
    "aphelion_au": "Aphelion",
}


def drawings(flight: xr.Dataset) -> dict[str, Callable[[xr.Dataset], Any]]:
    """The functions that can draw this trajectory, by title."""
    powered = {"Thrust": propulsion} if "thrust_n" in flight else {}
    return {"Trajectory": orbits, **powered, "Elements": elements}


def figures(flight: xr.Dataset) -> dict[str, Any]:
    return {title: draw(flight) for title, draw in drawings(flight).items()}


def propulsion(flight: xr.Dataset) -> hv.Layout:
    """Thrust beside the most that the engine gives, switching function and mass, by date."""
    flight = idle_in_stays(flight)
    thrust_n = np.linalg.norm(flight["thrust_n"].values, axis=1)
    unit, scale = ("N", 1.0) if thrust_n.max() >= 1 else ("mN", 1e3)
    thrust = hv.Dimension("thrust", label="Thrust", unit=unit)
    most = _history(
        flight,
        scale * _available_n(flight),
        thrust,
        "available",
        color=style.GREY,
        line_dash="dashed",
    )
    panels = [
        [most, *_with_zero(flight, scale * thrust_n, thrust, label="used", color=style.VERMILION)]
    ]
    if np.isfinite(flight["switching"].values).any():
        switching = style.dimension(flight["switching"], "Switching function")
        panels.append(_with_zero(flight, flight["switching"].values, switching))
    mass = style.dimension(flight["mass_kg"])
    panels.append([_history(flight, flight["mass_kg"].values, mass, color=style.BLACK)])
    return _over_time(flight, panels)


def _available_n(flight: xr.Dataset) -> np.ndarray:
    squares_au2 = (flight["position_km"].values ** 2).sum(axis=1) / AU_KM**2
    since_launch = (flight["jd_tdb"].values - flight["event_jd_tdb"].values[0]) / TIME_DAYS
    return engine_of(mission_of(flight).spacecraft).at(squares_au2, since_launch).thrust


def elements(flight: xr.Dataset) -> hv.Layout:
    """The osculating elements beside the target's. A gravity assist shows as a jump."""
    target, panels = display_name(str(flight["body"].values[-1])), []
    # In a stay the spacecraft has its host's orbit, so no line may join the legs on either side.
    gaps, dates = stay_starts(flight) + 1, dates_from_jd(flight["jd_tdb"].values)
    dates = np.insert(dates, gaps, dates[gaps])
    for name, label in _ELEMENTS.items():
        up = style.dimension(flight[name]).clone(label=label)
        own, aim = np.insert(flight[name].values, gaps, np.nan), flight[f"target_{name}"].values
        panels.append(
            [
                style.curve(dates, own, style.DATE, up, "spacecraft", color=style.BLACK),
                _history(flight, aim, up, target, color=style.GREEN, line_dash="dashed"),
            ]
        )
    return _over_time(flight, panels)


def _history(
    flight: xr.Dataset, values: Any, up: hv.Dimension, label: str = "", **look: Any
) -> Any:
    dates = dates_from_jd(flight["jd_tdb"].values)
    return style.curve(dates, values, style.DATE, up, label, **look)


def _with_zero(flight: xr.Dataset, values: Any, up: hv.Dimension, **look: Any) -> list[Any]:
    """A curve at zero keeps it in view, even if the engine never stops."""
    zero = hv.Curve((dates_from_jd(flight["jd_tdb"].values[[0, -1]]), [0.0, 0.0]), style.DATE, up)
    return [zero.opts(color=style.GREY, line_width=1), _history(flight, values, up, **look)]


def _over_time(flight: xr.Dataset, panels: list[list[Any]]) -> hv.Layout:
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
        legend = first and bool(layers[0].label)
        overlays.append(
            hv.Overlay([*layers, *marks]).opts(
                height=110 + 40 * last + 30 * legend,
                xaxis="bottom" if last else None,
                show_legend=legend,
                legend_position="top",
                hooks=[style.fit_to_data],
                yticks=3,
            )
        )
    return style.stacked(*overlays)
