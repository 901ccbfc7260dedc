"""Where a body is on given dates."""

import numpy as np
import pandas as pd
import xarray as xr

from workbench.kernels.units import AU_KM, SPEED_KM_S
from workbench.mission.ephemeris import EphemerisMission
from workbench.mission.unused import unused_keys
from workbench.results.dataset import axis_coordinate, described, new_result
from workbench.results.summary import Summary, date_text
from workbench.results.trajectory import osculating_elements
from workbench.sky.body import Body
from workbench.sky.directory import Sky, display_name
from workbench.sky.encounters import first_impacts, impact_warning
from workbench.sky.planets import EARTH
from workbench.sky.small_bodies import NBody, SmallBody
from workbench.sky.time import day_text, jd_from_dates, time_from_jd
from workbench.studies.job import Job

_VECTOR = ("sample", "axis")
_MOST_ROWS = 20


def run(mission: EphemerisMission, sky: Sky, job: Job) -> xr.Dataset:
    body, dates = sky.body(mission.body), mission.sample_dates()
    jd = jd_from_dates(dates)
    times = time_from_jd(jd)
    states, earth = body.states(times), EARTH.states(times)
    job.check_stop()
    sun_au, earth_au = (np.linalg.norm(each[:, :3], axis=1) for each in (states, states - earth))
    variables = {
        **axis_coordinate(),
        "date": described("sample", dates, "TDB", "date"),
        "jd_tdb": described("sample", jd, "day", "Julian date, TDB"),
        "position_km": described(_VECTOR, states[:, :3] * AU_KM, "km", "position"),
        "velocity_km_s": described(_VECTOR, states[:, 3:] * SPEED_KM_S, "km/s", "velocity"),
        "sun_distance_au": described("sample", sun_au, "au", "distance from the Sun"),
        "earth_distance_au": described("sample", earth_au, "au", "distance from the Earth"),
        **osculating_elements(states, "", "osculating"),
    }
    hits = first_impacts(body, [EARTH], times.min(), times.max())
    warnings = [impact_warning(body, hit) for hit in hits] + unused_keys(mission)
    return new_result(mission, sky, variables, warnings, **provenance(body))


def provenance(body: Body) -> dict[str, str]:
    """A result's attributes that say which body it follows, and how."""
    motion = "DE440"
    if isinstance(body, SmallBody):
        model = "n-body" if isinstance(body, NBody) else "Keplerian"
        motion = f"{model}, from {body.orbit.source} at {day_text(body.orbit.epoch_jd_tdb)}"
    return {"body": display_name(body.name), "motion": motion}


def summary(result: xr.Dataset) -> Summary:
    dates, nearest = result["date"].values, int(result["earth_distance_au"].values.argmin())
    ends = " to ".join(dict.fromkeys([date_text(dates.min()), date_text(dates.max())]))
    facts = {
        "Dates": f"{len(dates):,}: {ends} TDB",
        "Frame": "heliocentric, ecliptic J2000",
        "Motion": result.attrs["motion"],
        "Nearest the Earth on these dates": (
            f"{float(result['earth_distance_au'][nearest]):.6g} au on {date_text(dates[nearest])}"
        ),
    }
    rows = np.linspace(0, len(dates) - 1, min(len(dates), _MOST_ROWS)).round().astype(int)
    title = "Positions" if len(rows) == len(dates) else f"Positions on {len(rows)} of the dates"
    table = _positions(result.isel(sample=rows))
    return Summary(f"Ephemeris of {result.attrs['body']}", facts, {title: table})


def _positions(result: xr.Dataset) -> pd.DataFrame:
    position_km = result["position_km"].values.T
    return pd.DataFrame(
        {
            "Date": [date_text(date) for date in result["date"].values],
            **{
                f"{axis}, km": [f"{value:,.0f}" for value in values]
                for axis, values in zip("xyz", position_km, strict=True)
            },
            "From the Sun, au": result["sun_distance_au"].values.round(5),
            "From the Earth, au": result["earth_distance_au"].values.round(6),
        }
    )
