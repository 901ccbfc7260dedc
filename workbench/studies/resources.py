"""What an asteroid may hold, and what a smaller burn is worth in payload."""

import math
from typing import Any, NamedTuple

import numpy as np

from workbench.mission.refuel import Assumptions
from workbench.sky.orbit import Orbit, diameter_from_magnitude_km

_G_KM3_KG_S2 = 6.6743e-20


class Resources(NamedTuple):
    """NaN where nothing is known of the size."""

    radius_m: float
    mass_kg: float
    gm_km3_s2: float
    water_m3: float
    refills: float
    size_source: str  # measured, estimated or unknown
    mass_source: str


def resources(orbit: Orbit, assumed: Assumptions) -> Resources:
    """A sphere whose outer layer is mined."""
    radius_m = 500 * (orbit.diameter_km or _estimated_diameter_km(orbit, assumed))
    mass_kg = 1e3 * assumed.density_g_cm3 * _volume(radius_m)
    gm_km3_s2 = orbit.gm_km3_s2 or _G_KM3_KG_S2 * mass_kg
    mined_m3 = _volume(radius_m) - _volume(max(radius_m - assumed.mining_depth_m, 0.0))
    water_m3 = assumed.water_fraction * mined_m3
    guessed = "unknown" if math.isnan(radius_m) else "estimated"
    sources = ("measured" if given else guessed for given in (orbit.diameter_km, orbit.gm_km3_s2))
    refills = water_m3 / assumed.tank_m3
    return Resources(radius_m, gm_km3_s2 / _G_KM3_KG_S2, gm_km3_s2, water_m3, refills, *sources)


def _estimated_diameter_km(orbit: Orbit, assumed: Assumptions) -> float:
    if orbit.h_mag is None:
        return math.nan
    return float(np.mean(diameter_from_magnitude_km(orbit.h_mag, orbit.albedo or assumed.albedo)))


def _volume(radius: float) -> float:
    return 4 / 3 * math.pi * radius**3


def payload_fraction(burn_km_s: Any, assumed: Assumptions) -> Any:
    """Of a rocket of equal stages that climbs to the parking orbit and then makes this burn."""
    each_km_s, dry = (assumed.launch_km_s + burn_km_s) / assumed.stages, assumed.stage_fraction
    left = (np.exp(-each_km_s / assumed.exhaust_speed_km_s) - dry) / (1 - dry)
    return np.maximum(left, 0.0) ** assumed.stages
