"""Random low-thrust missions to real asteroids, each drawn from a seed and its own number."""

from functools import cache
from typing import Any

import numpy as np

import workbench as wb

KINDS = ("fixed dates", "window", "Earth assist", "Venus assist", "Mars assist")
_SHARES = (0.72, 0.19, 0.03, 0.03, 0.03)
_POWER_LAWS = ("constant", "inverse_square", "inverse_square_capped")
FIRST_DAY = np.datetime64("2027-01-01")
_MASS_KG = 1000
_LEAST_IMPULSE_KM_S = 14  # of the engine at 1 au over the longest flight: most can then be flown


@cache
def targets() -> list[str]:
    return wb.asteroids(delta_v_km_s=6.5, a_au=1.8)["name"].tolist()


def least_mm_s2(days: float) -> float:
    return max(_LEAST_IMPULSE_KM_S * 1e6 / (days * 86400), 0.12)


def random_mission(seed: int, number: int) -> tuple[str, dict[str, Any]]:
    """Its kind, and the mission."""
    random = np.random.default_rng([seed, number])
    kind = str(random.choice(KINDS, p=_SHARES))
    days = int(
        random.uniform(*{"fixed dates": (300, 1900), "window": (400, 1300)}.get(kind, (700, 1500)))
    )
    most_mm_s2 = 100.0 if random.random() < 0.06 else 1.0
    thrust_n = np.exp(random.uniform(*np.log([least_mm_s2(days), most_mm_s2]))) * _MASS_KG / 1e3
    first = FIRST_DAY + int(random.uniform(0, 12 * 365))
    is_window = kind == "window" or (kind != "fixed dates" and random.random() < 0.6)
    width_days = 4 * int(random.uniform(30, 365))
    launches = random.random() < (0.3 if kind == "fixed dates" else 0.6)
    mission = {
        "spacecraft": {
            "mass_kg": _MASS_KG,
            "thrust_n": float(f"{thrust_n:.3g}"),
            "isp_s": round(random.uniform(1500, 4000)),
            "power": str(random.choice(_POWER_LAWS)),
        },
        "departure": {
            "date": [str(first), str(first + width_days)] if is_window else str(first),
            "vinf_max_km_s": round(random.uniform(0.5, 3.5), 1) * launches,
        },
        "via": [kind.split()[0].lower()] if kind.endswith("assist") else [],
        "arrival": {
            "body": str(random.choice(targets())),
            "duration_days": [days // 3, days] if is_window else days,
            "match": "intercept" if random.random() < 0.08 else "rendezvous",
        },
        "model": {"orbits": str(random.choice(["kepler", "nbody"]))},
    }
    return kind, mission
