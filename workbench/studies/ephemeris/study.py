"""From an `ephemeris` mission to its result."""

import xarray as xr

from workbench.mission.schemas.ephemeris import EphemerisMission
from workbench.mission.unused_keys import unused_keys
from workbench.results.dataset import new_result
from workbench.runtime.job import Job
from workbench.sky.directory import Sky
from workbench.sky.planets import EARTH
from workbench.sky.small_bodies.close_approaches import first_impacts, impact_warning
from workbench.sky.time import jd_from_dates, time_from_jd
from workbench.studies.ephemeris.variables import ephemeris_variables, provenance


def run(mission: EphemerisMission, sky: Sky, job: Job) -> xr.Dataset:
    body, dates = sky.body(mission.body), mission.sample_dates()
    jd = jd_from_dates(dates)
    times = time_from_jd(jd)
    states, earth = body.states(times), EARTH.states(times)
    job.check_stop()
    variables = ephemeris_variables(dates, jd, states, earth)
    hits = first_impacts(body, [EARTH], times.min(), times.max())
    warnings = [impact_warning(body, hit) for hit in hits] + unused_keys(mission)
    return new_result(mission, sky, variables, warnings, **provenance(body))
