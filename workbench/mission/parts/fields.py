"""The kinds of value in a mission: numbers, dates, windows, and tables of them."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Annotated, Any, Literal, get_args, get_origin

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    model_validator,
)
from pydantic.fields import FieldInfo

from workbench.errors import InputError
from workbench.mission.error_messages import KeyProblem, UnknownKey
from workbench.sky.planets import require_covered
from workbench.sky.time import as_tdb, jd_from_date

MAX_GRID_POINTS = 1_000_000
_YEAR_FIRST = re.compile(r"^(\d{4})[-/](\d\d?)[-/](\d\d?)(?!\d)")
# The end of a key names its unit. Longer endings come first.
_UNITS = {
    "_km3_s2": "km3/s2",
    "_km2_s2": "km2/s2",
    "_km_s": "km/s",
    "_m_s": "m/s",
    "_days": "d",
    "_deg": "deg",
    "_kg": "kg",
    "_km": "km",
    "_au": "au",
    "_m2": "m2",
    "_m3": "m3",
    "_m": "m",
    "_n": "N",
    "_s": "s",
}


def in_unit_of(key: str, value: Any) -> Any:
    """Plain numbers and lists from astropy quantities and numpy values, in the key's unit."""
    if isinstance(value, range) and value[MAX_GRID_POINTS:]:
        raise InputError(f"{key}: the range has over {MAX_GRID_POINTS:,} values; shorten it.")
    if isinstance(value, list | tuple | range):
        return [in_unit_of(key, item) for item in value]
    if _is_time(value):
        return np.asarray(value.tdb.jd).tolist() if key.endswith("_jd_tdb") else value
    if isinstance(value, timedelta | np.timedelta64) and key.endswith("_days"):
        return float(value / np.timedelta64(1, "D"))
    if hasattr(value, "to_value"):
        unit = next((unit for ending, unit in _UNITS.items() if key.endswith(ending)), "")
        try:
            value = value.to_value(unit)
        except (TypeError, ValueError):
            remedy = f"one that converts to {unit}" if unit else "a plain number"
            raise InputError(f"{key}: {value!s:.40} has the wrong unit; give {remedy}.") from None
    numeric = isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "fiub"
    return value.tolist() if numeric else value


def _is_time(value: Any) -> bool:
    """Whether a value is an astropy `Time`, and not a `TimeDelta`, without importing astropy."""
    return hasattr(type(value), "sidereal_time")


def _is_choice(annotation: Any) -> bool:
    return get_origin(annotation) is Literal or any(map(_is_choice, get_args(annotation)))


