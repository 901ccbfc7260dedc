"""The mission of the `ephemeris` study."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from workbench.mission.base import Mission
from workbench.mission.error_messages import KeyProblem
from workbench.mission.parts.about import about
from workbench.mission.parts.fields import (
    Date,
    DateWindow,
    Name,
    Number,
    date_grid,
    grid_size,
    listed,
    width_days,
)
from workbench.mission.parts.quantities import MAX_GRID_POINTS


class EphemerisMission(Mission):
    """Either a list of `dates`, or a `date` window crossed in steps."""

    study: Literal["ephemeris"] = "ephemeris"
    body: Name = about("Body", "The body whose positions are wanted.")
    dates: Annotated[tuple[Date, ...], BeforeValidator(listed)] | None = about(
        "Dates", "A list of dates, in place of a window.", None, empty="use the window"
    )
    date: DateWindow | None = about(
        "Window", "The first and last date, in place of a list.", None, empty="listed"
    )
    step_days: Annotated[Number, Field(ge=1e-4)] | None = about(
        "Step", "The step across the window.", None, empty="1"
    )

    @model_validator(mode="after")
    def _has_dates(self) -> Self:
        if self.dates and self.date:
            raise KeyProblem("date", "dates are listed too; keep the list or the window")
        if self.date is None:
            if not self.dates:
                raise KeyProblem("dates", "a value is missing; list dates, or give a date window")
            if self.step_days:
                raise KeyProblem("step_days", "steps cross a window; write date, not dates")
        elif (count := grid_size(width_days(self.date), self.step_days or 1.0)) > MAX_GRID_POINTS:
            raise KeyProblem(
                "step_days",
                f"the window has {count:,} steps and the limit is {MAX_GRID_POINTS:,}; "
                "take longer ones",
            )
        return self

    def sample_dates(self) -> np.ndarray:
        """The dates of the ephemeris.

        Returns
        -------
        numpy.ndarray of datetime64
            Those listed, or the steps across the window; TDB.

        Examples
        --------
        >>> import workbench as wb
        >>> keys = {"study": "ephemeris", "body": "Eros", "date": ["2030-01-01", "2030-01-31"]}
        >>> len(wb.read_mission(keys).sample_dates())
        31
        """
        if self.date:
            return date_grid(self.date, self.step_days or 1.0)
        return np.array(self.dates, "datetime64[us]")
