"""What the missions of a spacecraft with an engine share, and the order of their dates."""

import math
from itertools import accumulate, pairwise
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from workbench.errors import InputError
from workbench.mission.base import Mission, Model
from workbench.mission.error_messages import KeyProblem
from workbench.mission.parts.about import about
from workbench.mission.parts.fields import Count, NonNegative, listed, window_jd
from workbench.mission.parts.places import Arrival, Departure, Via
from workbench.mission.parts.propulsion_keys import require_own_keys
from workbench.mission.parts.spacecraft import Spacecraft
from workbench.sky.directory import name_key
from workbench.sky.planets import require_covered
from workbench.sky.time import day_text

SHORTEST_LEG_DAYS = 1.0
LONGEST_FLIGHT_DAYS = 20 * 365.25
MAX_VIAS, MAX_BURNS = 6, 4
Span = tuple[float, float]


class Schedule(NamedTuple):
    """The mission's windows, each narrowed to what the others allow."""

    dates_jd: list[Span]  # of the departure, each via and the arrival
    duration_days: Span


class PoweredModel(Model):
    min_sun_distance_au: Annotated[NonNegative, Field(le=50)] | None = about(
        "Nearest the Sun", "The least distance from the Sun on any leg.", None, empty="no limit"
    )
    max_burns_per_leg: Annotated[Count, Field(le=MAX_BURNS)] | None = about(
        "Burns a leg",
        "The most deep-space burns of a chemical spacecraft on a leg.",
        None,
        empty="1",
    )

    @property
    def burns_per_leg(self) -> int:
        return 1 if self.max_burns_per_leg is None else self.max_burns_per_leg

    @model_validator(mode="before")
    @classmethod
    def _from_another_study(cls, given: Any) -> Any:
        return given.model_dump(exclude_unset=True) if type(given) is Model else given


class PoweredMission(Mission):
    model: PoweredModel = about(
        "Model", "How the bodies and the spacecraft move.", factory=PoweredModel
    )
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
    def _suits_its_propulsion(self) -> Self:
        require_own_keys(self)
        return self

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

    @model_validator(mode="after")
    def _keeps_some_mass(self) -> Self:
        most_kg, limit = self._most_launched_kg()
        for n, gained_kg in enumerate(accumulate(via.mass_change_kg for via in self.via), 1):
            if -gained_kg >= most_kg:
                raise KeyProblem(
                    f"via[{n}].mass_change_kg",
                    f"dropping {-gained_kg:g} kg by here leaves nothing of the {most_kg:g} kg "
                    f"that {limit} allows; drop less",
                )
        return self

    @model_validator(mode="after")
    def _enters_a_planet(self) -> Self:
        own = list(map(name_key, self.bodies))
        for key, place in ("departure", self.departure), ("arrival", self.arrival):
            names = listed(place.body) if place.parking_altitude_km is not None else []
            for name in (name for name in names if name_key(name) in own):
                raise KeyProblem(
                    f"{key}.parking_altitude_km", f"{name} is one of your own bodies; remove it"
                )
        if self.arrival.entry_speed_max_km_s and name_key(self.arrival.body) in own:
            raise KeyProblem(
                "arrival.entry_speed_max_km_s",
                f"{self.arrival.body} is one of your own bodies; give vinf_max_km_s instead",
            )
        return self

    def _most_launched_kg(self) -> tuple[float, str]:
        """And the key that sets it."""
        launcher, mass_kg = self.departure.launcher, self.spacecraft.mass_kg
        if launcher and launcher.mass_kg and launcher.mass_kg[0] < mass_kg:
            return launcher.mass_kg[0], "departure.launcher"
        return mass_kg, "spacecraft.mass_kg"

    def schedule(self) -> Schedule:
        """Narrow each of the mission's windows to the dates that the others allow.

        A leg lasts at least a day more than its forced coasts.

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
        coasts = {f"{key}.coast_days": place.coast_days for key, place in self._places().items()}
        by_leg = [first + last for first, last in pairwise(coasts.values())]
        try:
            return self._schedule(by_leg)
        except KeyProblem:
            self._schedule([0.0] * len(by_leg))  # raises if the dates are at fault themselves
            raise self._coasts_too_long(coasts, by_leg) from None

    def _places(self) -> dict[str, Departure | Via | Arrival]:
        vias = {f"via[{n}]": via for n, via in enumerate(self.via, 1)}
        return {"departure": self.departure, **vias, "arrival": self.arrival}

    def _coasts_too_long(self, coasts: dict[str, float], by_leg: list[float]) -> KeyProblem:
        """It blames the longest coast of the first leg that is too short, or else of them all."""
        blamed, where = list(coasts), "the flight"
        for leg, ends in enumerate(pairwise(self._places())):
            try:
                self._schedule([days * (n == leg) for n, days in enumerate(by_leg)])
            except KeyProblem:
                blamed, by_leg = blamed[leg : leg + 2], [by_leg[leg]]
                where = "the leg from {} to {}".format(*ends)
                break
        return KeyProblem(
            max(blamed, key=coasts.__getitem__),
            f"forced coasts of {sum(by_leg):g} days leave no time to thrust in {where}; "
            "shorten them, or allow more time in the dates or arrival.duration_days",
        )

    def _schedule(self, coasts_days: list[float]) -> Schedule:
        keys, places = zip(*self._places().items(), strict=True)
        dates = [window_jd(place.date) if place.date else (-math.inf, math.inf) for place in places]
        stays = [0.0, *(via.stay_days[0] if via.stay_days else 0.0 for via in self.via)]
        gaps = [SHORTEST_LEG_DAYS + sum(days) for days in zip(stays, coasts_days, strict=True)]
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
