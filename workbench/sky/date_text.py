"""Dates as JPL, the Minor Planet Center, spreadsheets and people write them.

This module finds what a text says. `dates.py` turns that into TDB.
"""

import re
import unicodedata
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from typing import NamedTuple

from workbench.errors import InputError
from workbench.sky.time import DAY_ZERO_JD, SCALES

MAX_CHARACTERS = 100
# No modified Julian date before the year 2680 is as large, and a Julian date this small is 3891 BC.
LEAST_JD = 300_000
# Below this, a bare number is as likely to be a spreadsheet's count of days, up to the year 2050.
LEAST_BARE_MJD = 55_000
_DAY_ZERO = {count.upper(): Decimal(jd) for count, jd in DAY_ZERO_JD.items()}
_DAY_US = 86_400_000_000
# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTHS = [
    "JANUARY JANNER JANVIER ENERO GENNAIO JANEIRO JANUARI",
    "FEBRUARY FEVRIER FEBRERO FEBBRAIO FEVEREIRO FEBRUARI",
    "MARCH MARZO MAERZ MRZ MARS MARCO MAART MRT",
    "APRILE AVRIL ABRIL",
    "MAYO MAIO MAGGIO MEI",
    "JUNE JUNIO JUIN GIUGNO JUNHO",
    "JULY JULIO JUILLET LUGLIO JULHO",
    "AUGUSTUS AOUT AGOSTO",
    "SEPTEMBER SEPTEMBRE SEPTIEMBRE SETTEMBRE SETEMBRO",
    "OCTOBER OKTOBER OCTOBRE OCTUBRE OTTOBRE OUTUBRO",
    "NOVEMBER NOVEMBRE NOVIEMBRE NOVEMBRO",
    "DECEMBER DEZEMBER DECEMBRE DICIEMBRE DICEMBRE DEZEMBRO",
]
_WEEKDAYS = ["MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN"]


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text, re.ASCII)


_SCALE = "|".join(SCALES)
_TRAILING_SCALE = _pattern(rf"(?<![A-Z])[(\[]?({_SCALE})[)\]]?$")
_LABEL = rf"(?P<kind>MJD2000(?![\d.,])|M?JD)(?:[ _]?\(?(?P<scale>{_SCALE})\)?)?"
_NUMBER = r"(?P<number>[-+]?\d(?:[\d.,' ]*[\d.])?(?:[ED][-+]?\d\d?)?)"
_LABELLED = [_pattern(rf"{_LABEL}[ =:]*{_NUMBER}"), _pattern(rf"{_NUMBER} ?\(?{_LABEL}\)?")]
_PACKED = _pattern(r"[I-L]\d\d[1-9A-C][1-9A-V]")
_WEEKDAY = _pattern(rf"({'|'.join(_WEEKDAYS)})(?:S|RS?|(?:S|NES|RS|UR)?DAY)?\b[., ]+")

