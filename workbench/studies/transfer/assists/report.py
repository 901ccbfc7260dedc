"""The sequences of a search in a few words and a table."""

from collections import Counter

import numpy as np
import pandas as pd
import xarray as xr

from workbench.errors import Status
from workbench.results.summary import date_text

_OUTCOMES = {Status.SOLVED: "solved", Status.PRUNED: "pruned", Status.PENDING: "untried"}
_FIGURES = {
    "duration_days": ("Duration, days", 1),
    "final_mass_kg": ("Final mass, kg", 3),
    "momentum_kg_km_s": ("Momentum, kg km/s", 1),
    "delta_v_km_s": ("Delta-v, km/s", 3),
}


def sequence_facts(result: xr.Dataset) -> dict[str, str]:
    statuses = map(Status, result["route_status"].values)
    counts = Counter(_OUTCOMES.get(status, "with no solution") for status in statuses)
    return {
        "Best route": str(result["route"].values[0]),
        "Sequences": ", ".join(f"{count:,} {outcome}" for outcome, count in counts.items()),
    }


def sequence_table(result: xr.Dataset) -> pd.DataFrame:
    dates = result["route_departure"].values
    return pd.DataFrame(
        {
            "Route": result["route"].values,
            "Departure, TDB": ["" if np.isnat(date) else date_text(date)[:10] for date in dates],
            **{
                heading: result[f"route_{name}"].values.round(decimals)
                for name, (heading, decimals) in _FIGURES.items()
                if f"route_{name}" in result
            },
            "Front": np.where(result["route_on_front"].values, "yes", ""),
            "Status": result["route_status"].values,
        }
    )


def reason_table(result: xr.Dataset) -> pd.DataFrame:
    """Why sequences were pruned or have no solution."""
    table = pd.DataFrame({"Route": result["route"].values, "Why": result["route_reason"].values})
    return table[table["Why"] != ""].reset_index(drop=True)
