"""From a `periodic_orbit` mission to its result."""

from functools import partial

import numpy as np
import xarray as xr

from workbench.errors import NoSolution
from workbench.kernels.jit import Array
from workbench.mission.schemas.periodic_orbit import PeriodicOrbitMission
from workbench.mission.unused_keys import unused_keys
from workbench.results.cr3bp import orbit_variables, path_variables, system_variables
from workbench.results.dataset import new_result
from workbench.runtime.job import Job
from workbench.sky.directory import Sky
from workbench.solvers.cr3bp import distant_retrograde, periodic_orbits
from workbench.solvers.cr3bp.stability import PeriodicOrbit
from workbench.solvers.cr3bp.system import CR3BPSystem
from workbench.studies.common import parking_orbits
from workbench.studies.common.cr3bp_system import real_system_of
from workbench.studies.periodic_orbit.variables import (
    convergence_variables,
    manifold_variables,
    section_variables,
)

_DEFAULT_ORBITS = 20


def run(mission: PeriodicOrbitMission, sky: Sky, job: Job) -> xr.Dataset:
    real_system = real_system_of(mission.system, sky)
    cr3bp, amplitudes_km = real_system.cr3bp, _amplitudes_km(mission, real_system.cr3bp)
    orbits = _orbits(mission, cr3bp, amplitudes_km, job)
    stay_variables, stay_warnings = parking_orbits.stays(mission, real_system, orbits, job)
    variables = (
        system_variables(cr3bp) | orbit_variables(cr3bp, amplitudes_km, orbits) | stay_variables
    )
    variables |= path_variables(cr3bp, "orbit", [orbit.track for orbit in orbits])
    if mission.family == "dro":
        variables |= convergence_variables(orbits[-1], mission.seed)
    if mission.manifolds:
        variables |= manifold_variables(mission.manifolds, cr3bp, orbits[-1])
    if mission.section:
        variables |= section_variables(mission.section, cr3bp, orbits[-1])
    return new_result(
        mission, sky, variables, [*real_system.warnings, *stay_warnings, *unused_keys(mission)]
    )


def _amplitudes_km(mission: PeriodicOrbitMission, cr3bp: CR3BPSystem) -> Array:
    if mission.amplitude_km and not mission.orbits:
        return np.array(mission.amplitude_km)
    smallest, largest = 0.02 * cr3bp.unit_km, 0.15 * cr3bp.unit_km
    if mission.family == "dro":
        smallest = parking_orbits.typical_amplitude_km(cr3bp, 3) / 1.5
        largest = min(max(cr3bp.unit_km, 3 * smallest), 0.9 * cr3bp.distance_km)
    first, last = mission.amplitude_km or (smallest, largest)
    return np.linspace(first, last, mission.orbits or _DEFAULT_ORBITS)


def _orbits(
    mission: PeriodicOrbitMission, cr3bp: CR3BPSystem, amplitudes_km: Array, job: Job
) -> list[PeriodicOrbit]:
    point = 2 if mission.point == "l2" else 1
    sense = 1.0 if (mission.side or mission.family) in ("far", "north", "halo") else -1.0
    if mission.family == "dro":
        parking_orbits.require_room(cr3bp, amplitudes_km)
    families = {
        "dro": partial(periodic_orbits.retrograde_family, cr3bp.model, sense),
        "lyapunov": partial(periodic_orbits.lyapunov_family, cr3bp.model, point),
        "halo": partial(periodic_orbits.halo_family, cr3bp.model, point, sense),
    }
    orbits = parking_orbits.continued(cr3bp, families[mission.family], amplitudes_km, job)
    if mission.method == "correction":
        return orbits
    return list(job.unsaved().map("orbits", partial(_searched, mission, cr3bp), orbits))


def _searched(
    mission: PeriodicOrbitMission, cr3bp: CR3BPSystem, member: PeriodicOrbit
) -> PeriodicOrbit:
    """Find an orbit again by the mission's method, and check it against the family's member.

    A swarm may converge on a periodic orbit of another family.
    """
    found = distant_retrograde.METHODS[mission.method](
        cr3bp.model, member.start[0], mission.seed
    ).orbit
    amplitude_km = abs(member.start[0]) * cr3bp.unit_km
    if found is None or not abs(found[periodic_orbits.VY] / member.start[4] - 1) < 1e-4:
        raise NoSolution(
            f"The swarm did not converge on the distant retrograde orbit of {amplitude_km:,.6g} "
            'km; use method = "correction", which follows the family out from small orbits.'
        )
    return parking_orbits.verified(cr3bp, amplitude_km, found)
