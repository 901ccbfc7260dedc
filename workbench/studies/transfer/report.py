"""A `transfer` result in a few words and tables."""

import numpy as np
import pandas as pd
import xarray as xr

from workbench.errors import Status
from workbench.mission.schemas.transfer import SWEEPABLE
from workbench.results.dataset import mission_of
from workbench.results.summary import Summary, date_text, trajectory_summary
from workbench.studies.transfer.assists.report import reason_table, sequence_facts, sequence_table
from workbench.studies.transfer.assists.sequences import has_sequences
from workbench.studies.transfer.compared_routes import best_route, is_comparison
from workbench.studies.transfer.sweep import trajectory
from workbench.studies.transfer.sweep_variables import best_cell, map_facts


def transfer_summary(result: xr.Dataset) -> Summary:
    summary = trajectory_summary(result)
    if "momentum_kg_km_s" in result:
        summary.facts["Momentum"] = f"{float(result['momentum_kg_km_s']):,.6g} kg km/s"
    if result.sizes.get("alternative", 0) > 1:
        summary.tables["Alternatives"] = pd.DataFrame(
            {
                "Alternative": result["alternative"].values,
                "Departure": [date_text(date) for date in result["alternative_departure"].values],
                "Duration, days": result["alternative_duration_days"].values.round(1),
                "Final mass, kg": result["alternative_final_mass_kg"].values.round(3),
            }
        )
        table = summary.tables["Alternatives"]  # older results lack the other columns
        if "alternative_delta_v_km_s" in result:
            table["Delta-v, km/s"] = result["alternative_delta_v_km_s"].values.round(3)
            if (c3_km2_s2 := result["alternative_c3_km2_s2"].values.round(2)).any():
                table["C3, km2/s2"] = c3_km2_s2
        if "alternative_difference" in result:
            table["Difference"] = result["alternative_difference"].values
    return summary


def sweep_summary(result: xr.Dataset) -> Summary:
    mission = mission_of(result)
    title = f"Launch window to {mission.arrival.body}"
    if not (result["status"] == Status.SOLVED).any():
        return Summary(title, map_facts(result))
    best = transfer_summary(trajectory(result))
    chosen = {
        f"Best {key}": f"{float(best_cell(result)[key]):g}"
        for key in SWEEPABLE
        if key in result.dims
    }
    return Summary(f"{title}: the best cell", map_facts(result) | chosen | best.facts, best.tables)


def routes_summary(result: xr.Dataset) -> Summary:
    table = pd.DataFrame(
        {
            "Route": result["route"].values,
            "Departure": [
                "" if np.isnat(date) else date_text(date) for date in result["departure"].values
            ],
            "Duration, days": result["duration_days"].values.round(1),
            "Final mass, kg": result["final_mass_kg"].values.round(3),
            "Status": result["status"].values,
        }
    )
    best = str(result["route"].values[best_route(result)])
    return Summary(
        f"Routes to {mission_of(result).arrival.body}", {"Best route": best}, {"Routes": table}
    )


def search_summary(result: xr.Dataset) -> Summary:
    best, tables = transfer_summary(result), {"Sequences": sequence_table(result)}
    if len(reasons := reason_table(result)):
        tables["Sequences with no flight"] = reasons
    return Summary(best.title, sequence_facts(result) | best.facts, best.tables | tables)


def summary(result: xr.Dataset) -> Summary:
    if has_sequences(result):
        return search_summary(result)
    if is_comparison(result):
        return routes_summary(result)
    return transfer_summary(result) if "sample" in result.dims else sweep_summary(result)
