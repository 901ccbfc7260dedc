"""The `periodic_orbit` study: a family of distant retrograde, Lyapunov or halo orbits."""

from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from workbench.errors import InputError, NoSolution
from workbench.kernels.compiled import Array
from workbench.mission.periodic_orbit import Manifolds, PeriodicOrbitMission, Section
from workbench.mission.unused import unused_keys
from workbench.results.dataset import Variables, described, mission_of, new_result
from workbench.results.parking import (
    SAMPLES,
    orbit_variables,
    pair_variables,
    parking_facts,
    path_variables,
)
from workbench.results.summary import Summary
from workbench.sky.directory import Sky
from workbench.solvers import neighbourhood, periodic, retrograde
from workbench.solvers.neighbourhood import PeriodicOrbit
from workbench.solvers.pair import Pair
from workbench.studies import parking
from workbench.studies.job import Job
from workbench.studies.pairing import setting_of

_DEFAULT_ORBITS = 20
_FAMILY_NAMES = {"dro": "Distant retrograde", "lyapunov": "Lyapunov", "halo": "Halo"}
_COLUMNS = {
    "amplitude_km": "Amplitude, km",
    "speed_m_s": "Speed, m/s",
    "period_days": "Period, days",
    "stability_index": "Stability index",
    "fate": "Stay",
    "survived_days": "Days survived",
}


def run(mission: PeriodicOrbitMission, sky: Sky, job: Job) -> xr.Dataset:
    setting = setting_of(mission.system, sky)
    pair, amplitudes_km = setting.pair, _amplitudes_km(mission, setting.pair)
    orbits = _orbits(mission, pair, amplitudes_km, job)
    fates, losses = parking.stays(mission, setting, orbits, job)
    variables = pair_variables(pair) | orbit_variables(pair, amplitudes_km, orbits) | fates
    variables |= path_variables(pair, "orbit", [orbit.track for orbit in orbits])
    if mission.family == "dro":
        variables |= _convergence(orbits[-1], mission.seed)
    if mission.manifolds:
        variables |= _manifolds(mission.manifolds, pair, orbits[-1])
    if mission.section:
        variables |= _section(mission.section, pair, orbits[-1])
    return new_result(mission, sky, variables, [*setting.warnings, *losses, *unused_keys(mission)])


def _amplitudes_km(mission: PeriodicOrbitMission, pair: Pair) -> Array:
    if mission.amplitude_km and not mission.orbits:
        return np.array(mission.amplitude_km)
    smallest, largest = 0.02 * pair.unit_km, 0.15 * pair.unit_km
    if mission.family == "dro":
        smallest = parking.typical_amplitude_km(pair, 3) / 1.5
        largest = min(max(pair.unit_km, 3 * smallest), 0.9 * pair.distance_km)
    first, last = mission.amplitude_km or (smallest, largest)
    return np.linspace(first, last, mission.orbits or _DEFAULT_ORBITS)


def _orbits(
    mission: PeriodicOrbitMission, pair: Pair, amplitudes_km: Array, job: Job
) -> list[PeriodicOrbit]:
    point = 2 if mission.point == "l2" else 1
    sense = 1.0 if (mission.side or mission.family) in ("far", "north", "halo") else -1.0
    if mission.family == "dro":
        parking.require_room(pair, amplitudes_km)
    families = {
        "dro": partial(periodic.retrograde_family, pair.model, sense),
        "lyapunov": partial(periodic.lyapunov_family, pair.model, point),
        "halo": partial(periodic.halo_family, pair.model, point, sense),
    }
    orbits = parking.continued(pair, families[mission.family], amplitudes_km, job)
    if mission.method == "correction":
        return orbits
    return list(job.unsaved().map("orbits", partial(_searched, mission, pair), orbits))


def _searched(mission: PeriodicOrbitMission, pair: Pair, member: PeriodicOrbit) -> PeriodicOrbit:
    """A swarm may close an orbit of another family, so its answer is held against this one's."""
    found = retrograde.METHODS[mission.method](pair.model, member.start[0], mission.seed).orbit
    amplitude_km = abs(member.start[0]) * pair.unit_km
    if found is None or not abs(found[periodic.VY] / member.start[4] - 1) < 1e-4:
        raise NoSolution(
            f"The swarm did not converge on the distant retrograde orbit of {amplitude_km:,.6g} "
            'km; use method = "correction", which follows the family out from small orbits.'
        )
    return parking.verified(pair, amplitude_km, found)


def _convergence(orbit: PeriodicOrbit, seed: int) -> Variables:
    """Every method on one orbit, each from the same rough guess."""
    searches = [find(orbit.model, orbit.start[0], seed) for find in retrograde.METHODS.values()]
    table = np.full((2, len(searches), max(len(search.errors) for search in searches)), np.nan)
    for row, search in enumerate(searches):
        table[:, row, : len(search.errors)] = search.flights, search.errors
    dims = ("search", "step")
    return {
        "search": described("search", list(retrograde.METHODS), "1", "method"),
        "search_flights": described(dims, table[0], "1", "half orbits flown"),
        "search_error": described(dims, table[1], "1", "relative error at the half period"),
    }


def _manifolds(asked: Manifolds, pair: Pair, orbit: PeriodicOrbit) -> Variables:
    if orbit.stability_index < neighbourhood.STABLE_BELOW or orbit.eigenvalues[0].imag:
        raise InputError(
            "manifolds: the last orbit has no real unstable direction, and so no manifolds; "
            "remove the table, or take a small lyapunov or halo orbit."
        )
    radius = pair.secondary_radius_km / pair.unit_km
    states = neighbourhood.manifolds(orbit, asked.points, asked.duration_periods, radius, SAMPLES)
    dims, position_km = ("manifold", "strand", "sample", "axis"), pair.unit_km * states[..., :3]
    velocity_m_s = 1e3 * pair.unit_km_s * states[..., 3:]
    return {
        "manifold": described("manifold", ["stable", "unstable"], "1", "manifold"),
        "manifold_position_km": described(dims, position_km, "km", "position on a manifold"),
        "manifold_velocity_m_s": described(dims, velocity_m_s, "m/s", "velocity on a manifold"),
    }


def _section(asked: Section, pair: Pair, orbit: PeriodicOrbit) -> Variables:
    radius = pair.secondary_radius_km / pair.unit_km
    states = neighbourhood.section(
        orbit, asked.neighbours, asked.spread, asked.duration_periods, radius
    )
    dims, vx_m_s = ("neighbour", "crossing"), 1e3 * pair.unit_km_s * states[..., 3]
    return {
        "section_x_km": described(dims, pair.unit_km * states[..., 0], "km", "x at y = 0"),
        "section_vx_m_s": described(dims, vx_m_s, "m/s", "vx at y = 0"),
    }


def summary(result: xr.Dataset) -> Summary:
    mission = mission_of(result)
    point = "" if mission.family == "dro" else f"{(mission.point or 'l1').upper()} of "
    title = f"{_FAMILY_NAMES[mission.family]} orbits about {point}{result['secondary'].item()}"
    table = {words: result[name].values for name, words in _COLUMNS.items() if name in result}
    count = {"Orbit": f"the last of {result.sizes['orbit']}"}
    facts = (count if result.sizes["orbit"] > 1 else {}) | parking_facts(result)
    return Summary(title, facts, {"Orbits": pd.DataFrame(table)})
