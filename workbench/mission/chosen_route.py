"""Missions whose route a search chooses, and what they become once it has."""

from collections.abc import Sequence
from typing import Any

from workbench.mission.parts.places import Via


def chooses_route(mission: Any) -> bool:
    """Whether the bodies on the way are left to a search, and so named only by a flight."""
    return getattr(mission, "search", None) is not None


def as_flown(mission: Any, bodies: Sequence[str]) -> Any:
    """The mission with a flight's stops as its own. `bodies` run from departure to arrival.

    A tour has more stops than a mission file may list, so the copy is not validated.
    """
    if not chooses_route(mission):
        return mission
    altitude_km = getattr(mission.search, "min_altitude_km", None)
    vias = tuple(Via(body=str(name), min_altitude_km=altitude_km) for name in bodies[1:-1])
    arrival = mission.arrival.model_copy(update={"body": mission.arrival.body or str(bodies[-1])})
    return mission.model_copy(update={"via": vias, "arrival": arrival})