_YEAR, _MONTH = r"(?P<year>\d{4})", r"(?P<name>[A-Z]{3,10})"
_FRACTION = r"(?P<fraction>[.,]\d+(?![\d:])|\.(?=$| ))?"
_DAY = rf"(?P<day>\d\d?)(?:ST|ND|RD|TH|ER)?{_FRACTION}"
_REST = r"(?!\d)(?P<rest>.*)"
_YEAR_LAST = _pattern(rf"(?P<one>\d\d?)(?P<mark>[-/ ])(?P<two>\d\d?)(?P=mark){_YEAR}{_REST}")
_CALENDARS = [
    _pattern(calendar + _REST)
    for calendar in [
        rf"{_YEAR}(?:[-/ ]|\. ?)(?P<month>\d\d?)(?:[-/ ]|\. ?){_DAY}",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d){_FRACTION}",
        rf"{_YEAR}[-:](?P<ordinal>\d{{3}}){_FRACTION}",
        rf"{_YEAR}-?W(?P<week>\d\d)(?:-?(?P<weekday>\d))?",
        rf"{_YEAR}[-/., ]*{_MONTH}[-/. ]*{_DAY}",
        rf"{_DAY}[-/. ]*(?:OF |DE )?{_MONTH}[-/., ]*(?:DE )?{_YEAR}",
        rf"{_MONTH}[-/. ]*{_DAY}(?<!,\d{{4}})[-/, ]+{_YEAR}",
        rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{_YEAR}\.?",
    ]
]
_SHORT_YEAR = _pattern(
    r"(\d\d?[-/. ]+\d\d?|\d\d?[-/. ]*[A-Z]{3,10}|[A-Z]{3,10}[-/. ]*\d\d?(?!\d))"
    r"[-/., ']*(?<!\d)\d\d(?![\d:])"
)
_OFFSET = _pattern(r" ?(?:UTC?|GMT)? ?([-+])(\d\d?)(?::?([0-5]\d)(?::?([0-5]\d))?)?$")
_PART = r"(?:[.,](?P<part>\d*))?"
_HALF = r"(?: ?(?P<half>[AP])\.?M\.?| UHR)?"
_CLOCKS = [
    _pattern(clock + _HALF)
    for clock in [
        rf"(?:[-T_,;:@/|. ]+|,? AT )(?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d))?{_PART}",
        rf"[T_ ](?P<h>\d\d)(?P<m>\d\d)(?P<s>\d\d)?{_PART}",
        r"[-T_ ](?P<h>\d\d?)(?P<mark>[-. ])(?P<m>\d\d)(?P=mark)(?P<s>\d\d)" + _PART,
        r"(?:[T_]|,? |,? AT )(?P<h>\d\d?)(?:H(?P<m>\d\d)?)?",
        # ISO 8601's fraction of an hour, unless it looks like minutes after a dot.
        r"T(?P<h>\d\d)[.,](?![0-5]\d(?!\d))(?P<part>\d+)",
    ]
]


class Stated(NamedTuple):
    """A date as it was given, in its own time scale."""

    when: datetime | Decimal  # a calendar date, or a Julian date
    scale: str | None = None
    leap_second: bool = False  # if so, `when` is one second early


def stated_order(text: str) -> bool | None:
    """Whether a date such as 25/04/2030 has its day first, or None if it does not show that."""
    found = _YEAR_LAST.fullmatch(_plain(text[:MAX_CHARACTERS]))
    if not found:
        return None
    one, two = int(found["one"]), int(found["two"])
    return one > 12 if 1 <= min(one, two) <= 12 < max(one, two) <= 31 else None


def read_date(text: str, day_first: bool | None, least_mjd: int) -> Stated:
    """What a text says. The message of an error is to follow the text itself."""
    if len(text := text.strip()) > MAX_CHARACTERS:
        raise not_a_date()
    text, scale = _plain(text), None
    if _PACKED.fullmatch(text):
        century, month, day = (int(text[place], 36) for place in (0, 3, 4))
        return Stated(_midnight(100 * century + int(text[1:3]), month, day))
    if named := _TRAILING_SCALE.search(text):
        text, scale = text[: named.start()].rstrip(", "), named[1]
    if found := next(filter(None, (label.fullmatch(text) for label in _LABELLED)), None):
        return Stated(_labelled_jd(found), _one_scale(scale, found["scale"]))
    if (number := _number(text)) is not None:
        return read_number(number, least_mjd)._replace(scale=scale)
    when, leap_second = _calendar_date(text, day_first)
    return Stated(when, _one_scale(scale, "UTC" if when.tzinfo else None), leap_second)