class Table(BaseModel):
    """A table of the mission file. Keys and fixed choices may be in any letter case."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        tidy = {}
        for written, value in given.items():
            key = str(written).strip().lower()
            if key not in cls.model_fields:
                raise UnknownKey(str(written), cls.model_fields)
            if key in tidy:
                raise ValueError(f"{key} is given twice; keep one")
            if isinstance(value, str) and _is_choice(cls.model_fields[key].annotation):
                value = value.strip().lower()
            try:
                tidy[key] = in_unit_of(key, value)
            except InputError as error:
                raise KeyProblem(key, str(error).removeprefix(f"{key}: ")) from None
        # A table that is left out is read as empty, so that the error names the key that it needs.
        needed = (key for key, field in cls.model_fields.items() if _is_needed_table(field))
        return tidy | {key: {} for key in needed if key not in tidy}


def _is_needed_table(field: FieldInfo) -> bool:
    kind = field.annotation
    return field.is_required() and isinstance(kind, type) and issubclass(kind, Table)


def _not_a_bool(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"{str(value).lower()} is not a number; give a number")
    return value


def _name(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
        raise ValueError(f'{value!r:.40} is not a name; write one in quotes, like "2000 SG344"')
    if len(str(value)) > 100:
        raise ValueError("the name has over 100 characters; shorten it")
    # Undecodable characters could not be saved. macOS stores accents apart from their letters.
    return unicodedata.normalize("NFC", str(value).strip().encode(errors="replace").decode())


def moment(value: Any) -> datetime:
    """A TDB date from a date, a text, a numpy date or an astropy `Time`."""
    if _is_time(value):
        require_covered("the date", *np.ravel(value.jd))
        value = value.tdb.datetime
    elif isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]").item()
    elif isinstance(value, str):
        with suppress(ValueError):
            value = datetime.fromisoformat(_YEAR_FIRST.sub(_padded, value.strip()))
    if not isinstance(value, date) or value != value:  # pandas' NaT passes for a date
        raise ValueError(f"{value!r:.40} is not a date; write it as 2031-05-14 or 2031-05-14T06:00")
    time = value.timetz() if isinstance(value, datetime) else datetime.min.time()
    combined = datetime.combine(value, time)
    require_covered(combined.date().isoformat(), jd_from_date(combined.replace(tzinfo=None)))
    return as_tdb(combined)


def _padded(found: re.Match[str]) -> str:
    return "{}-{:0>2}-{:0>2}".format(*found.groups())


def listed(value: Any) -> Any:
    """A value as a list: a single value becomes a list of one."""
    several = isinstance(value, list | tuple) or len(getattr(value, "shape", ())) > 0
    return list(value) if several else [value]


def _window_ends(value: Any) -> Any:
    ends = listed(value)
    if len(ends) not in (1, 2):
        raise ValueError(f"{len(ends)} values were given; give one, or a window's two ends")
    return ends[0], ends[-1]


def _ordered(ends: tuple[Any, Any]) -> tuple[Any, Any]:
    if ends[0] > ends[1]:
        first, last = (str(end).removesuffix(" 00:00:00") for end in ends)
        raise ValueError(f"the window runs backwards, from {first} to {last}; swap its ends")
    return ends


def _window_serialiser(show: Callable[[Any], Any]) -> PlainSerializer:
    """A serialiser that writes a window as its two ends, or as one value if they are equal."""
    return PlainSerializer(
        lambda ends: show(ends[0]) if ends[0] == ends[1] else [show(end) for end in ends]
    )


def _date_if_midnight(value: datetime) -> date:
    return value.date() if value.time() == datetime.min.time() else value


Number = Annotated[float, BeforeValidator(_not_a_bool)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Count = Annotated[int, BeforeValidator(_not_a_bool), Field(ge=0)]
Name = Annotated[str, BeforeValidator(_name)]
Date = Annotated[
    datetime, BeforeValidator(moment), PlainSerializer(_date_if_midnight, return_type=Any)
]
Days = Annotated[Number, Field(ge=0, le=36_525)]

# A window is held as its two ends, which are equal for a fixed value.
_WINDOW = BeforeValidator(_window_ends), AfterValidator(_ordered)
DateWindow = Annotated[
    tuple[Date, Date], _WINDOW[0], _WINDOW[1], _window_serialiser(_date_if_midnight)
]
DaysWindow = Annotated[tuple[Days, Days], _WINDOW[0], _WINDOW[1], _window_serialiser(float)]
Range = Annotated[tuple[Number, Number], _WINDOW[0], _WINDOW[1], _window_serialiser(float)]


def window_jd(window: tuple[datetime, datetime]) -> tuple[float, float]:
    return jd_from_date(window[0]), jd_from_date(window[1])


def width_days(window: tuple[datetime, datetime]) -> float:
    return (window[1] - window[0]).total_seconds() / 86_400


def grid_size(width: float, step: float) -> int:
    """The number of points in `grid_offsets`, found without making them."""
    return math.ceil(min(width / step, 1e18) - 1e-6) + 1


def grid_offsets(width: float, step: float) -> np.ndarray:
    """Steps from 0 to `width`, both included; the last step may be short."""
    return np.r_[step * np.arange(grid_size(width, step) - 1), width]


def date_grid(window: tuple[datetime, datetime], step_days: float) -> np.ndarray:
    """Dates across a window. Its ends are exact, and the others are rounded to the second."""
    seconds = np.rint(grid_offsets(width_days(window), step_days) * 86_400)
    dates = np.datetime64(window[0], "us") + seconds.astype("timedelta64[s]")
    dates[-1] = window[1]
    return dates
