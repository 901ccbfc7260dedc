"""The mission of the `tour` study: a flight past asteroids that a search chooses."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from workbench.mission.error_messages import KeyProblem
from workbench.mission.parts.about import about
from workbench.mission.parts.fields import Count, Name, Positive, Seed, Table, listed
from workbench.mission.parts.places import Arrival, Via
from workbench.mission.parts.powered import PoweredMission
from workbench.mission.parts.targets import ManyTargets

MAX_FLYBYS, MAX_REQUIRED, MAX_BEAM_WIDTH, DEFAULT_ROUNDS = 200, 6, 500_000, 4
_Names = Annotated[tuple[Name, ...], BeforeValidator(listed)]


class TourEnd(Arrival):
    body: Name | None = about(
        "Target", "The body at which the tour ends.", None, empty="any candidate"
    )  # type: ignore[assignment]


class TourSearch(Table):
    beam_width: Annotated[Count, Field(ge=10, le=MAX_BEAM_WIDTH)] = about(
        "Beam width", "How many tours the widest beam keeps. It sets the memory.", 20_000
    )
    beams: Annotated[Count, Field(ge=1, le=1000)] = about(
        "Beams", "How many beams a round has, which is how many cores it can use.", 4
    )
    rounds: Annotated[Count, Field(ge=1, le=100_000)] | None = about(
        "Rounds",
        "How many times the beams are run. They reach their full width in the fourth.",
        None,
        empty="4, or to the time limit",
    )
    time_limit_s: Annotated[Positive, Field(le=1e7)] | None = about(
        "Time limit", "The search ends then, with the best of its whole rounds.", None, empty="none"
    )
    seed: Seed = about("Seed", "The seed of the search's random numbers.", 0)

    @property
    def round_limit(self) -> int | None:
        """None if only the time limit ends the search."""
        return self.rounds or (None if self.time_limit_s else DEFAULT_ROUNDS)


class TourMission(PoweredMission, ManyTargets):
    objective: ClassVar[str] = "final_mass"  # of each flight, for whatever fly-bys it makes

    study: Literal["tour"] = "tour"
    flybys: Annotated[Count, Field(ge=1, le=MAX_FLYBYS)] | None = about(
        "Fly-bys",
        "How many asteroids to pass before the last body, for the most mass.",
        None,
        empty="as many as possible",
    )
    flyby_speed_max_km_s: Annotated[Positive, Field(le=100)] | None = about(
        "Fastest fly-by", "The most speed relative to each asteroid passed.", None, empty="no limit"
    )
    require: Annotated[_Names, Field(max_length=MAX_REQUIRED)] = about(
        "Must pass", "Asteroids that the tour must fly by, in any order.", (), empty="none"
    )
    exclude: Annotated[_Names, Field(max_length=1000)] = about(
        "Leave out", "Asteroids that the tour may not meet.", (), empty="none"
    )
    method: Literal["indirect"] | None = about(
        "Method", "A tour is solved by the indirect method.", None, refused=True
    )
    via: Annotated[tuple[Via, ...], BeforeValidator(listed)] = about(
        "Stops", "A tour chooses its own stops.", (), refused=True
    )
    arrival: TourEnd = about("Arrival", "When and how the tour ends, and at which body if any.")
    search: TourSearch = about("Search", "How much work the search does.", factory=TourSearch)

    @model_validator(mode="after")
    def _can_be_searched(self) -> Self:
        if self.via:
            raise KeyProblem(
                "via", "a tour chooses its own stops; remove it, and list asteroids in require"
            )
        if self.spacecraft.is_chemical:
            raise KeyProblem(
                "spacecraft.propulsion",
                "tours are flown with low thrust; give an electric spacecraft, or run a transfer "
                "with a [[via]] for each fly-by",
            )
        if not self.spacecraft.has_thrust:
            raise KeyProblem("spacecraft.thrust_n", "a tour needs thrust; give some")
        if self.flybys is not None and len(self.require) > self.flybys:
            raise KeyProblem(
                "flybys", f"{len(self.require)} bodies are required; raise it to at least that"
            )
        return self
