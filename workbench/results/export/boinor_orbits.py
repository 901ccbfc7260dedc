"""Bodies and states as the `Orbit` objects of boinor, the maintained fork of poliastro."""

import logging
from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import InputError
from workbench.kernels.jit import Array
from workbench.mission.keywords import checked_keywords
from workbench.mission.reading import read_mission
from workbench.results.export.formats import has_states
from workbench.results.export.motion import EDITED, arcs_of, seconds_from_jd
from workbench.sky.catalogue.given import Orbits
from workbench.sky.frames import STATE_KM
from workbench.sky.small_bodies.orbit import Orbit
from workbench.sky.time import day_text, jd_from_dates, time_from_jd


@checked_keywords()
def to_boinor(
    source: str | Orbit | xr.Dataset, date: Any = None, *, catalogue: Orbits | None = None
) -> Any:
    """The osculating orbit of a body or a trajectory, as an `Orbit` of boinor (poliastro).

    Parameters
    ----------
    source : str, Orbit or xarray.Dataset
        A body's name, an orbit from `fetch_orbit`, a trajectory or an ephemeris.
    date : date, str, Julian date or astropy.time.Time, optional
        The date, TDB; by default, an asteroid's own epoch, or a trajectory's start.
    catalogue : path, DataFrame or astropy table, optional
        Orbits in which to look for the name first.

    Returns
    -------
    boinor.twobody.Orbit
        About the Sun, in the ecliptic plane, with astropy's units.

    Examples
    --------
    >>> import workbench as wb
    >>> orbit = wb.to_boinor("Apophis", "2028-01-01")
    >>> print(f"{orbit.a.to('au'):.2f}")
    0.92 AU
    """
    from astropy import units
    from astropy.time import Time
    from boinor.bodies import Sun
    from boinor.frames import Planes
    from boinor.twobody import Orbit as BoinorOrbit

    jd, state = _state_km(source, None if date is None else _jd(date), catalogue)
    position, velocity = state[:3] * units.km, state[3:] * units.km / units.s
    epoch = Time(jd, format="jd", scale="tdb")
    return BoinorOrbit.from_vectors(Sun, position, velocity, epoch, Planes.EARTH_ECLIPTIC)


def _ephemeris_mission(body: Any, date: Any, catalogue: Orbits | None = None) -> Any:
    """Read as a mission, the arguments get a mission's checks and messages."""
    return read_mission({"study": "ephemeris", "body": body, "date": date, "catalogue": catalogue})


def _jd(date: Any) -> float:
    first, last = _ephemeris_mission("earth", date).date
    if first != last:
        raise InputError("date: an orbit has one epoch, and two dates were given; give one.")
    return float(jd_from_dates(first))


def _state_km(source: Any, jd: float | None, catalogue: Orbits | None) -> tuple[float, Array]:
    if isinstance(source, xr.Dataset):
        return _state_along_km(source, jd)
    is_orbit = isinstance(source, Orbit)
    mission = _ephemeris_mission("earth" if is_orbit else source, "2000-01-01", catalogue)
    body = mission.sky().moving(source) if is_orbit else mission.sky().body(mission.body)
    if jd is None and not hasattr(body, "orbit"):
        raise InputError(f"date: {body.name} has no epoch of its own; give a date.")
    jd = body.orbit.epoch_jd_tdb if jd is None else jd
    return jd, body.state(time_from_jd(jd)) * STATE_KM


def _state_along_km(result: xr.Dataset, jd: float | None) -> tuple[float, Array]:
    """The Julian date and the state there. At an impulse or an assist, it is the state after."""
    from scipy.interpolate import CubicHermiteSpline

    if not has_states(result):
        raise InputError("This result is not one trajectory; open one with workbench.trajectory.")
    days = result["jd_tdb"].values
    jd = days.min() if jd is None else jd
    if (same := np.flatnonzero(abs(days - jd) < 1e-8)).size:
        sample = result.isel(sample=same[-1 if days[0] <= days[-1] else 0])
        return float(sample["jd_tdb"]), np.r_[sample["position_km"], sample["velocity_km_s"]]
    time_s = seconds_from_jd(jd)
    for seconds, states, states_at in reversed(arcs_of(result)):
        if not seconds[0] <= time_s <= seconds[-1]:
            continue
        if states_at is not None:
            return jd, states_at(np.array([time_s]))[0]
        logging.getLogger("workbench").warning(EDITED)
        cubic = CubicHermiteSpline(seconds, states[:, :3], states[:, 3:])
        return jd, np.r_[cubic(time_s), cubic(time_s, 1)]
    raise InputError(
        f"date: the result has no state on {day_text(jd)}; give a date between its first and "
        "last, and not in a stay."
    )
