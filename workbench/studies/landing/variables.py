"""The variables of a `landing` result."""

import math
from contextlib import suppress

import numpy as np
import xarray as xr

from workbench.errors import Status
from workbench.mission.schemas.landing import LandingMission
from workbench.results.cr3bp import path_variables
from workbench.results.dataset import Variables, described
from workbench.solvers.cr3bp.landing import Descent
from workbench.solvers.cr3bp.periodic_orbits import FamilyEnds, retrograde_family
from workbench.solvers.cr3bp.stability import PeriodicOrbit
from workbench.solvers.cr3bp.system import CR3BPSystem

_FAMILY_FACTORS = np.arange(1, 9) / 4


def family_variables(cr3bp: CR3BPSystem, chosen: PeriodicOrbit) -> Variables:
    """Smaller and larger orbits of the parking orbit's family, to plot beside it."""
    sizes = abs(chosen.start[0]) * _FAMILY_FACTORS
    sizes = sizes[sizes * cr3bp.unit_km > cr3bp.secondary_radius_km]
    sizes, tracks = sizes[sizes * cr3bp.unit_km < cr3bp.distance_km], []
    with suppress(FamilyEnds):
        for orbit in retrograde_family(cr3bp.model, -1).orbits(sizes.tolist()):
            tracks.append(PeriodicOrbit(cr3bp.model, orbit).track)
    amplitudes_km = cr3bp.unit_km * sizes[: len(tracks)]
    return {
        "family_amplitude_km": described("orbit", amplitudes_km, "km", "amplitude"),
        "family_position_km": path_variables(cr3bp, "orbit", tracks)["position_km"],
    }


def insertion_variables(
    mission: LandingMission, cr3bp: CR3BPSystem, orbit: PeriodicOrbit
) -> Variables:
    """One burn at the orbit's start, where the arriving hyperbola is taken to touch it."""
    if mission.arrival_vinf_km_s is None:
        return {}
    x, vy = orbit.start[[0, 4]]
    arriving = math.sqrt((mission.arrival_vinf_km_s / cr3bp.unit_km_s) ** 2 + 2 / abs(x))
    burn_m_s = 1e3 * cr3bp.unit_km_s * abs(arriving - abs(vy + x))  # vy + x is the inertial speed
    return {"insertion_m_s": described((), burn_m_s, "m/s", "insertion burn")}


def site_variables(
    mission: LandingMission, cr3bp: CR3BPSystem, found: list[Descent | None]
) -> Variables:
    descents, m_s = [descent for descent in found if descent], 1e3 * cr3bp.unit_km_s
    paths = path_variables(cr3bp, "site", [descent.flight for descent in descents])
    place_km, arrival_m_s = paths["position_km"].values[:, 0], paths["velocity_m_s"].values[:, -1]
    burn_times, impulses, _, misses = zip(*descents, strict=True)
    impulse_m_s = m_s * np.array(impulses)
    columns = {
        "delta_v_m_s": (np.linalg.norm(impulse_m_s, axis=1), "m/s", "impulse"),
        "direction_deg": (_polar_deg(impulse_m_s), "deg", "direction of the impulse"),
        "burn_angle_deg": (_polar_deg(place_km), "deg", "place of the impulse"),
        "burn_days": (cr3bp.unit_days * np.array(burn_times), "day", "wait in the parking orbit"),
        "flight_days": (paths["time_days"].values[:, -1], "day", "flight time"),
        "miss_m": (1e3 * cr3bp.unit_km * np.array(misses), "m", "miss when flown again"),
        "touchdown_m_s": (np.linalg.norm(arrival_m_s, axis=1), "m/s", "touchdown speed"),
    }
    solved = xr.Dataset(
        {
            **{name: described("site", *column) for name, column in columns.items()},
            "impulse_m_s": described(("site", "axis"), impulse_m_s, "m/s", "impulse"),
            **paths,
        },
        {"site": [number for number, descent in enumerate(found) if descent]},
    ).reindex(site=range(len(mission.sites_deg)))
    statuses = [str(Status.SOLVED if descent else Status.NOT_CONVERGED) for descent in found]
    statuses += [str(Status.PENDING)] * (len(mission.sites_deg) - len(found))
    return {
        "site_deg": described("site", np.array(mission.sites_deg, float), "deg", "site"),
        "status": described("site", statuses, "1", "status"),
        **{str(name): values.variable for name, values in solved.items()},
    }


def _polar_deg(vectors: np.ndarray) -> np.ndarray:
    return np.degrees(np.arctan2(vectors[:, 1], vectors[:, 0])) % 360
