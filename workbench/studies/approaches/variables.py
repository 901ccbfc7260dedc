"""The variables of an `approaches` result."""

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.units import AU_KM, SPEED_KM_S
from workbench.results.dataset import Variables, described
from workbench.sky.body import Body
from workbench.sky.planets import Planet
from workbench.sky.small_bodies.close_approaches import CloseApproach
from workbench.sky.time import dates_from_jd, jd_from_time


def approach_variables(found: list[CloseApproach]) -> Variables:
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


def distance_history(
    body: Body, planets: list[Planet], times: Array, valid: np.ndarray
) -> Variables:
    """The distance from each planet at each time; NaN where `valid` is false, beyond an impact."""
    offsets = body.states(times) - np.array([planet.states(times) for planet in planets])
    distance_au = np.where(valid, np.linalg.norm(offsets[..., :3], axis=2), np.nan)
    return {
        "planet": described("planet", [planet.name for planet in planets], "1", "planet"),
        "sample_date": described("sample", dates_from_jd(jd_from_time(times)), "TDB", "date"),
        "separation_au": described(("planet", "sample"), distance_au, "au", "distance"),
    }
