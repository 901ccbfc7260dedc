"""Whether the bodies that a search chose are among those that its mission allows."""

from collections.abc import Iterator, Sequence
from typing import Any

from workbench.solvers.verification.checks import Check
from workbench.solvers.verification.encounters import FlownEncounter


def choice_checks(mission: Any, encounters: Sequence[FlownEncounter]) -> Iterator[Check]:
    """`mission` is one that `chooses_route`."""
    planets = [encounter.stop.body.name for encounter in encounters[1:-1]]
    others = sum(name not in mission.search.assists for name in planets)
    yield Check("search.assists", others, 0.5, "assists", "other planets are passed")
    surplus = max(len(planets) - mission.search.max_assists, 0)
    yield Check("search.max_assists", surplus, 0.5, "assists", "is exceeded")
