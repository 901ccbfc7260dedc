"""Warnings about a powered flight that keeps every limit, but may not be what its user expects."""

from collections.abc import Iterator

import numpy as np

from workbench.kernels.propulsion.power import SAUER_RANGE_AU
from workbench.kernels.units import AU_KM, SPEED_KM_S
from workbench.mission.parts.powered import PoweredMission
from workbench.sky.body import DAY
from workbench.sky.directory import Sky, display_name
from workbench.sky.planets import Planet
from workbench.solvers.encounters.launcher import departure_of
from workbench.solvers.trajectory import Flight

_MOST_CHEMICAL_ISP_S = 1000.0  # which leaves room for a nuclear thermal engine


def flight_cautions(mission: PoweredMission, sky: Sky, flight: Flight) -> list[str]:
    return [
        *_light_launch(mission, sky, flight),
        *_electric_impulse(mission),
        *_beyond_sauer(mission, flight),
        *_hot_stays(mission, sky, flight),
        *_distant_assists(sky, flight),
    ]


def _light_launch(mission: PoweredMission, sky: Sky, flight: Flight) -> Iterator[str]:
    launch, unit_kg = flight.events[0], mission.spacecraft.mass_kg
    if mission.departure.launcher is None:
        return
    if (departure := departure_of(mission, sky)).is_lightened(launch.mass, launch.vinf):
        more = "time" if mission.spacecraft.is_chemical else "thrust, time"
        most = departure.mass_at(np.array([launch.vinf]))[0]
        yield (
            f"Only {launch.mass * unit_kg:,.5g} kg is launched, though spacecraft.mass_kg and the "
            f"launcher allow {most * unit_kg:,.5g} kg at this C3 of "
            f"{(launch.vinf * SPEED_KM_S) ** 2:.2f} km2/s2: no heavier flight was found that "
            f"does as well. To use the rest, allow more {more} or propellant."
        )


def _electric_impulse(mission: PoweredMission) -> Iterator[str]:
    craft = mission.spacecraft
    if craft.is_chemical and (craft.isp_s or 0) > _MOST_CHEMICAL_ISP_S:
        yield (
            f"spacecraft.isp_s is {craft.isp_s:,g} s, which only an electric engine gives, and "
            "none of those can give an impulse. Chemical engines have from 200 to 460 s."
        )


def _beyond_sauer(mission: PoweredMission, flight: Flight) -> Iterator[str]:
    if mission.spacecraft.power != "sauer":
        return
    radii_au = np.concatenate([np.linalg.norm(leg.states[:, :3], axis=1) for leg in flight.legs])
    nearest_au, farthest_au = SAUER_RANGE_AU
    if radii_au.min() < nearest_au or radii_au.max() > farthest_au:
        yield (
            f"The flight is from {radii_au.min():.2f} to {radii_au.max():.2f} au from the Sun, and "
            f'spacecraft.power = "sauer" is used only from {nearest_au:g} to {farthest_au:g} au. '
            "Beyond that, the cells keep the efficiency that they have at the nearer end."
        )


def _hot_stays(mission: PoweredMission, sky: Sky, flight: Flight) -> Iterator[str]:
    """The least distance from the Sun binds the legs; in a stay, the body chooses it."""
    if not (least_au := mission.model.min_sun_distance_au):
        return
    for via, before, after in zip(mission.via, flight.legs, flight.legs[1:], strict=False):
        if (span := after.times[0] - before.times[-1]) > 0:
            body = sky.body(via.body)
            times = np.linspace(before.times[-1], after.times[0], 2 + int(2 * span / DAY))
            if (nearest_au := np.linalg.norm(body.states(times)[:, :3], axis=1).min()) < least_au:
                yield (
                    f"In the stay, {display_name(body.name)} takes the spacecraft to "
                    f"{nearest_au:.3f} au from the Sun. model.min_sun_distance_au holds only on "
                    "the legs; to avoid this, choose other dates for the stay."
                )


def _distant_assists(sky: Sky, flight: Flight) -> Iterator[str]:
    """A slight or slow turn implies a far pass, though the flight goes through the centre."""
    for event in flight.events:
        if event.altitude > 0 and isinstance(planet := sky.body(event.body), Planet):
            distance_au = np.linalg.norm(planet.states(np.array([event.time]))[0, :3])
            sphere_km = distance_au * planet.gm**0.4 * AU_KM  # Laplace's sphere of influence
            if event.altitude * AU_KM + planet.radius_km > sphere_km:
                yield (
                    f"The assist at {planet.title} has its periapsis outside the sphere of "
                    f"influence ({sphere_km:,.0f} km). An instant turn does not describe such a "
                    "pass; compare the route without this assist."
                )
