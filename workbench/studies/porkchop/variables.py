"""The variables of a `porkchop` result."""

import xarray as xr

from workbench.kernels.jit import Array
from workbench.kernels.lambert.grid import ARC, ARRIVING_SQUARED, DELTA_V, LEAVING_SQUARED
from workbench.mission.schemas.porkchop import PorkchopMission
from workbench.mission.unused_keys import unused_keys
from workbench.results.dataset import described, new_result
from workbench.sky.directory import Sky

_MAP = ("departure", "duration_days")


def porkchop_result(mission: PorkchopMission, sky: Sky, layers: Array) -> xr.Dataset:
    durations_days = mission.durations_days(mission.duration_window())
    columns = {
        "delta_v_km_s": (layers[DELTA_V], "km/s", "delta-v"),
        "c3_km2_s2": (layers[LEAVING_SQUARED], "km2/s2", "launch energy C3"),
        "arrival_vinf_km_s": (layers[ARRIVING_SQUARED], "km/s", "arrival v-infinity"),
        "revolutions": (layers[ARC], "1", "whole revolutions about the Sun"),
    }
    variables = {
        "departure": described("departure", mission.departures(), "TDB", "departure date"),
        "duration_days": described("duration_days", durations_days, "day", "duration"),
        **{name: described(_MAP, *parts) for name, parts in columns.items()},
    }
    return new_result(mission, sky, variables, unused_keys(mission))
