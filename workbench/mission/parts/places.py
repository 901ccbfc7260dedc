"""Where a powered flight starts, passes and ends, and when."""

import math
from collections.abc import Iterable
from itertools import accumulate
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from workbench.mission.error_messages import KeyProblem
from workbench.mission.hardware.launchers import DECLINATION_DEG, LAUNCHERS, Launcher
from workbench.mission.parts.about import about
from workbench.mission.parts.fields import (
    DateWindow,
    Days,
    DaysWindow,
    Name,
    NonNegative,
    Number,
    Positive,
    Table,
    imply,
    listed,
)
from workbench.sky.directory import name_key
from workbench.sky.planets import PLANETS, Planet

VinfKmS = Annotated[NonNegative, Field(le=30)]
LeadAu = Annotated[Number, Field(ge=-0.5, le=0.5)]
_AltitudeKm = Annotated[NonNegative, Field(le=1e6)]
MATCHES = {"rendezvous": "match its orbit", "intercept": "fly past or hit it"}
ENTRY_ALTITUDE_KM = 125.0
_EARTH = ("earth", "earth-moon")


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
        "Launcher",
        "A launcher by name, or your own stage or table, by which v-infinity costs mass.",
        None,
        empty="no launcher",
        choices={name: name for name in LAUNCHERS},
    )
    declination_max_deg: Annotated[Positive, Field(le=90)] | None = about(
        "Most declination",
        "How far north or south of the J2000 equator the v-infinity may point.",
        None,
        empty="any, or the launcher's",
    )
    coast_days: Days = about("Coast after", "How long the engine stays off after departure.", 0.0)
    parking_altitude_km: _AltitudeKm | None = about(
        "Leave orbit", "The altitude of the circular orbit that a chemical spacecraft leaves.", None
    )

    @property
    def vinf_limit_km_s(self) -> float:
        """With a launcher or a parking orbit, only a limit that is stated holds."""
        is_open = self.launcher is not None or self.parking_altitude_km is not None
        is_stated = "vinf_max_km_s" in self.model_fields_set
        return math.inf if is_open and not is_stated else self.vinf_max_km_s

    @property
    def declination_limit_deg(self) -> float | None:
        """The limit in force: the one that is stated, or else that of a named launcher."""
        if self.declination_max_deg is None and self.launcher and self.launcher.name:
            return DECLINATION_DEG
        return self.declination_max_deg

    @model_validator(mode="after")
    def _can_be_launched(self) -> Self:
        name = self.launcher.name if self.launcher else None
        for body in (body for body in listed(self.body) if name_key(body) not in _EARTH):
            if name:
                raise KeyProblem(
                    "launcher",
                    f"{name} leaves only the Earth, not {body}; change departure.body, or give "
                    "vinf_max_km_s or a table of your own instead",
                )
            if self.declination_max_deg is not None:
                raise KeyProblem(
                    "declination_max_deg",
                    f"it is measured from the Earth's equator, but {body} is left; remove it",
                )
        if name and (self.declination_max_deg or 0) > DECLINATION_DEG:
            raise KeyProblem(
                "declination_max_deg",
                f"the figures of {name} hold only to {DECLINATION_DEG:g} degrees; lower it, or "
                "give a table of your own for this declination in [departure.launcher]",
            )
        self.require_within_table("vinf_max_km_s", self.vinf_max_km_s)
        return self

    @model_validator(mode="after")
    def _leaves_an_orbit(self) -> Self:
        key = "parking_altitude_km"
        if self.parking_altitude_km is None:
            return self
        for body in listed(self.body):
            _require_planet(key, body)
        if self.launcher:
            raise KeyProblem(
                key, "the launcher makes this burn; remove it, or remove departure.launcher"
            )
        if self.lead_au:
            raise KeyProblem(key, "a spacecraft that is released ahead is in no orbit; remove one")
        return self

    def require_within_table(self, key: str, vinf_km_s: float) -> None:
        """Refuse a limit on the v-infinity that a named launcher has no figure for."""
        if (launcher := self.launcher) and launcher.name and launcher.falls_short_of(vinf_km_s):
            last = max(launcher.c3_km2_s2 or ())
            raise KeyProblem(
                key,
                f"{vinf_km_s:g} km/s is a C3 of {vinf_km_s**2:.5g} km2/s2, but the table of "
                f"{launcher.name} ends at {last:g}; give at most "
                f"{math.floor(1e3 * math.sqrt(last)) / 1e3:g}, leave it out, or choose another "
                "departure.launcher",
            )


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
    coast_days: Days = about(
        "Coast around", "How long the engine stays off before the encounter, and after it.", 0.0
    )
    mass_change_kg: Annotated[Number, Field(ge=-1e9, le=1e9)] = about(
        "Mass change", "The mass that is picked up here, or dropped if it is negative.", 0.0
    )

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


