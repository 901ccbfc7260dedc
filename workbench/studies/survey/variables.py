"""The table of a `survey` as it fills, and its variables."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.errors import Status
from workbench.kernels.jit import Array
from workbench.kernels.units import AU_KM, SPEED_KM_S, TIME_DAYS
from workbench.mission.schemas.survey import SurveyMission
from workbench.results.dataset import Variables, described
from workbench.results.flight.propulsion import COSTS
from workbench.results.solutions import solution_variables
from workbench.sky.time import dates_from_jd, jd_from_time
from workbench.studies.survey.assists import assist_variables
from workbench.studies.survey.candidates import SCREENED_OUT, Attempt

Pair = tuple[int, int]  # the indices of an asteroid and an origin
# Any other status takes 2.
_STATUS_ORDER = {Status.SOLVED.value: 0, Status.OVER_BUDGET.value: 1, SCREENED_OUT: 3}


@dataclass
class SurveyTable:
    estimates: Array  # (asteroid, origin, field of `Estimate`)
    attempts: dict[Pair, Attempt]  # a pair without one has been screened out

    def within(self, share: float) -> list[Pair]:
        """The pairs estimated at up to this share of the available delta-v, the least first."""
        shares = self.estimates[..., 1]
        order = shares.argsort(axis=None, kind="stable")[: np.count_nonzero(shares <= share)]
        return [divmod(flat, shares.shape[1]) for flat in order.tolist()]

    def attempt(self, pair: Pair) -> Attempt:
        return self.attempts.get(pair, _UNTRIED)

    def ranked(self) -> list[Pair]:
        """Each asteroid with its best origin, the best first."""
        asteroids, origins, _ = self.estimates.shape
        shares = self.estimates[..., 1].tolist()

        def sort_key(pair: Pair) -> tuple[int, float, float]:
            tried = self.attempt(pair)
            return (
                _STATUS_ORDER.get(tried.status, 2),
                tried.objective_value,
                shares[pair[0]][pair[1]],
            )

        rows = ([(row, origin) for origin in range(origins)] for row in range(asteroids))
        return sorted((min(pairs, key=sort_key) for pairs in rows), key=sort_key)


_UNTRIED = Attempt(SCREENED_OUT)


def survey_variables(
    mission: SurveyMission, table: SurveyTable, pairs: list[Pair], planets: Sequence[str]
) -> Variables:
    """`planets` are those that give the route's assists."""
    attempts, mass_kg = [table.attempt(pair) for pair in pairs], mission.spacecraft.mass_kg
    rows, origins = np.transpose(pairs)
    starts = np.array(mission.departure.body, object)

    def column(field: str, kind: type = float) -> np.ndarray:
        return np.array([getattr(each, field) for each in attempts], kind)

    solved, left = column("status", object) == Status.SOLVED.value, column("departure")
    by_origin = [[_mass(table.attempt((row, n))) for n in range(len(starts))] for row, _ in pairs]
    estimates = table.estimates[rows, origins, 0]
    columns = {
        "status": (column("status", object), "1", "outcome"),
        "note": (column("note", object), "1", "why not"),
        "rank": (np.where(solved, solved.cumsum(), np.nan), "1", "place, from 1"),
        "departure_body": (starts[origins], "1", "best body to depart from"),
        "departure": (dates_from_jd(jd_from_time(left)), "TDB", "departure date"),
        "arrival": (dates_from_jd(jd_from_time(left + column("duration"))), "TDB", "arrival date"),
        "duration_days": (column("duration") * TIME_DAYS, "day", "duration"),
        "final_mass_kg": (np.array([*map(_mass, attempts)]) * mass_kg, "kg", "final mass"),
        "propellant_kg": (column("propellant") * mass_kg, "kg", "propellant"),
        **{name: (column(name), *about) for name, about in COSTS.items()},
        "arrival_vinf_km_s": (column("arrival_vinf") * SPEED_KM_S, "km/s", "speed on arrival"),
        "miss_km": (column("miss") * AU_KM, "km", "miss when flown again"),
        "estimate_km_s": (estimates * SPEED_KM_S, "km/s", "screening estimate of the delta-v"),
    }
    if mission.is_round_trip:
        columns["stay_days"] = column("stay") * TIME_DAYS, "day", "time spent in stays"
    return {name: described("asteroid", *parts) for name, parts in columns.items()} | {
        "origin": described("origin", starts, "1", "body departed from"),
        "origin_final_mass_kg": described(
            ("asteroid", "origin"),
            np.array(by_origin) * mass_kg,
            "kg",
            "final mass from each origin",
        ),
        **assist_variables(planets, [each.assists for each in attempts], mass_kg),
        **solution_variables("asteroid", (each.solution for each in attempts)),
    }


def _mass(attempt: Attempt) -> float:
    return attempt.final_mass if attempt.status == Status.SOLVED else np.nan
