"""What the missions of a spacecraft with an engine share, and the order of their dates."""

import math
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from workbench.errors import InputError
from workbench.mission.base import Mission
from workbench.mission.error_messages import KeyProblem
from workbench.mission.parts.about import about
from workbench.mission.parts.fields import listed, window_jd
from workbench.mission.parts.places import Arrival, Departure, Via
from workbench.mission.parts.spacecraft import Spacecraft
from workbench.sky.planets import require_covered
from workbench.sky.time import day_text

SHORTEST_LEG_DAYS = 1.0
LONGEST_FLIGHT_DAYS = 20 * 365.25
MAX_VIAS = 6
Span = tuple[float, float]


class Schedule(NamedTuple):
    """The mission's windows, each narrowed to what the others allow."""

    dates_jd: list[Span]  # of the departure, each via and the arrival
    duration_days: Span


class PoweredMission(Mission):
    method: Literal["indirect", "direct"] | None = about(
        "Method",
        "The indirect method falls back on the direct one where it fails.",
        None,
        empty="auto",
    )
    spacecraft: Spacecraft = about("Spacecraft", "The spacecraft and its engine.")
    departure: Departure = about("Departure", "Where and when the flight starts.")
    via: Annotated[tuple[Via, ...], BeforeValidator(listed), Field(max_length=MAX_VIAS)] = about(
        "Stops", "The bodies to meet on the way, in order.", (), empty="direct"
    )
    arrival: Arrival = about("Arrival", "Where and when the flight ends.")

    @model_validator(mode="after")
    def _dates_can_be_ordered(self) -> Self:
        dates_jd, (_, longest_days) = self.schedule()
        key = "arrival.duration_days" if self.arrival.duration_days else "arrival.date"
        if longest_days > LONGEST_FLIGHT_DAYS:
            raise KeyProblem(
                key,
                f"allows a flight of {longest_days:,.0f} days; "
                f"limit arrival.duration_days to {LONGEST_FLIGHT_DAYS:,.0f}",
            )
        try:
            require_covered("the arrival", dates_jd[-1][1])
        except InputError as error:
            raise KeyProblem(key, str(error)) from None
        return self

    def schedule(self) -> Schedule:
        """Narrow each of the mission's windows to the dates that the others allow.

        Returns
        -------
        Schedule
            `dates_jd`, the first and last Julian date (TDB) of the departure, each via and the
            arrival; and `duration_days`, the shortest and longest flight.

        Raises
        ------
        KeyProblem
            If no dates are left, in which case `read_mission` refuses the mission.

        Examples
        --------
        >>> import workbench as wb
        >>> keys = {
        ...     "spacecraft": "cubesat",
        ...     "departure": {"date": ["2028-01-01", "2028-01-31"]},
        ...     "arrival": {"body": "2000 SG344", "duration_days": [500, 600]},
        ... }
        >>> wb.read_mission(keys).schedule().dates_jd[-1]
        (2462271.5, 2462401.5)
        """
        places = [self.departure, *self.via, self.arrival]
        keys = ["departure", *(f"via[{n + 1}]" for n in range(len(self.via))), "arrival"]
        dates = [window_jd(place.date) if place.date else (-math.inf, math.inf) for place in places]  # type: ignore[attr-defined]
        stays = [0.0, *(via.stay_days[0] if via.stay_days else 0.0 for via in self.via)]
        gaps = [SHORTEST_LEG_DAYS + stay for stay in stays]
        shortest, longest = self.arrival.duration_days or (0.0, math.inf)
        early, late = map(list, zip(*dates, strict=True))
        for n, gap in enumerate(gaps, 1):
            early[n] = max(early[n], early[n - 1] + gap)
            if early[n] > late[n]:
                raise KeyProblem(
                    f"{keys[n]}.date",
                    f"ends on {day_text(late[n])}, but {keys[n - 1]} cannot be left before "
                    f"{day_text(early[n] - SHORTEST_LEG_DAYS)}; put the windows in order of time",
                )
        least, most = max(sum(gaps), early[-1] - late[0]), late[-1] - early[0]
        if shortest > most + 1e-8 or longest < least - 1e-8:
            allowed = f"at least {least:,.0f}" if longest < least else f"at most {most:,.0f}"
            raise KeyProblem(
                "arrival.duration_days",
                f"the dates leave a flight of {allowed} days; change the duration or the dates",
            )
        shortest, longest = max(shortest, min(least, longest)), min(longest, max(most, shortest))
        early[0] = min(max(early[0], early[-1] - longest), late[0])
        late[-1] = max(min(late[-1], late[0] + longest), early[-1])
        for n, gap in enumerate(gaps, 1):
            early[n] = max(early[n], early[n - 1] + gap)
        for n, gap in reversed(list(enumerate(gaps))):
            late[n] = min(late[n], late[n + 1] - gap)
        late[0] = max(min(late[0], late[-1] - shortest), early[0])
        early[-1] = min(max(early[-1], early[0] + shortest), late[-1])
        return Schedule(list(zip(early, late, strict=True)), (shortest, longest))
