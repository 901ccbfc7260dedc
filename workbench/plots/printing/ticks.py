"""Ticks whose labels are plain text and have room, at whatever size a figure is drawn."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axis import Axis
from matplotlib.dates import date2num, get_epoch

from workbench.plots.printing.paper import SMALL_PT
from workbench.plots.style import scientific

_LETTER_EMS, _LINE_EMS = 0.64, 2.3  # the width of a digit, and the room for a label up an axis
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# numpy's unit of time, its length in days, the letters in a label, and the steps to try
_DATE_STEPS = (
    ("s", 1 / 86_400, 11, (1, 5, 15, 30)),
    ("m", 1 / 1440, 11, (1, 5, 15, 30)),
    ("h", 1 / 24, 11, (1, 3, 6, 12)),
    ("D", 1, 6, (1, 2, 5, 10, 14)),
    ("M", 30.4, 4, (1, 2, 3, 6)),
    ("Y", 365.25, 4, (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)),
)


def set_ticks(axis: Axis, given: Any = None, dated: bool = False) -> None:
    """`given` is HoloViews' option: places, or places with labels. A count is left to the room."""
    if isinstance(given, Sequence):
        named = [each for each in given if isinstance(each, tuple)]
        axis.set_major_locator(ticker.FixedLocator([each[0] for each in named] or given))
        labels = ticker.FixedFormatter([each[1] for each in named])
        axis.set_major_formatter(labels if named else _Numbers())
        axis.set_minor_locator(ticker.NullLocator())
    elif dated:
        axis.axis_date("UTC")  # so that users can add their own dates
        axis.set_major_locator(_DateLocator())
        axis.set_major_formatter(_Dates())
    elif axis.get_scale() == "log":
        axis.set_major_locator(_LogLocator())
        axis.set_major_formatter(_Numbers())
        axis.set_minor_formatter(ticker.NullFormatter())
    else:
        axis.set_major_locator(_NumberLocator())
        axis.set_major_formatter(_Numbers())


def number_labels(values: Sequence[float], log: bool = False) -> list[str]:
    """Numbers in full, with no offset or factor to overlook, unless they are extreme."""
    sizes = np.abs([value for value in values if value])
    if sizes.size and (sizes.max() >= 1e8 or (sizes.min() if log else sizes.max()) < 1e-4):
        return [
            scientific(value if log or abs(value) > 1e-9 * sizes.max() else 0) for value in values
        ]
    if log:
        return [
            np.format_float_positional(value, 6, fractional=False, trim="-") for value in values
        ]
    step = np.abs(np.diff(values)).min() if len(values) > 1 else sizes.max(initial=1)
    errors = (np.abs(np.round(values, n) - values).max(initial=0) for n in range(16))
    decimals = next((n for n, error in enumerate(errors) if error <= 1e-3 * step), 16)
    form = f"z{',' * bool(sizes.size and sizes.max() >= 1e4)}.{decimals}f"
    return [format(value, form).replace("-", "\N{MINUS SIGN}") for value in values]


def _room(axis: Any, letters: int) -> float:
    """How many labels of this length fit along an axis."""
    box, across = axis.axes.bbox, axis.axis_name == "x"
    length_pt = 72 * (box.width if across else box.height) / axis.axes.figure.dpi
    size_pt = axis.get_tick_params().get("labelsize", SMALL_PT)
    size_pt = size_pt if isinstance(size_pt, int | float) else SMALL_PT
    return length_pt / size_pt / (_LETTER_EMS * letters + 1.2 if across else _LINE_EMS)


class _Locator(ticker.Locator):
    """Each kind tries ever sparser sets of ticks, and takes the first that has room."""

    def __call__(self) -> Any:
        assert self.axis is not None
        return self.tick_values(*sorted(self.axis.get_view_interval()))


