"""Whether a push may break the asteroid up, by the rule of a tenth of its escape speed.

    escape speed = sqrt(2 G M / R)

Over a range of masses the density is kept, so the escape speed grows as the cube root of the mass.
"""

import math

import numpy as np
import xarray as xr

from workbench.kernels.units import SPEED_KM_S
from workbench.mission.schemas.deflection import DeflectionMission
from workbench.results.dataset import Variables, described
from workbench.sky.small_bodies.physical_properties import (
    G_KM3_KG_S2,
    density_g_cm3,
    escape_speed_km_s,
)
from workbench.solvers.trajectory import Flight
from workbench.studies.deflection.target import (
    DENSITIES,
    RUBBLE_G_CM3,
    Target,
    light_bulk,
    momentum_share,
    stated_ranges,
)

SAFE_RATIO = 0.1


def break_up_variables(
    mission: DeflectionMission, target: Target, flight: Flight, spread: Variables
) -> Variables:
    unit_kg = mission.spacecraft.mass_kg
    escape_km_s = escape_speed_km_s(G_KM3_KG_S2 * target.mass * unit_kg, target.radius_km)
    per_share = math.hypot(*target.impact(flight)[1]) * SPEED_KM_S / escape_km_s
    masses = spread["spread_mass_kg"].values[:, None] / unit_kg
    shares = momentum_share(spread["spread_momentum_factor"].values, flight.final_mass, masses)
    dims = spread["spread_deflection_km"].dims
    words = "asteroid's delta-v over its escape speed"
    safe = SAFE_RATIO / per_share / target.momentum_factor  # m / (M + m) at the limit
    gentle_kg = unit_kg * target.mass * safe / (1 - safe) if safe < 1 else math.inf
    return {
        "asteroid_radius_km": described((), target.radius_km, "km", "asteroid's radius"),
        "escape_speed_mm_s": described((), 1e6 * escape_km_s, "mm/s", "asteroid's escape speed"),
        "push_ratio": described((), target.share(flight.final_mass) * per_share, "1", words),
        "spread_push_ratio": described(
            tuple(map(str, dims)), shares * per_share * np.cbrt(target.mass / masses), "1", words
        ),
        "gentle_impact_mass_kg": described(
            (), gentle_kg, "kg", "most mass at impact for a tenth of the escape speed"
        ),
    }


def break_up_warnings(mission: DeflectionMission, target: Target, result: xr.Dataset) -> list[str]:
    mass_kg = float(result["asteroid_mass_kg"])
    density = density_g_cm3(G_KM3_KG_S2 * mass_kg, target.radius_km)
    unreal = (
        f"impact.asteroid_diameter_km and the mass of {mass_kg:.3g} kg give a density of "
        f"{density:,.3g} g/cm3, which no asteroid has, so the escape speed is wrong; check both."
    )
    return [unreal] * (not DENSITIES[0] < density < DENSITIES[1]) + _risk(mission, target, result)


def _risk(mission: DeflectionMission, target: Target, result: xr.Dataset) -> list[str]:
    ratio, name = float(result["push_ratio"]), result["event_body"].values[-1]
    if ratio > SAFE_RATIO:
        return [
            f"{name} may break up: the push of {float(result['asteroid_delta_v_mm_s']):,.4g} mm/s "
            f"is {ratio:,.0%} of its escape speed, the usual limit is {SAFE_RATIO:.0%}, and the "
            "deflection assumes that it stays whole. Within the limit, each of several impactors "
            f"could have {float(result['gentle_impact_mass_kg']):,.4g} kg at this speed."
        ]
    factors, masses = stated_ranges(mission, target)
    worst = ratio * factors[1] / target.momentum_factor * (target.mass / masses[0]) ** (4 / 3)
    if worst > SAFE_RATIO:
        return [
            f"{name} may break up within the ranges given: at the least mass and the greatest "
            f"momentum factor, the push is {worst:,.0%} of its escape speed, and the usual limit "
            f"is {SAFE_RATIO:.0%}."
        ]
    return _if_lighter(mission, target, result) if target.estimate else []


def _if_lighter(mission: DeflectionMission, target: Target, result: xr.Dataset) -> list[str]:
    """The estimate of a mass is generous, which understates the push."""
    orbit = target.body.orbit
    if (light := light_bulk(mission, target.body)) is None:
        return []
    push_mm_s = float(result["asteroid_delta_v_mm_s"] * result["asteroid_mass_kg"]) / light.mass_kg
    ratio = 1e-6 * push_mm_s / escape_speed_km_s(light.gm_km3_s2, light.radius_km)
    warning = (
        f"{orbit.name} may break up if it is lighter than estimated: at {2 * light.radius_km:.3g} "
        f"km and {RUBBLE_G_CM3:g} g/cm3 the push is {ratio:,.0%} of its escape speed, and the "
        f"usual limit is {SAFE_RATIO:.0%}. Give impact.asteroid_mass_kg if it is known."
    )
    return [warning] if ratio > SAFE_RATIO else []