def read_number(number: Decimal, least_mjd: int) -> Stated:
    """A bare number, whose size shows it to be a JD, an MJD or a year, month and day."""
    if not number.is_finite() or not 0 < number < 10**8:
        raise not_a_date()
    if number >= 10**7:
        digits = int(number)
        day = _midnight(digits // 10_000, digits // 100 % 100, digits % 100)
        return Stated(day + timedelta(microseconds=round(number % 1 * _DAY_US)))
    if number >= 10**6:
        return Stated(number)
    if least_mjd <= number < 10**5:
        return Stated(number + _DAY_ZERO["MJD"])
    other = (
        "a year or a count of days"
        if number < 10**4
        else "a spreadsheet's serial number"
        if number < 10**5
        else "a date without its century or its day"
    )
    raise InputError(
        f"is ambiguous: it may be an MJD, or {other}; "
        f'write a date as 2031-05-14, or "MJD {float(number):.12g}"'
    )


def not_a_date() -> InputError:
    return InputError("is not a date; write it as 2031-05-14 or 2031-05-14T06:00")


def _plain(text: str) -> str:
    """In capitals, without accents, typographic dashes, spare spaces or a spreadsheet's quotes."""
    if not text.isascii():
        text = re.sub("[\u0300-\u036f\ufeff\u200e]", "", unicodedata.normalize("NFKD", text))
        text = re.sub("[\u2010-\u2015\u2212]", "-", text).replace("\u2019", "'")
    return " ".join(text.upper().split()).strip("'\"= ")


def _one_scale(one: str | None, other: str | None) -> str | None:
    if one and other and SCALES[one] != SCALES[other]:
        raise InputError(f"is in both {other} and {one}; give one time scale or offset")
    return one or other


def _number(text: str) -> Decimal | None:
    """A number with either decimal mark, whose thousands may be grouped."""
    for groups, mark in [(",' ", r"\."), (".' ", ",")]:
        if re.fullmatch(rf"[1-9]\d{{0,2}}([{groups}])\d{{3}}(\1\d{{3}})*({mark}\d*)?", text, re.A):
            if re.fullmatch(r"\d+\.\d+", text):  # 63.000 is 63 in England, and 63,000 in Germany
                return None
            text = re.sub(f"[{groups}]", "", text)
            break
    if not re.fullmatch(r"[-+]?\d+([.,]\d*)?([ED][-+]?\d\d?)?", text, re.A):
        return None
    return Decimal(text.replace(",", ".").replace("D", "E"))


def _labelled_jd(found: re.Match[str]) -> Decimal:
    kind, number = found["kind"], _number(found["number"])
    if number is None or abs(number) >= 10**7:
        raise InputError('is not a count of days; write it as "JD 2463000.5" or "MJD 63000"')
    if kind == "JD" and number < LEAST_JD:
        raise InputError("contradicts itself: it is too small for a JD; write MJD if it is one")
    if kind != "JD" and number >= LEAST_JD:
        raise InputError("contradicts itself: it is too large for an MJD; write JD if it is one")
    return number + _DAY_ZERO[kind]


def _calendar_date(text: str, day_first: bool | None) -> tuple[datetime, bool]:
    text = re.sub(r"^A\.?D\.? ", "", text)
    if weekday := _WEEKDAY.match(text):
        text = text[weekday.end() :]
    calendars = (calendar.fullmatch(text) for calendar in [*_CALENDARS, _YEAR_LAST])
    if not (found := next(filter(None, calendars), None)):
        if _SHORT_YEAR.match(text):
            raise InputError("is ambiguous: its year has two digits; write it as 2031-05-14")
        raise not_a_date()
    parts = found.groupdict()
    day = _day(parts, day_first)
    if weekday and weekday[1] != _WEEKDAYS[day.weekday()]:
        raise InputError(f"contradicts itself: {day.date()} is a {day:%A}; correct one of them")
    rest = parts["rest"]
    if text[:4].isdigit():  # a time stamp, as 20310514-0630, may have another mark for ISO's T
        rest = re.sub(r"^([;:@|]|[-/](?=\d{4}))", "T", rest)
    rest, zone = _without_offset(rest)
    fraction = (parts.get("fraction") or "")[1:]
    if fraction and rest:
        raise InputError("has more after its fraction of a day; give a fraction or a time of day")
    elapsed_us, leap_second = _time_of_day_us(rest) if rest else (0, False)
    elapsed_us += round(Decimal(f"0.{fraction}") * _DAY_US)
    return (day + timedelta(microseconds=elapsed_us)).replace(tzinfo=zone), leap_second


def _day(parts: dict[str, str], day_first: bool | None) -> datetime:
    year = int(parts["year"])
    if "ordinal" in parts:
        day = _midnight(year, 1, 1) + timedelta(days=int(parts["ordinal"]) - 1)
        if day.year != year:
            raise InputError(f"is not a date: {year} has no day {parts['ordinal']}; correct it")
        return day
    if "week" in parts:
        try:
            return datetime.fromisocalendar(year, int(parts["week"]), int(parts["weekday"] or 1))
        except ValueError:
            raise not_a_date() from None
    if "one" in parts:
        return _year_last(year, int(parts["one"]), int(parts["two"]), day_first)
    month = _month(parts["name"]) if "name" in parts else int(parts["month"])
    return _midnight(year, month, int(parts["day"]))


def _year_last(year: int, one: int, two: int, day_first: bool | None) -> datetime:
    if max(one, two) > 12 or one == two:
        return _midnight(year, min(one, two), max(one, two))
    european, american = _midnight(year, two, one), _midnight(year, one, two)
    if day_first is None:
        raise InputError(
            "is ambiguous: the day or the month may be first; "
            f"write {european.date()} or {american.date()}"
        )
    return european if day_first else american


def _month(word: str) -> int:
    months = [number for number, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    if len(months) != 1:
        raise not_a_date()
    return months[0]


def _midnight(year: int, month: int, day: int) -> datetime:
    if not date.min.year <= year <= date.max.year:
        raise not_a_date()
    try:
        return datetime(year, month, day)
    except ValueError:
        cause = f"month {month} of {year} has no day {day}"
        cause = cause if 1 <= month <= 12 else f"there is no month {month}"
        raise InputError(f"is not a date: {cause}; write it as 2031-05-14") from None


def _without_offset(rest: str) -> tuple[str, timezone | None]:
    """What follows the day, less any offset from UTC; and that offset."""
    found = _OFFSET.search(rest)
    if not found:
        return rest, None
    clock = rest[: found.start()]
    # Straight after the day, a dash starts a time or a range of days, and so it does in 06-30-00.
    is_dash = found[1] == "-" and not re.search("[UG]", found[0])
    if is_dash and (not clock or re.fullmatch(r".\d\d?-\d\d", clock)):
        return rest, None
    offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0), seconds=int(found[4] or 0))
    if offset > timedelta(hours=12 if is_dash else 14):
        raise InputError("has an offset that no time zone has; write it as 2031-05-14T06:00+02:00")
    return clock, timezone(-offset if found[1] == "-" else offset)


