"""The osculating elements along a flight."""

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.plots import style
from workbench.plots.histories.dated_panels import history, over_time
from workbench.results.flight.positions import stay_starts
from workbench.sky.directory import display_name
from workbench.sky.time import dates_from_jd

_ELEMENTS = {
    "a_au": "a",
    "e": "e",
    "i_deg": "i",
    "perihelion_au": "Perihelion",
    "aphelion_au": "Aphelion",
}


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
                history(flight, aim, up, target, color=style.GREEN, line_dash="dashed"),
            ]
        )
    return over_time(flight, panels)
