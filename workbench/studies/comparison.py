"""Comparisons: of routes to one target, and of the two methods on one mission."""

import threading
from collections.abc import Callable, Mapping
from typing import Any

import xarray as xr

from workbench.errors import InputError, NoSolution
from workbench.files import PathLike
from workbench.mission.reading import changed
from workbench.mission.schemas.transfer import TransferMission
from workbench.results.dataset import described, mission_of, new_result, sky_of
from workbench.runtime.checkpoint import Checkpoint
from workbench.runtime.job import Progress
from workbench.sky.directory import Sky
from workbench.solvers.problem import Objective
from workbench.studies.common.low_thrust import route_of
from workbench.studies.running import Source, opened, run_in_sky
from workbench.studies.transfer.assists.sequences import stating_route_of
from workbench.studies.transfer.compared_routes import route_variables

_RUN_OPTIONS = ("workers", "progress", "stop", "checkpoint", "scheduler")
_ROUTES = {"direct": (), "Earth assist": ("earth",), "Earth and Mars assists": ("earth", "mars")}
_OBJECTIVES = ("deflection_km", "momentum_kg_km_s")


def compare_routes(
    mission: Source,
    *,
    workers: int | None = None,
    progress: bool | Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    checkpoint: PathLike | Checkpoint | None = None,
    scheduler: Any = None,
) -> xr.Dataset:
    """The best flight with no assist, with one at the Earth, and with the Earth and then Mars.

    Parameters
    ----------
    mission : path, mapping, Mission or xarray.Dataset
        A transfer with no `[sweep]`, or its result. Its `[[via]]` or `[search]` only lend their
        altitudes.
    workers, progress, stop, checkpoint, scheduler : optional
        As for `run`: the number of threads, a bar or a function that hears of progress, an event
        that stops the work, a folder to resume from, and a dask cluster.

    Returns
    -------
    xarray.Dataset
        On `route`: `departure`, `duration_days`, `final_mass_kg`, `propellant_kg`, `status` and
        the `reason` for a failure. `trajectory(result, route=...)` opens one.

    Raises
    ------
    NoSolution
        If no route is solved.

    Examples
    --------
    >>> import workbench as wb
    >>> mission = {
    ...     "spacecraft": "explorer",
    ...     "departure": {"date": "2028-01-01", "vinf_max_km_s": 2},
    ...     "arrival": {"body": "Eros", "duration_days": 1200},
    ... }
    >>> routes = wb.compare_routes(mission)
    >>> routes["route"].values.tolist()
    ['direct', 'Earth assist', 'Earth and Mars assists']
    >>> routes["propellant_kg"].idxmin().item()
    'Earth assist'
    """
    options = _run_options(locals())
    base, sky = _single_transfer(mission)
    altitudes_km = {via.body.lower(): via.min_altitude_km for via in base.via}
    if base.search:
        altitudes_km = dict.fromkeys(("earth", "mars"), base.search.min_altitude_km)
    variants = {
        name: changed(
            base,
            search=None,
            via=[{"body": body, "min_altitude_km": altitudes_km.get(body)} for body in bodies],
        )
        for name, bodies in _ROUTES.items()
    }
    return _compared(base, sky, variants, options)


def compare_lagrange(
    mission: Source,
    *,
    workers: int | None = None,
    progress: bool | Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    checkpoint: PathLike | Checkpoint | None = None,
    scheduler: Any = None,
) -> xr.Dataset:
    """The best flight from Sun-Earth L4 and from L5, by the mission's route.

    Parameters
    ----------
    mission : path, mapping, Mission or xarray.Dataset
        A transfer with no `[sweep]`, or its result. Its departure body and launcher are ignored.
    workers, progress, stop, checkpoint, scheduler : optional
        As for `run`: the number of threads, a bar or a function that hears of progress, an event
        that stops the work, a folder to resume from, and a dask cluster.

    Returns
    -------
    xarray.Dataset
        On `route`: `departure`, `duration_days`, `final_mass_kg`, `propellant_kg`, `status` and
        the `reason` for a failure. `trajectory(result, route=...)` opens one.

    Raises
    ------
    NoSolution
        If no route is solved.

    Examples
    --------
    >>> import workbench as wb
    >>> mission = {
    ...     "spacecraft": "explorer",
    ...     "departure": {"date": "2028-03-15", "vinf_max_km_s": 1.5},
    ...     "arrival": {"body": "2000 SG344", "duration_days": 500},
    ... }
    >>> wb.compare_lagrange(mission)["status"].to_series().to_dict()
    {'L4': 'solved', 'L5': 'solved'}
    """
    options = _run_options(locals())
    base, sky = _single_transfer(mission)
    unlaunched = dict.fromkeys(("launcher", "declination_max_deg", "parking_altitude_km"))
    variants = {name: changed(base, departure=unlaunched | {"body": name}) for name in ("L4", "L5")}
    return _compared(base, sky, variants, options)


