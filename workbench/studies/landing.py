"""The `landing` study: a parking orbit, and the cheapest impulse from it to each site."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from workbench.errors import InputError, NoSolution, Status
from workbench.kernels.descent import Approach
from workbench.mission.landing import SHORTEST_PERIODS, LandingMission
from workbench.mission.unused import unused_keys
from workbench.results.dataset import Variables, described, new_result
from workbench.results.parking import (
    orbit_variables,
    pair_variables,
    parking_facts,
    path_variables,
)
from workbench.results.summary import Summary
from workbench.sky.directory import Sky
from workbench.solvers.landing import Descent, by_polar_angle, land, softened
from workbench.solvers.neighbourhood import PeriodicOrbit
from workbench.solvers.pair import Pair
from workbench.solvers.periodic import FamilyEnds, retrograde_family
from workbench.studies import parking
from workbench.studies.job import Job
from workbench.studies.pairing import setting_of

_DEFAULT_RADII = 10
_FAMILY_FACTORS = np.arange(1, 9) / 4
_COLUMNS = {
    "site_deg": "Site, deg",
    "delta_v_m_s": "Impulse, m/s",
    "direction_deg": "Direction, deg",
    "burn_angle_deg": "Burn at, deg",
    "flight_days": "Flight, days",
    "touchdown_m_s": "Touchdown, m/s",
    "miss_m": "Miss, m",
    "status": "Status",
}


def run(mission: LandingMission, sky: Sky, job: Job) -> xr.Dataset:
    setting = setting_of(mission.system, sky)
    pair = setting.pair
    amplitude_km = np.array(
        [mission.amplitude_km or parking.typical_amplitude_km(pair, _DEFAULT_RADII)]
    )
    parking.require_room(pair, amplitude_km)
    (orbit,) = parking.continued(pair, lambda: retrograde_family(pair.model, -1), amplitude_km, job)
    radius_km = _radius_km(mission, pair, orbit)
    fate, loss = parking.stays(mission, setting, [orbit], job)
    parked = orbit_variables(pair, amplitude_km, [orbit]) | fate
    parked |= path_variables(pair, "orbit", [orbit.track], "parking_")
    variables = {
        **pair_variables(pair),
        **{name: one.isel(orbit=0, missing_dims="ignore") for name, one in parked.items()},
        "radius_km": described((), radius_km, "km", "radius of the sites"),
        **_family(pair, orbit),
        **_insertion(mission, pair, orbit),
    }

    def result(descents: list[Descent | None]) -> xr.Dataset:
        sites = _site_variables(mission, pair, descents)
        warnings = [*setting.warnings, *loss, *_cautions(pair, radius_km, descents)]
        return new_result(mission, sky, variables | sites, warnings + unused_keys(mission))

    descents: list[Descent | None] = []
    for descent in _descents(mission, orbit, radius_km / pair.unit_km, job):
        descents.append(descent)
        so_far = partial(result, list(descents)) if any(descents) else None
        job.report("Sites", len(descents), len(mission.sites_deg), so_far)
    if not any(descents):
        raise NoSolution(
            "No descent was found that stays outside the sphere until it reaches a site; "
            "widen duration_periods, for instance to [0.1, 0.8]."
        )
    return result(descents)


def _radius_km(mission: LandingMission, pair: Pair, orbit: PeriodicOrbit) -> float:
    radius_km, closest_km = (
        mission.radius_km or pair.secondary_radius_km,
        orbit.closest * pair.unit_km,
    )
    if not radius_km:
        raise InputError(f"radius_km: the size of {pair.secondary} is not known; add it.")
    if radius_km >= closest_km:
        raise InputError(
            f"radius_km: sites at {radius_km:,.6g} km are outside the parking orbit, which comes "
            f"within {closest_km:,.6g} km; lower it, or raise amplitude_km."
        )
    return radius_km


def _descents(
    mission: LandingMission, orbit: PeriodicOrbit, radius: float, job: Job
) -> Iterator[Descent | None]:
    if (table := by_polar_angle(orbit)) is None:
        raise InputError("amplitude_km: the orbit is too wide to circle the secondary; lower it.")
    shortest, longest = np.maximum(mission.duration_periods, SHORTEST_PERIODS) * orbit.period
    model = softened(orbit.model, radius)
    approaches = [Approach(model, table, radius, math.radians(site)) for site in mission.sites_deg]
    search = partial(land, orbit, durations=(shortest, longest), seed=mission.seed)
    return job.unsaved().map("sites", search, approaches)


def _family(pair: Pair, chosen: PeriodicOrbit) -> Variables:
    """Smaller and larger parking orbits, to set the chosen one among."""
    sizes = abs(chosen.start[0]) * _FAMILY_FACTORS
    sizes = sizes[sizes * pair.unit_km > pair.secondary_radius_km]
    sizes, tracks = sizes[sizes * pair.unit_km < pair.distance_km], []
    with suppress(FamilyEnds):
        for orbit in retrograde_family(pair.model, -1).orbits(sizes.tolist()):
            tracks.append(PeriodicOrbit(pair.model, orbit).track)
    amplitudes_km = pair.unit_km * sizes[: len(tracks)]
    return {
        "family_amplitude_km": described("orbit", amplitudes_km, "km", "amplitude"),
        "family_position_km": path_variables(pair, "orbit", tracks)["position_km"],
    }


def _insertion(mission: LandingMission, pair: Pair, orbit: PeriodicOrbit) -> Variables:
    """One burn at the orbit's start, where the arriving hyperbola is taken to touch it."""
    if mission.arrival_vinf_km_s is None:
        return {}
    x, vy = orbit.start[[0, 4]]
    arriving = math.sqrt((mission.arrival_vinf_km_s / pair.unit_km_s) ** 2 + 2 / abs(x))
    burn_m_s = 1e3 * pair.unit_km_s * abs(arriving - abs(vy + x))  # vy + x is the inertial speed
    return {"insertion_m_s": described((), burn_m_s, "m/s", "insertion burn")}


