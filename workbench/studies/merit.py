"""The one number by which the results of a study are compared."""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr

from workbench.mission.base import Mission

ASTEROIDS = "asteroids"  # the number of rows of a catalogue, which is not one of its variables
_SAME = 1e-7  # two solutions of one flight agree to this share of the objective


class Merit(NamedTuple):
    """The number by which results of one mission are compared. It is the best along any axes."""

    variable: str
    label: str
    unit: str
    is_maximised: bool

    def of(self, result: xr.Dataset) -> float:
        """NaN if the result has no solved cell or row."""
        if self.variable == ASTEROIDS and ASTEROIDS not in result:
            return float(result.sizes["asteroid"])
        values = np.ravel(result[self.variable].values if self.variable in result else [])
        best = max if self.is_maximised else min
        return float(best(values[np.isfinite(values)], default=math.nan))

    def gain(self, new: float, old: float) -> float:
        """By how much `new` is better: negative if it is worse, and zero if they are the same."""
        if math.isclose(new, old, rel_tol=_SAME):
            return 0.0
        return new - old if self.is_maximised else old - new


_MERITS = {
    "final_mass": Merit("final_mass_kg", "Final mass", "kg", True),
    "time": Merit("duration_days", "Duration", "days", False),
    "momentum": Merit("momentum_kg_km_s", "Momentum", "kg km/s", True),
    "survey": Merit("final_mass_kg", "Best final mass", "kg", True),
    "tour": Merit("flyby_count", "Fly-bys", "", True),
    "deflection": Merit("deflection_km", "Deflection", "km", True),
    "porkchop": Merit("delta_v_km_s", "Least delta-v", "km/s", False),
    "refuel": Merit("outbound_km_s", "Least delta-v to a stop", "km/s", False),
    "periodic_orbit": Merit("period_days", "Longest period", "days", True),
    "landing": Merit("delta_v_m_s", "Least delta-v", "m/s", False),
    "ephemeris": Merit("earth_distance_au", "Least distance from the Earth", "au", False),
    "approaches": Merit("distance_km", "Closest approach", "km", False),
    "catalogue": Merit(ASTEROIDS, "Asteroids", "", True),
}


def merit_of(mission: Mission) -> Merit:
    if mission.study == "tour":
        return _MERITS["final_mass" if getattr(mission, "flybys", None) else "tour"]
    is_transfer = mission.study == "transfer"
    return _MERITS[getattr(mission, "objective", "") if is_transfer else mission.study]
