"""A `porkchop` result in a few words and tables."""

import xarray as xr

from workbench.results.cells import selected_cell
from workbench.results.dataset import mission_of
from workbench.results.summary import Summary, date_text
from workbench.studies.common.ballistic import arcs_summary, title


def summary(result: xr.Dataset) -> Summary:
    if "sample" in result.dims:
        return arcs_summary(result)
    mission, best = mission_of(result), result.isel(selected_cell(result["delta_v_km_s"], {}))
    facts = {
        "Least delta-v": f"{float(best['delta_v_km_s']):.3f} km/s",
        "Departure": f"{date_text(best['departure'].values)} TDB",
        "Duration": f"{float(best['duration_days']):,g} days",
        "C3": f"{float(best['c3_km2_s2']):.2f} km2/s2",
        "Arrival v-infinity": f"{float(best['arrival_vinf_km_s']):.3f} km/s",
        "Cells": f"{result['delta_v_km_s'].size:,}",
    }
    return Summary(f"{title(mission.departure.body, mission.arrival.body)}, ballistic", facts)
