"""The `[search]` of a transfer: the gravity assists that it may choose from."""

from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from workbench.mission.error_messages import KeyProblem, nearest
from workbench.mission.parts.about import about
from workbench.mission.parts.fields import Count, Name, NonNegative, Positive, Table, listed
from workbench.mission.parts.powered import MAX_VIAS
from workbench.sky.planets import PLANETS

ASSISTING = [name for name in PLANETS if name not in ("moon", "earth-moon")]
MOST_UNTIMED_SEQUENCES, MOST_SEQUENCES = 400, 10_000


def _assisting_planets(names: tuple[str, ...]) -> tuple[str, ...]:
    if not names:
        raise ValueError('no planet is listed; give some, like ["venus", "earth", "mars"]')
    names = tuple(dict.fromkeys(name.lower() for name in names))
    for name in names:
        if name in PLANETS and name not in ASSISTING:
            raise ValueError(f'{name} gives no assist about the Sun; use "earth"')
        if name not in PLANETS:
            raise ValueError(f"{name!r} is not a planet; {nearest(name, ASSISTING)}")
    return names


class AssistSearch(Table):
    assists: Annotated[
        tuple[Name, ...], BeforeValidator(listed), AfterValidator(_assisting_planets)
    ] = about(
        "Planets",
        "The planets that may give an assist, in any order and more than once.",
        ("venus", "earth", "mars"),
        choices=ASSISTING,
    )
    max_assists: Annotated[Count, Field(le=MAX_VIAS)] = about(
        "Most assists", "The greatest number of assists in a sequence.", 2
    )
    min_altitude_km: Annotated[NonNegative, Field(le=1e8)] | None = about(
        "Lowest assist", "The least altitude of every assist.", None, empty="500"
    )
    time_limit_s: Annotated[Positive, Field(le=1e8)] | None = about(
        "Time limit",
        "After this long, the search returns the best flight that it has found.",
        None,
        empty="no limit",
    )
    prune: bool = about(
        "Prune", "Whether to skip the sequences that the estimates show cannot be the best.", True
    )

    @property
    def sequence_count(self) -> int:
        """With the direct flight."""
        return sum(len(self.assists) ** count for count in range(self.max_assists + 1))

    @model_validator(mode="after")
    def _can_finish(self) -> Self:
        count, remedy = self.sequence_count, "lower it, or list fewer planets in search.assists"
        size = (
            f"{len(self.assists)} planets and {self.max_assists} assists make {count:,} sequences"
        )
        if count > MOST_SEQUENCES:
            raise KeyProblem(
                "max_assists", f"{size}, and the limit is {MOST_SEQUENCES:,}; {remedy}"
            )
        if count > MOST_UNTIMED_SEQUENCES and self.time_limit_s is None:
            raise KeyProblem(
                "max_assists",
                f"{size}, and over {MOST_UNTIMED_SEQUENCES} may take hours; {remedy}, or set "
                "search.time_limit_s",
            )
        return self
