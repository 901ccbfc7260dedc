"""Random searches over assists, each drawn from a seed and its own number."""

from functools import cache
from typing import Any

import numpy as np

import workbench as wb
from benchmarks.validation.random_missions import FIRST_DAY

_MASS_KG = 1000
_INNER = ("venus", "earth", "mars")


@cache
def _targets() -> list[str]:
    """Harder ones than for single routes, since assists pay only on those."""
    return wb.asteroids(delta_v_km_s=8.5, a_au=2.4)["name"].tolist()


def random_search(seed: int, number: int) -> dict[str, Any]:
    """Even numbers are chemical, and odd ones electric."""
    random = np.random.default_rng([seed, number, 2])
    days, first = int(random.uniform(600, 1900)), FIRST_DAY + int(random.uniform(0, 4380))
    objective = str(random.choice(["final_mass", "time", "momentum"], p=[0.8, 0.1, 0.1]))
    departure: dict[str, Any] = {
        "date": [str(first), str(first + int(random.uniform(20, 400)))],
        "vinf_max_km_s": round(random.uniform(1, 6), 1),
    }
    if random.random() < 0.25:
        stage = {"parking_altitude_km": 200, "isp_s": 320, "stage_fraction": 0.06}
        departure |= {"launcher": stage, "vinf_max_km_s": 8}
    elif random.random() < 0.12:
        departure |= {"body": str(random.choice(["L4", "L5"])), "vinf_max_km_s": 0}
    durations: Any = [days // 4, days]
    if objective != "time" and random.random() < 0.25:  # dates that may suit the target badly
        departure["date"], durations = str(first), days
    craft: dict[str, Any] = {"mass_kg": _MASS_KG, "propulsion": "chemical", "isp_s": 320}
    if number % 2:
        craft = {
            "mass_kg": _MASS_KG,
            "thrust_n": round(float(np.exp(random.uniform(*np.log([0.18, 0.7])))), 3),
            "isp_s": round(random.uniform(1500, 4000)),
            "power": str(random.choice(["constant", "inverse_square"])),
        }
    if "launcher" not in departure and random.random() < 0.4:
        share = random.uniform(0.2, 0.4) if number % 2 else random.uniform(0.5, 0.8)
        craft["propellant_kg"] = round(_MASS_KG * share)
    model: dict[str, Any] = {"orbits": "kepler"}
    if not number % 2 and random.random() < 0.2:
        model["max_burns_per_leg"] = 2
    passes = objective == "momentum" or random.random() < 0.1
    search: dict[str, Any] = {"assists": ["mercury", *_INNER, "jupiter"], "max_assists": 1}
    if random.random() < 0.45:
        search = {"assists": random.choice(_INNER, 2, replace=False).tolist(), "max_assists": 2}
    return {
        "objective": objective,
        "spacecraft": craft,
        "departure": departure,
        "arrival": {
            "body": str(random.choice(_targets())),
            "duration_days": durations,
            "match": "intercept" if passes else "rendezvous",
        },
        "model": model,
        "search": search | {"min_altitude_km": 300},
    }
