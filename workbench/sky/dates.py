"""A date in any form, as TDB: a text, a number, or a date of Python, numpy, pandas or astropy.

What could mean two dates is refused. A message has no field name and no full stop.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from typing import Any

import numpy as np

from workbench.errors import InputError
from workbench.sky.date_text import (
    LEAST_BARE_MJD,
    Stated,
    not_a_date,
    read_date,
    read_number,
    stated_order,
)
from workbench.sky.time import J2000_JD, SCALES, as_tdb, in_tdb, jd_from_date, scale_named

__all__ = ["is_astropy_time", "jd_tdb_of", "moment_tdb_of", "stated_order"]

# An orbit's epoch is seldom far ahead, so from 1995 on its MJD is no spreadsheet's count of days.
_LEAST_BARE_EPOCH_MJD = 50_000
_SECOND = timedelta(seconds=1)


def jd_tdb_of(value: Any, scale: str = "TDB", day_first: bool | None = None) -> float:
    """The TDB Julian date of an orbit's epoch or perihelion, which may lie outside DE440.

    `scale` applies if the value names none, and `day_first` settles a date such as 03/04/2030.
    """
    scale = scale_named(scale)
    with _naming(value):
        stated = _stated(value, day_first, _LEAST_BARE_EPOCH_MJD)
        if is_astropy_time(value):
            return float(value.tdb.jd)
        if isinstance(stated.when, Decimal):
            return float(in_tdb(np.array([float(stated.when)]), stated.scale or scale)[0])
        return jd_from_date(_moment_tdb(stated, scale))


def moment_tdb_of(value: Any) -> datetime:
    """The TDB date, to the microsecond. A value that names no time scale is TDB already."""
    with _naming(value):
        return _moment_tdb(_stated(value, None, LEAST_BARE_MJD), "TDB")


def is_astropy_time(value: Any) -> bool:
    """Whether a value is an astropy `Time`, and not a `TimeDelta`, without importing astropy."""
    return hasattr(type(value), "sidereal_time")


@contextmanager
def _naming(value: Any) -> Iterator[None]:
    """Start an error's message with the value."""
    try:
        yield
    except (InputError, OverflowError) as error:
        far = "falls outside the DE440 ephemeris and the years 1 to 9999; correct it"
        raise InputError(
            f"{_shown(value)} {far if type(error) is OverflowError else error}"
        ) from None


def _shown(value: Any) -> str:
    if isinstance(value, int) and abs(value) > 10**40:
        return "the number"
    if hasattr(type(value), "dims") and hasattr(value, "data"):
        value = value.data
    if isinstance(value, str):
        return f"{str(value)[:60]!r:.50}"
    return " ".join(f"{value!s:.50}".split())


def _stated(value: Any, day_first: bool | None, least_mjd: int) -> Stated:
    if getattr(value, "shape", ()) != () or isinstance(value, list | tuple | Mapping):
        raise InputError("is not one date; write one as 2031-05-14")
    if is_astropy_time(value):
        return Stated(_from_astropy(value), "TDB")
    if hasattr(type(value), "dims"):
        return _from_xarray(value, day_first, least_mjd)
    if type(value) is np.ndarray:
        value = value[()]
    if isinstance(value, str):
        return read_date(value, day_first, least_mjd)
    if isinstance(value, np.datetime64) and not np.isnat(value):
        # The year comes first, because a cast to microseconds overflows in silence.
        if not 1 <= 1970 + int(value.astype("datetime64[Y]").astype("int64")) <= 9999:
            raise OverflowError
        return Stated(value.astype("datetime64[us]").item())
    if isinstance(value, date) and value == value:  # pandas' NaT passes for a date
        return Stated(_from_python(value))
    if isinstance(value, timedelta | np.timedelta64) or hasattr(value, "to_value"):
        raise InputError("is a duration or a quantity, not a date; write a date as 2031-05-14")
    if hasattr(type(value), "start_time"):
        raise InputError("is a period, not a date; give its start_time or its end_time")
    if isinstance(value, float | np.floating):
        return read_number(Decimal(repr(float(value))), least_mjd)
    if isinstance(value, int | np.integer) and not isinstance(value, bool) and 0 < value < 10**8:
        return read_number(Decimal(int(value)), least_mjd)
    if isinstance(value, Decimal):
        return read_number(value, least_mjd)
    raise not_a_date()


def _from_xarray(value: Any, day_first: bool | None, least_mjd: int) -> Stated:
    label = str(value.attrs.get("units", "1"))
    if label.upper() not in (*SCALES, "1", "DAY", "DAYS", "D", "JD", "MJD"):
        raise InputError(f"is labelled {label!r:.30}; give a date")
    stated = _stated(value.data, day_first, least_mjd)
    return stated._replace(scale=stated.scale or SCALES.get(label.upper()))


def _from_python(value: date) -> datetime:
    """A plain `datetime`: a subclass may bring its own arithmetic."""
    if not 1 <= value.year <= 9999:
        raise OverflowError
    if not isinstance(value, datetime):
        return datetime(value.year, value.month, value.day)
    clock, offset = datetime.combine(value, value.time()).replace(fold=0), value.utcoffset()
    return clock if offset is None else (clock - offset).replace(tzinfo=UTC)


def _from_astropy(time: Any) -> datetime | Decimal:
    if np.any(time.mask):
        raise InputError("is masked; give a date")
    if time.scale == "local":
        raise InputError("is in no time scale; give the Time one, such as tdb or utc")
    if not 0 < time.jd < 1e7:
        raise OverflowError
    try:
        return time.tdb.datetime
    except ValueError:  # before the year 1, or after 9999
        return Decimal(float(time.tdb.jd))


def _moment_tdb(stated: Stated, scale: str) -> datetime:
    when, scale = stated.when, scale_named(stated.scale or scale)
    if isinstance(when, Decimal):
        elapsed_us = round((when - Decimal(J2000_JD)) * 86_400_000_000)
        when = datetime(2000, 1, 1, 12) + timedelta(microseconds=elapsed_us)
    moment = as_tdb(when, scale)
    if not stated.leap_second:
        return moment
    if scale != "UTC":
        raise InputError(f"has a leap second, and {scale} has none; add UTC if it is in UTC")
    if as_tdb(when + _SECOND, scale) - moment < 1.5 * _SECOND:
        raise InputError("has a leap second where none is known; correct its seconds")
    return moment + _SECOND
