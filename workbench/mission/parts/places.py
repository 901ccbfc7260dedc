"""Where a powered flight starts, passes and ends, and when."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from workbench.mission.error_messages import KeyProblem
from workbench.mission.parts.about import about
from workbench.mission.parts.fields import DateWindow, DaysWindow, Name, NonNegative, Number, Table
from workbench.mission.parts.spacecraft import IspS, MassKg

VinfKmS = Annotated[NonNegative, Field(le=30)]
LeadAu = Annotated[Number, Field(ge=-0.5, le=0.5)]
MATCHES = {"rendezvous": "match its orbit", "intercept": "fly past or hit it"}
_STAGE_KEYS = ("parking_altitude_km", "isp_s", "stage_fraction")
_TABLE_KEYS = ("c3_km2_s2", "mass_kg")


class Launcher(Table):
    """A chemical stage that leaves a parking orbit, or a table of launched mass against C3."""

    parking_altitude_km: Annotated[NonNegative, Field(le=1e6)] | None = about(
        "Parking orbit",
        "The altitude of the circular orbit that the stage leaves.",
        None,
        empty="no stage",
    )
    isp_s: IspS | None = about(
        "Stage impulse", "The stage's specific impulse.", None, empty="no stage"
    )
    stage_fraction: Annotated[NonNegative, Field(lt=1)] | None = about(
        "Stage dry fraction", "The stage's dry mass over its propellant.", None, empty="no stage"
    )
    c3_km2_s2: tuple[Annotated[Number, Field(ge=-100, le=900)], ...] | None = about(
        "Table's C3",
        "Rising values of C3, for a table in place of a stage.",
        None,
        empty="no table",
    )
    mass_kg: tuple[MassKg, ...] | None = about(
        "Table's masses", "The mass that is launched at each C3.", None, empty="no table"
    )

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        masses = {"Falcon 9 RTLS": (1770, 1330, 875), "Falcon 9 ASDS": (3310, 2745, 2220)}
        return (
            {"c3_km2_s2": (0, 5, 10), "mass_kg": masses[given]} if isinstance(given, str) else given
        )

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
    body: Name = about("From", "The planet, asteroid or Lagrange point that is left.", "earth")
    date: DateWindow = about("Launch", "The date of departure, or the first and last of a window.")
    vinf_max_km_s: VinfKmS = about(
        "Most v∞",
        "The most speed relative to the body that is left.",
        0.0,
        empty="0, or the launcher's",
    )
    lead_au: LeadAu = about(
        "Released ahead", "How far ahead of the body the spacecraft is released.", 0.0
    )
    in_plane_deg: Number = about(
        "Offset turned", "Turns the release's offset about the ecliptic pole; 90 is sunward.", 0.0
    )
    out_of_plane_deg: Annotated[Number, Field(ge=-90, le=90)] = about(
        "Offset raised", "Raises the release's offset towards the ecliptic pole.", 0.0
    )
    launcher: Launcher | None = about(
        "Launcher", "A stage or a table, by which v-infinity costs mass.", None, empty="no launcher"
    )
    declination_max_deg: NonNegative | None = about("Declination", "Its limit.", None)
    coast_days: NonNegative = about("Coast", "After launch.", 0.0)


class Via(Table):
    """A planet gives a gravity assist. Another body is flown by, or stayed with."""

    body: Name = about(
        "By way of", "A planet for a gravity assist, or another body to fly by or stay with."
    )
    date: DateWindow | None = about(
        "Reached", "The date on which the body is reached, or a window.", None, empty="any"
    )
    min_altitude_km: Annotated[Number, Field(le=1e8)] | None = about(
        "Lowest pass", "The least altitude of a gravity assist.", None, empty="500"
    )
    stay_days: DaysWindow | None = about(
        "Stay",
        "The time spent with the body, or the shortest and the longest.",
        None,
        empty="fly by",
    )
    coast_days: NonNegative = about("Coast", "Before and after it.", 0.0)
    mass_change_kg: Number = about("Mass change", "Picked up, or dropped if negative.", 0.0)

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
    body: Name = about("Target", "The asteroid, planet or Lagrange point to reach.")
    date: DateWindow | None = about(
        "Arrival", "The date of arrival, or the first and last of a window.", None, empty="any"
    )
    duration_days: DaysWindow | None = about(
        "Duration", "The whole flight time, or the shortest and the longest.", None, empty="any"
    )
    match: Literal["rendezvous", "intercept"] = about(
        "On arrival",
        "Whether to match the target's velocity as well as its position.",
        "rendezvous",
        choices=MATCHES,
    )
    coast_days: NonNegative = about("Coast", "Before arrival.", 0.0)
    vinf_max_km_s: VinfKmS | None = about("Most v∞", "On arrival.", None)

    @model_validator(mode="after")
    def _has_a_time(self) -> Self:
        if self.date is None and self.duration_days is None:
            raise KeyProblem("duration_days", "a value is missing; add duration_days or date")
        return self
