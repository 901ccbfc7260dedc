"""The kinds of encounter with a body: what each demands of a flight, and what it costs.

An encounter speaks only of v-infinities, the velocities relative to the body, so it serves any
propulsion. A low-thrust flight must meet its demands by thrusting; an impulsive one pays `delta_v`.
Units are canonical. The indirect method's compiled conditions for each kind are in
`kernels.indirect.encounter_conditions`.
"""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.numerics.track import Track
from workbench.kernels.twobody.escape import escape_burn
from workbench.kernels.twobody.flyby import (
    LEAST_ASSIST_SPEED,
    periapsis_for_turn,
    turn_limit_cosine,
    turn_limit_rad,
)
from workbench.sky.frames import NORTH

Window = tuple[float, float]
_NEARLY_ALL = 0.99


class Constraint(NamedTuple):
    """low <= value <= high. The value is plain arithmetic, on numbers or on CasADi symbols."""

    value: Any
    low: float = 0.0
    high: float = 0.0


class Turn(NamedTuple):
    angle_rad: float = math.nan
    altitude: float = math.nan  # of the periapsis
    altitude_binds: bool = False


@dataclass(frozen=True, kw_only=True)
class Encounter:
    """The position matches the body's. The kinds add to that."""

    kind: ClassVar[str]  # as a result's events name it
    matches_velocity: ClassVar[bool] = False

    stay: Window = (0.0, 0.0)
    parking_speed: float = 0.0  # in the circular orbit at which an impulse is given; 0 for none
    periapsis_excess: float = 0.0  # of an elliptic parking orbit's speed over that
    coast: float = 0.0  # the time before and after it in which the engine must be off
    mass_change: float = 0.0  # picked up, or dropped if negative

    def constraints(self, arriving: Any, leaving: Any) -> list[Constraint]:
        """On the v-infinities on either side, beyond `matches_velocity`."""
        return []

    def nearest_leaving(self, arriving: Array, wanted: Array) -> Array:
        """For rows of v-infinities, the allowed ones to leave with that are nearest the wanted."""
        return arriving

    @property
    def free_vinf(self) -> float:
        """The v-infinity that costs no impulse, where there is no parking orbit."""
        return 0.0 if self.matches_velocity else math.inf

    def delta_v(self, vinf: Any) -> Any:
        """The impulse that arriving or leaving with each v-infinity costs."""
        if self.parking_speed and self.free_vinf < math.inf:
            return escape_burn(vinf**2, self.parking_speed) - self.periapsis_excess
        return np.maximum(vinf - self.free_vinf, 0.0)

    def turn(self, arriving: Array, leaving: Array) -> Turn:
        """What the body's gravity did to the v-infinity."""
        return Turn()


@dataclass(frozen=True, kw_only=True)
class Departure(Encounter):
    kind = "departure"

    vinf_max: float = 0.0  # that a launcher gives
    # The most that a launcher lifts, against the v-infinity. It may pass 1, which the mass may not.
    launch_mass: Track | None = None
    least_mass: float | None = None  # to which the launch may be lightened; None if it may not be
    declination_max: float = math.pi / 2  # of the v-infinity, from the J2000 equator

    def constraints(self, arriving: Any, leaving: Any) -> list[Constraint]:
        if not self.vinf_max:
            return [Constraint(leaving[axis]) for axis in range(3)]
        return _speed_limit(leaving, self.vinf_max) + self.declination_constraints(leaving)

    def declination_constraints(self, leaving: Any) -> list[Constraint]:
        if self.declination_max >= math.pi / 2:
            return []
        north, most = _dot(leaving, NORTH), math.sin(self.declination_max) * speed_of(leaving)
        return [Constraint(sign * north - most, -math.inf) for sign in (1, -1)]

    @property
    def is_limited(self) -> bool:
        """Whether `vinf_max` is a limit even for a spacecraft that could add an impulse."""
        return self.launch_mass is not None or self.parking_speed > 0

    @property
    def free_vinf(self) -> float:
        return self.vinf_max if self.launch_mass is None else math.inf

    def mass_at(self, vinf: Array) -> Array:
        """The most mass that can leave with each v-infinity."""
        if self.launch_mass is None:
            return np.ones(len(vinf))
        return np.minimum(self.launch_mass(vinf)[:, 0], 1.0)

    def is_lightened(self, mass: float, vinf: float) -> bool:
        """Whether clearly less is launched than could be."""
        return bool(mass < _NEARLY_ALL * self.mass_at(np.array([vinf]))[0])


@dataclass(frozen=True, kw_only=True)
class GravityAssist(Encounter):
    kind = "gravity assist"

    gm: float
    radius: float
    lowest_periapsis: float

    @property
    def gm_over_periapsis(self) -> float:
        return self.gm / self.lowest_periapsis

    def constraints(self, arriving: Any, leaving: Any) -> list[Constraint]:
        before, after = speed_of(arriving), speed_of(leaving)
        least_cosine = turn_limit_cosine(before * after, self.gm_over_periapsis)[0]
        return [
            Constraint(after - before),
            Constraint(_dot(arriving, leaving) / (before * after) - least_cosine, high=math.inf),
            Constraint(before - LEAST_ASSIST_SPEED, high=math.inf),
        ]

    def nearest_leaving(self, arriving: Array, wanted: Array) -> Array:
        square = (arriving**2).sum(axis=1, keepdims=True)
        along = (wanted * arriving).sum(axis=1, keepdims=True) / square
        across = wanted - along * arriving
        size = np.linalg.norm(across, axis=1, keepdims=True) / np.sqrt(square) + 1e-30
        angle = np.minimum(np.arctan2(size, along), turn_limit_rad(square, self.gm_over_periapsis))
        return np.cos(angle) * arriving + np.sin(angle) * across / size

    def turn(self, arriving: Array, leaving: Array) -> Turn:
        angle = math.atan2(math.hypot(*np.cross(arriving, leaving)), arriving @ leaving)
        periapsis = periapsis_for_turn(float(arriving @ arriving), self.gm, angle)
        binds = bool(periapsis <= self.lowest_periapsis * (1 + 1e-4))
        return Turn(angle, periapsis - self.radius, binds)


@dataclass(frozen=True, kw_only=True)
class Flyby(Encounter):
    """Of a body whose gravity does not count."""

    kind = "fly-by"

    vinf_max: float = math.inf

    def constraints(self, arriving: Any, leaving: Any) -> list[Constraint]:
        unturned = [Constraint(leaving[axis] - arriving[axis]) for axis in range(3)]
        return unturned + _speed_limit(arriving, self.vinf_max)


class Stay(Encounter):
    """A rendezvous on the way, which lasts for a time within `stay`."""

    kind, matches_velocity = "stay", True


class Rendezvous(Encounter):
    kind, matches_velocity = "rendezvous", True


@dataclass(frozen=True, kw_only=True)
class Intercept(Encounter):
    kind = "intercept"

    vinf_max: float = math.inf

    def constraints(self, arriving: Any, leaving: Any) -> list[Constraint]:
        return _speed_limit(arriving, self.vinf_max)

    @property
    def free_vinf(self) -> float:
        return self.vinf_max


def _speed_limit(vinf: Any, most: float) -> list[Constraint]:
    return [Constraint(_dot(vinf, vinf) / most - most, -math.inf)] if most < math.inf else []


def speed_of(velocity: Any) -> Any:
    """Its derivative stays finite at rest."""
    return (_dot(velocity, velocity) + 1e-16) ** 0.5


def _dot(a: Any, b: Any) -> Any:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
