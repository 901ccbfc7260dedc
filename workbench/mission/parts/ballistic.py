"""What the missions that fly conic arcs share."""

import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.errors import InputError
from workbench.mission.base import Mission
from workbench.mission.error_messages import KeyProblem
from workbench.mission.parts.about import about
from workbench.mission.parts.fields import (
    DateWindow,
    DaysWindow,
    Name,
    NonNegative,
    Number,
    Table,
    date_grid,
    grid_offsets,
    grid_size,
    width_days,
)
from workbench.mission.parts.quantities import numbers_in
from workbench.sky.planets import require_covered

MAX_CELLS = 20_000_000
# Without a step, an axis has a point a day, but no more than these.
_DEFAULT_DEPARTURES, _DEFAULT_DURATIONS = 4000, 500
_Altitude = Annotated[NonNegative, Field(le=1e6)]
_Step = Annotated[Number, Field(ge=1e-3, le=36_525)]
Span = tuple[float, float]


class Start(Table):
    body: Name = about("From", "The planet, asteroid or Lagrange point that is left.", "earth")
    date: DateWindow = about("Launch", "The date of departure, or the first and last of a window.")
    parking_altitude_km: _Altitude | None = about(
        "Leave orbit", "The altitude of the circular orbit that is left.", None
    )


class End(Table):
    body: Name = about("Target", "The planet, asteroid or Lagrange point to reach.")
    date: DateWindow | None = about(
        "Arrival", "The date of arrival, or the first and last of a window.", None, empty="any"
    )
    duration_days: DaysWindow | None = about(
        "Duration", "The flight time, or the shortest and the longest.", None, empty="any"
    )
    parking_altitude_km: _Altitude | None = about(
        "Enter orbit", "The altitude of the circular orbit that is entered on arrival.", None
    )


class Steps(Table):
    departure_step_days: _Step | None = about(
        "Launch step", "The step between the map's departure dates.", None, empty="auto"
    )
    duration_step_days: _Step | None = about(
        "Duration step", "The step between the map's flight times.", None, empty="auto"
    )


class BallisticMission(Mission):
    departure: Start = about("Departure", "Where and when the flight starts.")
    sweep: Steps = about(
        "Map", "The steps of the map over departure date and duration.", factory=Steps
    )

    @model_validator(mode="after")
    def _feels_only_the_sun(self) -> Self:
        if self.model.perturbers:
            raise KeyProblem(
                "model.perturbers", "a conic arc feels only the Sun; remove them, or use a transfer"
            )
        return self

    @property
    def departure_step_days(self) -> float:
        """The step between departures, days."""
        default = max(math.ceil(width_days(self.departure.date) / _DEFAULT_DEPARTURES), 1)
        return self.sweep.departure_step_days or default

    def duration_step_days(self, window: Span) -> float:
        """The step between flight times across a window.

        Parameters
        ----------
        window : pair of float
            The shortest and the longest flight, days.

        Returns
        -------
        float
            The sweep's step in days; without one, a day, or more if the window is over 500 days.

        Examples
        --------
        >>> import workbench as wb
        >>> keys = {
        ...     "study": "porkchop",
        ...     "departure": {"date": ["2035-05-01", "2035-05-31"]},
        ...     "arrival": {"body": "mars", "date": "2036-01-01"},
        ... }
        >>> wb.read_mission(keys).duration_step_days((100, 1100))
        2
        """
        window = _in_days(window)
        default = max(math.ceil((window[1] - window[0]) / _DEFAULT_DURATIONS), 1)
        return self.sweep.duration_step_days or default

    def departures(self) -> np.ndarray:
        """The departure dates of the map.

        Returns
        -------
        numpy.ndarray of datetime64
            The steps across the window, with both its ends; TDB.

        Examples
        --------
        >>> import workbench as wb
        >>> keys = {
        ...     "study": "porkchop",
        ...     "departure": {"date": ["2035-05-01", "2035-05-31"]},
        ...     "arrival": {"body": "mars", "date": "2036-01-01"},
        ... }
        >>> len(wb.read_mission(keys).departures())
        31
        """
        return date_grid(self.departure.date, self.departure_step_days)

    def durations_days(self, window: Span) -> np.ndarray:
        """The flight times of the map across a window.

        Parameters
        ----------
        window : pair of float
            The shortest and the longest flight, days.

        Returns
        -------
        numpy.ndarray
            The steps across it, with both its ends; days.

        Examples
        --------
        >>> import workbench as wb
        >>> keys = {
        ...     "study": "porkchop",
        ...     "departure": {"date": ["2035-05-01", "2035-05-31"]},
        ...     "arrival": {"body": "mars", "date": "2036-01-01"},
        ... }
        >>> wb.read_mission(keys).durations_days((200.0, 203.0))
        array([200., 201., 202., 203.])
        """
        window = _in_days(window)
        return window[0] + grid_offsets(window[1] - window[0], self.duration_step_days(window))

    def _check_flights(self, key: str, window: Span, latest_start_jd: float) -> None:
        """Refuse durations that are zero, outlast the ephemeris or make too large a grid.

        `key` names the durations in the mission file. Each is flown from every departure.
        """
        if window[1] <= 0:
            raise KeyProblem(key, "leaves no time to fly; give a duration above 0")
        try:
            require_covered("the arrival", latest_start_jd + window[1])
        except InputError as error:
            raise KeyProblem(key, str(error)) from None
        departures = grid_size(width_days(self.departure.date), self.departure_step_days)
        cells = departures * grid_size(window[1] - window[0], self.duration_step_days(window))
        if cells > MAX_CELLS:
            raise KeyProblem("sweep", too_many(cells))


def _in_days(window: Any) -> Span:
    ends = numbers_in("window", window, "d")
    if ends.shape != (2,) or not np.isfinite(ends).all():
        raise InputError("window: give the shortest and the longest flight, in days.")
    return ends[0].item(), ends[1].item()


def too_many(cells: int) -> str:
    return (
        f"the grid has {cells:,} cells and the limit is {MAX_CELLS:,}; "
        "take longer steps or narrower windows"
    )
