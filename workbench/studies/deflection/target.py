"""Kinetic impact: the asteroid, its approach to the Earth, and the deflection in the b-plane.

An impactor of mass m changes the velocity of an asteroid of mass M, with the momentum factor beta:

    delta-v = beta m (v_craft - v_asteroid) / (M + m),    B = B0 + (dB/dv)(t) delta-v

B is the b-plane vector of the approach. Its sensitivity dB/dv to an impulse at the time t comes
from the n-body state transition matrix. The deflection is the change in the least distance.

Conway (2001), "Near-optimal deflection of Earth-approaching asteroids", Journal of Guidance,
Control, and Dynamics 24, 1035-1037.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from workbench.errors import InputError, NoSolution
from workbench.kernels.jit import Array
from workbench.kernels.numerics.track import Track
from workbench.kernels.units import YEAR_DAYS
from workbench.mission.parts.powered import Span
from workbench.mission.schemas.deflection import DeflectionMission
from workbench.sky.body import DAY
from workbench.sky.catalogue.properties import TYPICAL_ALBEDO
from workbench.sky.directory import Sky
from workbench.sky.planets import FIRST_JD, LAST_JD
from workbench.sky.small_bodies.b_plane import (
    EarthEncounter,
    after_impulse,
    earth_encounters,
    sensitivity,
)
from workbench.sky.small_bodies.motion import NBody
from workbench.sky.small_bodies.physical_properties import (
    G_KM3_KG_S2,
    Bulk,
    bulk_of,
    density_g_cm3,
    gm_per_diameter_cubed_at,
    radius_from_gm_km,
)
from workbench.sky.time import day_text, jd_from_date, jd_from_time, time_from_jd
from workbench.solvers.problem import Route
from workbench.solvers.trajectory import Flight

NEAR_DAYS, NEAR_AU = 15, 0.2  # how near the date and the Earth an approach must be
_FASTEST_IMPACT = 1.0  # 30 km/s
RUBBLE_G_CM3 = 2.0  # a stony rubble pile
DENSITIES = 0.3, 9.0  # g/cm3, from a comet's to beyond iron's
_MARGIN = 10 * DAY  # of the sensitivity, before the first impact date


def momentum_share(factor: Any, impactor_mass: Any, asteroid_mass: Any) -> Any:
    """The asteroid's delta-v over the impactor's relative velocity."""
    return factor * impactor_mass / (asteroid_mass + impactor_mass)


@dataclass(frozen=True)
class Target:
    """Masses are in units of the spacecraft's stated mass."""

    body: NBody
    mass: float
    momentum_factor: float
    estimate: str  # a warning if the mass is estimated, or else empty
    encounter: EarthEncounter
    sensitivity: Track
    radius_km: float

    def share(self, impactor_mass: float) -> float:
        return momentum_share(self.momentum_factor, impactor_mass, self.mass)

    def predicted(self, flight: Flight) -> Array:
        """The b-plane vector after a flight's impact, by the state transition matrix."""
        return self.shifted(*self.impulse(flight))

    def shifted(self, time: float, delta_v: Array) -> Array:
        return self.encounter.b_plane + self.sensitivity(time).reshape(2, 3) @ delta_v

    def deflection(self, b_plane: Array) -> float:
        return float(self.encounter.distance_of(b_plane)) - self.encounter.distance

    def impulse(self, flight: Flight) -> tuple[float, Array]:
        """When the asteroid is hit, and the change in its velocity."""
        time, relative = self.impact(flight)
        return time, self.share(flight.final_mass) * relative

    def impact(self, flight: Flight) -> tuple[float, Array]:
        """When, and with what relative velocity."""
        time = float(flight.legs[-1].times[-1])
        return time, flight.legs[-1].states[-1, 3:6] - self.body.state(time)[3:]

    def propagated(self, time: float, delta_v: Array) -> EarthEncounter:
        """The approach after an impulse, by full n-body propagation."""
        body, expected = after_impulse(self.body, time, delta_v), self.encounter.time
        for half_window in (3 * DAY, 200 * DAY):
            span = (
                max(time, expected - half_window),
                min(expected + half_window, time_from_jd(LAST_JD)),
            )
            if found := earth_encounters(body, *span, math.inf):
                return min(found, key=lambda encounter: abs(encounter.time - expected))
        raise NoSolution(
            f"The impact changes the orbit of {self.body.name} so much that the approach is gone; "
            "check impact.asteroid_mass_kg."
        )

    def aims(self, route: Route) -> list[Array]:
        """The directions in the b-plane worth pushing in.

        One is away from the Earth. The far side is another, if an impactor might reach it.
        """
        nominal, (early, late) = self.encounter.b_plane, route.stops[-1].window
        matrices = self.sensitivity(np.linspace(early, late, 200)).reshape(-1, 2, 3)
        axes = np.linalg.svd(np.hstack(list(matrices)), full_matrices=False).U
        principal_axis = axes[:, 0] * math.copysign(1, axes[:, 0] @ nominal)
        largest_shift = (
            np.linalg.norm(matrices, 2, axis=(1, 2)).max() * self.share(1) * _FASTEST_IMPACT
        )
        if largest_shift < nominal @ principal_axis:
            return [nominal]
        return [
            nominal + largest_shift / 3 * principal_axis,
            nominal - (2 * nominal @ principal_axis + largest_shift / 3) * principal_axis,
        ]

    def aimed(self, route: Route, aim: Array) -> Route:
        """The route whose payoff is the motion in the b-plane along a direction."""
        knots, coefficients = self.sensitivity
        along = Track(knots, aim @ coefficients.reshape(len(coefficients), -1, 2, 3))
        size = np.linalg.norm(along(np.linspace(*route.stops[-1].window, 200)), axis=1).max()
        return replace(route, payoff=Track(knots, along.coefficients / size))


