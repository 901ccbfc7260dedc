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

from workbench.kernels.jit import Array
from workbench.kernels.units import DAY_S, TIME_DAYS

J2000_JD = 2_451_545.0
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


def as_tdb(moment: datetime) -> datetime:
    """A moment in TDB. One with a UTC offset is converted; one without is TDB already."""
    if moment.tzinfo is None:
        return moment
    utc = moment.astimezone(UTC).replace(tzinfo=None)
    return utc + timedelta(seconds=float(tdb_minus_utc_s(jd_from_date(utc))))
