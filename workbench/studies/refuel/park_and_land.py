"""From a `refuel` result to the parking orbit, insertion burn and landings at its asteroid."""

import math
from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import InputError
from workbench.mission.reading import changed, read_mission
from workbench.results.dataset import mission_of, sky_of
from workbench.runtime.job import Job
from workbench.studies import landing
from workbench.studies.refuel.rankings import chosen
from workbench.studies.running import trajectory


def park_and_land(result: xr.Dataset, asteroid: str | None = None, **keys: Any) -> xr.Dataset:
    """The `landing` study at a refuelling stop: the best one, unless an asteroid is named.

    The asteroid's size and GM, the arrival speed and the stay come from the result. `keys` are
    further keys of a landing mission, such as `amplitude_km=2` or `stay={"area_m2": ...}`.
    """
    refuel = mission_of(result)
    if refuel.study != "refuel":
        raise InputError(f"result: it is of the {refuel.study} study; give a refuel result.")
    stop = chosen(result, asteroid)
    name = stop["asteroid"].item()
    vinf_km_s = float(trajectory(result, asteroid=name)["event_vinf_km_s"][1])
    arrival = {"study": "landing", "model": refuel.model.model_dump(exclude_unset=True)}
    arrival |= {"arrival_vinf_km_s": vinf_km_s, "system": _system(stop), **_stay(stop)}
    mission, sky = changed(read_mission(arrival), **keys), sky_of(result)
    landed = landing.run(mission, mission.sky({name: sky.orbit(name)}), Job())
    if stop["mass_source"] == "estimated" and "system" not in keys:
        estimate = f"The mass of {name} is the refuel study's estimate."
        landed.attrs["warnings"] = f"{estimate}\n{landed.attrs['warnings']}".strip()
    return landed


def _system(stop: xr.Dataset) -> dict[str, Any]:
    bulk = {
        "secondary_gm_km3_s2": float(stop["gm_km3_s2"]),
        "secondary_radius_km": 1e-3 * float(stop["radius_m"]),
    }
    known = {key: value for key, value in bulk.items() if math.isfinite(value)}
    return {"secondary": stop["asteroid"].item(), **known}


def _stay(stop: xr.Dataset) -> dict[str, Any]:
    date = stop["stop_arrival"].values[()]
    days = float((stop["stop_departure"].values - date) / np.timedelta64(1, "D"))
    return {"stay": {"date": date, "duration_days": days}} if days > 0 else {}
