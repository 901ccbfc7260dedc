"""What the player draws, as the browser receives it. Times are days from the scene's start."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from datetime import datetime
from typing import Any, Literal

import numpy as np

from workbench.kernels.jit import Array

_UNIX_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class Mover:
    """A body or spacecraft. Its places are close enough to be joined by straight lines."""

    name: str
    colour: str
    days: Array
    places: Array


@dataclass(frozen=True)
class Curve:
    """An orbit that stands still. NaN leaves a gap."""

    colour: str
    places: Array


@dataclass(frozen=True)
class Arc:
    """A stretch of the traveller's path."""

    kind: Literal["coast", "thrust", "stay", "path", "parking orbit", "descent"]
    first_day: float
    last_day: float


@dataclass(frozen=True)
class Mark:
    """An encounter, or a fixed point if it has no day. `burn` is an impulse's unit vector."""

    name: str
    details: list[str]
    place: list[float]
    day: float | None = None
    burn: list[float] | None = None


@dataclass(frozen=True)
class Readout:
    """A quantity on each of the traveller's days."""

    name: str
    unit: str
    values: Array


@dataclass(frozen=True)
class Frame:
    """The axes and the body at their origin, which is drawn to scale if it has a radius."""

    unit: str
    plane: str
    centre: str
    radius: float = 0.0
    has_calendar: bool = True


HELIOCENTRIC = Frame("au", "ecliptic J2000", "Sun")


@dataclass(frozen=True)
class PlayerScene:
    frame: Frame
    start: datetime
    end: datetime
    traveller: Mover
    arcs: Sequence[Arc]
    bodies: Sequence[Mover] = ()
    passing: Sequence[Mover] = ()  # bodies that are shown only on their own days
    orbits: Sequence[Curve] = ()
    marks: Sequence[Mark] = ()
    readouts: Sequence[Readout] = ()
    # The thrust on each of the traveller's days, as a share of the greatest, and where to show it.
    thrust: Array | None = None
    arrow_days: Array = field(default_factory=lambda: np.empty(0))


def milliseconds(moment: datetime) -> float:
    """A date as a browser counts it."""
    return (moment - _UNIX_EPOCH).total_seconds() * 1e3


def encoded(part: Any, name: str = "") -> Any:
    """JSON and bytes. An array of days has 64-bit floats, and any other 32-bit."""
    if is_dataclass(part):
        return {each.name: encoded(getattr(part, each.name), each.name) for each in fields(part)}
    if isinstance(part, np.ndarray):
        return part.astype("<f8" if name.endswith("days") else "<f4").tobytes()
    if isinstance(part, list | tuple):
        return [encoded(each) for each in part]
    return milliseconds(part) if isinstance(part, datetime) else part
