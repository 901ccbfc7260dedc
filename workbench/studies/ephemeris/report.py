"""An `ephemeris` result in a few words and tables."""

import numpy as np
import pandas as pd
import xarray as xr

from workbench.results.summary import Summary, date_text

_MOST_ROWS = 20


def summary(result: xr.Dataset) -> Summary:
    dates, nearest = result["date"].values, int(result["earth_distance_au"].values.argmin())
    ends = " to ".join(dict.fromkeys([date_text(dates.min()), date_text(dates.max())]))
    facts = {
        "Dates": f"{len(dates):,}: {ends} TDB",
        "Frame": "heliocentric, ecliptic J2000",
        "Motion": result.attrs["motion"],
        "Nearest the Earth on these dates": (
            f"{float(result['earth_distance_au'][nearest]):.6g} au on {date_text(dates[nearest])}"
        ),
    }
    rows = np.linspace(0, len(dates) - 1, min(len(dates), _MOST_ROWS)).round().astype(int)
    title = "Positions" if len(rows) == len(dates) else f"Positions on {len(rows)} of the dates"
    table = _positions(result.isel(sample=rows))
    return Summary(f"Ephemeris of {result.attrs['body']}", facts, {title: table})


def _positions(result: xr.Dataset) -> pd.DataFrame:
    position_km = result["position_km"].values.T
    return pd.DataFrame(
        {
            "Date": [date_text(date) for date in result["date"].values],
            **{
                f"{axis}, km": [f"{value:,.0f}" for value in values]
                for axis, values in zip("xyz", position_km, strict=True)
            },
            "From the Sun, au": result["sun_distance_au"].values.round(5),
            "From the Earth, au": result["earth_distance_au"].values.round(6),
        }
    )