def target_of(mission: DeflectionMission, sky: Sky) -> Target:
    # Whatever a table and our forces differ by would count as deflection. A row from just before
    # the approach keeps the approach as the table has it.
    approach_jd = jd_from_date(mission.impact.approach)
    sky.release(mission.arrival.body, approach_jd - 2 * NEAR_DAYS, "arrival.body")
    body = sky.body(mission.arrival.body, "arrival.body")
    if not isinstance(body, NBody):
        raise InputError(f"arrival.body: {body.name} cannot be deflected; name an asteroid.")
    mass_kg, estimate = _mass_kg(mission, body)
    encounter = _approach(body, time_from_jd(approach_jd))
    first = time_from_jd(mission.schedule().dates_jd[-1][0])
    if first > encounter.time - DAY:
        problem = mission.too_late(jd_from_time(encounter.time))
        raise InputError(f"{problem.key}: {problem}.")
    gradients = sensitivity(body, encounter, first - _MARGIN)
    mass = mass_kg / mission.spacecraft.mass_kg
    factor, radius_km = mission.impact.momentum_factor, _radius_km(mission, body, mass_kg)
    return Target(body, mass, factor, estimate, encounter, gradients, radius_km)


def stated_ranges(mission: DeflectionMission, target: Target) -> tuple[Span, Span]:
    """Of the momentum factor and the mass. One that the mission does not give has no width."""
    impact, unit_kg = mission.impact, mission.spacecraft.mass_kg
    is_given = "momentum_factor_range" in impact.model_fields_set  # its default is for the spread
    factors = impact.momentum_factor_range if is_given else (target.momentum_factor,) * 2
    if not (ends_kg := impact.asteroid_mass_range_kg):
        return factors, (target.mass, target.mass)
    return factors, (ends_kg[0] / unit_kg, ends_kg[1] / unit_kg)


def _mass_kg(mission: DeflectionMission, body: NBody) -> tuple[float, str]:
    if mission.impact.asteroid_mass_kg:
        return mission.impact.asteroid_mass_kg, ""
    if bulk := bulk_of(body.orbit, (mission.impact.asteroid_diameter_km or 0) / 2):
        light = light_bulk(mission, body)
        if not bulk.estimate or light is None:
            return bulk.mass_kg, ""
        return bulk.mass_kg, (
            f"{bulk.estimate} That is on the heavy side: at {2 * light.radius_km:,.3g} km and "
            f"{RUBBLE_G_CM3:g} g/cm3 it is {bulk.mass_kg / light.mass_kg:.2g} times lighter, and "
            "gets a push as many times larger. Give impact.asteroid_mass_kg to choose."
        )
    raise InputError(
        f"impact.asteroid_mass_kg: nothing is known of the size of {body.name}; give its mass."
    )


def light_bulk(mission: DeflectionMission, body: NBody) -> Bulk | None:
    """The other end of what an unknown mass may be: a rubble pile of the catalogue's size."""
    radius_km = (mission.impact.asteroid_diameter_km or 0) / 2
    return bulk_of(body.orbit, radius_km, (TYPICAL_ALBEDO,), gm_per_diameter_cubed_at(RUBBLE_G_CM3))


def _radius_km(mission: DeflectionMission, body: NBody, mass_kg: float) -> float:
    """A measured size counts only if it fits the mass, which may be a moonlet's or a what-if."""
    if given_km := mission.impact.asteroid_diameter_km:
        return given_km / 2
    gm, measured_km = G_KM3_KG_S2 * mass_kg, (body.orbit.diameter_km or 0) / 2
    fits = measured_km and DENSITIES[0] < density_g_cm3(gm, measured_km) < DENSITIES[1]
    return measured_km if fits else radius_from_gm_km(gm)


def _approach(body: NBody, time: float) -> EarthEncounter:
    def around(days: float) -> list[EarthEncounter]:
        first = max(time - days * DAY, time_from_jd(FIRST_JD))
        return earth_encounters(body, first, min(time + days * DAY, time_from_jd(LAST_JD)), NEAR_AU)

    if found := around(NEAR_DAYS):
        return min(found, key=lambda encounter: abs(encounter.time - time))
    others = sorted(around(15 * YEAR_DAYS), key=lambda encounter: abs(encounter.time - time))[:3]
    dates = [f"{day_text(jd_from_time(other.time))} ({other.distance:.2g} au)" for other in others]
    remedy = f"try {' or '.join(dates)}" if dates else "it makes none within 15 years of it either"
    raise InputError(
        f"impact.approach: {body.name} makes no approach within {NEAR_AU} au of the Earth within "
        f"{NEAR_DAYS} days of {day_text(jd_from_time(time))}; {remedy}."
    )
