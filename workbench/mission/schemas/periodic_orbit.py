"""The mission of the `periodic_orbit` study."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from workbench.mission.error_messages import KeyProblem
from workbench.mission.parts.cr3bp import LengthKm, ParkingMission
from workbench.mission.parts.fields import Count, Positive, Table, listed

MAX_ORBITS = 5_000
_SIDES = {"dro": ("near", "far"), "lyapunov": (), "halo": ("north", "south")}


class Manifolds(Table):
    points: Annotated[Count, Field(ge=1, le=200)] = 16
    duration_periods: Annotated[Positive, Field(ge=0.01, le=20)] = 2.0


class Section(Table):
    neighbours: Annotated[Count, Field(ge=1, le=200)] = 15
    spread: Annotated[Positive, Field(lt=1)] = 0.2
    duration_periods: Annotated[Count, Field(ge=1, le=1000)] = 100


class PeriodicOrbitMission(ParkingMission):
    study: Literal["periodic_orbit"] = "periodic_orbit"
    family: Literal["dro", "lyapunov", "halo"] = "dro"
    amplitude_km: Annotated[tuple[LengthKm, ...], BeforeValidator(listed)] | None = None
    orbits: Annotated[Count, Field(ge=2, le=MAX_ORBITS)] | None = None
    side: Literal["near", "far", "north", "south"] | None = None
    point: Literal["l1", "l2"] | None = None
    method: Literal["correction", "swarm", "both"] = "correction"
    manifolds: Manifolds | None = None
    section: Section | None = None

    @model_validator(mode="after")
    def _counts_its_orbits(self) -> Self:
        if self.amplitude_km is None:
            return self
        if not 1 <= len(self.amplitude_km) <= MAX_ORBITS:
            raise KeyProblem("amplitude_km", f"give from 1 to {MAX_ORBITS:,} amplitudes")
        if self.orbits and len(self.amplitude_km) != 2:
            raise KeyProblem("orbits", "they are spread between two amplitudes; give just two")
        return self

    @model_validator(mode="after")
    def _fits_its_family(self) -> Self:
        if self.side and self.side not in (sides := _SIDES[self.family]):
            remedy = f"choose {' or '.join(sides)}" if sides else "remove it"
            raise KeyProblem("side", f"a {self.family} orbit has no {self.side} side; {remedy}")
        if self.family == "dro" and self.point:
            raise KeyProblem("point", "a dro circles the secondary; remove it or change the family")
        if self.family != "dro" and self.method != "correction":
            raise KeyProblem("method", 'a swarm finds only a dro; use "correction"')
        return self