def dropped_kg(vias: Iterable[Via]) -> float:
    """The most by which the stops have lightened the spacecraft, at any point of the flight."""
    return max(accumulate((-via.mass_change_kg for via in vias), initial=0.0))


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
    coast_days: Days = about("Coast before", "How long the engine stays off before arrival.", 0.0)
    vinf_max_km_s: Annotated[NonNegative, Field(le=100)] | None = about(
        "Most arrival v∞",
        "The most speed relative to the target. It makes the arrival an intercept.",
        None,
        empty="no limit",
    )
    entry_speed_max_km_s: Annotated[Positive, Field(le=100)] | None = about(
        "Fastest entry",
        "The most speed at 125 km above a planet. It makes the arrival an intercept.",
        None,
        empty="no limit",
    )
    parking_altitude_km: _AltitudeKm | None = about(
        "Enter orbit", "The altitude at which a chemical spacecraft burns into orbit.", None
    )
    apoapsis_altitude_km: Annotated[NonNegative, Field(le=1e8)] | None = about(
        "Apoapsis", "The highest altitude of the orbit that is entered.", None, empty="circular"
    )

    @property
    def vinf_limit_km_s(self) -> float | None:
        """The lower of `vinf_max_km_s` and what the entry speed allows. At 0 it is a rendezvous."""
        limits = [] if self.vinf_max_km_s is None else [self.vinf_max_km_s]
        if self.entry_speed_max_km_s is not None:
            escape_km_s = _escape_at_entry_km_s(PLANETS[name_key(self.body)])
            limits.append(math.sqrt(self.entry_speed_max_km_s**2 - escape_km_s**2))
        return min(limits, default=None)

    @model_validator(mode="after")
    def _has_a_time(self) -> Self:
        if self.date is None and self.duration_days is None:
            raise KeyProblem("duration_days", "a value is missing; add duration_days or date")
        return self

    @model_validator(mode="after")
    def _limits_its_speed(self) -> Self:
        if self.entry_speed_max_km_s is not None:
            _check_entry(self.body, self.entry_speed_max_km_s)
        if not self.vinf_limit_km_s:
            return self
        if "match" in self.model_fields_set and self.match == "rendezvous":
            key = "entry_speed_max_km_s" if self.vinf_max_km_s is None else "vinf_max_km_s"
            raise KeyProblem(
                key, 'a rendezvous arrives with no speed; remove it, or set match = "intercept"'
            )
        imply(self, "match", "intercept")
        return self

    @model_validator(mode="after")
    def _enters_an_orbit(self) -> Self:
        low_km, high_km = self.parking_altitude_km, self.apoapsis_altitude_km
        if low_km is None:
            if high_km is not None:
                raise KeyProblem(
                    "apoapsis_altitude_km", "the periapsis is missing; add parking_altitude_km"
                )
            return self
        _require_planet("parking_altitude_km", self.body)
        if high_km is not None and high_km < low_km:
            raise KeyProblem(
                "apoapsis_altitude_km", f"is below parking_altitude_km; give at least {low_km:g}"
            )
        for key in ("vinf_max_km_s", "entry_speed_max_km_s", "match"):
            if getattr(self, key) not in (None, "rendezvous"):
                raise KeyProblem(
                    key, "is for passing by, but parking_altitude_km enters an orbit; remove one"
                )
        return self


def _require_planet(key: str, body: Any) -> None:
    if name_key(str(body)) not in PLANETS.keys() - {"earth-moon"}:
        raise KeyProblem(
            key,
            f"only a planet has gravity to park in, not {body or 'an asteroid'}; remove it, and "
            "the burn is the whole relative speed",
        )


def _escape_at_entry_km_s(planet: Planet) -> float:
    return math.sqrt(2 * planet.gm_km3_s2 / (planet.radius_km + ENTRY_ALTITUDE_KM))


def _check_entry(body: Any, speed_km_s: float) -> None:
    key, name = "entry_speed_max_km_s", name_key(str(body))
    if name not in PLANETS or name in ("moon", "earth-moon"):
        raise KeyProblem(
            key, 'only a planet, such as "earth", is entered; give vinf_max_km_s instead'
        )
    if speed_km_s <= (least_km_s := _escape_at_entry_km_s(PLANETS[name])):
        raise KeyProblem(
            key,
            f"whatever falls to {name.title()} from afar enters at over {least_km_s:.3f} km/s; "
            "raise it, or give vinf_max_km_s for the speed before the fall",
        )
