"""Parsing numbers and dates as files write them. A value that cannot be read becomes NaN."""

import math
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from workbench.errors import InputError
from workbench.kernels.jit import Array
from workbench.kernels.units import DAY_S
from workbench.sky.planets import FIRST_JD, LAST_JD
from workbench.sky.time import as_tdb, jd_from_date, tdb_minus_tt_s, tdb_minus_utc_s

MJD_ZERO = 2_400_000.5
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{groups} '\u2019]\d{{3}})+(\{mark}\d*)?")
    for mark, groups in [(".", ","), (",", ".")]
}
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_MONTH = "(?P<month>[a-z]{3})[a-z]*"
_CLOCK = r"(?P<fraction>\.\d*)?(?:[T ,]+(?P<clock>\d\d?:.*))?"
_CALENDARS = [
    re.compile(pattern + _CLOCK, re.I | re.A)
    for pattern in [
        r"(?P<year>\d{4})[-/. ]?(?P<month>\d\d|\d(?=\D)|[a-z]{3})[-/. ]?(?P<day>\d\d?)",
        rf"(?P<day>\d\d?)[-/. ]*{_MONTH}[-/., ]*(?P<year>\d{{4}})",
        rf"{_MONTH}[. ]*(?P<day>\d\d?),? (?P<year>\d{{4}})",
    ]
]
_PACKED_DATE = re.compile(r"[I-L][0-9]{2}[1-9A-C][1-9A-V]")


def number(cell: Any, decimal: str = ".") -> float:
    """Parse a number, which may have grouped thousands, a Fortran exponent or a degree sign."""
    text = unicodedata.normalize("NFKC", str(cell)).strip().strip("'\"=°").strip()
    if sum(not c.isdigit() for c in text.lstrip("+-")) > 1:  # two marks show which is decimal
        decimal = next((mark for mark in ".," if _GROUPED[mark].fullmatch(text)), decimal)
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub(rf"[^-+\d{decimal}]", "", text)
    try:
        value = float(text.replace(",", ".").replace("D", "e").replace("_", "?"))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def numbers(cells: Sequence[Any], decimal: str = ".") -> Array:
    if decimal == ".":
        with suppress(ValueError, TypeError, OverflowError):
            values = np.array([float(cell) if cell != "" else math.nan for cell in cells])
            return np.where(np.isfinite(values), values, np.nan)
    return np.array([number(cell, decimal) for cell in cells])


def decimal_mark(cells: Sequence[Any]) -> str:
    """The decimal mark, point or comma, that most of these numbers use."""
    marks = [re.fullmatch(r"\s*[-+]?\d*([.,])\d+(?:[eE][-+]?\d+)?\s*", str(cell)) for cell in cells]
    found = [mark[1] for mark in marks if mark]
    return "," if found.count(",") > found.count(".") else "."


def packed_date_jd(text: str) -> float:
    """The Julian date of the Minor Planet Center's packed date: K25BL is 2025-11-21."""
    with suppress(ValueError):
        if _PACKED_DATE.fullmatch(text):
            year = 100 * int(text[0], 36) + int(text[1:3])
            return jd_from_date(datetime(year, int(text[3], 36), int(text[4], 36)))
    return math.nan


def calendar_jd(text: str, scale: str = "TDB") -> float:
    """The TDB Julian date of a date whose year comes first or whose month is a word."""
    text = text.strip().strip("'\"=").removeprefix("A.D. ")[:60]
    if named := re.search(r" \(?(TDB|TDT|TT|UTC)\)?$", text):
        text, scale = text[: named.start()], named[1]
    found = next(filter(None, (calendar.fullmatch(text) for calendar in _CALENDARS)), None)
    if not found:
        return packed_date_jd(text)
    try:
        moment = _moment(found)
        jd = jd_from_date(as_tdb(moment))
    except (ValueError, OverflowError):
        return math.nan
    return jd if moment.tzinfo else float(in_tdb(np.array([jd]), scale)[0])


def _moment(found: re.Match[str]) -> datetime:
    month = found["month"].lower()
    month = int(month) if month.isdigit() else _MONTHS.index(month) + 1
    clock = re.sub(r"^(?=\d:)", "0", found["clock"] or "00:00")
    moment = datetime.fromisoformat(f"{found['year']}-{month:02}-{found['day']:0>2}T{clock}")
    return moment + timedelta(days=float(f"0{found['fraction'] or ''}"))


def in_tdb(jd: Array, scale: str) -> Array:
    """Julian dates converted to TDB from the time scale that a file names."""
    scale = scale.upper()
    if scale in ("TDB", "CT", "ET"):
        return jd
    distinct, which = np.unique(np.nan_to_num(jd).clip(FIRST_JD, LAST_JD), return_inverse=True)
    if scale in ("UTC", "UT"):
        return jd + tdb_minus_utc_s(distinct)[which] / DAY_S
    if scale in ("TT", "TDT", "TAI"):
        return jd + (tdb_minus_tt_s(distinct)[which] + 32.184 * (scale == "TAI")) / DAY_S
    raise InputError(f"its time scale {scale!r:.20} is not known; give dates in TDB, TT or UTC")
