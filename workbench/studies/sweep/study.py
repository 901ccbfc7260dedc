"""Each point is a whole run of the study, so it gives what that mission gives alone."""

import json
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import InputError, NoSolution, Status
from workbench.mission.base import Mission
from workbench.mission.dotted_keys import flattened
from workbench.mission.keys import describe
from workbench.mission.parts.fields import listed
from workbench.mission.reading import read_mission
from workbench.mission.variations import keys_at, points_of
from workbench.results.cells import selected_cell
from workbench.results.dataset import mission_of, new_result, sky_of, warnings_of
from workbench.runtime.job import Job
from workbench.sky.directory import Sky
from workbench.sky.small_bodies.orbit import Orbit
from workbench.studies.merit import Merit, merit_of
from workbench.studies.packages import study_package
from workbench.studies.sweep.variables import (
    REFUSED,
    Outcome,
    axes_of,
    cost_of,
    headline,
    sweep_variables,
    sweep_warnings,
)


def run(mission: Mission, sky: Sky, job: Job) -> xr.Dataset:
    points = list(keys_at(mission, points_of(mission)))
    outcomes: list[Outcome] = []

    def result() -> xr.Dataset:
        built = new_result(mission, sky, sweep_variables(mission, outcomes))
        return built.assign_attrs(warnings="\n".join(sweep_warnings(mission, outcomes)))

    _look_up_names(mission, sky)
    workers = 1 if job.client else max(job.workers // len(points), 1)
    stop = None if job.client else job.stop  # an event cannot be sent to a cluster
    solve = partial(_outcome, _known(sky), workers, stop)
    for outcome in job.mapper(so_far=result)("Solving points", solve, points):
        for name in outcome.orbits.keys() - sky.used.keys():
            sky.used[name] = Orbit.from_record(outcome.orbits[name])
        outcomes.append(outcome._replace(orbits={}))
    if all(outcome.status == REFUSED for outcome in outcomes):
        raise InputError(outcomes[0].notes[0])
    sky.used = dict(sorted(sky.used.items()))
    return result()


def _look_up_names(mission: Mission, sky: Sky) -> None:
    """A checkpoint is named after the orbits in use, so those must be known before it opens."""
    for key, value in flattened(mission.to_mapping()).items():
        with suppress(InputError):  # planets have no orbit, and each point reports a wrong name
            for name in listed(value) if describe(type(mission), key).item == "name" else []:
                if (orbit := replace(sky, used={}).orbit(name)) not in _defined(sky):
                    sky.used[name] = orbit


def _defined(sky: Sky) -> list[Orbit]:
    """The orbits of `[bodies]`, which a point may change, and so are not kept."""
    return [sky.own[name] for name in sky.defined]


def _known(sky: Sky) -> dict[str, Orbit]:
    return {name: orbit for name, orbit in sky.own.items() if name not in sky.defined}


def _outcome(
    known: Mapping[str, Orbit],
    workers: int,
    stop: threading.Event | None,
    keys: Mapping[str, Any],
) -> Outcome:
    job = Job(workers, stop=stop or threading.Event())
    try:
        mission = read_mission(keys)
        sky = mission.sky(known)
        result = study_package(mission).run(mission, sky, job)
    except InputError as error:
        return Outcome(REFUSED, [str(error)], {}, {})
    except NoSolution as failure:
        return Outcome(str(failure.status), [str(failure)], {}, {})
    own = [name for name, orbit in sky.used.items() if orbit in _defined(sky)]
    orbits = {k: record for k, record in json.loads(result.attrs["orbits"]).items() if k not in own}
    status, figures = headline(result, merit_of(mission))
    return Outcome(status, warnings_of(result), figures, orbits)


def trajectory(result: xr.Dataset, **selection: Any) -> xr.Dataset:
    """One point, solved again: its best flight, or its whole result if that holds no flight."""
    swept = mission_of(result)
    axes = axes_of(swept)
    own, rest = _split(list(axes), selection)
    held = [name for name in axes if name not in result.dims]
    cost = cost_of(result).expand_dims(held)
    index = selected_cell(cost, own)
    cell = result.isel({name: n for name, n in index.items() if name not in held})
    if (status := cell["status"].item()) != Status.SOLVED:
        why = cell["note"].item() or "Choose a solved one."
        known_status = Status(status) if status in list(Status) else Status.NOT_CONVERGED
        raise NoSolution(f"This point is not solved ({status}). {why}", known_status)
    point = tuple(key.parsed(cell[name].values[()]) for name, key in axes.items())
    mission = read_mission(next(keys_at(swept, [point])))
    whole = study_package(mission).run(mission, mission.sky(_known(sky_of(result))), Job())
    try:
        opened = _best_flight(mission, whole, rest)
    except InputError as error:
        raise InputError(f"{error} The sweep's coordinates are {', '.join(axes)}.") from None
    warnings = [*_changes(merit_of(mission), cell, whole), *warnings_of(opened)]
    return opened.assign_attrs(warnings="\n".join(warnings))


def _best_flight(mission: Mission, whole: xr.Dataset, selection: Mapping[str, Any]) -> xr.Dataset:
    study = study_package(mission)
    if not hasattr(study, "trajectory"):
        for name in selection:
            raise InputError(f"{name}: the result has no such coordinate.")
        return whole
    is_opened = "sample" in whole.dims or mission.study == "catalogue"
    return whole if is_opened and not selection else study.trajectory(whole, **selection)


def _changes(merit: Merit, cell: xr.Dataset, whole: xr.Dataset) -> list[str]:
    """A warning if a point that was solved again is not what the sweep says."""
    _, figures = headline(whole, merit)
    then, now = merit.of(cell), float(figures.get(merit.variable, [np.nan])[0])
    if np.isnan([then, now]).all() or not merit.gain(now, then):
        return []
    return [
        f"Solved again, this point gives {merit.label.lower()} {now:g} {merit.unit}, and the "
        f"sweep has {then:g}; the catalogue or the version has changed, so run the sweep again."
    ]


def _split(names: list[str], selection: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The sweep's own coordinates, and those that choose within a point.

    `thrust_n` and `spacecraft.thrust_n` both stand for `spacecraft_thrust_n`.
    """
    own, rest = {}, {}
    for written, value in selection.items():
        name = written.replace(".", "_")
        meant = [each for each in names if each.endswith(f"_{name}") or each == f"{name}_date"]
        if name in names or len(meant) == 1:
            own[name if name in names else meant[0]] = value
        elif meant:
            raise InputError(f"{written}: several keys end so; write {' or '.join(meant)}.")
        else:
            rest[written] = value
    return own, rest
