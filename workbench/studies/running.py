"""The one way in: a mission goes to its study, and a result comes back.

The study `name` is the package `workbench.studies.name`, with the functions
`run(mission, sky, job)`, `summary(result)` and, if its results have cells or rows that open,
`trajectory(result, **selection)`. A mission with `[vary]` goes to the package `sweep`.
"""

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
from workbench.mission.keywords import checked_keywords, given
from workbench.mission.parts.powered import PoweredMission
from workbench.mission.reading import read_mission
from workbench.results.dataset import mission_of, new_result, sky_of
from workbench.results.migration import migrated
from workbench.results.summary import Summary, orbit_sources
from workbench.runtime.checkpoint import Checkpoint
from workbench.runtime.job import Job, Progress, available_cores
from workbench.runtime.pools import connected
from workbench.runtime.progress_bar import ProgressBar
from workbench.sky.directory import Sky
from workbench.studies.common.rerun import lacks_rows, repeated
from workbench.studies.packages import study_package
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
    """Solve a mission, or the mission of a result again.

    Parameters
    ----------
    mission : path, mapping, Mission or xarray.Dataset
        A mission file, its keys, or a result, which is run with the orbits that it was made with.
    workers : int, optional
        The number of threads; by default, one for each core. It does not change the result.
    progress : bool or callable, optional
        Whether to show a bar, which by default appears in terminals and notebooks; or a function
        to call with an object that has the stage's `label`, `done`, `total` and `partial`.
    stop : threading.Event, optional
        Setting it raises `Stopped` when the pieces under way end.
    checkpoint : path, optional
        A folder in which a long run saves its work. It resumes from it, then clears it.
    scheduler : str or distributed.Client, optional
        A dask cluster, or its address, to do the work.

    Returns
    -------
    xarray.Dataset
        The study's result. Each variable has `units` and a `long_name`.

    Raises
    ------
    InputError
        For bad input.
    NoSolution
        If a single mission has none. A map or a table marks the cell in `status` instead.

    Examples
    --------
    >>> import workbench as wb
    >>> mission = {
    ...     "spacecraft": "cubesat",
    ...     "departure": {"date": "2027-12-27"},
    ...     "arrival": {"body": "2000 SG344", "duration_days": 600},
    ... }
    >>> result = wb.run(mission)
    >>> print(f"{float(result['propellant_kg']):.1f} kg")
    0.8 kg
    """
    if workers is not None and (not isinstance(workers, int) or not 1 <= workers <= 1024):
        raise InputError(f"workers: {workers!r} is out of range; give a number from 1 to 1024.")
    earlier = mission if isinstance(mission, xr.Dataset) else None
    mission, sky = opened(mission)
    bar = ProgressBar(forced=progress is True)
    on_progress = progress if callable(progress) else None if progress is False else bar
    job = Job(workers or available_cores(), on_progress, stop or threading.Event())
    job.shows_partial = callable(progress)
    with (
        _opened_checkpoint(checkpoint) as job.checkpoint,
        connected(scheduler) as job.client,
        closing(bar),
        _compiling_for(mission, job),
    ):
        if job.checkpoint:
            job.checkpoint.identity = lambda: _checkpoint_identity(mission, sky)
        study = partial(study_package(mission).run, mission, job=job)
        if earlier is not None and lacks_rows(earlier, mission):
            return repeated(earlier, mission, sky, study)
        return study(sky)


def _compiling_for(mission: Mission, job: Job) -> AbstractContextManager[None]:
    is_electric = isinstance(mission, PoweredMission) and not mission.spacecraft.is_chemical
    if not is_electric or job.workers == 1 or job.client:
        return nullcontext()
    from workbench.studies.compiling import shooting_compiled_beside  # other studies need no solver

    return shooting_compiled_beside()


def _opened_checkpoint(
    checkpoint: PathLike | Checkpoint | None,
) -> AbstractContextManager[Checkpoint | None]:
    """A `Checkpoint` that is open already is left to its caller, who first saves the result."""
    if checkpoint is None or isinstance(checkpoint, Checkpoint):
        return nullcontext(checkpoint)
    if not isinstance(checkpoint, str | os.PathLike):
        raise InputError(f"checkpoint: {checkpoint!r:.40} is not a path; name a folder.")
    return Checkpoint(checkpoint)


