"""Solar conjunctions: when the spacecraft, seen from the Earth, is too near the Sun to be heard."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from workbench.kernels.jit import Array
from workbench.results.flight.positions import evenly_jd, positions_au

BLACKOUT_DEG = 3.0  # a convention: the true limit depends on the radio band and the Sun's activity
_AT_EARTH_AU = 1e-4  # nearer than this, the direction is only that of a solver's miss
_STEP_DAYS, _REFINED = 0.5, 24


class Conjunction(NamedTuple):
    """A stretch below `BLACKOUT_DEG`, and its least angle."""

    first_jd: float
    last_jd: float
    jd: float
    angle_deg: float
    behind_sun: bool


def seen_from_earth(places_au: Array, earth_au: Array) -> tuple[Array, Array]:
    """The distance in au, and the Sun-Earth-probe angle in degrees, which is NaN at the Earth."""
    away = places_au - earth_au
    (x, y, z), (a, b, c) = away.T, earth_au.T
    aside = np.sqrt((y * c - z * b) ** 2 + (z * a - x * c) ** 2 + (x * b - y * a) ** 2)
    angle_deg = np.degrees(np.arctan2(aside, -(x * a + y * b + z * c)))
    distance_au = np.sqrt(x * x + y * y + z * z)
    return distance_au, np.where(distance_au < _AT_EARTH_AU, np.nan, angle_deg)


def seen_on(flight: xr.Dataset, jd: Array) -> tuple[Array, Array]:
    """`seen_from_earth` on any dates of a flight, in its stays too."""
    earth = list(flight["body"].values).index("earth")
    return seen_from_earth(positions_au(flight, jd), positions_au(flight, jd, "body_")[:, earth])


def conjunctions(flight: xr.Dataset) -> list[Conjunction]:
    """Each stretch is found on a grid of half days, so one that is shorter may be missed."""
    jd = evenly_jd(flight, _STEP_DAYS)
    within = np.r_[False, seen_on(flight, jd)[1] < BLACKOUT_DEG, False]
    edges = np.flatnonzero(np.diff(within)).reshape(-1, 2)
    if not len(edges):
        return []
    # Each is looked at more closely, from the date before it to the date after.
    spans = [jd[max(first - 1, 0) : after + 1] for first, after in edges]
    fine = [np.linspace(span[0], span[-1], 1 + _REFINED * (len(span) - 1)) for span in spans]
    seen = np.split(seen_on(flight, np.concatenate(fine)), np.cumsum([*map(len, fine)]), axis=1)
    found = []
    for dates, (distance_au, angle_deg) in zip(fine, seen, strict=False):
        inside, least = dates[angle_deg < BLACKOUT_DEG], np.nanargmin(angle_deg)
        closest = dates[least], angle_deg[least], bool(distance_au[least] > 1)
        found.append(Conjunction(inside[0], inside[-1], *closest))
    return found
