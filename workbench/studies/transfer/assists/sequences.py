"""The names of sequences of assists, and the missions that state them."""

from collections.abc import Sequence

import xarray as xr

from workbench.mission.reading import changed
from workbench.mission.schemas.transfer import TransferMission
from workbench.solvers.search.assists.sequences import Planets

DIRECT = "direct"


def name_of(planets: Sequence[str]) -> str:
    return "-".join(planet.title() for planet in planets) or DIRECT


def planets_named(name: str) -> Planets:
    return () if name == DIRECT else tuple(name.lower().split("-"))


def has_sequences(result: xr.Dataset) -> bool:
    """Whether it holds the table of a search."""
    return "route_status" in result and "route" in result.dims


def stating(mission: TransferMission, planets: Sequence[str]) -> TransferMission:
    """The mission as one would write it for this sequence: with vias, and no search."""
    altitude_km = mission.search.min_altitude_km if mission.search else None
    altitude = {} if altitude_km is None else {"min_altitude_km": altitude_km}
    vias = [{"body": planet, **altitude} for planet in planets]
    return changed(mission, search=None, via=vias or None)


def stating_route_of(mission: TransferMission, flight: xr.Dataset) -> TransferMission:
    """A mission with a search, held to the assists of a flight. Any other is left as it is."""
    if getattr(mission, "search", None) is None:
        return mission
    return stating(mission, flight["event_body"].values[1:-1].tolist())
