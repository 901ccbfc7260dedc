"""Where a powered flight starts, passes and ends, and when."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from workbench.mission.error_messages import KeyProblem
from workbench.mission.parts.fields import DateWindow, DaysWindow, Name, NonNegative, Number, Table
from workbench.mission.parts.spacecraft import IspS, MassKg

VinfKmS = Annotated[NonNegative, Field(le=30)]
LeadAu = Annotated[Number, Field(ge=-0.5, le=0.5)]
_STAGE_KEYS = ("parking_altitude_km", "isp_s", "stage_fraction")
_TABLE_KEYS = ("c3_km2_s2", "mass_kg")


class Launcher(Table):
    """A chemical stage that leaves a parking orbit, or a table of launched mass against C3."""

    parking_altitude_km: Annotated[NonNegative, Field(le=1e6)] | None = None
    isp_s: IspS | None = None
    stage_fraction: Annotated[NonNegative, Field(lt=1)] | None = None
    c3_km2_s2: tuple[Annotated[Number, Field(ge=-100, le=900)], ...] | None = None
    mass_kg: tuple[MassKg, ...] | None = None

    @model_validator(mode="after")
    def _is_a_stage_or_a_table(self) -> Self:
        is_table = self.c3_km2_s2 is not None or self.mass_kg is not None
        wanted, unwanted = (_TABLE_KEYS, _STAGE_KEYS) if is_table else (_STAGE_KEYS, ())
        for key in wanted:
            if getattr(self, key) is None:
                raise KeyProblem(key, f"a value is missing; give all of {', '.join(wanted)}")
        for key in unwanted:
            if getattr(self, key) is not None:
                raise KeyProblem(key, "belongs to a stage, but a table is given; keep one of them")
        if is_table:
            _check_table(self.c3_km2_s2 or (), self.mass_kg or ())
        return self


def _check_table(c3: tuple[float, ...], mass_kg: tuple[float, ...]) -> None:
    if len(c3) != len(mass_kg) or len(c3) < 2:
        raise KeyProblem("mass_kg", "give one mass for each C3, and at least two of each")
    if any(low >= high for low, high in pairwise(c3)) or c3[-1] <= 0:
        raise KeyProblem("c3_km2_s2", "list the values in rising order, up to a positive one")
    if any(early < late for early, late in pairwise(mass_kg)):
        raise KeyProblem("mass_kg", "the mass rises with C3; list it in the order of c3_km2_s2")


class Departure(Table):
    body: Name = "earth"
    date: DateWindow
    vinf_max_km_s: VinfKmS = 0.0
    lead_au: LeadAu = 0.0
    in_plane_deg: Number = 0.0
    out_of_plane_deg: Annotated[Number, Field(ge=-90, le=90)] = 0.0
    launcher: Launcher | None = None


class Via(Table):
    """A planet gives a gravity assist. Another body is flown by, or stayed with."""

    body: Name
    date: DateWindow | None = None
    min_altitude_km: Annotated[Number, Field(le=1e8)] | None = None
    stay_days: DaysWindow | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"body": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _stays_above_ground(self) -> Self:
        if self.min_altitude_km is not None and self.min_altitude_km < 0:
            raise KeyProblem(
                "min_altitude_km", f"{self.min_altitude_km:g} is below the surface; give 0 or more"
            )
        return self


class Arrival(Table):
    body: Name
    date: DateWindow | None = None
    duration_days: DaysWindow | None = None
    match: Literal["rendezvous", "intercept"] = "rendezvous"

    @model_validator(mode="after")
    def _has_a_time(self) -> Self:
        if self.date is None and self.duration_days is None:
            raise KeyProblem("duration_days", "a value is missing; add duration_days or date")
        return self
