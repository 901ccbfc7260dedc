"""The one way in: a mission goes to its study, and a result comes back.

The study `name` is the package `workbench.studies.name`, with the functions
`run(mission, sky, job)`, `summary(result)` and, if its results have cells or rows that open,
`trajectory(result, **selection)`.
"""

import importlib
import os
import threading
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

import xarray as xr

from workbench.errors import InputError
from workbench.files import PathLike
from workbench.mission.base import Mission
from workbench.mission.reading import read_mission
from workbench.results.dataset import mission_of, new_result, sky_of
from workbench.results.migration import migrated
from workbench.results.summary import Summary
from workbench.runtime.checkpoint import Checkpoint
from workbench.runtime.job import Job, Progress, available_cores
from workbench.runtime.pools import connected
from workbench.runtime.progress_bar import ProgressBar
from workbench.sky.directory import Sky
from workbench.studies.common.rerun import lacks_rows, repeated
from workbench.version import __version__

Source = PathLike | Mapping[str, Any] | Mission | xr.Dataset


def run(
    mission: Source,
    *,
    workers: int | None = None,
    progress: bool | Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    checkpoint: PathLike | Checkpoint | None = None,
    scheduler: Any = None,
) -> xr.Dataset:
    """Run a mission given as a path, a mapping or a `Mission`, or run a result's mission again.

    `workers` defaults to all cores. `progress` is a function to call, or whether to show a bar,
    which by default appears in terminals and notebooks. Setting `stop` raises `Stopped` soon.
    A long run saves its work in the folder `checkpoint`, resumes from it, and clears it when it
    finishes. `scheduler` is the address of a dask cluster, or a dask `Client`, to do the work.
    Raises `InputError` for bad input, and `NoSolution` if a single mission has no solution.
    """
    if workers is not None and (not isinstance(workers, int) or not 1 <= workers <= 1024):
        raise InputError(f"workers: {workers!r} is out of range; give a number from 1 to 1024.")
    earlier = mission if isinstance(mission, xr.Dataset) else None
    mission, sky = opened(mission)
    bar = ProgressBar(forced=progress is True)
    on_progress = progress if callable(progress) else None if progress is False else bar
    job = Job(workers or available_cores(), on_progress, stop or threading.Event())
    job.shows_partial = callable(progress)
    with _saving(checkpoint) as job.checkpoint, connected(scheduler) as job.client, closing(bar):
        if job.checkpoint:
            job.checkpoint.identity = lambda: _identity(mission, sky)
        study = partial(_study(mission.study).run, mission, job=job)
        if earlier is not None and lacks_rows(earlier, mission):
            return repeated(earlier, mission, sky, study)
        return study(sky)


def _saving(checkpoint: PathLike | Checkpoint | None) -> AbstractContextManager[Checkpoint | None]:
    """A caller who brings an open `Checkpoint` clears it, once the result is safe."""
    if checkpoint is None or isinstance(checkpoint, Checkpoint):
        return nullcontext(checkpoint)
    if not isinstance(checkpoint, str | os.PathLike):
        raise InputError(f"checkpoint: {checkpoint!r:.40} is not a path; name a folder.")
    return Checkpoint(checkpoint)


def _identity(mission: Mission, sky: Sky) -> str:
    """All that a run's outcomes depend on."""
    return repr((__version__, mission.model_dump(), sorted(sky.used.items())))


def opened(source: Source) -> tuple[Any, Sky]:
    """A mission and its bodies. A result keeps the orbits that it was made with."""
    if isinstance(source, xr.Dataset):
        mission = mission_of(source)
        return mission, sky_of(source, mission)
    mission = read_mission(source)
    return mission, mission.sky()


def trajectory(result: xr.Dataset, **selection: Any) -> xr.Dataset:
    """The trajectory of one cell or row of a result: the best one, unless coordinates are given."""
    study = _study_of(result)
    if not hasattr(study, "trajectory"):
        raise InputError(
            f"A result of the {result.attrs['study']} study has no trajectory to open."
        )
    return study.trajectory(migrated(result), **selection)


def summary(result: xr.Dataset) -> Summary:
    """A result's headline facts and tables."""
    return _study_of(result).summary(result)


def _study_of(result: xr.Dataset) -> Any:
    return _study(mission_of(result).study)


def _study(name: str) -> Any:
    return importlib.import_module(f"workbench.studies.{name}")


def run_in_sky(mission: Mission, sky: Sky, **options: Any) -> xr.Dataset:
    """Run a mission with the orbits of another, whatever the catalogue says today."""
    return run(new_result(mission, replace(sky, used={**sky.own, **sky.used}), {}), **options)
