"""The burns of a chemical flight, with its primer vector and its mass."""

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.plots import style
from workbench.plots.flight_geometry import idle_in_stays
from workbench.plots.histories.dated_panels import forced_coasts, history, with_coasts, with_zero
from workbench.results.flight.burns import burn_names
from workbench.sky.time import dates_from_jd

_DELTA_V = hv.Dimension("delta_v", label="Burn", unit="m/s")
_PRIMER = hv.Dimension("primer", label="Primer's size")


def burns(flight: xr.Dataset) -> hv.Layout:
    """Each burn's size, the primer, which is over 1 where a burn would help, and the mass."""
    coasts, flight = forced_coasts(flight), idle_in_stays(flight)
    jd, burn_jd = flight["jd_tdb"].values, flight["burn_jd_tdb"].values
    shown = (burn_jd >= jd.min()) & (burn_jd <= jd.max())
    dates, sizes = dates_from_jd(burn_jd[shown]), 1e3 * flight["burn_delta_v_km_s"].values[shown]
    stems = np.column_stack([0 * sizes, sizes, np.nan * sizes]).ravel()
    look = {"color": style.VERMILION, "line_width": 2}
    heads = hv.Scatter(
        (dates, sizes, np.array(burn_names(flight), str)[shown]), style.DATE, [_DELTA_V, "Burn"]
    )
    tool = style.hover("Burn", style.DATE, _DELTA_V)
    sized = [
        with_zero(flight, 0 * jd, _DELTA_V)[0],
        hv.Curve((np.repeat(dates, 3), stems), style.DATE, _DELTA_V).opts(**look),
        heads.opts(color=style.VERMILION, size=8, tools=[tool]),
    ]
    primer = with_zero(flight, 1 + flight["switching"].values, _PRIMER)
    mass = history(
        flight, flight["mass_kg"].values, style.dimension(flight["mass_kg"]), color=style.BLACK
    )
    panels = [sized, [*primer, style.level(1, group="a burn pays above this")], [mass]]
    return with_coasts(flight, panels, coasts, 110)
