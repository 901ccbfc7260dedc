"""Random chemical missions to real asteroids, each drawn from a seed and its own number."""

from typing import Any

import numpy as np

from benchmarks.validation.random_missions import FIRST_DAY, targets

# Each kind's share of the draws, and the range of its longest flight in days.
KINDS = {
    "direct": (0.26, 300, 1300),
    "Earth assist": (0.18, 800, 1800),
    "Mars or Venus assist": (0.16, 700, 1600),
    "two assists": (0.14, 1200, 2400),
    "asteroid fly-by": (0.08, 600, 1400),
    "sample return": (0.12, 700, 1800),
    "assist and return": (0.06, 1500, 2600),
}


def random_route(seed: int, number: int) -> tuple[str, dict[str, Any]]:
    """Its kind, and the mission."""
    random = np.random.default_rng([seed, number, 1])
    kind = str(random.choice(list(KINDS), p=[share for share, *_ in KINDS.values()]))
    days, first = int(random.uniform(*KINDS[kind][1:])), FIRST_DAY + int(random.uniform(0, 4380))
    target, other = map(str, random.choice(targets(), 2, replace=False))
    departure: dict[str, Any] = {"date": [str(first), str(first + int(random.uniform(30, 1100)))]}
    if random.random() < 0.25:
        departure["parking_altitude_km"] = 300
    else:
        departure["vinf_max_km_s"] = round(random.uniform(1.5, 6), 1)
    departure["coast_days"] = 30 * (random.random() < 0.3)
    planets = {
        "Earth assist": ["earth"],
        "Mars or Venus assist": [random.choice(["mars", "venus"])],
        "two assists": random.choice(["earth", "earth", "mars", "venus"], 2),
        "assist and return": ["earth"],
    }
    vias: list[dict[str, Any]] = [
        {"body": str(planet), "min_altitude_km": 300} for planet in planets.get(kind, [])
    ]
    arrival: dict[str, Any] = {"body": target, "duration_days": [days // 3, days]}
    if kind == "asteroid fly-by":
        vias.append({"body": other})
    if kind.endswith("return"):
        stay_days = int(random.uniform(20, 200))
        vias.append({"body": target, "stay_days": [stay_days, stay_days + 400]})
        arrival |= {"body": "earth", "vinf_max_km_s": round(random.uniform(3, 7), 1)}
    elif random.random() < 0.1:
        arrival["vinf_max_km_s"] = round(random.uniform(0.5, 3), 1)
    if random.random() < 0.3:  # dates that may suit the target badly
        departure["date"], arrival["duration_days"] = str(first), days
    mission = {
        "spacecraft": {"propulsion": "chemical", "mass_kg": 1000, "isp_s": 320},
        "departure": departure,
        "via": vias,
        "arrival": arrival,
        "model": {"orbits": str(random.choice(["kepler", "nbody"]))},
    }
    return kind, mission
