"""An explorer's sliders together: where they start, and the mission that they make."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from workbench.errors import InputError
from workbench.mission.base import Mission
from workbench.mission.dotted_keys import flattened
from workbench.mission.varied_key import Value, VariedKey, require_distinct, varied_key
from workbench.widgets.explorer.sliders import Slider, clamped

Item = TypeVar("Item")


class SliderSet:
    """`on_move` is called when a slider moves, other than by `go_to`."""

    def __init__(self, mission: Mission, ranges: Any, on_move: Callable[[], None]) -> None:
        if not isinstance(ranges, Mapping) or not ranges:
            raise InputError(
                f"sliders: {ranges!r:.40} names no key; give a range for each, like "
                '{"spacecraft.thrust_n": (0.05, 0.2)}.'
            )
        keys = [varied_key(type(mission), name, "slider") for name in ranges]
        require_distinct(keys, "slider")
        checked = [(key, *key.checked_range(ranges[key.name])) for key in keys]
        starts = [_start(mission, *each) for each in checked]  # all is checked before any is built
        self.sliders = [Slider(*each, start) for each, start in zip(checked, starts, strict=True)]
        self.last_moved = self.sliders[0]
        self._on_move, self._is_quiet = on_move, False
        for slider in self.sliders:
            slider.observe(self._moved, "value")

    @property
    def values(self) -> tuple[Value, ...]:
        return tuple(slider.value for slider in self.sliders)

    def written_into(self, mission: Mission) -> dict[str, Any]:
        """The mission's keys with the sliders' values, valid or not."""
        keys = mission.to_mapping()
        for slider in self.sliders:
            slider.key.put(slider.value, keys, mission)
        return keys

    @staticmethod
    def overridden(given: Mission, made: Mission) -> list[str]:
        """The keys whose sliders do not hold what a mission gave, such as a window or nothing."""
        before, after = flattened(given.model_dump()), flattened(made.model_dump())
        return [key for key in after if after[key] != before.get(key)]

    def go_to(self, mission: Mission) -> None:
        """Take a mission's values. If it cannot have one of the keys, raise and move nothing."""
        values = [
            varied_key(type(mission), each.key.name, "slider").value_in(mission)
            for each in self.sliders
        ]
        self._is_quiet = True
        try:
            for slider, value in zip(self.sliders, values, strict=True):
                if value is not None and value != slider.value:
                    self.last_moved = slider
                    slider.reach(value)
        finally:
            self._is_quiet = False

    def along_last_moved(self, items: Mapping[tuple[Value, ...], Item]) -> dict[Value, Item]:
        """The items at the other sliders' present values, by the value of the one last moved."""
        values, n = self.values, self.sliders.index(self.last_moved)
        return {
            at[n]: item
            for at, item in items.items()
            if at[:n] == values[:n] and at[n + 1 :] == values[n + 1 :]
        }

    def _moved(self, change: Any) -> None:
        if not self._is_quiet:
            self.last_moved = change.owner
            self._on_move()


def _start(mission: Mission, key: VariedKey, low: Value, high: Value) -> Value:
    """A number that the mission leaves out is mostly a limit, which binds least at its high end."""
    own = key.value_in(mission)
    if own is None:
        own = key.middle(low, high) if key.is_date else high
    return clamped(own, low, high)