class _NumberLocator(_Locator):
    def tick_values(self, vmin: float, vmax: float) -> Any:
        span, best = vmax - vmin, np.array([vmin])
        if not span > 0:
            return best
        power = 10 ** np.floor(np.log10(span / 10))
        for step in power * np.array([1, 2, 5, 10, 20, 50, 100]):
            ticks = step * np.arange(np.ceil(vmin / step - 1e-9), np.floor(vmax / step + 1e-9) + 1)
            if len(ticks) < 2:
                break
            best, letters = ticks, max(map(len, number_labels(list(ticks))))
            if span / step <= min(7.5, _room(self.axis, letters)):
                return ticks
        # No round step gives two labels with room, so keep the two outermost.
        return (
            best[[0, -1]] if len(best) > 3 or getattr(self.axis, "axis_name", "") == "x" else best
        )


class _LogLocator(_Locator):
    def tick_values(self, vmin: float, vmax: float) -> Any:
        low, high = np.log10([vmin, vmax])
        if high - low < 1:
            plain = _NumberLocator()
            plain.set_axis(self.axis)
            return plain.tick_values(vmin, vmax)
        powers, room = np.arange(np.floor(low), np.ceil(high) + 1), _room(self.axis, 5)
        if 3.4 * (high - low) <= min(room, 8):
            ticks = np.outer(10**powers, [1, 2, 5]).ravel()
        else:
            ticks = 10 ** powers[powers % np.ceil((high - low) / min(room, 8)) == 0]
        return ticks[(ticks >= vmin) & (ticks <= vmax)]

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        usual = ticker.LogLocator()
        usual.set_axis(self.axis)
        return usual.nonsingular(v0, v1)


class _DateLocator(_Locator):
    def tick_values(self, vmin: float, vmax: float) -> Any:
        best = np.array([vmin])
        for unit, days, letters, steps in _DATE_STEPS:
            for step in steps:
                count = (vmax - vmin) / (step * days)
                if count > 40:
                    continue
                first, last = _moments([vmin, vmax]).astype(f"M8[{unit}]").astype(np.int64)
                counts = np.arange(first, last + 1)
                dates = counts[(counts + 1970 * (unit == "Y")) % step == 0].astype(f"M8[{unit}]")
                ticks = date2num(dates.astype("M8[s]"))
                ticks = ticks[(ticks >= vmin) & (ticks <= vmax)]
                if len(ticks) < 2:
                    return best[[0, -1]] if len(best) > 2 else best
                best = ticks
                if count <= min(8, _room(self.axis, letters)):
                    return best
        return best


class _Numbers(ticker.Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:.7g}"

    def format_ticks(self, values: Any) -> list[str]:
        return number_labels(list(values), self.axis.get_scale() == "log")  # type: ignore[union-attr]


class _Dates(ticker.Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return str(_moments([x])[0])

    def format_ticks(self, values: Any) -> list[str]:
        """As little of each date as tells it from the others, and the rest where that changes."""
        moments = _moments(values)
        unit = next(u for u in "YMDms" if (moments.astype(f"M8[{u}]") == moments).all())
        parts = [_date_parts(moment, unit) for moment in moments]
        if getattr(self.axis, "axis_name", "") == "y":
            return [" ".join(each).strip() for each in parts]
        return [
            fine if coarse in ("", before[1]) else f"{fine}\n{coarse}"
            for before, (fine, coarse) in pairwise([("", ""), *parts])
        ]


def _moments(days: Any) -> np.ndarray:
    seconds = np.round(86_400 * np.asarray(days, float)).astype("m8[s]")
    return np.datetime64(get_epoch(), "s") + seconds


def _date_parts(moment: np.datetime64, unit: str) -> tuple[str, str]:
    day, time = str(moment).split("T")
    year, month, date = day.rsplit("-", 2)
    name = _MONTHS[int(month) - 1]
    parts = {"Y": (year, ""), "M": (name, year), "D": (f"{int(date)} {name}", year)}
    return parts.get(unit, (time[:5] if unit == "m" else time, day))
