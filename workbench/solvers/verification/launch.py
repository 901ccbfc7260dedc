"""Whether a powered flight starts with a velocity and a mass that its mission allows."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

from workbench.kernels.units import G0_M_S2
from workbench.mission.parts.powered import PoweredMission
from workbench.solvers.verification import tolerances
from workbench.solvers.verification.checks import TANK, Check, excess
from workbench.solvers.verification.encounters import FlownEncounter


def launch_checks(
    mission: PoweredMission, start: FlownEncounter, burnt_kg: float
) -> Iterator[Check]:
    place, craft, (side,) = mission.departure, mission.spacecraft, start.sides
    most_kg, most_m_s = tolerances.SHARE * craft.mass_kg, start.allowed_m_s
    may_add = craft.is_chemical and not place.launcher and place.parking_altitude_km is None
    if place.vinf_limit_km_s < math.inf and not may_add:
        over_m_s = 1e3 * excess(side.speed_km_s, place.vinf_max_km_s)
        yield Check("departure.vinf_max_km_s", over_m_s, most_m_s, "m/s", "is exceeded")
    if (most_deg := place.declination_limit_deg) is not None:
        # The slower the departure, the less its direction is defined.
        doubt_deg = math.degrees(math.atan2(1e-3 * most_m_s, side.speed_km_s))
        over_deg = excess(abs(math.degrees(side.declination_rad)), most_deg)
        over_deg = 0.0 if side.speed_km_s <= 1e-3 * most_m_s else over_deg
        yield Check("departure.declination_max_deg", over_deg, doubt_deg, "deg", "is exceeded")
    if place.launcher is None:
        off_kg = abs(side.mass_kg - craft.mass_kg)
        yield Check("spacecraft.mass_kg", off_kg, most_kg, "kg", "the first mass differs from it")
    else:
        c3_km2_s2 = excess(side.speed_km_s, 1e-3 * most_m_s) ** 2
        over_kg = excess(side.mass_kg, _launched_kg(mission, start.stop.body, c3_km2_s2))
        fault = "the first mass is over what it lifts to this v-infinity"
        yield Check("departure.launcher", over_kg, most_kg, "kg", fault)
    if craft.propellant_kg is not None:
        over_kg = excess(burnt_kg, craft.propellant_kg)
        yield Check(TANK, over_kg, most_kg, "kg", "is exceeded")


def _launched_kg(mission: PoweredMission, origin: Any, c3_km2_s2: float) -> float:
    launcher: Any = mission.departure.launcher
    if launcher.c3_km2_s2:
        if c3_km2_s2 > launcher.c3_km2_s2[-1]:
            return 0.0
        table_kg = float(_table(launcher.c3_km2_s2, launcher.mass_kg)(c3_km2_s2))
        return min(table_kg, mission.spacecraft.mass_kg)
    planet = getattr(origin, "origin", origin)  # of a release point
    radius_km = planet.radius_km + launcher.parking_altitude_km
    burn_km_s = escape_burn_km_s(c3_km2_s2, planet.gm_km3_s2 / radius_km)
    burnt = 1 - math.exp(-1e3 * burn_km_s / (G0_M_S2 * launcher.isp_s))
    return mission.spacecraft.mass_kg * (1 - burnt * (1 + launcher.stage_fraction))


def escape_burn_km_s(c3_km2_s2: float, circular_km2_s2: float) -> float:
    """The escape burn from a circular orbit, given the square of that orbit's speed."""
    return math.sqrt(c3_km2_s2 + 2 * circular_km2_s2) - math.sqrt(circular_km2_s2)


@lru_cache(maxsize=8)
def _table(c3_km2_s2: tuple[float, ...], mass_kg: tuple[float, ...]) -> Callable[[float], Any]:
    """The monotone cubic through a launcher's table, which is level below its first row."""
    from scipy.interpolate import PchipInterpolator

    if c3_km2_s2[0] > 0:
        return PchipInterpolator((0.0, *c3_km2_s2), (mass_kg[0], *mass_kg))
    return PchipInterpolator(c3_km2_s2, mass_kg)
