"""The mission of the `survey` study: a transfer with many targets."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from workbench.mission.error_messages import KeyProblem
from workbench.mission.parts.about import about
from workbench.mission.parts.fields import Count, Name, Positive, Table, listed
from workbench.mission.parts.places import Arrival, Departure, Via
from workbench.mission.parts.powered import MAX_VIAS
from workbench.mission.parts.targets import ManyTargets
from workbench.mission.schemas.assist_search import AssistSearch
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
    body: Name | None = about(
        "Return to",
        "Where a round trip ends. Any other survey ends at each asteroid.",
        None,
        empty="earth, if a round trip",
    )  # type: ignore[assignment]


class AnyVia(Via):
    body: Name | None = about(
        "By way of",
        "A planet for an assist, or another body. A stay with no body is at each asteroid.",
        None,
        empty="each asteroid",
    )  # type: ignore[assignment]

    @model_validator(mode="after")
    def _stays_if_open(self) -> Self:
        if self.body is None and self.stay_days is None:
            raise KeyProblem(
                "body", "a value is missing; add it, or stay_days to visit each asteroid"
            )
        return self


def _tidied(table: Any) -> dict[str, Any]:
    pairs = table.items() if isinstance(table, Mapping) else ()
    return {str(key).strip().lower(): value for key, value in pairs if value is not None}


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
    via: Annotated[tuple[AnyVia, ...], BeforeValidator(listed), Field(max_length=MAX_VIAS)] = about(
        "Stops", "The bodies to meet on the way, in order.", (), empty="direct"
    )
    arrival: AnyTarget = about("Arrival", "When and how the flights end.")
    sweep: Sweep | None = about(
        "Map", "A survey chooses each target's dates itself.", None, refused=True
    )
    search: AssistSearch | None = about(
        "Assist search", "A survey flies one route to every target.", None, refused=True
    )
    screening: Screening = about(
        "Screening", "Which targets are worth optimising.", factory=Screening
    )

    @property
    def asteroid_stop(self) -> int:
        """Which stop stands for each asteroid, counted from the departure at 0."""
        return next((n for n, via in enumerate(self.via, 1) if not via.body), len(self.via) + 1)

    @property
    def is_round_trip(self) -> bool:
        """Whether each asteroid is stayed with on the way, rather than flown to."""
        return self.asteroid_stop <= len(self.via)

    @model_validator(mode="before")
    @classmethod
    def _returns_to_earth(cls, given: Any) -> Any:
        keys = _tidied(given)
        stops = [_tidied(via) for via in listed(keys.get("via", ()))]
        if not any("stay_days" in stop and "body" not in stop for stop in stops):
            return given
        return {
            key: {**value, "body": "earth"}
            if str(key).strip().lower() == "arrival"
            and isinstance(value, Mapping)
            and "body" not in _tidied(value)
            else value
            for key, value in given.items()
        }

    @model_validator(mode="after")
    def _has_one_open_stop(self) -> Self:
        for n in [n for n, via in enumerate(self.via, 1) if not via.body][1:]:
            raise KeyProblem(
                f"via[{n}].body", "only one stop stands for each asteroid; name this one"
            )
        if self.arrival.body is not None and not self.is_round_trip:
            raise KeyProblem(
                "arrival.body",
                "a survey has many targets; list them in asteroids instead, or for a round trip "
                "add a [[via]] with stay_days and no body",
            )
        if self.arrival.body is None and self.is_round_trip:
            raise KeyProblem(
                "arrival.body", 'a round trip ends at a body; add one, such as "earth"'
            )
        return self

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
            The names of the two bodies. The target of a round trip is the body of its stay.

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
        places = [keys["departure"], *keys.get("via", ()), keys["arrival"]]
        places[0]["body"], places[self.asteroid_stop]["body"] = origin, target
        own = {"study", "asteroids", "filter", "screening"}
        return TransferMission(**{key: value for key, value in keys.items() if key not in own})
