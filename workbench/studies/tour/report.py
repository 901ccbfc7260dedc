"""A `tour` result in a few words and tables."""

from dataclasses import replace
from typing import Any

import pandas as pd
import xarray as xr

from workbench.results.summary import Summary, date_text, trajectory_summary
from workbench.sky.directory import display_name

_MOST_NAMED = 4


def summary(result: xr.Dataset) -> Summary:
    told, count = trajectory_summary(result), int(result["flyby_count"])
    first, last = (display_name(str(name)) for name in result["event_body"].values[[0, -1]])
    facts = {"Fly-bys": f"{count}"}
    if "direct_final_mass_kg" in result:
        direct_kg = float(result["direct_final_mass_kg"])
        cost_kg = direct_kg - float(result["final_mass_kg"])
        facts["Cost of the fly-bys"] = (
            f"{cost_kg:z.3g} kg; flying straight keeps {direct_kg:,.6g} kg"
        )
    events = told.tables["Events"].assign(
        H=result["event_h_mag"].values, U=result["event_uncertainty"].values
    )
    tables = {"Events": events.dropna(axis="columns", how="all")}
    if result.sizes.get("alternative", 0) > 1:
        tables["Alternatives"] = tour_table(result)
    title = f"{first} to {last}, past {count} asteroid{'s' * (count > 1)}"
    return replace(
        told, title=title, facts=facts | told.facts | search_facts(result), tables=tables
    )


def search_facts(result: xr.Dataset) -> dict[str, str]:
    candidates, rounds = (int(result[name]) for name in ("candidate_count", "search_rounds"))
    return {"Searched": f"{candidates:,} candidates, in {rounds} round{'s' * (rounds > 1)}"}


def tour_table(result: xr.Dataset) -> pd.DataFrame:
    """A row for each tour that the result holds."""
    counts, masses_kg = (
        result["alternative_flyby_count"].values,
        result["alternative_final_mass_kg"],
    )
    rows = zip(result["alternative_bodies"].values.tolist(), counts.tolist(), strict=True)
    passes, ends = zip(*((names[1 : n + 1], names[n + 1]) for names, n in rows), strict=True)
    columns: dict[str, Any] = {
        "Alternative": result["alternative"].values,
        "Fly-bys": counts,
        "Final mass, kg": masses_kg.values.round(3),
    }
    if "direct_final_mass_kg" in result:
        columns["Cost, kg"] = (result["direct_final_mass_kg"] - masses_kg).values.round(4)
    else:
        columns["Ends at"] = [*map(display_name, ends)]
    columns["Passes"] = [
        ", ".join(names[:_MOST_NAMED]) + ", ..." * (len(names) > _MOST_NAMED) for names in passes
    ]
    columns["Departure"] = [date_text(date)[:10] for date in result["alternative_departure"].values]
    return pd.DataFrame(columns)
