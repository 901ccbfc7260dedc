"""The mission of the `periodic_orbit` study."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from workbench.mission.error_messages import KeyProblem
from workbench.mission.parts.about import about
from workbench.mission.parts.cr3bp import LengthKm, ParkingMission
from workbench.mission.parts.fields import Count, Positive, Table, listed

MAX_ORBITS = 5_000
_SIDES = {"dro": ("near", "far"), "lyapunov": (), "halo": ("north", "south")}


class Manifolds(Table):
    points: Annotated[Count, Field(ge=1, le=200)] = about(
        "Manifold points", "How many points of the last orbit the strands leave.", 16
    )
    duration_periods: Annotated[Positive, Field(ge=0.01, le=20)] = about(
        "Strands", "How long each strand is flown.", 2.0
    )


class Section(Table):
    neighbours: Annotated[Count, Field(ge=1, le=200)] = about(
        "Neighbours", "How many nearby orbits are cut by the section.", 15
    )
    spread: Annotated[Positive, Field(lt=1)] = about(
        "Spread", "They start up to this share farther out or in.", 0.2
    )
    duration_periods: Annotated[Count, Field(ge=1, le=1000)] = about(
        "Flown for", "How long each neighbour is flown.", 100
    )


class PeriodicOrbitMission(ParkingMission):
    study: Literal["periodic_orbit"] = "periodic_orbit"
    family: Literal["dro", "lyapunov", "halo"] = about(
        "Family",
        "The kind of periodic orbit.",
        "dro",
        choices={"dro": "distant retrograde", "lyapunov": "Lyapunov"},
    )
    amplitude_km: Annotated[tuple[LengthKm, ...], BeforeValidator(listed)] | None = about(
        "Amplitudes", "The size of each orbit.", None, empty="20 that suit the pair"
    )
    orbits: Annotated[Count, Field(ge=2, le=MAX_ORBITS)] | None = about(
        "How many",
        "Spreads this many orbits evenly between two amplitudes.",
        None,
        empty="one for each amplitude",
    )
    side: Literal["near", "far", "north", "south"] | None = about(
        "Side",
        "Where the orbit starts: near or far for a DRO, north or south for a halo.",
        None,
        empty="near or north",
    )
    point: Literal["l1", "l2"] | None = about(
        "Lagrange point",
        "The point that a Lyapunov or halo orbit circles.",
        None,
        empty="L1, if any",
        choices={"l1": "L1", "l2": "L2"},
    )
    method: Literal["correction", "swarm", "both"] = about(
        "Method",
        "How a distant retrograde orbit is found.",
        "correction",
        choices={"both": "swarm, then correction"},
    )
    manifolds: Manifolds | None = about(
        "Manifolds", "Adds the stable and unstable manifolds of the last orbit.", None
    )
    section: Section | None = about(
        "Poincaré section", "Adds a section through the last orbit's neighbours.", None
    )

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
