"""The plots of the `tour` study: its fly-bys, and the tours that its search found."""

from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.plots import style, trajectory
from workbench.plots.histories.dated_panels import history
from workbench.sky.time import dates_from_jd
from workbench.studies.tour.report import tour_table

_MASS = hv.Dimension("mass_kg", label="Mass", unit="kg")
_FINAL_MASS = hv.Dimension("final_mass_kg", label="Final mass", unit="kg")
_SPEED = hv.Dimension("speed_km_s", label="Fly-by speed", unit="km/s")
_MAGNITUDE = hv.Dimension("h_mag", label="H")
_RANK = hv.Dimension("alternative", label="Alternative")
_MOST_NAMED = 8
_FLYBY_STYLE = {"marker": "diamond", "size": 13, "color": style.PURPLE, "line_color": style.BLACK}


def figures(result: xr.Dataset) -> dict[str, Any]:
    drawn = {"Tours": tours(result)} if result.sizes.get("alternative", 1) > 1 else {}
    return drawn | {"Fly-bys": flybys(result)} | trajectory.figures(result)


def tour_heights(result: xr.Dataset) -> np.ndarray:
    return -result["alternative"].values


def tours(result: xr.Dataset) -> hv.Overlay:
    """Each tour's final mass, the best at the top, beside that of flying straight."""
    table, masses_kg = tour_table(result), result["alternative_final_mass_kg"].values
    heights, counts = tour_heights(result), table["Fly-bys"].to_numpy()
    passes, axes = table["Passes"].to_numpy(str), [_FINAL_MASS, _RANK]
    words = passes if counts.max() <= 2 else [f"{count} fly-bys" for count in counts]
    labels = [style.above(f"{n}: {text}") for n, text in enumerate(words)]
    points = hv.Points((masses_kg, heights, passes), axes, ["Passes"])
    tool = style.hover("Passes", _FINAL_MASS)
    drawn = points.opts(color=style.BLUE, size=9, tools=[tool]) * style.labels(
        masses_kg, heights, labels, axes
    )
    span_kg, title = masses_kg, "Tours found"
    if "direct_final_mass_kg" in result:
        direct_kg = float(result["direct_final_mass_kg"])
        drawn *= hv.VLine(direct_kg).opts(color=style.GREY, line_dash="dashed", line_width=1.5)
        span_kg, title = np.r_[masses_kg, direct_kg], f"{title}; dashed: with no fly-by"
    room_kg = 0.35 * max(np.ptp(span_kg), 1e-4 * span_kg.max())
    return drawn.opts(
        title=title,
        xlim=(span_kg.min() - room_kg, span_kg.max() + room_kg),
        ylim=(heights[-1] - 0.5, 1),
        yaxis=None,
    )


def flybys(flight: xr.Dataset) -> hv.Layout:
    """The speed of each fly-by, and the mass that is left then."""
    events = flight.isel(event=slice(1, -1))
    dates, names = dates_from_jd(events["event_jd_tdb"].values), events["event_body"].values
    about = np.array(names, str), events["event_h_mag"].values

    def marks(variable: str, up: hv.Dimension) -> hv.Scatter:
        points = hv.Scatter(
            (dates, events[variable].values, *about), style.DATE, [up, "Asteroid", _MAGNITUDE]
        )
        return points.opts(
            **_FLYBY_STYLE, tools=[style.hover("Asteroid", style.DATE, up, _MAGNITUDE)]
        )

    speeds_km_s, ends = (
        events["event_vinf_km_s"].values,
        dates_from_jd(flight["jd_tdb"].values[[0, -1]]),
    )
    speeds = hv.Curve((ends, [0.0, 0.0]), style.DATE, _SPEED).opts(color=style.GREY, line_width=1)
    speeds *= marks("event_vinf_km_s", _SPEED)
    if len(names) <= _MOST_NAMED:
        speeds *= style.labels(dates, speeds_km_s, map(style.above, names), [style.DATE, _SPEED])
    masses = history(flight, flight["mass_kg"].values, _MASS) * marks("event_mass_kg", _MASS)
    return style.stacked(
        speeds.opts(height=200, xaxis=None, ylim=(0, 1.25 * speeds_km_s.max())),
        masses.opts(height=220),
    )
