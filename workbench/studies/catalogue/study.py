"""From a `catalogue` mission to its result, and from that to one trajectory."""

from typing import Any

import xarray as xr

from workbench.errors import InputError
from workbench.kernels.units import YEAR_DAYS
from workbench.mission.reading import changed
from workbench.mission.schemas.catalogue import CatalogueMission
from workbench.mission.unused_keys import unused_keys
from workbench.results.dataset import mission_of, new_result, sky_of
from workbench.runtime.job import Job
from workbench.sky.catalogue.frame import frame_of, warnings_of_rows
from workbench.sky.directory import Sky
from workbench.sky.time import day_text
from workbench.studies import ephemeris
from workbench.studies.catalogue.variables import catalogue_variables
from workbench.studies.common.targets import selected

_YEARS_SHOWN, _STEP_DAYS = 10, 4


def run(mission: CatalogueMission, sky: Sky, job: Job) -> xr.Dataset:
    rows = frame_of(selected(mission, sky).table)
    job.check_stop()
    variables = catalogue_variables(rows)
    warnings = warnings_of_rows(rows) + unused_keys(mission)
    return new_result(mission, sky, variables, warnings, source=rows.attrs["source"])


def trajectory(result: xr.Dataset, asteroid: Any = None, **others: Any) -> xr.Dataset:
    """The ephemeris of an asteroid, by default the first, for ten years from the latest epoch."""
    if others:
        raise InputError(
            f"{next(iter(others))}: this result has no such coordinate; give asteroid."
        )
    if not result.sizes["asteroid"]:
        raise InputError("No asteroid passed the filter; widen it.")
    first_jd = float(result["epoch_jd_tdb"].max())
    mission = changed(
        mission_of(result),
        study="ephemeris",
        filter=None,
        body=result["asteroid"].values[0] if asteroid is None else asteroid,
        date=[day_text(first_jd), day_text(first_jd + _YEARS_SHOWN * YEAR_DAYS)],
        step_days=_STEP_DAYS,
    )
    return ephemeris.run(mission, sky_of(result, mission), Job())
