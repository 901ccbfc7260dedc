"""The variables of a `periodic_orbit` result."""

import numpy as np

from workbench.errors import InputError
from workbench.mission.schemas.periodic_orbit import Manifolds, Section
from workbench.results.cr3bp import SAMPLES
from workbench.results.dataset import Variables, described
from workbench.solvers.cr3bp import distant_retrograde, stability
from workbench.solvers.cr3bp.stability import PeriodicOrbit
from workbench.solvers.cr3bp.system import CR3BPSystem


def convergence_variables(orbit: PeriodicOrbit, seed: int) -> Variables:
    """The convergence history of each method on one orbit, all from the same initial guess."""
    searches = [
        find(orbit.model, orbit.start[0], seed) for find in distant_retrograde.METHODS.values()
    ]
    table = np.full((2, len(searches), max(len(search.errors) for search in searches)), np.nan)
    for row, search in enumerate(searches):
        table[:, row, : len(search.errors)] = search.flights, search.errors
    dims = ("search", "step")
    return {
        "search": described("search", list(distant_retrograde.METHODS), "1", "method"),
        "search_flights": described(dims, table[0], "1", "half orbits flown"),
        "search_error": described(dims, table[1], "1", "relative error at the half period"),
    }


def manifold_variables(asked: Manifolds, cr3bp: CR3BPSystem, orbit: PeriodicOrbit) -> Variables:
    if orbit.stability_index < stability.STABLE_BELOW or orbit.eigenvalues[0].imag:
        raise InputError(
            "manifolds: the last orbit has no real unstable direction, and so no manifolds; "
            "remove the table, or take a small lyapunov or halo orbit."
        )
    radius = cr3bp.secondary_radius_km / cr3bp.unit_km
    states = stability.manifolds(orbit, asked.points, asked.duration_periods, radius, SAMPLES)
    dims, position_km = ("manifold", "strand", "sample", "axis"), cr3bp.unit_km * states[..., :3]
    velocity_m_s = 1e3 * cr3bp.unit_km_s * states[..., 3:]
    return {
        "manifold": described("manifold", ["stable", "unstable"], "1", "manifold"),
        "manifold_position_km": described(dims, position_km, "km", "position on a manifold"),
        "manifold_velocity_m_s": described(dims, velocity_m_s, "m/s", "velocity on a manifold"),
    }


def section_variables(asked: Section, cr3bp: CR3BPSystem, orbit: PeriodicOrbit) -> Variables:
    radius = cr3bp.secondary_radius_km / cr3bp.unit_km
    states = stability.section(
        orbit, asked.neighbours, asked.spread, asked.duration_periods, radius
    )
    dims, vx_m_s = ("neighbour", "crossing"), 1e3 * cr3bp.unit_km_s * states[..., 3]
    return {
        "section_x_km": described(dims, cr3bp.unit_km * states[..., 0], "km", "x at y = 0"),
        "section_vx_m_s": described(dims, vx_m_s, "m/s", "vx at y = 0"),
    }
