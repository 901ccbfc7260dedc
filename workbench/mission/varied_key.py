"""A key that a slider or a sweep varies: what values it takes, and where they go in a mission."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import TYPE_CHECKING, Any

from workbench.errors import InputError
from workbench.mission.hardware.launchers import Launcher
from workbench.mission.key_info import KeyInfo
from workbench.mission.keys import describe
from workbench.mission.parts.fields import listed, moment
from workbench.mission.parts.quantities import one_number_in

if TYPE_CHECKING:
    from workbench.mission.base import Mission

NUMERIC = ("number", "whole number", "date")  # the kinds of value that can be varied
Value = Any  # a float, an int, a date or a datetime
_SEVERAL = ("window", "limits", "list")
ARRIVAL_TIMES = {"arrival.date": "duration_days", "arrival.duration_days": "date"}
_SET_BY_LAUNCHER = ("departure.vinf_max_km_s", "departure.declination_max_deg")


@dataclass(frozen=True, eq=False)
class VariedKey:
    """`item` counts from 0 along a window or a list. With none, the whole key is set."""

    name: str  # as the user wrote it
    info: KeyInfo
    item: int | None
    label: str

    @property
    def dotted(self) -> str:
        """Its name as the schema spells it."""
        return self.info.key + ("" if self.item is None else f"[{self.item + 1}]")

    @property
    def is_date(self) -> bool:
        return self.info.item == "date"

    @property
    def is_whole(self) -> bool:
        return self.info.item == "whole number"

    def parsed(self, given: Any) -> Value:
        if self.is_date:
            try:
                tdb = moment(given)
            except ValueError as error:
                raise InputError(f"{self.name}: {str(error).rstrip('.')}.") from None
            return tdb.date() if tdb.time() == time() else tdb
        if isinstance(given, bool) or given is None:
            raise InputError(f"{self.name}: {given} is not a number; give a number.")
        number = one_number_in(self.info.key, given)
        if self.is_whole and not number.is_integer():
            raise InputError(f"{self.name}: {number:g} is not a whole number; give one.")
        return int(number) if self.is_whole else number

    def checked_range(self, given: Any) -> tuple[Value, Value]:
        ends = [] if isinstance(given, Mapping) else listed(given)
        if len(ends) != 2:
            raise InputError(f"{self.name}: {given!r:.40} is not a range; give (low, high).")
        low, high = map(self.parsed, ends)
        first, last = (moment(end) if self.is_date else end for end in (low, high))
        if first >= last:
            remedy = "swap its ends" if first > last else "give two different ends"
            raise InputError(f"{self.name}: the range runs from {low} to {high}; {remedy}.")
        least, most = self.info.bounds
        if self.is_date:
            return low, high
        if low < least and not (low == 0 and high > least):  # zero is a natural end to ask for
            raise InputError(
                f"{self.name}: {low:g} is too low; start the range at {least:g} or more."
            )
        if high > most:
            raise InputError(
                f"{self.name}: {high:g} is too high; end the range at {most:g} or less."
            )
        if not 1e-12 * abs(high) + 1e-290 < high - low < math.inf:
            raise InputError(
                f"{self.name}: no slider can span {low!r} to {high!r}; give other ends."
            )
        return low, high

    def value_in(self, mission: Any) -> Value | None:
        """The value that stands for the mission's own, or None if the mission has none."""
        own = self.own_value(mission)
        if own is None and self.info.empty.isdigit():  # a default that the solver applies
            own = float(self.info.empty)
        if own is None and self.info.key in ARRIVAL_TIMES:
            own = self._implied_arrival(mission)
        if self.info.key in _SET_BY_LAUNCHER and getattr(mission.departure, "launcher", None):
            own = self._launchers_limit(mission)
        if isinstance(own, tuple | list):
            if self.item is not None:
                own = own[self.item]
            elif self.info.kind == "window" and not self.info.key.startswith("arrival."):
                own = self.middle(*own)
            else:  # the latest arrival is the likeliest to be flown
                own = own[-1] if own else None
        return None if own is None or own in (math.inf, -math.inf) else self.parsed(own)

    def middle(self, first: Value, last: Value) -> Value:
        """Half way, to a whole day or a whole number where the key counts in those."""
        if self.is_date:
            first, last = moment(first), moment(last)
            return self.parsed(first + timedelta((last - first).days // 2))
        return (first + last) // 2 if self.is_whole else (first + last) / 2

    def put(self, value: Value, keys: dict[str, Any], mission: "Mission") -> None:
        """Write a value into `keys`, which came from `mission`."""
        *path, name = self.path
        table: Any = keys
        for part in path:
            table = table[part] if isinstance(part, int) else table.setdefault(part, {})
        if self.item is not None:
            own = self.own_value(mission)
            unset = [-math.inf, math.inf] if self.info.kind == "limits" else [value, value]
            several = table.get(name)
            items = list(several if isinstance(several, list | tuple) else own or unset)
            items = items if len(items) > self.item else list(own)
            items[self.item] = value
            value = items
        elif self._replaces_other_arrival(mission):
            table.pop(ARRIVAL_TIMES[self.info.key], None)
        table[name] = value

    @property
    def path(self) -> list[Any]:
        parts = re.findall(r"\[(\d+)\]|([^.\[]+)", self.info.key)
        return [int(number) - 1 if number else name for number, name in parts]

    def own_value(self, mission: "Mission") -> Any:
        own: Any = mission
        for part in self.path:
            if name := (own.name if isinstance(own, Launcher) else isinstance(own, str) and own):
                raise InputError(
                    f"{self.name}: the figures of {name} are fixed; give a table of your own first."
                )
            if isinstance(own, tuple | dict):
                if part not in (own if isinstance(own, dict) else range(len(own))):
                    raise InputError(f"{self.name}: the mission has no such entry; add it first.")
                own = own[part]
            else:
                own = getattr(own, part, None)
        if self.info.kind == "list" and self.item is not None and self.item >= len(own or ()):
            raise InputError(f"{self.name}: the mission's list has no such item; add it first.")
        return own

    def _replaces_other_arrival(self, mission: Any) -> bool:
        """A fixed arrival date and a fixed duration would contradict each other."""
        if self.info.key not in ARRIVAL_TIMES or self.own_value(mission) is not None:
            return False
        other = getattr(mission.arrival, ARRIVAL_TIMES[self.info.key], None)
        return other is not None and other[0] == other[1]

    def _launchers_limit(self, mission: Any) -> float | None:
        """The limit in force, which a launcher sets where the mission does not."""
        place = mission.departure
        if self.info.key.endswith("_deg"):
            return place.declination_limit_deg
        if "vinf_max_km_s" in place.model_fields_set:
            return place.vinf_max_km_s
        return place.launcher.c3_km2_s2 and math.sqrt(place.launcher.c3_km2_s2[-1])

    def _implied_arrival(self, mission: Any) -> date | float | None:
        leaving: tuple[datetime, ...] | None = mission.departure.date
        other = getattr(mission.arrival, ARRIVAL_TIMES[self.info.key], None)
        if not (leaving and other):
            return None
        if self.is_date:
            return leaving[0] + timedelta(other[1])
        return (other[1] - leaving[0]) / timedelta(1)


def varied_key(schema: type["Mission"], name: Any, user: str) -> VariedKey:
    """The key that a dotted name means. `arrival.duration_days[2]` is the end of that window.

    `user` is "slider" or "sweep", for messages.
    """
    if not isinstance(name, str):
        raise InputError(f'{name!r:.40} is not a key; write one like "spacecraft.thrust_n".')
    numbered = re.fullmatch(r"(.*)\[([0-9]{1,9})\]", name.strip())
    info = describe(schema, numbered[1] if numbered else name)
    if info.refused:
        study = schema.model_fields["study"].default
        raise InputError(f"{name}: the {study} study does not take it; choose another key.")
    if info.item not in NUMERIC:
        raise InputError(
            f"{name}: a {user} takes only numbers and dates; choose such a key, and set this one "
            "in the mission."
        )
    item = int(numbered[2]) - 1 if numbered else 1 if info.kind == "limits" else None
    if item is not None and (
        info.kind not in _SEVERAL or item < 0 or (item > 1 and info.kind != "list")
    ):
        remedy = "count from 1; a window has 2" if info.kind in _SEVERAL else f"write {info.key}"
        raise InputError(f"{name}: there is no such item; {remedy}.")
    return VariedKey(name, info, item, _label(info, item))


def require_distinct(keys: Sequence[VariedKey], user: str) -> None:
    for n, key in enumerate(keys):
        for other in keys[:n]:
            if key.info.key == other.info.key and (
                key.item == other.item or None in (key.item, other.item)
            ):
                raise InputError(f"{key.name}: {other.name} sets it already; keep one {user}.")


def _label(info: KeyInfo, item: int | None) -> str:
    """The key's label, with its table where that alone would leave it in doubt."""
    label, table = info.label, info.key.rpartition(".")[0]
    owner = re.sub(r"\[(\d+)\]", r" \1", table.rpartition(".")[2])
    is_shared = owner.startswith(("via", "launcher")) or "bodies." in table
    if owner and is_shared and owner.lower() not in label.lower():
        label = f"{owner[:1].upper()}{owner[1:]}: {label[:1].lower()}{label[1:]}"
    if item is None:
        return label
    ends = {"TDB": ("earliest", "latest"), "days": ("shortest", "longest")}.get(
        info.unit, ("least", "most")
    )
    return f"{label}, {f'item {item + 1}' if info.kind == 'list' else ends[item]}"
