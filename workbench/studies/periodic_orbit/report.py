"""A `periodic_orbit` result in a few words and tables."""

import pandas as pd
import xarray as xr

from workbench.results.cr3bp import parking_facts
from workbench.results.dataset import mission_of
from workbench.results.summary import Summary

_FAMILY_NAMES = {"dro": "Distant retrograde", "lyapunov": "Lyapunov", "halo": "Halo"}
_COLUMNS = {
    "amplitude_km": "Amplitude, km",
    "speed_m_s": "Speed, m/s",
    "period_days": "Period, days",
    "stability_index": "Stability index",
    "fate": "Stay",
    "survived_days": "Days survived",
}


def summary(result: xr.Dataset) -> Summary:
    mission = mission_of(result)
    point = "" if mission.family == "dro" else f"{(mission.point or 'l1').upper()} of "
    title = f"{_FAMILY_NAMES[mission.family]} orbits about {point}{result['secondary'].item()}"
    table = {words: result[name].values for name, words in _COLUMNS.items() if name in result}
    count = {"Orbit": f"the last of {result.sizes['orbit']}"}
    facts = (count if result.sizes["orbit"] > 1 else {}) | parking_facts(result)
    return Summary(title, facts, {"Orbits": pd.DataFrame(table)})
