"""A `refuel` result in a few words and tables."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from workbench.mission.schemas.refuel import RANKINGS
from workbench.results.dataset import mission_of
from workbench.results.summary import Summary, date_text
from workbench.studies.common.ballistic import arcs_summary, title
from workbench.studies.refuel.rankings import RANKING_WORDS, in_order

_ROWS_SHOWN = 10


def summary(result: xr.Dataset) -> Summary:
    if "sample" in result.dims:
        return arcs_summary(result)
    mission, ranked = mission_of(result), in_order(result, RANKINGS[0])
    direct = (
        f"{float(result['direct_km_s']):.3f} km/s in {float(result['direct_duration_days']):g} days"
    )
    cheaper = (
        f"{int((result['saving_km_s'] > 0).sum()):,} of {result.sizes['asteroid']:,} asteroids"
    )
    facts = {"Flying direct": direct, "Cheaper than direct": cheaper}
    if ranked.sizes["asteroid"]:
        best = ranked.isel(asteroid=0)
        facts["Cheapest stop"] = (
            f"{best['asteroid'].item()}, {float(best['outbound_km_s']):.3f} km/s"
        )
        facts["Payload gain"] = f"{float(best['payload_gain']):+.0%}".replace("+nan%", "unknown")
    tables = {
        f"By {words}": table(in_order(result, ranking).isel(asteroid=slice(_ROWS_SHOWN)))
        for ranking, words in RANKING_WORDS.items()
    }
    route = title(mission.departure.body, mission.arrival.body)
    return Summary(f"{route}, refuelling at an asteroid", facts, tables)


def table(ranked: xr.Dataset) -> pd.DataFrame:
    """The rows from `in_order`, as a table for display."""
    marks = np.where(ranked["size_source"].values == "estimated", " (est.)", "")
    sizes: Sequence[float] = ranked["radius_m"].values.tolist()
    columns = {
        "Asteroid": ranked["asteroid"].values,
        "Departure": [date_text(date) for date in ranked["departure"].values],
        "Days": ranked["duration_days"].values.round(1),
        "Outbound, km/s": ranked["outbound_km_s"].values.round(3),
        "Onward, km/s": ranked["onward_km_s"].values.round(3),
        "Saving, km/s": ranked["saving_km_s"].values.round(3),
        "Payload, % gain": (100 * ranked["payload_gain"].values).round(),
        "Radius, m": [
            f"{size:,.0f}{mark}".replace("nan", "") for size, mark in zip(sizes, marks, strict=True)
        ],
        "Refills, est.": ranked["refills"].values.round(1),
        "U": ranked["uncertainty"].values,
    }
    return pd.DataFrame(columns)
