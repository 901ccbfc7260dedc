"""What a flight does to the asteroid, as variables. Every distance is from a full propagation."""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from workbench.errors import NoSolution
from workbench.kernels.jit import Array
from workbench.kernels.units import AU_KM, SPEED_KM_S, YEAR_DAYS
from workbench.mission.schemas.deflection import DeflectionMission
from workbench.results.dataset import Variables, described
from workbench.sky.body import DAY
from workbench.sky.planets import EARTH, LAST_JD
from workbench.sky.small_bodies.b_plane import (
    HIT_RADIUS,
    EarthEncounter,
    after_impulse,
    earth_encounters,
)
from workbench.sky.time import dates_from_jd, jd_from_time, time_from_jd
from workbench.solvers.trajectory import Flight
from workbench.studies.deflection.break_up import break_up_variables
from workbench.studies.deflection.target import Target, light_bulk

LATER_WITHIN_AU = 0.1
_SPREAD_POINTS = 5
_MASS_UNCERTAINTY = 3.0  # by default the spread runs from the mass over this to the mass times this


def deflection_variables(mission: DeflectionMission, target: Target, flight: Flight) -> Variables:
    time, delta_v = target.impulse(flight)
    # Both start from the same rounded state and date, so only the impulse sets them apart.
    before, after = target.propagated(time, 0 * delta_v), target.propagated(time, delta_v)
    unit_kg = mission.spacecraft.mass_kg
    needed = _needed_mass(target, flight) if before.hits else 0.0
    launched = needed * flight.legs[0].states[0, 6] / flight.final_mass
    scalars = {
        "deflection_km": ((after.distance - before.distance) * AU_KM, "km", "deflection"),
        "predicted_deflection_km": (
            target.deflection(target.predicted(flight)) * AU_KM,
            "km",
            "deflection by the state transition matrix",
        ),
        "asteroid_mass_kg": (target.mass * unit_kg, "kg", "asteroid's mass"),
        "asteroid_mass_estimated": (bool(target.estimate), "1", "the mass is an estimate"),
        "asteroid_delta_v_mm_s": (
            math.hypot(*delta_v) * SPEED_KM_S * 1e6,
            "mm/s",
            "asteroid's delta-v",
        ),
        "needed_impact_mass_kg": (needed * unit_kg, "kg", "least mass at impact for a miss"),
        "needed_launch_mass_kg": (launched * unit_kg, "kg", "least mass at launch for a miss"),
    }
    spread = _spread(mission, target, flight, before)
    return {
        **{name: described((), *parts) for name, parts in scalars.items()},
        **_impact(target, flight),
        **_b_plane(before, after),
        **spread,
        **break_up_variables(mission, target, flight, spread),
        **_later(mission, target, time, delta_v, after),
    }


def local_angles_deg(states: Array, vectors: Array) -> tuple[Array, Array]:
    """The in-plane angle, outwards from the velocity, and the out-of-plane angle of vectors."""
    ahead = states[..., 3:6] / np.linalg.norm(states[..., 3:6], axis=-1, keepdims=True)
    pole = np.cross(states[..., :3], ahead)
    pole /= np.linalg.norm(pole, axis=-1, keepdims=True)
    along, out, up = (
        (vectors * axis).sum(axis=-1) for axis in (ahead, np.cross(ahead, pole), pole)
    )
    return np.degrees(np.arctan2(out, along)), np.degrees(np.arctan2(up, np.hypot(along, out)))


def _impact(target: Target, flight: Flight) -> Variables:
    time, relative = target.impact(flight)
    in_plane, out_of_plane = local_angles_deg(target.body.state(time), relative)
    states, thrust = (
        np.concatenate([getattr(leg, n) for leg in flight.legs]) for n in ("states", "thrust")
    )
    steering = np.where(thrust.any(axis=1), local_angles_deg(states, thrust), np.nan)
    columns: dict[str, tuple] = {
        "impact_speed_km_s": ((), math.hypot(*relative) * SPEED_KM_S, "km/s", "impact speed"),
        "impact_velocity_km_s": (
            "axis",
            relative * SPEED_KM_S,
            "km/s",
            "impactor's relative velocity",
        ),
        "impact_in_plane_deg": ((), in_plane, "deg", "push, outwards from the asteroid's motion"),
        "impact_out_of_plane_deg": ((), out_of_plane, "deg", "push, out of the asteroid's plane"),
        "thrust_in_plane_deg": ("sample", steering[0], "deg", "thrust, outwards from the motion"),
        "thrust_out_of_plane_deg": (
            "sample",
            steering[1],
            "deg",
            "thrust, out of the orbit's plane",
        ),
    }
    return {name: described(*parts) for name, parts in columns.items()}


