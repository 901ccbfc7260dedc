"""Time scales and dates. Everything in the package is TDB; kernels count canonical time from J2000.

    TT = UTC + leap seconds + 32.184 s,    TDB = TT + periodic terms of under 2 ms

ERFA gives the leap seconds (`dat`) and the periodic terms at the Earth's centre (`dtdb`). Its
series is from Fairhead and Bretagnon (1990), "An analytical formula for the time transformation
TB-TT", Astronomy and Astrophysics 229, 240-247.
"""

import warnings
from datetime import UTC, datetime, timedelta
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.errors import InputError
from workbench.kernels.jit import Array
from workbench.kernels.units import DAY_S, TIME_DAYS

J2000_JD = 2_451_545.0
MJD_ZERO = 2_400_000.5
# The Julian date at which each count of days is zero.
DAY_ZERO_JD = {"jd": 0.0, "mjd": MJD_ZERO, "mjd2000": 2_451_544.5}
# Each name of a time scale, and the scale that it stands for. ET and CT are JPL's names for TDB.
SCALES = {
    **dict.fromkeys(["TDB", "ET", "CT"], "TDB"),
    **dict.fromkeys(["TT", "TDT"], "TT"),
    **dict.fromkeys(["UTC", "UT", "GMT", "Z"], "UTC"),
    "TAI": "TAI",
}
_J2000 = np.datetime64("2000-01-01T12:00:00", "us")
Number = TypeVar("Number", float, Array)


def time_from_jd(jd_tdb: Number) -> Number:
    """Canonical time, as kernels count it."""
    return (jd_tdb - J2000_JD) / TIME_DAYS


def jd_from_time(time: Number) -> Number:
    return J2000_JD + time * TIME_DAYS


def jd_from_dates(dates: ArrayLike) -> Array:
    """Julian dates of calendar dates, in the same time scale."""
    return J2000_JD + (np.asarray(dates, "datetime64[us]") - _J2000) / np.timedelta64(1, "D")


def jd_from_date(date: datetime | np.datetime64) -> float:
    return float(jd_from_dates(np.datetime64(date)))


def dates_from_jd(jd: ArrayLike) -> NDArray[np.datetime64]:
    """Calendar dates to the millisecond, about what a Julian date resolves. NaN gives NaT."""
    milliseconds = np.rint((np.asarray(jd, float) - J2000_JD) * DAY_S * 1e3)
    return _J2000 + milliseconds.astype("timedelta64[ms]")


def day_text(jd: float) -> str:
    """The calendar day, for messages."""
    return str(dates_from_jd(jd).astype("datetime64[D]"))


def tdb_minus_tt_s(jd: Number) -> Number:
    import erfa

    return erfa.dtdb(jd, 0.0, 0.0, 0.0, 0.0, 0.0)


def tdb_minus_utc_s(jd_utc: Number) -> Number:
    """TDB - UTC. After the last leap second that ERFA knows, no more are added."""
    import erfa

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", erfa.ErfaWarning)  # "dubious year"
        leap_s = erfa.dat(*erfa.jd2cal(jd_utc, 0.0))
    return leap_s + 32.184 + tdb_minus_tt_s(jd_utc)


def scale_named(name: str) -> str:
    """TDB, TT, TAI or UTC, from any of its names."""
    if name.upper() not in SCALES:
        raise InputError(f"its time scale {name!r:.20} is not known; give dates in TDB, TT or UTC")
    return SCALES[name.upper()]


def _tdb_minus_s(jd: Number, scale: str) -> Number:
    if scale == "UTC":
        return tdb_minus_utc_s(jd)
    return tdb_minus_tt_s(jd) + 32.184 * (scale == "TAI")


def in_tdb(jd: Array, scale: str) -> Array:
    """Julian dates converted to TDB from a named time scale. NaN stays NaN."""
    if (scale := scale_named(scale)) == "TDB":
        return jd
    # The series is slow, and the rows of a file share few dates. ERFA refuses absurd ones.
    distinct, which = np.unique(np.nan_to_num(jd).clip(1e6, 1e7), return_inverse=True)
    return jd + _tdb_minus_s(distinct, scale)[which] / DAY_S


def as_tdb(moment: datetime, scale: str = "TDB") -> datetime:
    """A moment in TDB. One with a UTC offset is in UTC; one without is in `scale`."""
    if moment.tzinfo is not None:
        moment, scale = moment.astimezone(UTC).replace(tzinfo=None), "UTC"
    if (scale := scale_named(scale)) == "TDB":
        return moment
    # A day's last microseconds would round to the next day's Julian date, past any leap second.
    jd = jd_from_date(moment.replace(microsecond=min(moment.microsecond, 999_900)))
    return moment + timedelta(seconds=float(_tdb_minus_s(jd, scale)))
