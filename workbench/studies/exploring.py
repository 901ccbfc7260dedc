"""What a slider needs of any study: a run that stops at once, and its best flight."""

import threading
from collections.abc import Callable
from contextlib import suppress

import xarray as xr

from workbench.errors import NoSolution
from workbench.mission.base import Mission
from workbench.runtime.job import Job, Progress, available_cores
from workbench.solvers.lowthrust.indirect.interruption import interruptible
from workbench.studies import running

_WITH_FLIGHTS = ("transfer", "survey", "porkchop", "refuel")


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