def _time_of_day_us(text: str) -> tuple[int, bool]:
    """The time since midnight, and whether it is in a leap second."""
    found = next(filter(None, (clock.fullmatch(text) for clock in _CLOCKS)), None)
    if not found:
        if zone := re.search(r"(?<=[\d ])(?![AP]M$)[A-Z][A-Z1]{1,4}$", text):
            raise InputError(
                f"has the unknown time scale or zone {zone[0]}; "
                "give TDB, TT, TAI, UTC or an offset such as +02:00"
            )
        if re.match(r"[T, ]+\d\d?[.,]\d+(?![\d.,])", text):
            raise InputError("is ambiguous: minutes or a fraction may follow the hour; write 18:30")
        raise not_a_date()
    parts = found.groupdict()
    hour, minute, second = (int(parts.get(name) or 0) for name in "hms")
    last_unit_us = 10**6 * (1 if parts.get("s") else 60 if parts.get("m") else 3600)
    part_us = int(Decimal(f"0.{parts.get('part') or ''}") * last_unit_us)
    exists = minute < 60 and second <= 60 and (hour, minute, second, part_us) <= (24, 0, 0, 0)
    if parts["half"]:
        exists &= hour <= 12 and (hour, parts["half"]) != (0, "P")
        hour = hour % 12 + 12 * (parts["half"] == "P")
    if not exists:
        raise InputError("has a time of day that does not exist; give one from 00:00 to 24:00")
    return (3600 * hour + 60 * minute + min(second, 59)) * 10**6 + part_us, second == 60
