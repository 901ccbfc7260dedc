"""The mission of the `refuel` study."""

from datetime import timedelta
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from workbench.mission.parts.about import about
from workbench.mission.parts.ballistic import BallisticMission, End
from workbench.mission.parts.fields import (
    Count,
    DateWindow,
    DaysWindow,
    Name,
    NonNegative,
    Positive,
    Range,
    Table,
    window_jd,
)
from workbench.mission.parts.targets import ManyTargets
from workbench.mission.schemas.porkchop import PorkchopMission
from workbench.mission.spelling import spellings_in

RANKINGS = ("delta_v", "delta_v_and_time", "delta_v_time_and_water")


def _albedos(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] <= 0 or ends[1] > 1:
        raise ValueError("an albedo is above 0 and at most 1; give one, or the least and the most")
    return ends


class Stopover(Table):
    duration_days: DaysWindow = about(
        "Outbound flight", "The flight time to the asteroid, or the shortest and the longest."
    )
    date: DateWindow | None = about(
        "At the asteroid", "The date of arrival at the asteroid, or a window.", None, empty="any"
    )
    stay_days: DaysWindow = about(
        "Stay", "The time at the asteroid, or the shortest and the longest.", (10.0, 30.0)
    )
    max_onward_ratio: Annotated[Positive, Field(le=1e6)] = about(
        "Onward ÷ outbound", "The onward delta-v may be at most this times the outbound one.", 1.1
    )


class Destination(End):
    body: Name = about("Destination", "The body to reach after the stop.", "mars")
    duration_days: DaysWindow = about(
        "Onward flight", "The flight time from the asteroid, or the shortest and the longest."
    )


class Assumptions(Table):
    """Generous defaults from Lopez's thesis. Measured sizes, albedos and masses replace them."""

    albedo: Annotated[Range, AfterValidator(_albedos)] = about(
        "Albedo", "A diameter is the mean of those that H gives at these albedos.", (0.01, 0.9)
    )
    density_g_cm3: Annotated[Positive, Field(le=25)] = about(
        "Density", "The density of an asteroid whose mass is not known.", 4.573
    )
    water_fraction: Annotated[Positive, Field(le=1)] = about(
        "Water by volume", "The share of the mined volume that is water.", 0.2008
    )
    mining_depth_m: Positive = about(
        "Mining depth", "The depth of the outer shell that is mined.", 20.0
    )
    tank_m3: Positive = about("Tank", "The volume of one refill.", 1430.0)
    refill_weight: NonNegative = about(
        "Refill weight", "The third ranking adds this over the number of refills.", 50.0
    )
    launch_km_s: Annotated[NonNegative, Field(le=100)] = about(
        "Ascent", "The delta-v from the ground to the parking orbit.", 10.0
    )
    stages: Annotated[Count, Field(ge=1, le=10)] = about(
        "Stages", "How many equal stages the rocket has.", 3
    )
    exhaust_speed_km_s: Annotated[Positive, Field(le=1e3)] = about(
        "Exhaust speed", "The exhaust speed of every stage.", 4.5
    )
    stage_fraction: Annotated[NonNegative, Field(lt=1)] = about(
        "Structure fraction", "The share of each stage's mass that is structure.", 0.1
    )


class RefuelMission(BallisticMission, ManyTargets):
    study: Literal["refuel"] = "refuel"
    stop: Stopover = about("Stop", "The flight to the asteroid, and the stay there.")
    arrival: Destination = about("Arrival", "Where and when the onward flight ends.")
    assumptions: Assumptions = about(
        "Assumptions",
        "What is assumed of the asteroids, the mining and the rocket.",
        factory=Assumptions,
    )

    @model_validator(mode="after")
    def _has_cells(self) -> Self:
        latest_jd = window_jd(self.departure.date)[1]
        self._check_flights("stop.duration_days", self.stop.duration_days, latest_jd)
        latest_jd += self.stop.duration_days[1] + self.stop.stay_days[1]
        self._check_flights("arrival.duration_days", self.arrival.duration_days, latest_jd)
        return self

    def legs(self, asteroid: str) -> tuple[PorkchopMission, PorkchopMission]:
        """The missions that map the flights to an asteroid and onward from it.

        Parameters
        ----------
        asteroid : str
            The name of the stop.

        Returns
        -------
        outbound, onward : Mission
            Two `porkchop` missions.

        Examples
        --------
        >>> import workbench as wb
        >>> keys = {
        ...     "study": "refuel",
        ...     "departure": {"date": "2035-01-01"},
        ...     "stop": {"duration_days": [50, 300]},
        ...     "arrival": {"duration_days": [50, 300]},
        ... }
        >>> [leg.arrival.body for leg in wb.read_mission(keys).legs("Bennu")]
        ['Bennu', 'mars']
        """
        stop, keys = self.stop, self.to_mapping()
        ends = zip(self.departure.date, stop.duration_days, stop.stay_days, strict=True)
        leaving = [date + timedelta(days=flight + stay) for date, flight, stay in ends]
        kept = ("model", "sweep", "bodies", *spellings_in(keys))
        shared = {key: keys[key] for key in kept if key in keys}
        reaching = stop.model_dump(include={"duration_days", "date"}, exclude_none=True)
        outbound = {"departure": keys["departure"], "arrival": {"body": asteroid, **reaching}}
        onward = {
            "departure": {"body": asteroid, "date": leaving},
            "arrival": {"body": self.arrival.body, **keys["arrival"]},
        }
        leg = PorkchopMission.model_validate
        return leg(shared | outbound), leg(shared | onward)
