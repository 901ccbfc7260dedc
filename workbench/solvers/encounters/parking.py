"""The parking orbit that a mission leaves or enters, in the terms of an `Encounter`.

With the periapsis rp and the apoapsis ra, the circular speed there is sqrt(GM / rp), and the
orbit's own is that times sqrt(2 ra / (rp + ra)).
"""

import math
from typing import Any

from workbench.kernels.units import SPEED_KM_S
from workbench.mission.parts.places import Arrival, Departure
from workbench.sky.directory import name_key
from workbench.sky.planets import PLANETS


def parking_orbit(place: Departure | Arrival) -> dict[str, Any]:
    """Empty if there is none."""
    if (low_km := place.parking_altitude_km) is None:
        return {}
    planet, high_km = PLANETS[name_key(place.body)], getattr(place, "apoapsis_altitude_km", None)
    periapsis_km, apoapsis_km = planet.radius_km + low_km, planet.radius_km + (high_km or low_km)
    circular = math.sqrt(planet.gm_km3_s2 / periapsis_km) / SPEED_KM_S
    faster = math.sqrt(2 * apoapsis_km / (periapsis_km + apoapsis_km))
    return {"parking_speed": circular, "periapsis_excess": circular * (faster - 1)}
