"""The mission of the `porkchop` study."""

from typing import Literal, Self

from pydantic import model_validator

from workbench.mission.error_messages import KeyProblem
from workbench.mission.parts.about import about
from workbench.mission.parts.ballistic import BallisticMission, End, Span
from workbench.mission.parts.fields import window_jd
from workbench.mission.parts.places import MATCHES

_LONGEST_DAYS = 36_525


class Target(End):
    match: Literal["rendezvous", "intercept"] = about(
        "On arrival",
        "Whether to make a burn that matches the target's velocity.",
        "rendezvous",
        choices=MATCHES,
    )

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.date is None and self.duration_days is None:
            raise KeyProblem("duration_days", "a value is missing; add duration_days or date")
        if self.match == "intercept" and self.parking_altitude_km is not None:
            raise KeyProblem("parking_altitude_km", "an intercept enters no orbit; remove it")
        return self


class PorkchopMission(BallisticMission):
    study: Literal["porkchop"] = "porkchop"
    arrival: Target = about("Arrival", "Where and when the flight ends.")

    @model_validator(mode="after")
    def _has_cells(self) -> Self:
        (shortest, longest), (least, most) = self.duration_window(), self._dated_durations()
        if most <= 0 or most < shortest or least > longest:
            raise KeyProblem(
                "arrival.date", "no departure and duration end inside it; move it or widen it"
            )
        key = "arrival.duration_days" if self.arrival.duration_days else "arrival.date"
        self._check_flights(key, (shortest, longest), window_jd(self.departure.date)[1])
        return self

    def duration_window(self) -> Span:
        """The flight times that the map spans.

        Returns
        -------
        pair of float
            The shortest and the longest in days: as given, or as the dates allow.

        Examples
        --------
        >>> import workbench as wb
        >>> keys = {
        ...     "study": "porkchop",
        ...     "departure": {"date": ["2035-05-01", "2035-05-31"]},
        ...     "arrival": {"body": "mars", "date": "2036-01-01"},
        ... }
        >>> wb.read_mission(keys).duration_window()
        (215.0, 245.0)
        """
        least, most = self._dated_durations()
        return self.arrival.duration_days or (max(least, min(most, 1.0)), min(most, _LONGEST_DAYS))

    def _dated_durations(self) -> Span:
        if self.arrival.date is None:
            return 0.0, _LONGEST_DAYS
        leaving, arriving = window_jd(self.departure.date), window_jd(self.arrival.date)
        return arriving[0] - leaving[1], arriving[1] - leaving[0]
