"""Launcher performance: the mass that departs, as a function of the v-infinity.

A stage with the exhaust speed c burns from a circular orbit of speed vc, and is dropped. With m0
the mass in that orbit, and e the stage's dry mass over its propellant, the rocket equation gives

    delta-v = sqrt(vinf^2 + 2 vc^2) - vc,    m / m0 = (1 + e) exp(-delta-v / c) - e

A provider's table of mass against C3 is interpolated by a monotone cubic (PCHIP) instead.

Curtis (2005), Orbital Mechanics for Engineering Students, Elsevier.
"""

import math
from dataclasses import replace

import numpy as np

from workbench.errors import InputError
from workbench.kernels.numerics.track import Track, hermite
from workbench.kernels.twobody.escape import escape_burn
from workbench.kernels.units import G0_M_S2, SPEED_KM_S, TIME_DAYS
from workbench.mission.hardware.launchers import Launcher
from workbench.mission.parts.places import dropped_kg
from workbench.mission.parts.powered import PoweredMission
from workbench.sky.directory import Sky
from workbench.sky.planets import Planet
from workbench.solvers.encounters.kinds import Departure
from workbench.solvers.encounters.parking import parking_orbit

_KNOTS, _MOST_VINF_KM_S = 400, 30.0
_LEAST_FRACTION = 0.01  # a launch that leaves less of the mass is of no use


def departure_of(mission: PoweredMission, sky: Sky) -> Departure:
    """With a launcher and no stated limit on the v-infinity, the launcher's reach is the limit."""
    place, mass_kg = mission.departure, mission.spacecraft.mass_kg
    departure = Departure(
        vinf_max=min(place.vinf_limit_km_s, _MOST_VINF_KM_S) / SPEED_KM_S,
        **parking_orbit(place),
        coast=place.coast_days / TIME_DAYS,
        declination_max=math.radians(place.declination_limit_deg or 90.0),
    )
    if place.launcher is None:
        return departure
    if place.launcher.c3_km2_s2:
        curve = _from_table(place.launcher, mass_kg)
    else:
        curve = _from_stage(place.launcher, sky.body(place.body, "departure.body"))
    heaviest, dropped = min(float(curve(0.0)[0]), 1.0), dropped_kg(mission.via) / mass_kg
    if dropped >= heaviest:
        raise InputError(
            f"departure.launcher: it sends off at most {heaviest * mass_kg:.6g} kg, but the stops "
            f"drop {dropped * mass_kg:g} kg; drop less in mass_change_kg."
        )
    # The fastest flight would be that of the lightest spacecraft, however little of it were left.
    may_lighten = place.launcher.c3_km2_s2 and getattr(mission, "objective", None) != "time"
    return replace(
        departure,
        vinf_max=min(departure.vinf_max, float(curve.knots[-1])),
        launch_mass=curve,
        least_mass=dropped + _LEAST_FRACTION * (heaviest - dropped) if may_lighten else None,
    )


def _from_stage(stage: Launcher, planet: object) -> Track:
    if not isinstance(planet, Planet):
        raise InputError("departure.launcher: a parking orbit needs a planet; depart from one.")
    circular = math.sqrt(planet.gm_km3_s2 / (planet.radius_km + (stage.parking_altitude_km or 0)))
    exhaust, dry = (stage.isp_s or 0) * G0_M_S2 / 1e3, stage.stage_fraction or 0
    most_burn = -exhaust * math.log((_LEAST_FRACTION + dry) / (1 + dry))
    most_c3 = (most_burn + circular) ** 2 - 2 * circular**2
    if most_c3 <= 0:
        raise InputError(
            "departure.launcher: this stage cannot escape; raise isp_s or lower stage_fraction."
        )
    vinf = np.linspace(0, min(math.sqrt(most_c3), _MOST_VINF_KM_S), _KNOTS)
    burn = escape_burn(vinf**2, circular)
    left = (1 + dry) * np.exp(-burn / exhaust)
    slope = -left * vinf / ((burn + circular) * exhaust)
    return hermite(vinf / SPEED_KM_S, (left - dry)[:, None], slope[:, None] * SPEED_KM_S)


def _from_table(table: Launcher, mass_kg: float) -> Track:
    rows = np.array(table.c3_km2_s2)
    c3 = np.union1d(np.linspace(0, math.sqrt(rows[-1]), _KNOTS)[:-1] ** 2, rows[rows > 0])
    vinf, first = np.unique(np.sqrt(c3), return_index=True)
    lifted_kg, slope = table.most_kg_at(c3[first])
    share, rate = lifted_kg / mass_kg, 2 * vinf * slope / mass_kg
    return hermite(vinf / SPEED_KM_S, share[:, None], rate[:, None] * SPEED_KM_S)
