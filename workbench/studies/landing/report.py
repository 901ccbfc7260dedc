"""A `landing` result in a few words and tables."""

import pandas as pd
import xarray as xr

from workbench.results.cr3bp import parking_facts
from workbench.results.summary import Summary

_COLUMNS = {
    "site_deg": "Site, deg",
    "delta_v_m_s": "Impulse, m/s",
    "direction_deg": "Direction, deg",
    "burn_angle_deg": "Burn at, deg",
    "flight_days": "Flight, days",
    "touchdown_m_s": "Touchdown, m/s",
    "miss_m": "Miss, m",
    "status": "Status",
}


def summary(result: xr.Dataset) -> Summary:
    facts, best = parking_facts(result), result.isel(result["delta_v_m_s"].argmin(...))
    if "insertion_m_s" in result:
        facts["Insertion"] = f"{float(result['insertion_m_s']):,.5g} m/s"
    facts["Cheapest landing"] = (
        f"{float(best['delta_v_m_s']):,.4g} m/s, to {float(best['site_deg']):g} deg"
    )
    facts["Touchdown"] = f"{float(best['touchdown_m_s']):,.4g} m/s"
    table = pd.DataFrame({words: result[name].values for name, words in _COLUMNS.items()})
    return Summary(f"Landing on {result['secondary'].item()}", facts, {"Sites": table})