def _checkpoint_identity(mission: Mission, sky: Sky) -> str:
    """All that a run depends on, so that a checkpoint of another run is not resumed."""
    return repr((__version__, mission.model_dump(), sorted(sky.used.items())))


def opened(source: Source) -> tuple[Any, Sky]:
    """A mission and its bodies. A result keeps the orbits that it was made with."""
    if isinstance(source, xr.Dataset):
        mission = mission_of(source)
        return mission, sky_of(source, mission)
    mission = read_mission(source)
    return mission, mission.sky()


def _selected_trajectory(result: xr.Dataset, **selection: Any) -> xr.Dataset:
    study = _study_of(result)
    if not hasattr(study, "trajectory"):
        raise InputError(
            f"A result of the {result.attrs['study']} study has no trajectory to open."
        )
    return study.trajectory(migrated(result), **selection)


@checked_keywords(unlisted=_selected_trajectory)
def trajectory(
    result: xr.Dataset,
    *,
    departure: Any = None,
    duration_days: float | None = None,
    mass_kg: float | None = None,
    thrust_n: float | None = None,
    isp_s: float | None = None,
    array_kw: float | None = None,
    thruster_count: int | None = None,
    vinf_max_km_s: float | None = None,
    lead_au: float | None = None,
    alternative: int | None = None,
    route: str | None = None,
    asteroid: str | None = None,
    ranking: str | None = None,
    launch: Any = None,
    impact: Any = None,
) -> xr.Dataset:
    """Open one cell, row or alternative of a result as a trajectory; by default, the best.

    Give only coordinates that the result has. On a map, the nearest cell to each is taken, and the
    best along those that are left out. The result of a mission with `[vary]` also takes each of its
    dimensions, such as `spacecraft_thrust_n`, and that point is solved again.

    Parameters
    ----------
    result : xarray.Dataset
        A result of `run` or `load`.
    departure : date or str, optional
        The departure date in a sweep or a porkchop, TDB.
    duration_days : float, optional
        The flight time in a sweep or a porkchop, days.
    mass_kg, thrust_n, isp_s : float, optional
        The spacecraft's mass (kg), thrust (N) and specific impulse (s), where they were swept.
    array_kw, thruster_count : float, optional
        The array's power (kW) and the number of thrusters, where they were swept.
    vinf_max_km_s, lead_au : float, optional
        The launch's greatest v-infinity (km/s) and its offset (au), where they were swept.
    alternative : int, optional
        One of the flights that a single transfer lists; 0 is the best.
    route : str, optional
        A row of a comparison, such as "Earth assist" or "L5"; or a sequence of a search over
        assists, such as "Venus-Earth" or "direct".
    asteroid : str or int, optional
        A row of a survey, refuel or catalogue result, by name or number.
    ranking : str, optional
        The ranking that chooses the flight of a refuel result: one of `result["ranking"]`.
    launch, impact : date or str, optional
        The dates of a cell in a deflection map, TDB.

    Returns
    -------
    xarray.Dataset
        The flight on `sample`: `jd_tdb`, `position_km`, `velocity_km_s` and more. A row of a
        catalogue gives that body's ephemeris.

    Raises
    ------
    NoSolution
        If the cell or row is not solved.

    Examples
    --------
    >>> import workbench as wb
    >>> mission = {
    ...     "study": "porkchop",
    ...     "departure": {"date": ["2035-05-01", "2035-08-01"]},
    ...     "arrival": {"body": "mars", "duration_days": [150, 250]},
    ... }
    >>> flight = wb.trajectory(wb.run(mission), departure="2035-07-01", duration_days=200)
    >>> print(flight["arrival"].values.astype("datetime64[D]"))
    2036-01-17
    """
    return _selected_trajectory(**given(locals()) | {"result": result})


def summary(result: xr.Dataset) -> Summary:
    """A result's headline facts and tables, and where its orbits came from."""
    told = _study_of(result).summary(result)
    if told.facts.keys() & {"Motion", "Source"}:  # these say it already
        return told
    return replace(told, facts=told.facts | orbit_sources(result))


def _study_of(result: xr.Dataset) -> Any:
    return study_package(mission_of(result))


def run_in_sky(mission: Mission, sky: Sky, **options: Any) -> xr.Dataset:
    """Run a mission with the orbits of another, whatever the catalogue says today."""
    return run(new_result(mission, replace(sky, used={**sky.own, **sky.used}), {}), **options)
