"""A family of parking orbits, and landings from one."""

import workbench as wb
from benchmarks.harness import Figure, best_seconds

SYSTEM = {
    "secondary": "2009 OS5",
    "secondary_gm_km3_s2": 2.520204112512e-10,
    "distance_km": 171747349,
}
FAMILY = {"study": "periodic_orbit", "system": SYSTEM, "amplitude_km": [0.5, 2.5]}
LANDING = {
    "study": "landing",
    "system": SYSTEM,
    "amplitude_km": 2.5,
    "radius_km": 0.1746,
    "duration_periods": [0.15, 0.8],
}


def measure(quick: bool = False) -> list[Figure]:
    repeats = 1 if quick else 3
    family = best_seconds(lambda: wb.run(FAMILY | {"orbits": 100}), repeats)
    landings = best_seconds(lambda: wb.run(LANDING), repeats)
    return [
        Figure("A family of 100 distant retrograde orbits", family, "s", at_most=1),
        Figure("Eight landings", landings, "s", at_most=5),
    ]
