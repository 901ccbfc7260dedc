"""The mission of the `survey` study: a transfer with many targets."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from workbench.mission.error_messages import KeyProblem
from workbench.mission.parts.about import about
from workbench.mission.parts.fields import Count, Name, Positive, Table, listed
from workbench.mission.parts.places import Arrival, Departure
from workbench.mission.parts.targets import ManyTargets
from workbench.mission.schemas.transfer import Sweep, TransferMission


def _distinct(names: tuple[str, ...]) -> tuple[str, ...]:
    if not 1 <= len(names) <= 8:
        raise ValueError(f"{len(names)} bodies were given; give from one to eight")
    return tuple(dict.fromkeys(names))


class Origins(Departure):
    body: Annotated[tuple[Name, ...], BeforeValidator(listed), AfterValidator(_distinct)] = about(
        "From", "Up to eight bodies to leave; each target is tried from each.", ("earth",)
    )  # type: ignore[assignment]


class AnyTarget(Arrival):
    body: Any = about(
        "Target",
        "A survey takes its targets from its list or its filter instead.",
        None,
        refused=True,
    )
    entry_speed_max_km_s: Annotated[Positive, Field(le=100)] | None = about(
        "Most entry", "Only a planet is entered.", None, refused=True
    )

    @model_validator(mode="after")
    def _names_no_body(self) -> Self:
        if self.body is not None:
            raise KeyProblem("body", "a survey has many targets; list them in asteroids instead")
        return self


class Screening(Table):
    margin: Annotated[Positive, Field(le=1e6)] = about(
        "Screening margin",
        "A target is optimised if its estimate is within this times the delta-v at hand.",
        1.02,
    )
    limit: Annotated[Count, Field(ge=1, le=10**9)] | None = about(
        "Most to optimise",
        "Optimises only this many targets, those with the lowest estimates.",
        None,
        empty="all that may do",
    )


class SurveyMission(TransferMission, ManyTargets):
    study: Literal["survey"] = "survey"  # type: ignore[assignment]
    departure: Origins = about("Departure", "Where and when the flights start.")
    arrival: AnyTarget = about("Arrival", "When and how the flights end.")
    sweep: Sweep | None = about(
        "Map", "A survey chooses each target's dates itself.", None, refused=True
    )
    screening: Screening = about(
        "Screening", "Which targets are worth optimising.", factory=Screening
    )

    @model_validator(mode="after")
    def _has_no_grid(self) -> Self:
        if self.sweep is not None:
            raise KeyProblem("sweep", "a survey chooses each target's dates itself; remove it")
        return self

    def transfer(self, origin: str, target: str) -> TransferMission:
        """The transfer that the survey solves from one origin to one target.

        Parameters
        ----------
        origin, target : str
            The names of the two bodies.

        Returns
        -------
        Mission
            A `transfer` mission with the survey's spacecraft and windows.

        Examples
        --------
        >>> import workbench as wb
        >>> keys = {
        ...     "study": "survey",
        ...     "spacecraft": "cubesat",
        ...     "departure": {"date": "2028-01-01"},
        ...     "arrival": {"duration_days": 600},
        ... }
        >>> wb.read_mission(keys).transfer("earth", "Bennu").arrival.body
        'Bennu'
        """
        keys = self.to_mapping()
        keys["departure"]["body"], keys["arrival"]["body"] = origin, target
        own = {"study", "asteroids", "filter", "screening"}
        return TransferMission(**{key: value for key, value in keys.items() if key not in own})
