"""A flight as it is seen from the Earth: its angle from the Sun, and its distance."""

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.plots import style
from workbench.plots.histories.dated_panels import SHADE, over_time, shaded, swatch
from workbench.results.flight.conjunctions import BLACKOUT_DEG, conjunctions, seen_on
from workbench.results.flight.positions import evenly_jd
from workbench.sky.time import dates_from_jd

_ANGLE = hv.Dimension("sun_earth_probe_deg", label="Sun-Earth-probe", unit="deg")
_DISTANCE = hv.Dimension("earth_distance_au", label="From the Earth", unit="au")
_POINTS, _LONGEST_STEP_DAYS = 500, 4.0


def solar_conjunctions(flight: xr.Dataset) -> hv.Layout:
    """The band of the blackout lies under the angle, and its dates are shaded."""
    found, span_days = conjunctions(flight), np.ptp(flight["jd_tdb"].values)
    jd = evenly_jd(flight, min(span_days / _POINTS, _LONGEST_STEP_DAYS))
    jd = np.union1d(jd, [each.jd for each in found])
    dates, (distance_au, angle_deg) = dates_from_jd(jd), seen_on(flight, jd)
    spans = [(each.first_jd, each.last_jd) for each in found]
    name, colour = f"blackout, under {BLACKOUT_DEG:g} deg", style.VERMILION
    angle = style.curve(dates, angle_deg, style.DATE, _ANGLE).opts(yticks=[0, 45, 90, 135, 180])
    band = hv.HSpan(0, BLACKOUT_DEG, group=name).opts(color=colour, alpha=SHADE, line_color=colour)
    # A curve at zero keeps the band in view.
    floor = hv.Curve((dates[[0, -1]], [0.0, 0.0]), style.DATE, _ANGLE)
    angles = [angle, floor.opts(color=style.GREY, line_width=1), band, swatch(angle, name, colour)]
    distance = [style.curve(dates, distance_au, style.DATE, _DISTANCE, color=style.BLACK)]
    panels = [[*layers, *shaded(spans, name, colour)] for layers in (angles, distance)]
    return over_time(flight, panels, height=170)
