"""What the three-body studies share: verified orbits of a family, and a stay in one."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from workbench.errors import InputError, NoSolution
from workbench.kernels.jit import Array
from workbench.kernels.units import AU_KM, LIGHT_KM_S
from workbench.mission.parts.cr3bp import ParkingMission
from workbench.results.cr3bp import stay_variables
from workbench.results.dataset import Variables
from workbench.runtime.job import Job
from workbench.sky.time import jd_from_date, time_from_jd
from workbench.solvers.cr3bp import survival
from workbench.solvers.cr3bp.periodic_orbits import Family, FamilyEnds
from workbench.solvers.cr3bp.stability import PeriodicOrbit
from workbench.solvers.cr3bp.system import CR3BPSystem
from workbench.studies.common.cr3bp_system import RealSystem

SOLAR_CONSTANT_W_M2 = 1361.0
MAX_REVOLUTIONS = 20_000  # in all the stays of a mission
_CLOSURE = 1e-7  # the largest miss after a period, relative to the orbit's size


def typical_amplitude_km(cr3bp: CR3BPSystem, radii: float) -> float:
    """A default amplitude of so many radii of the secondary, up to half the bodies' distance.

    For a point mass, a hundredth of the CR3BP's unit of length stands in for the radius.
    """
    return min(radii * (cr3bp.secondary_radius_km or 0.01 * cr3bp.unit_km), cr3bp.distance_km / 2)


def require_room(cr3bp: CR3BPSystem, amplitudes_km: Array) -> None:
    """Refuse a distant retrograde orbit that starts inside the secondary or past the primary."""
    _require_outside(cr3bp, amplitudes_km.min(), amplitudes_km.min())
    if amplitudes_km.max() >= cr3bp.distance_km:
        raise InputError(
            f"amplitude_km: {amplitudes_km.max():,.6g} km is as far as {cr3bp.primary}; "
            f"give less than {cr3bp.distance_km:,.6g} km."
        )


def _require_outside(cr3bp: CR3BPSystem, amplitude_km: float, closest_km: float) -> None:
    if closest_km <= cr3bp.secondary_radius_km:
        raise InputError(
            f"amplitude_km: the orbit of {amplitude_km:,.6g} km passes inside {cr3bp.secondary}, "
            f"whose radius is {cr3bp.secondary_radius_km:,.4g} km; choose another amplitude, or "
            "set system.secondary_radius_km = 0 to take it as a point."
        )


def continued(
    cr3bp: CR3BPSystem, family: Callable[[], Family], amplitudes_km: Array, job: Job
) -> list[PeriodicOrbit]:
    """The family's verified orbits at these amplitudes, by continuation, in the order given."""
    rising, order = np.unique(amplitudes_km, return_inverse=True)
    orbits: list[PeriodicOrbit] = []
    try:
        for orbit in family().orbits((rising / cr3bp.unit_km).tolist()):
            orbits.append(verified(cr3bp, rising[len(orbits)], orbit))
            job.report("Orbits", len(orbits), len(rising))
    except FamilyEnds as end:
        reached = f"at {end.amplitude * cr3bp.unit_km:,.6g} km; stay below that"
        raise NoSolution(
            f"The corrector did not converge at an amplitude of {rising[len(orbits)]:,.6g} km. The "
            f"family was lost {reached if end.amplitude else 'at its start; try another one'}."
        ) from None
    return [orbits[index] for index in order]


def verified(cr3bp: CR3BPSystem, amplitude_km: float, found: Array) -> PeriodicOrbit:
    """The orbit propagated for a period. It must clear the secondary and return to its start."""
    orbit = PeriodicOrbit(cr3bp.model, found)
    _require_outside(cr3bp, amplitude_km, orbit.closest * cr3bp.unit_km)
    if not orbit.closure < _CLOSURE * orbit.farthest:
        raise NoSolution(
            f"The orbit of {amplitude_km:,.6g} km did not converge: after a period it misses its "
            f"start by {1e3 * orbit.closure * cr3bp.unit_km:.3g} m. Try another amplitude or "
            "method."
        )
    return orbit


def stays(
    mission: ParkingMission, real_system: RealSystem, orbits: Sequence[PeriodicOrbit], job: Job
) -> tuple[Variables, list[str]]:
    """The variables of each orbit's stay, and a warning if any ends in impact or escape."""
    if mission.stay is None:
        return {}, []
    cr3bp, stay, (eccentricity, anomaly) = (
        real_system.cr3bp,
        mission.stay,
        _eccentricity_and_anomaly(mission, real_system),
    )
    duration = stay.duration_days / cr3bp.unit_days
    if (revolutions := sum(duration / orbit.period for orbit in orbits)) > MAX_REVOLUTIONS:
        raise InputError(
            f"stay.duration_days: that is {revolutions:,.0f} revolutions and the limit is "
            f"{MAX_REVOLUTIONS:,}; shorten the stay, or take fewer or larger orbits."
        )
    model = cr3bp.model._replace(
        eccentricity=eccentricity,
        lightness=_lightness(mission, cr3bp),
        core=cr3bp.secondary_radius_km / cr3bp.unit_km,
    )
    flights = []
    for orbit in orbits:
        flights.append(survival.stay(model, orbit, anomaly, duration, job.check_stop))
        job.report("Stays", len(flights), len(orbits))
    return stay_variables(cr3bp, model, flights), _loss_warnings(cr3bp, flights)


def _eccentricity_and_anomaly(
    mission: ParkingMission, real_system: RealSystem
) -> tuple[float, float]:
    """The eccentricity and true anomaly. With no date, the stay starts at periapsis."""
    if mission.stay is None or mission.stay.date is None:
        return real_system.eccentricity, 0.0
    osculating, anomaly = real_system.anomaly_at(time_from_jd(jd_from_date(mission.stay.date)))
    given = mission.system.eccentricity
    return min(osculating, 0.99) if given is None else given, anomaly


def _lightness(mission: ParkingMission, cr3bp: CR3BPSystem) -> float:
    """The lightness number: the force of solar radiation pressure over that of solar gravity."""
    if not (stay := mission.stay) or not stay.area_m2:
        return 0.0
    if cr3bp.primary != "Sun":
        raise InputError("stay.area_m2: sunlight pressure needs the Sun as primary; remove it.")
    force_n = (1 + stay.reflectivity) * stay.area_m2 * SOLAR_CONSTANT_W_M2 / (1e3 * LIGHT_KM_S)
    return 1e-3 * force_n / (stay.mass_kg or math.inf) / (cr3bp.primary_gm_km3_s2 / AU_KM**2)


def _loss_warnings(cr3bp: CR3BPSystem, flights: list[survival.Stay]) -> list[str]:
    lost = [flight for flight in flights if flight.fate != "survives"]
    if not lost:
        return []
    first = min(lost, key=lambda flight: flight.times[-1])
    ending = f"ends in {first.fate} after {first.times[-1] * cr3bp.unit_days:,.3g} days"
    if len(flights) == 1:
        return [f"The orbit does not survive the stay: it {ending}."]
    return [f"{len(lost)} of {len(flights)} orbits do not survive the stay; the first {ending}."]
