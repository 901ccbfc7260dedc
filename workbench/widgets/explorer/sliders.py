"""Sliders for numbers and dates that keep exactly the value they are given.

ipywidgets' own slider rounds a value to its step once a browser shows it, and takes no dates.
"""

import math
from datetime import date, datetime, time, timedelta
from typing import Any

import traitlets

from workbench.errors import InputError
from workbench.mission.varied_key import Value, VariedKey
from workbench.widgets.base.threads import LOCK
from workbench.widgets.base.widget import Scripted, beside, styled

_EPOCH, _MILLISECOND = datetime(1970, 1, 1), timedelta(milliseconds=1)
_LEAST_STEPS = 100
_DATE_STEPS = (timedelta(days=1), timedelta(hours=1), timedelta(minutes=1))


def as_number(value: Value | timedelta) -> float:
    """A date as milliseconds from 1970, which is how both the script and Bokeh count."""
    if isinstance(value, date):
        value = (value if isinstance(value, datetime) else datetime.combine(value, time())) - _EPOCH
    return value / _MILLISECOND if isinstance(value, timedelta) else value


def _from_browser(number: float, slider: "Slider") -> Value:
    return _EPOCH + number * _MILLISECOND if slider.key.is_date else number


class _Place(traitlets.TraitType):
    """A number or a date, which its slider checks. `Any` would let None past that check."""


def _synced() -> Any:
    return _Place().tag(
        sync=True, to_json=lambda value, _: as_number(value), from_json=_from_browser
    )


class Slider(Scripted):
    """One key's slider, with a box in which to type an exact value.

    `value` is a float, an int or a date, as its key takes; a date with a time of day is a
    datetime. One beyond `min` or `max` is moved to that end.
    """

    _esm = beside(__file__, "slider.js")
    value, min, max, step = _synced(), _synced(), _synced(), _synced()
    description = traitlets.Unicode().tag(sync=True)
    _unit = traitlets.Unicode().tag(sync=True)
    _help = traitlets.Unicode().tag(sync=True)
    _problem = traitlets.Unicode().tag(sync=True)
    _is_date = traitlets.Bool().tag(sync=True)

    def __init__(self, key: VariedKey, low: Value, high: Value, value: Value) -> None:
        self.key, self._is_built = key, False
        super().__init__(
            **{"min": low, "max": high, "value": value, "step": _step(key, low, high)},
            **{
                "description": key.label,
                "_unit": key.info.unit,
                "_help": f"{key.name}: {key.info.help}",
            },
            _is_date=key.is_date,
        )
        self._is_built = True
        styled(self, "slider").on_msg(self._receive)

    def reach(self, value: Value) -> None:
        """Go to a value, and widen the range if it lies outside."""
        with self.hold_sync():
            self.min = min(self.min, value, key=as_number)
            self.max = max(self.max, value, key=as_number)
            self.value = value

    @traitlets.validate("value")
    def _within_range(self, proposal: Any) -> Value:
        value = self.key.parsed(proposal.value)
        return clamped(value, self.min, self.max) if self._is_built else value

    @traitlets.validate("min", "max")
    def _in_order(self, proposal: Any) -> Value:
        end = self.key.parsed(proposal.value)
        if self._is_built:
            self.key.checked_range(
                (end, self.max) if proposal.trait.name == "min" else (self.min, end)
            )
        return end

    @traitlets.observe("value", "min", "max")
    def _moved(self, change: Any) -> None:
        if self._is_built:
            self._problem = ""
            if change.name != "value":
                self.step = _step(self.key, self.min, self.max)
                self.value = self.value

    def _receive(self, _widget: Any, message: dict[str, Any], _buffers: Any) -> None:
        """Take a typed value. One that is refused stays in its box, with the reason."""
        try:
            value = self.key.parsed(str(message.get("typed")))
            if value != clamped(value, self.min, self.max):
                raise InputError(f"{value} is off the slider; give {self.min} to {self.max}.")
        except InputError as error:
            self._problem = str(error)
            return
        with LOCK:
            self._problem, self.value = "", value
        self.send({})


def clamped(value: Value, low: Value, high: Value) -> Value:
    return min(max(value, low, key=as_number), high, key=as_number)


def _step(key: VariedKey, low: Value, high: Value) -> float | timedelta:
    """A round step that gives a smooth drag."""
    width = as_number(high) - as_number(low)
    if key.is_date:
        return next(
            (step for step in _DATE_STEPS if width >= 10 * as_number(step)), _DATE_STEPS[-1]
        )
    power = math.floor(math.log10(width / _LEAST_STEPS) + 1e-9)
    steps = (float(f"{digit}e{power}") for digit in (5, 2, 1))
    step = next(step for step in steps if step * _LEAST_STEPS <= width * (1 + 1e-6))
    return 1 if key.is_whole else step
