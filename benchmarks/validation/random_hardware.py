"""Random missions with real thrusters, launchers and flight rules."""

from typing import Any

import numpy as np

from benchmarks.validation.random_missions import random_mission

ROUND_TRIP = "sample return"
_ROUND_TRIP_SHARE = 0.15  # of the missions with windows
# The greatest power in kW, and about the thrust there in N.
_THRUSTERS = {
    "NSTAR": (2.6, 0.093),
    "NEXT-C": (7.36, 0.23),
    "BPT-4000": (4.839, 0.28),
    "AEPS": (12.5, 0.61),
    "BIT-3": (0.075, 0.0011),
    "PPS-5000": (5.0, 0.285),
}
# What each lifts at a C3 of 0, in kg.
_LAUNCHERS = {"Falcon 9 RTLS": 1770, "Falcon 9 ASDS": 3310, "Vulcan VC2": 5920, "Vulcan VC4": 8550}
_IMPULSE_KM_S = (11, 30)  # of all the thrusters at full power, over the longest flight


def random_hardware_mission(seed: int, number: int) -> tuple[str, dict[str, Any]]:
    """The target and dates of a `random_mission`, for a real spacecraft."""
    kind, mission = random_mission(seed, number)
    random = np.random.default_rng([seed, number, 1])
    departure, arrival = mission["departure"], mission["arrival"]
    days = np.max(arrival["duration_days"])
    mission["spacecraft"] = craft = _spacecraft(random, days)
    able = [name for name, kg in _LAUNCHERS.items() if 0.3 * kg < craft["mass_kg"] < kg]
    if able and random.random() < 0.7:
        departure["launcher"] = str(random.choice(able))
        del departure["vinf_max_km_s"]
    elif departure["vinf_max_km_s"] and random.random() < 0.5:
        departure["declination_max_deg"] = round(random.uniform(10, 50))
    for place, share in ((departure, 0.7), (arrival, 0.3)):
        if random.random() < share:
            place["coast_days"] = round(random.uniform(5, 45))
    mission["via"] = [
        {"body": body, "coast_days": int(random.choice([0, 15]))} for body in mission["via"]
    ]
    if arrival["match"] == "intercept" and random.random() < 0.6:
        arrival["vinf_max_km_s"] = round(random.uniform(0.5, 4), 1)
    if kind != "Venus assist" and random.random() < 0.15:
        mission["model"]["min_sun_distance_au"] = round(random.uniform(0.7, 0.9), 2)
    if kind == "window" and random.random() < _ROUND_TRIP_SHARE:
        kind, change_kg = ROUND_TRIP, round(random.uniform(-0.1, 0.05) * craft["mass_kg"], 1)
        stop = {"body": arrival["body"], "stay_days": [60, 400], "mass_change_kg": change_kg}
        mission["via"] = [stop]
        mission["arrival"] = {
            "body": "earth",
            "duration_days": [int(days), int(days) + 900],
            "entry_speed_max_km_s": round(random.uniform(11.5, 13), 1),
            "coast_days": 30,
        }
    return kind, mission


def _spacecraft(random: np.random.Generator, days: float) -> dict[str, Any]:
    name, count = str(random.choice(list(_THRUSTERS))), int(random.choice([1, 1, 2, 2, 3, 4]))
    most_kw, thrust_n = count * np.array(_THRUSTERS[name])
    impulse_m_s = 1e3 * np.exp(random.uniform(*np.log(_IMPULSE_KM_S)))
    return {
        "mass_kg": float(f"{thrust_n * days * 86400 / impulse_m_s:.3g}"),
        "thruster": name,
        "thruster_count": count,
        "array_kw": float(f"{most_kw * random.uniform(1.15, 2.2):.3g}"),
        "platform_kw": float(f"{most_kw * random.uniform(0, 0.15):.3g}"),
        "power_margin": float(random.choice([0, 0.05, 0.1, 0.15])),
        "array_loss_per_year": float(random.choice([0, 0, 0.01, 0.03])),
        "power": str(random.choice(["inverse_square", "inverse_square", "sauer"])),
        "duty_cycle": round(random.uniform(0.85, 1), 2),
    }