def _b_plane(before: EarthEncounter, after: EarthEncounter) -> Variables:
    both = before, after
    xi_km, zeta_km = np.transpose([each.b_plane for each in both]) * AU_KM
    columns = {
        "orbit": (["before", "after"], "1", "asteroid's orbit, before or after the impact"),
        "approach_date": (_dates(both), "TDB", "date of the approach, or of the hit"),
        "approach_distance_km": ([each.distance * AU_KM for each in both], "km", "least distance"),
        "approach_vinf_km_s": ([each.vinf * SPEED_KM_S for each in both], "km/s", "v-infinity"),
        "hits_earth": ([each.hits for each in both], "1", "the asteroid hits the Earth"),
        "xi_km": (xi_km, "km", "b-plane xi"),
        "zeta_km": (zeta_km, "km", "b-plane zeta"),
    }
    radius_km = before.focused(HIT_RADIUS) * AU_KM
    return {
        **{name: described("orbit", *parts) for name, parts in columns.items()},
        "earth_radius_km": described((), EARTH.radius_km, "km", "Earth's radius"),
        "capture_radius_km": described((), radius_km, "km", "radius of a hit in the b-plane"),
    }


def _dates(found: list[EarthEncounter] | tuple[EarthEncounter, ...]) -> np.ndarray:
    return dates_from_jd([jd_from_time(each.time) for each in found])


def _needed_mass(target: Target, flight: Flight) -> float:
    """The least mass for a miss of the atmosphere, at the same date and velocity, or NaN."""
    time, relative = target.impact(flight)

    def clearance(share: float) -> float:
        return target.propagated(time, share * relative).distance - HIT_RADIUS

    nominal = target.encounter.b_plane
    shift = math.hypot(*(target.shifted(time, relative) - nominal))
    upper_bound = 2 * (math.hypot(*nominal) + target.encounter.focused(HIT_RADIUS)) / shift
    try:
        share = brentq(
            clearance, 0, min(upper_bound, target.momentum_factor / 2), rtol=1e-5, xtol=1e-20
        )
    except (ValueError, NoSolution):
        return math.nan
    return target.mass * share / (target.momentum_factor - share)


def _spread(
    mission: DeflectionMission, target: Target, flight: Flight, before: EarthEncounter
) -> Variables:
    """The deflection by the same flight, over ranges of asteroid mass and momentum factor."""
    impact, unit_kg = mission.impact, mission.spacecraft.mass_kg
    usual_kg = target.mass * unit_kg / _MASS_UNCERTAINTY, target.mass * unit_kg * _MASS_UNCERTAINTY
    if target.estimate and (light := light_bulk(mission, target.body)):
        usual_kg = min(usual_kg[0], light.mass_kg), usual_kg[1]
    least_kg, most_kg = impact.asteroid_mass_range_kg or usual_kg
    masses_kg = np.geomspace(least_kg, most_kg, _SPREAD_POINTS if least_kg < most_kg else 1)
    factors = np.unique(np.linspace(*impact.momentum_factor_range, _SPREAD_POINTS))

    def distance(mass_kg: float, factor: float) -> float:
        other = replace(target, mass=mass_kg / unit_kg, momentum_factor=factor)
        try:
            return other.propagated(*other.impulse(flight)).distance
        except NoSolution:
            return math.nan

    distances = np.array(
        [[distance(mass_kg, factor) for factor in factors] for mass_kg in masses_kg]
    )
    dims = "spread_mass_kg", "spread_momentum_factor"
    return {
        dims[0]: described(dims[0], masses_kg, "kg", "asteroid's mass"),
        dims[1]: described(dims[1], factors, "1", "momentum factor"),
        "spread_deflection_km": described(
            dims, (distances - before.distance) * AU_KM, "km", "deflection"
        ),
        "spread_hits_earth": described(
            dims, distances < HIT_RADIUS, "1", "the asteroid hits the Earth"
        ),
    }


def _later(
    mission: DeflectionMission, target: Target, time: float, delta_v: Array, after: EarthEncounter
) -> Variables:
    last = min(after.time + mission.impact.later_years * YEAR_DAYS * DAY, time_from_jd(LAST_JD))
    found = []
    if not after.hits and last > after.time + DAY:
        deflected = after_impulse(target.body, time, delta_v)
        found = earth_encounters(deflected, after.time + DAY, last, LATER_WITHIN_AU)
    columns = {
        "later_date": (_dates(found), "TDB", "date of a later approach"),
        "later_distance_km": ([each.distance * AU_KM for each in found], "km", "its distance"),
        "later_vinf_km_s": ([each.vinf * SPEED_KM_S for each in found], "km/s", "its v-infinity"),
    }
    return {name: described("later", *parts) for name, parts in columns.items()}
