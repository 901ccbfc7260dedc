"""Flying a result again, from its sampled thrust alone."""

import math

import xarray as xr

from workbench.errors import InputError
from workbench.results.dataset import described, mission_of, sky_of
from workbench.solvers.verification import Auditor


def fly_again(result: xr.Dataset) -> xr.Dataset:
    """How far from the end of each leg the audit's integrator arrives, given only the leg's first
    state and its sampled thrust: `miss_km`, `miss_m_s` and, with thrust, `miss_kg`."""
    mission = mission_of(result)
    if "leg" not in result:
        raise InputError("fly_again takes a trajectory; open one with workbench.trajectory.")
    legs = Auditor(mission, sky_of(result, mission)).flown(result.variables, result.attrs["method"])
    misses = {
        "miss_km": ([math.hypot(*leg.miss_km) for leg in legs], "km", "error in position"),
        "miss_m_s": (
            [1e3 * math.hypot(*leg.miss_km_s) for leg in legs],
            "m/s",
            "error in velocity",
        ),
    }
    if "thrust_n" in result:
        misses["miss_kg"] = ([abs(leg.miss_kg) for leg in legs], "kg", "error in mass")
    return xr.Dataset({name: described("leg", *parts) for name, parts in misses.items()})
