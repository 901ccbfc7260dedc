"""What a slider needs of any study: a run that stops at once, and one number to compare."""

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import xarray as xr

from workbench.errors import NoSolution
from workbench.mission.base import Mission
from workbench.runtime.job import Job, Progress, available_cores
from workbench.solvers.lowthrust.indirect.interruption import interruptible
from workbench.studies import running

_SAME = 1e-7  # two solutions of one flight agree to this share of the objective
_WITH_FLIGHTS = ("transfer", "survey", "porkchop", "refuel")


class Merit(NamedTuple):
    """The number by which results of one mission are compared. It is the best along any axes."""

    variable: str
    label: str
    unit: str
    is_maximised: bool

    def of(self, result: xr.Dataset) -> float:
        """NaN if the result has no solved cell or row."""
        if self.variable == "asteroids":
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
    "catalogue": Merit("asteroids", "Asteroids", "", True),
}


def merit_of(mission: Mission) -> Merit:
    if mission.study == "tour":
        return _MERITS["final_mass" if getattr(mission, "flybys", None) else "tour"]
    is_transfer = mission.study == "transfer"
    return _MERITS[getattr(mission, "objective", "") if is_transfer else mission.study]


def searched(
    mission: Mission,
    origin: xr.Dataset | None,
    stop: threading.Event,
    progress: Callable[[Progress], None],
) -> xr.Dataset:
    """`run`, with the orbits of `origin`. It leaves a core free, and stops within its pieces."""
    source = mission if origin is None else origin.assign_attrs(mission=mission.to_toml())
    job = Job(max(available_cores() - 1, 1), stop=stop)
    with interruptible(lambda _: job.check_stop()):
        result = running.run(source, workers=job.workers, progress=progress, stop=stop)
    job.check_stop()  # a study may have taken the interruption for the failure of one row
    return result


def best_flight(result: xr.Dataset) -> xr.Dataset | None:
    """The result itself if it is a flight about the Sun, or else its best one, if it has any."""
    if "event" in result.dims:
        return result
    with suppress(NoSolution):
        if result.attrs["study"] in _WITH_FLIGHTS:
            return running.trajectory(result)
    return None
