"""What the three-body studies share: the two bodies, and a stay in orbit."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from workbench.mission.base import Mission
from workbench.mission.error_messages import KeyProblem
from workbench.mission.parts.fields import Count, Date, Name, NonNegative, Number, Positive, Table

LengthKm = Annotated[Positive, Field(ge=1e-6, le=1e13)]
_Gm = Annotated[Positive, Field(ge=1e-20, le=1e15)]


class System(Table):
    """The two bodies. Values that are left out come from what is known of the named bodies."""

    primary: Name = "sun"
    secondary: Name
    primary_gm_km3_s2: _Gm | None = None
    secondary_gm_km3_s2: _Gm | None = None
    mass_ratio: Annotated[Positive, Field(ge=1e-30, le=0.5)] | None = None
    distance_km: LengthKm | None = None
    secondary_radius_km: NonNegative | None = None
    eccentricity: Annotated[NonNegative, Field(le=0.99)] | None = None

    @model_validator(mode="after")
    def _has_one_mass(self) -> Self:
        if self.mass_ratio and self.secondary_gm_km3_s2:
            raise KeyProblem("mass_ratio", "secondary_gm_km3_s2 is given too; keep one of them")
        return self


class Stay(Table):
    duration_days: Annotated[Number, Field(ge=1e-3, le=36_525)]
    date: Date | None = None
    area_m2: Annotated[NonNegative, Field(le=1e6)] = 0.0
    mass_kg: Annotated[Positive, Field(ge=1e-3)] | None = None
    reflectivity: Annotated[NonNegative, Field(le=1)] = 0.3

    @model_validator(mode="after")
    def _has_area_and_mass(self) -> Self:
        if self.area_m2 and not self.mass_kg:
            raise KeyProblem("mass_kg", "sunlight pressure needs the spacecraft's mass; add it")
        if self.mass_kg and "area_m2" not in self.model_fields_set:
            raise KeyProblem("area_m2", "sunlight pressure needs the spacecraft's area; add it")
        return self


class ParkingMission(Mission):
    system: System
    stay: Stay | None = None
    seed: Annotated[Count, Field(lt=2**63)] = 0