def cross_check(
    result: xr.Dataset,
    *,
    workers: int | None = None,
    progress: bool | Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    checkpoint: PathLike | Checkpoint | None = None,
    scheduler: Any = None,
) -> xr.Dataset:
    """Solve a trajectory's mission by the other method: direct for indirect, or the reverse.

    Parameters
    ----------
    result : xarray.Dataset
        A low-thrust trajectory, from `run` or `trajectory`. That of a `[search]` keeps its assists.
    workers, progress, stop, checkpoint, scheduler : optional
        As for `run`: the number of threads, a bar or a function that hears of progress, an event
        that stops the work, a folder to resume from, and a dask cluster.

    Returns
    -------
    xarray.Dataset
        The other trajectory, with `disagreement`: the relative difference in the objective.

    Raises
    ------
    NoSolution
        If the other method does not converge.

    Examples
    --------
    >>> import workbench as wb
    >>> mission = {
    ...     "spacecraft": "cubesat",
    ...     "departure": {"date": "2027-12-27"},
    ...     "arrival": {"body": "2000 SG344", "duration_days": 600},
    ... }
    >>> second = wb.cross_check(wb.run(mission))
    >>> second.attrs["method"], abs(float(second["disagreement"])) < 1e-3
    ('direct', True)
    """
    options = _run_options(locals())
    mission = mission_of(result)
    if result.attrs.get("method") not in ("indirect", "direct") or "sample" not in result.dims:
        raise InputError(
            "cross_check takes a low-thrust trajectory; open one with workbench.trajectory."
        )
    if mission.study == "tour":
        raise InputError(
            "cross_check takes a transfer; state the tour's bodies as its [[via]], and check that."
        )
    other = "direct" if result.attrs["method"] == "indirect" else "indirect"
    stated = changed(stating_route_of(mission, result), method=other)
    second = run_in_sky(stated, sky_of(result, mission), **options)
    if second.attrs["method"] != other:
        raise NoSolution(f"The {other} method did not converge, so there is nothing to compare.")
    fallback = "duration_days" if getattr(mission, "objective", "") == "time" else "propellant_kg"
    name = next((name for name in _OBJECTIVES if name in result), fallback)
    difference = (float(second[name]) - float(result[name])) / max(abs(float(result[name])), 1e-12)
    words = f"relative difference in {name} from the {result.attrs['method']} method"
    return second.assign(disagreement=described((), difference, "1", words))


def _run_options(arguments: Mapping[str, Any]) -> dict[str, Any]:
    return {name: arguments[name] for name in _RUN_OPTIONS}


def _single_transfer(source: Source) -> tuple[TransferMission, Sky]:
    mission, sky = opened(source)
    if not isinstance(mission, TransferMission) or mission.sweep is not None:
        raise InputError("study: only single transfers can be compared; give one without [sweep].")
    if mission.vary:
        raise InputError("vary: only single transfers can be compared; give one without [vary].")
    route_of(mission, sky, Objective(mission.objective))  # looks every body up
    return mission, sky


def _compared(
    base: TransferMission,
    sky: Sky,
    variants: Mapping[str, TransferMission],
    options: dict[str, Any],
) -> xr.Dataset:
    outcomes: list[xr.Dataset | NoSolution] = []
    missions: list[TransferMission] = []
    for mission in variants.values():
        try:
            outcomes.append(result := run_in_sky(mission, sky, **options))
            missions.append(stating_route_of(mission, result))
        except NoSolution as failure:
            outcomes.append(failure)
            missions.append(mission)
    failures = [outcome for outcome in outcomes if isinstance(outcome, NoSolution)]
    if len(failures) == len(outcomes):
        raise failures[0]
    variables = {
        "route": described("route", list(variants), "1", "route"),
        "route_mission": described("route", [one.to_toml() for one in missions], "1", "mission"),
        **route_variables(outcomes),
    }
    return new_result(base, sky, variables)
