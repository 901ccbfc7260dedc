"""What the missions that fly conic arcs share."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.errors import InputError
from workbench.mission.base import Mission
from workbench.mission.error_messages import KeyProblem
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
from workbench.sky.planets import require_covered

MAX_CELLS = 20_000_000
# Without a step, an axis has a point a day, but no more than these.
_DEFAULT_DEPARTURES, _DEFAULT_DURATIONS = 4000, 500
_Altitude = Annotated[NonNegative, Field(le=1e6)]
_Step = Annotated[Number, Field(ge=1e-3, le=36_525)]
Span = tuple[float, float]


class Start(Table):
    body: Name = "earth"
    date: DateWindow
    parking_altitude_km: _Altitude | None = None


class End(Table):
    body: Name
    date: DateWindow | None = None
    duration_days: DaysWindow | None = None
    parking_altitude_km: _Altitude | None = None


class Steps(Table):
    departure_step_days: _Step | None = None
    duration_step_days: _Step | None = None


class BallisticMission(Mission):
    departure: Start
    sweep: Steps = Field(default_factory=Steps)

    @model_validator(mode="after")
    def _feels_only_the_sun(self) -> Self:
        if self.model.perturbers:
            raise KeyProblem(
                "model.perturbers", "a conic arc feels only the Sun; remove them, or use a transfer"
            )
        return self

    @property
    def departure_step_days(self) -> float:
        default = max(math.ceil(width_days(self.departure.date) / _DEFAULT_DEPARTURES), 1)
        return self.sweep.departure_step_days or default

    def duration_step_days(self, window: Span) -> float:
        default = max(math.ceil((window[1] - window[0]) / _DEFAULT_DURATIONS), 1)
        return self.sweep.duration_step_days or default

    def departures(self) -> np.ndarray:
        return date_grid(self.departure.date, self.departure_step_days)

    def durations_days(self, window: Span) -> np.ndarray:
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


def too_many(cells: int) -> str:
    return (
        f"the grid has {cells:,} cells and the limit is {MAX_CELLS:,}; "
        "take longer steps or narrower windows"
    )
