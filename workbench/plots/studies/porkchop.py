"""The plots of the `porkchop` study."""

from typing import Any

import xarray as xr

from workbench.plots import trajectory
from workbench.plots.date_map import date_map
from workbench.studies import running

MAPS = {"Delta-v": "delta_v_km_s", "C3": "c3_km2_s2", "Arrival v-infinity": "arrival_vinf_km_s"}


def figures(result: xr.Dataset) -> dict[str, Any]:
    if "sample" in result.dims:
        return trajectory.figures(result)
    maps = {title: date_map(result[name], best="min") for title, name in MAPS.items()}
    return maps | trajectory.figures(running.trajectory(result))
