"""What the three-body studies share: verified orbits of a family, and a stay in one."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from workbench.errors import InputError, NoSolution
from workbench.kernels.compiled import Array
from workbench.kernels.units import AU_KM, LIGHT_KM_S
from workbench.mission.parking import ParkingMission
from workbench.results.dataset import Variables
from workbench.results.parking import stay_variables
from workbench.sky.time import jd_from_date, time_from_jd
from workbench.solvers import survival
from workbench.solvers.neighbourhood import PeriodicOrbit
from workbench.solvers.pair import Pair
from workbench.solvers.periodic import Family, FamilyEnds
from workbench.studies.job import Job
from workbench.studies.pairing import Setting

SOLAR_CONSTANT_W_M2 = 1361.0
MAX_REVOLUTIONS = 20_000  # in all the stays of a mission
_CLOSURE = 1e-7  # allowed, relative to the orbit's size


def typical_amplitude_km(pair: Pair, radii: float) -> float:
    """Some radii of the secondary, or a like share of its sphere of influence if it is a point."""
    return min(radii * (pair.secondary_radius_km or 0.01 * pair.unit_km), pair.distance_km / 2)


def require_room(pair: Pair, amplitudes_km: Array) -> None:
    """Refuse a distant retrograde orbit that starts inside the secondary or past the primary."""
    _require_outside(pair, amplitudes_km.min(), amplitudes_km.min())
    if amplitudes_km.max() >= pair.distance_km:
        raise InputError(
            f"amplitude_km: {amplitudes_km.max():,.6g} km is as far as {pair.primary}; "
            f"give less than {pair.distance_km:,.6g} km."
        )


def _require_outside(pair: Pair, amplitude_km: float, closest_km: float) -> None:
    if closest_km <= pair.secondary_radius_km:
        raise InputError(
            f"amplitude_km: the orbit of {amplitude_km:,.6g} km passes inside {pair.secondary}, "
            f"whose radius is {pair.secondary_radius_km:,.4g} km; choose another amplitude, or set "
            "system.secondary_radius_km = 0 to take it as a point."
        )


def continued(
    pair: Pair, family: Callable[[], Family], amplitudes_km: Array, job: Job
) -> list[PeriodicOrbit]:
    """The family's orbits, in the order given."""
    rising, order = np.unique(amplitudes_km, return_inverse=True)
    orbits: list[PeriodicOrbit] = []
    try:
        for orbit in family().orbits((rising / pair.unit_km).tolist()):
            orbits.append(verified(pair, rising[len(orbits)], orbit))
            job.report("Orbits", len(orbits), len(rising))
    except FamilyEnds as end:
        reached = f"at {end.amplitude * pair.unit_km:,.6g} km; stay below that"
        raise NoSolution(
            f"The corrector did not converge at an amplitude of {rising[len(orbits)]:,.6g} km. The "
            f"family was lost {reached if end.amplitude else 'at its start; try another one'}."
        ) from None
    return [orbits[index] for index in order]


def verified(pair: Pair, amplitude_km: float, found: Array) -> PeriodicOrbit:
    orbit = PeriodicOrbit(pair.model, found)
    _require_outside(pair, amplitude_km, orbit.closest * pair.unit_km)
    if not orbit.closure < _CLOSURE * orbit.farthest:
        raise NoSolution(
            f"The orbit of {amplitude_km:,.6g} km did not converge: after a period it misses its "
            f"start by {1e3 * orbit.closure * pair.unit_km:.3g} m. Try another amplitude or method."
        )
    return orbit


def stays(
    mission: ParkingMission, setting: Setting, orbits: Sequence[PeriodicOrbit], job: Job
) -> tuple[Variables, list[str]]:
    """The fate of each orbit over the mission's stay, and a warning if any is lost."""
    if mission.stay is None:
        return {}, []
    pair, stay, (eccentricity, anomaly) = setting.pair, mission.stay, _start(mission, setting)
    duration = stay.duration_days / pair.unit_days
    if (revolutions := sum(duration / orbit.period for orbit in orbits)) > MAX_REVOLUTIONS:
        raise InputError(
            f"stay.duration_days: that is {revolutions:,.0f} revolutions and the limit is "
            f"{MAX_REVOLUTIONS:,}; shorten the stay, or take fewer or larger orbits."
        )
    model = pair.model._replace(
        eccentricity=eccentricity,
        lightness=_lightness(mission, pair),
        core=pair.secondary_radius_km / pair.unit_km,
    )
    flights = []
    for orbit in orbits:
        flights.append(survival.stay(model, orbit, anomaly, duration, job.check_stop))
        job.report("Stays", len(flights), len(orbits))
    return stay_variables(pair, model, flights), _losses(pair, flights)


def _start(mission: ParkingMission, setting: Setting) -> tuple[float, float]:
    """The eccentricity and true anomaly. With no date, the stay starts at periapsis."""
    if mission.stay is None or mission.stay.date is None:
        return setting.eccentricity, 0.0
    osculating, anomaly = setting.anomaly_at(time_from_jd(jd_from_date(mission.stay.date)))
    given = mission.system.eccentricity
    return min(osculating, 0.99) if given is None else given, anomaly


def _lightness(mission: ParkingMission, pair: Pair) -> float:
    if not (stay := mission.stay) or not stay.area_m2:
        return 0.0
    if pair.primary != "Sun":
        raise InputError("stay.area_m2: sunlight pressure needs the Sun as primary; remove it.")
    force_n = (1 + stay.reflectivity) * stay.area_m2 * SOLAR_CONSTANT_W_M2 / (1e3 * LIGHT_KM_S)
    return 1e-3 * force_n / (stay.mass_kg or math.inf) / (pair.primary_gm_km3_s2 / AU_KM**2)


def _losses(pair: Pair, flights: list[survival.Stay]) -> list[str]:
    lost = [flight for flight in flights if flight.fate != "survives"]
    if not lost:
        return []
    first = min(lost, key=lambda flight: flight.times[-1])
    ending = f"ends in {first.fate} after {first.times[-1] * pair.unit_days:,.3g} days"
    if len(flights) == 1:
        return [f"The orbit does not survive the stay: it {ending}."]
    return [f"{len(lost)} of {len(flights)} orbits do not survive the stay; the first {ending}."]
