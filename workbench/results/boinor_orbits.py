"""Bodies and states as the `Orbit` objects of boinor, the maintained fork of poliastro."""

from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import InputError
from workbench.files import PathLike
from workbench.kernels.compiled import Array
from workbench.kernels.units import DAY_S
from workbench.mission.reading import read_mission
from workbench.results.export import has_states
from workbench.sky.frames import STATE_KM
from workbench.sky.orbit import Orbit
from workbench.sky.time import day_text, jd_from_dates, time_from_jd


def to_boinor(
    source: str | Orbit | xr.Dataset, date: Any = None, *, catalog: PathLike | None = None
) -> Any:
    """The osculating orbit about the Sun, in the ecliptic, of a named body or along a trajectory.

    Without a date, it is that at an asteroid's own epoch, or at a trajectory's start.
    """
    from astropy import units
    from astropy.time import Time
    from boinor.bodies import Sun
    from boinor.frames import Planes
    from boinor.twobody import Orbit as BoinorOrbit

    jd, state = _state_km(source, None if date is None else _jd(date), catalog)
    position, velocity = state[:3] * units.km, state[3:] * units.km / units.s
    epoch = Time(jd, format="jd", scale="tdb")
    return BoinorOrbit.from_vectors(Sun, position, velocity, epoch, Planes.EARTH_ECLIPTIC)


def _mission(body: Any, date: Any, catalog: PathLike | None = None) -> Any:
    return read_mission({"study": "ephemeris", "body": body, "date": date, "catalog": catalog})


def _jd(date: Any) -> float:
    return float(jd_from_dates(_mission("earth", date).date[0]))


def _state_km(source: Any, jd: float | None, catalog: PathLike | None) -> tuple[float, Array]:
    if isinstance(source, xr.Dataset):
        return _along(source, jd)
    is_orbit = isinstance(source, Orbit)
    mission = _mission("earth" if is_orbit else source, "2000-01-01", catalog)
    body = mission.sky().moving(source) if is_orbit else mission.sky().body(mission.body)
    if jd is None and not hasattr(body, "orbit"):
        raise InputError(f"date: {body.name} has no epoch of its own; give a date.")
    jd = body.orbit.epoch_jd_tdb if jd is None else jd
    return jd, body.state(time_from_jd(jd)) * STATE_KM


def _along(result: xr.Dataset, jd: float | None) -> tuple[float, Array]:
    """Between samples the state is interpolated; at a jump it is the one after."""
    from scipy.interpolate import KroghInterpolator

    if not has_states(result):
        raise InputError("This result is not one trajectory; open one with workbench.trajectory.")
    result = result.sortby("jd_tdb")
    days = result["jd_tdb"].values
    jd = days[0] if jd is None else jd
    position, velocity = result["position_km"].values, result["velocity_km_s"].values
    if (same := np.flatnonzero(abs(days - jd) < 1e-8)).size:
        return days[same[-1]], np.r_[position[same[-1]], velocity[same[-1]]]
    after = int(days.searchsorted(jd))
    on_a_leg = "leg" in result and 0 < after < len(days)
    if not on_a_leg or result["leg"][after] != result["leg"][after - 1]:
        raise InputError(
            f"date: the result has no state on {day_text(jd)}; give one of its dates, or a date "
            "within a leg of a trajectory."
        )
    rows = [after - 1, after]
    knots = np.repeat((days[rows] - jd) * DAY_S, 2)
    values = np.hstack([position[rows], velocity[rows]]).reshape(4, 3)
    return jd, KroghInterpolator(knots, values).derivatives(0.0, 2).ravel()
