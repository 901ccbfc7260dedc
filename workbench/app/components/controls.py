"""The controls that pages declare. Each stands for a key of the mission file, and has no widget.

A control passes on whatever was typed, so that the mission's own validation judges it. A key under
`page.` belongs to the page and never reaches the mission.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

from workbench.mission.dotted_keys import Keys
from workbench.mission.parts.spacecraft import PRESETS

Condition = Callable[[Keys], bool]
Entries = Sequence[Any]  # what the boxes hold
CUSTOM = "custom"


def always(_keys: Keys) -> bool:
    return True


@dataclass(frozen=True)
class Text:
    """One box. Leaving it empty leaves the key out."""

    key: str
    label: str
    unit: str = ""
    _: KW_ONLY
    hint: str = ""  # shown in the empty box: what leaving it empty means
    when: Condition = always  # while this is false the control is hidden, and its key left out
    boxes: ClassVar[int] = 1

    @property
    def caption(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def shown(self, keys: Keys) -> Entries:
        """What the boxes show for these keys."""
        return [_text(keys.get(self.key))]

    def changes(self, entries: Entries) -> Keys:
        """The keys that these entries set."""
        return {self.key: entries[0].strip() or None}


class Target(Text):
    """The name of the body that is carried from page to page."""


class Number(Text):
    def changes(self, entries: Entries) -> Keys:
        return {self.key: _number(entries[0])}


class Window(Text):
    """Two boxes, for the ends of a window of dates or numbers. One alone is a fixed value."""

    boxes = 2

    def shown(self, keys: Keys) -> Entries:
        value = keys.get(self.key)
        return [_text(end) for end in (value if isinstance(value, list) else [value, None])]

    def changes(self, entries: Entries) -> Keys:
        ends = [_number(entry) for entry in entries]
        given = [end for end in ends if end is not None]
        return {self.key: ends if len(given) == 2 else given[0] if given else None}


class Names(Text):
    """A list, with commas between its items."""

    def changes(self, entries: Entries) -> Keys:
        return {self.key: [item.strip() for item in entries[0].split(",") if item.strip()] or None}


class Numbers(Names):
    def changes(self, entries: Entries) -> Keys:
        items = super().changes(entries)[self.key]
        return {self.key: items and [_number(item) for item in items]}


@dataclass(frozen=True)
class Choice(Text):
    """A drop-down list of labelled options. The first applies if the mission lacks the key."""

    _: KW_ONLY
    options: Mapping[str, Any]

    @property
    def labels(self) -> list[str]:
        return list(self.options)

    def shown(self, keys: Keys) -> Entries:
        chosen = (label for label, value in self.options.items() if value == keys.get(self.key))
        return [next(chosen, self.labels[0])]

    def changes(self, entries: Entries) -> Keys:
        return {self.key: self.options[entries[0]]}


class Preset(Choice):
    """Each option is a mapping of dotted keys, which choosing it fills in."""

    @property
    def labels(self) -> list[str]:
        return [*self.options, CUSTOM]

    def shown(self, keys: Keys) -> Entries:
        for label, values in self.options.items():
            if all(keys.get(key) == value for key, value in values.items()):
                return [label]
        return [CUSTOM]

    def changes(self, entries: Entries) -> Keys:
        return dict(self.options.get(entries[0], {}))


def target(key: str = "arrival.body", when: Condition = always) -> Target:
    return Target(key, "Target", hint="name or designation", when=when)


def spacecraft(when: Condition = always) -> list[Text]:
    """The controls of the spacecraft: a list of presets, and a box for each value."""
    presets = {
        name: {f"spacecraft.{key}": value for key, value in values.items()}
        for name, values in PRESETS.items()
    }
    powers = {
        "constant": "constant",
        "falls as 1/r²": "inverse_square",
        "1/r², capped at 1 au": "inverse_square_capped",
    }
    return [
        Preset("page.spacecraft", "Preset", options=presets, when=when),
        Number("spacecraft.mass_kg", "Mass", "kg", when=when),
        Number("spacecraft.propellant_kg", "Propellant", "kg", hint="no limit", when=when),
        Number("spacecraft.thrust_n", "Thrust", "N", when=when),
        Number("spacecraft.isp_s", "Specific impulse", "s", when=when),
        Choice("spacecraft.power", "Power", options=powers, when=when),
        Number("spacecraft.duty_cycle", "Duty cycle", hint="1", when=when),
    ]


def orbit_model(when: Condition = always) -> Choice:
    options = {"among the planets": "nbody", "on fixed ellipses": "kepler"}
    return Choice("model.orbits", "Asteroids move", options=options, when=when)


def _number(text: str) -> Any:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text.strip() or None


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    if isinstance(value, float):
        return f"{value:g}" if float(f"{value:g}") == value else str(value)
    return "" if value is None else str(value)
