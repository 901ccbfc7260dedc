"""An `approaches` result in a few words and tables."""

import numpy as np
import pandas as pd
import xarray as xr

from workbench.results.dataset import mission_of
from workbench.results.summary import Summary, date_text

LUNAR_DISTANCE_KM = 384_400.0


def summary(result: xr.Dataset) -> Summary:
    mission, table = mission_of(result), _table(result)
    facts = {
        "Dates": f"{date_text(mission.date[0])} to {date_text(mission.date[1])} TDB",
        f"Approaches within {mission.within_au:g} au": str(len(table) or "none"),
    }
    if len(table):
        hit = result["impact"].values.any()
        row = table.iloc[np.argmin(np.where(result["impact"], 0, result["distance_km"]))]
        how = f"at {row['Speed, km/s']:g} km/s" if hit else f"at {row['Distance, km']} km"
        facts["Impact" if hit else "Closest"] = f"{row['Planet']}, {row['Date']} TDB, {how}"
    facts["Motion"] = result.attrs["motion"]
    tables = {"Approaches": table} if len(table) else {}
    return Summary(f"Close approaches of {result.attrs['body']}", facts, tables)


def _table(result: xr.Dataset) -> pd.DataFrame:
    distance_km = result["distance_km"].values
    return pd.DataFrame(
        {
            "Date": [date_text(date) for date in result["date"].values],
            "Planet": [str(name).title() for name in result["approach_to"].values],
            "Distance, km": [f"{distance:,.0f}" for distance in distance_km],
            "Lunar distances": (distance_km / LUNAR_DISTANCE_KM).round(3),
            "Speed, km/s": result["speed_km_s"].values.round(2),
            "Outcome": np.where(result["impact"].values, "impact", "passes"),
        }
    )
