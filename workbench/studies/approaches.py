"""When a body passes close to the Earth or another planet, and whether it hits."""

import numpy as np
import pandas as pd
import xarray as xr

from workbench.kernels.compiled import Array
from workbench.kernels.units import AU_KM, SPEED_KM_S
from workbench.mission.approaches import ApproachesMission
from workbench.mission.fields import window_jd
from workbench.mission.unused import unused_keys
from workbench.results.dataset import Variables, described, mission_of, new_result
from workbench.results.summary import Summary, date_text
from workbench.sky.body import Body
from workbench.sky.directory import Sky
from workbench.sky.encounters import Encounter, encounters, first_impacts, impact_warning
from workbench.sky.planets import EARTH, PLANETS, Planet
from workbench.sky.small_bodies import SmallBody
from workbench.sky.time import dates_from_jd, jd_from_time, time_from_jd
from workbench.studies.ephemeris import provenance
from workbench.studies.job import Job

LUNAR_DISTANCE_KM = 384_400.0
_SAMPLES = 1500


def run(mission: ApproachesMission, sky: Sky, job: Job) -> xr.Dataset:
    body, planets = sky.body(mission.body), [PLANETS[name] for name in mission.planets]
    first, last = (time_from_jd(jd) for jd in window_jd(mission.date))
    found: list[Encounter] = []
    for done, planet in enumerate(planets):
        job.report("Planets", done, len(planets))
        found += encounters(body, planet, first, last, mission.within_au)
    hits = first_impacts(body, dict.fromkeys([EARTH, *planets]), first, last)
    begins, ends = _lifetime(body, hits)
    found = sorted((each for each in found if begins <= each.time <= ends), key=lambda e: e.time)
    times = np.union1d(np.linspace(first, last, _SAMPLES), [each.time for each in found])
    history = _history(body, planets, times, (times >= begins) & (times <= ends))
    warnings = [impact_warning(body, hit) for hit in hits] + unused_keys(mission)
    return new_result(mission, sky, _approaches(found) | history, warnings, **provenance(body))


def _lifetime(body: Body, hits: list[Encounter]) -> tuple[float, float]:
    """The times between which the path has a meaning, with a few seconds to spare."""
    epoch = body.epoch if isinstance(body, SmallBody) else 0.0
    begins = max((hit.time for hit in hits if hit.time < epoch), default=-np.inf)
    ends = min((hit.time for hit in hits if hit.time >= epoch), default=np.inf)
    return begins - 1e-6, ends + 1e-6


def _approaches(found: list[Encounter]) -> Variables:
    rows = [(each.time, each.distance, each.speed, each.planet.gm) for each in found]
    time, distance, speed, gm = np.reshape(rows, (-1, 4)).T
    energy = speed**2 - 2 * gm / distance
    vinf = np.sqrt(np.where(energy >= 0, energy, np.nan))
    columns = {
        "approach_to": (np.array([each.planet.name for each in found], str), "1", "planet passed"),
        "date": (dates_from_jd(jd_from_time(time)), "TDB", "date"),
        "jd_tdb": (jd_from_time(time), "day", "Julian date, TDB"),
        "distance_km": (distance * AU_KM, "km", "distance from the planet's centre"),
        "speed_km_s": (speed * SPEED_KM_S, "km/s", "speed relative to the planet"),
        "vinf_km_s": (vinf * SPEED_KM_S, "km/s", "that speed, far from the planet"),
        "impact": (np.array([each.impact for each in found], bool), "1", "reaches the surface"),
    }
    return {name: described("approach", *parts) for name, parts in columns.items()}


def _history(body: Body, planets: list[Planet], times: Array, meant: np.ndarray) -> Variables:
    offsets = body.states(times) - np.array([planet.states(times) for planet in planets])
    distance_au = np.where(meant, np.linalg.norm(offsets[..., :3], axis=2), np.nan)
    return {
        "planet": described("planet", [planet.name for planet in planets], "1", "planet"),
        "sample_date": described("sample", dates_from_jd(jd_from_time(times)), "TDB", "date"),
        "separation_au": described(("planet", "sample"), distance_au, "au", "distance"),
    }


def summary(result: xr.Dataset) -> Summary:
    mission, table = mission_of(result), _table(result)
    facts = {
        "Dates": f"{date_text(mission.date[0])} to {date_text(mission.date[1])} TDB",
        f"Approaches within {mission.within_au:g} au": str(len(table) or "none"),
    }
    if len(table):
        hit = result["impact"].values.any()
        row = table.iloc[np.argmin(np.where(result["impact"], 0, result["distance_km"]))]
        how = f"at {row['Speed, km/s']:g} km/s" if hit else f"at {row['Distance, km']} km"
        facts["Impact" if hit else "Closest"] = f"{row['Planet']}, {row['Date']} TDB, {how}"
    facts["Motion"] = result.attrs["motion"]
    tables = {"Approaches": table} if len(table) else {}
    return Summary(f"Close approaches of {result.attrs['body']}", facts, tables)


def _table(result: xr.Dataset) -> pd.DataFrame:
    distance_km = result["distance_km"].values
    return pd.DataFrame(
        {
            "Date": [date_text(date) for date in result["date"].values],
            "Planet": [str(name).title() for name in result["approach_to"].values],
            "Distance, km": [f"{distance:,.0f}" for distance in distance_km],
            "Lunar distances": (distance_km / LUNAR_DISTANCE_KM).round(3),
            "Speed, km/s": result["speed_km_s"].values.round(2),
            "Outcome": np.where(result["impact"].values, "impact", "passes"),
        }
    )
