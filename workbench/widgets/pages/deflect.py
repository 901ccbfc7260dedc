"""The page "Can we deflect it?": the `deflection` study."""

import numpy as np

from workbench.errors import InputError
from workbench.studies.deflection.target import NEAR_AU
from workbench.studies.running import run
from workbench.widgets.pages.topic import LAUNCH, SPACECRAFT, Keys, Mode, Topic

_TARGET = "Apophis"
_DATES = {
    "impact.approach": "2029-04-13",
    "departure.date": ["2026-01-01", "2026-10-28"],
    "arrival.date": ["2026-12-07", "2027-10-03"],
}
_SEARCHED = ["2029-01-01", "2080-01-01"]  # for the approach of a target from another page


def _closest_approach(target: str, otherwise: np.datetime64) -> np.datetime64:
    """The date of the target's closest Earth approach, or `otherwise` if it has none.

    In that case the study reports the problem beside the control.
    """
    asked = {"study": "approaches", "body": target, "date": _SEARCHED, "within_au": NEAR_AU}
    try:
        found = run(asked, progress=False)
    except InputError:
        return otherwise
    dates = found["date"].values.astype("datetime64[D]")
    return dates[found["distance_km"].values.argmin()] if dates.size else otherwise


def _aimed_at(target: str) -> Keys:
    """The example's dates move to the target's own approach, and its mass is estimated."""
    if target == _TARGET:
        return {}
    approach = np.datetime64("2029-04-13")
    shift = _closest_approach(target, approach) - approach
    dates = {
        key: (np.array(value, "datetime64[D]") + shift).astype(str).tolist()
        for key, value in _DATES.items()
    }
    return dates | {"impact.asteroid_mass_kg": None}


TOPIC = Topic(
    action="Find the best impact",
    example={
        "study": "deflection",
        "spacecraft": "impactor",
        "departure": {"date": _DATES["departure.date"], "vinf_max_km_s": 1.8},
        "arrival": {"body": _TARGET, "date": _DATES["arrival.date"]},
        "impact": {"approach": _DATES["impact.approach"], "asteroid_mass_kg": 2.1e10},
        "sweep": {"departure_step_days": 60, "arrival_step_days": 60},
    },
    modes={
        "the best impact": Mode("deflection"),
        "close approaches": Mode("approaches", defaults={"date": _SEARCHED}),
    },
    sections={
        "Asteroid": [
            "arrival.body",
            "body",
            "impact.approach",
            "impact.asteroid_mass_kg",
            "impact.asteroid_diameter_km",
            "impact.momentum_factor",
        ],
        "Dates": [
            "departure.date",
            "arrival.date",
            "sweep.departure_step_days",
            "sweep.arrival_step_days",
            "date",
            "within_au",
            "planets",
        ],
        "Spacecraft": [*SPACECRAFT, *LAUNCH],
        "Sweep": ["vary"],
        "What is uncertain": [
            "impact.asteroid_mass_range_kg",
            "impact.momentum_factor_range",
            "impact.later_years",
            "clones",
            "seed",
        ],
    },
    target_keys=["arrival.body", "body"],
    aimed_at=_aimed_at,
)