def _site_variables(mission: LandingMission, pair: Pair, found: list[Descent | None]) -> Variables:
    descents, m_s = [descent for descent in found if descent], 1e3 * pair.unit_km_s
    paths = path_variables(pair, "site", [descent.flight for descent in descents])
    place_km, arrival_m_s = paths["position_km"].values[:, 0], paths["velocity_m_s"].values[:, -1]
    burn_times, impulses, _, misses = zip(*descents, strict=True)
    impulse_m_s = m_s * np.array(impulses)
    columns = {
        "delta_v_m_s": (np.linalg.norm(impulse_m_s, axis=1), "m/s", "impulse"),
        "direction_deg": (_polar_deg(impulse_m_s), "deg", "direction of the impulse"),
        "burn_angle_deg": (_polar_deg(place_km), "deg", "place of the impulse"),
        "burn_days": (pair.unit_days * np.array(burn_times), "day", "wait in the parking orbit"),
        "flight_days": (paths["time_days"].values[:, -1], "day", "flight time"),
        "miss_m": (1e3 * pair.unit_km * np.array(misses), "m", "miss when flown again"),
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


def _cautions(pair: Pair, radius_km: float, descents: list[Descent | None]) -> list[str]:
    cautions = []
    if radius_km < 0.99 * pair.secondary_radius_km:
        cautions.append(f"The sites lie below the surface of {pair.secondary}.")
    if missing := sum(descent is None for descent in descents):
        cautions.append(f"No descent was found to {missing} of the sites; widen duration_periods.")
    return cautions


def summary(result: xr.Dataset) -> Summary:
    facts, best = parking_facts(result), result.isel(result["delta_v_m_s"].argmin(...))
    if "insertion_m_s" in result:
        facts["Insertion"] = f"{float(result['insertion_m_s']):,.5g} m/s"
    facts["Cheapest landing"] = (
        f"{float(best['delta_v_m_s']):,.4g} m/s, to {float(best['site_deg']):g} deg"
    )
    facts["Touchdown"] = f"{float(best['touchdown_m_s']):,.4g} m/s"
    table = pd.DataFrame({words: result[name].values for name, words in _COLUMNS.items()})
    return Summary(f"Landing on {result['secondary'].item()}", facts, {"Sites": table})
