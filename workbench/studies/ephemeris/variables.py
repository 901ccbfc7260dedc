"""The variables of an `ephemeris` result."""

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.units import AU_KM, SPEED_KM_S
from workbench.results.dataset import Variables, axis_coordinate, described
from workbench.results.trajectory import osculating_elements
from workbench.sky.body import Body
from workbench.sky.directory import display_name
from workbench.sky.small_bodies.motion import NBody, SmallBody
from workbench.sky.small_bodies.orbit import provenance_of
from workbench.sky.small_bodies.tabulated import TabulatedBody
from workbench.sky.time import day_text

_VECTOR = ("sample", "axis")


def provenance(body: Body) -> dict[str, str]:
    """A result's attributes that say which body it follows, and how."""
    motion = "DE440"
    if isinstance(body, TabulatedBody):
        motion = provenance_of(body.orbit)
    elif isinstance(body, SmallBody):
        model = "n-body" if isinstance(body, NBody) else "Keplerian"
        motion = f"{model}, from {body.orbit.source} at {day_text(body.orbit.epoch_jd_tdb)}"
    return {"body": display_name(body.name), "motion": motion}


def ephemeris_variables(dates: np.ndarray, jd: Array, states: Array, earth: Array) -> Variables:
    """The result's variables, from the canonical states of the body and of the Earth."""
    sun_au, earth_au = (np.linalg.norm(each[:, :3], axis=1) for each in (states, states - earth))
    return {
        **axis_coordinate(),
        "date": described("sample", dates, "TDB", "date"),
        "jd_tdb": described("sample", jd, "day", "Julian date, TDB"),
        "position_km": described(_VECTOR, states[:, :3] * AU_KM, "km", "position"),
        "velocity_km_s": described(_VECTOR, states[:, 3:] * SPEED_KM_S, "km/s", "velocity"),
        "sun_distance_au": described("sample", sun_au, "au", "distance from the Sun"),
        "earth_distance_au": described("sample", earth_au, "au", "distance from the Earth"),
        **osculating_elements(states, "", "osculating"),
    }
