"""From a `refuel` result to the parking orbit, insertion burn and landings at its asteroid."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import InputError
from workbench.files import PathLike
from workbench.mission.keywords import checked_keywords, given
from workbench.mission.reading import changed, read_mission
from workbench.results.dataset import mission_of, sky_of
from workbench.runtime.job import Job
from workbench.studies.packages import study_package
from workbench.studies.refuel.rankings import chosen
from workbench.studies.running import trajectory


class _FromResult:
    """The default of a key that the result fills in, since None removes the key."""

    def __repr__(self) -> str:
        return "<from the result>"


_FROM_RESULT: Any = _FromResult()


def _landing_at_stop(result: xr.Dataset, asteroid: str | None = None, **keys: Any) -> xr.Dataset:
    refuel = mission_of(result)
    if refuel.study != "refuel":
        raise InputError(f"result: it is of the {refuel.study} study; give a refuel result.")
    stop = chosen(result, asteroid)
    name = stop["asteroid"].item()
    vinf_km_s = float(trajectory(result, asteroid=name)["event_vinf_km_s"][1])
    arrival = {"study": "landing", "model": refuel.model.model_dump(exclude_unset=True)}
    arrival |= {"arrival_vinf_km_s": vinf_km_s, "system": _system_table(stop), **_stay_keys(stop)}
    mission, sky = changed(read_mission(arrival), **keys), sky_of(result)
    landed = study_package(mission).run(mission, mission.sky({name: sky.orbit(name)}), Job())
    if stop["mass_source"] == "estimated" and "system" not in keys:
        estimate = f"The mass of {name} is the refuel study's estimate."
        landed.attrs["warnings"] = f"{estimate}\n{landed.attrs['warnings']}".strip()
    return landed


@checked_keywords(unlisted=_landing_at_stop)
def park_and_land(
    result: xr.Dataset,
    asteroid: str | None = None,
    *,
    amplitude_km: float | None = None,
    radius_km: float | None = None,
    sites_deg: float | Sequence[float] | None = None,
    duration_periods: float | Sequence[float] | None = None,
    arrival_vinf_km_s: float | None = _FROM_RESULT,
    stay: Mapping[str, Any] | None = _FROM_RESULT,
    system: Mapping[str, Any] = _FROM_RESULT,
    model: Mapping[str, Any] | None = _FROM_RESULT,
    bodies: Mapping[str, Any] | None = None,
    catalogue: PathLike | None = None,
    seed: int | None = None,
    spin: Mapping[str, Any] | None = None,
) -> xr.Dataset:
    """Run the `landing` study at a refuelling stop.

    The keywords are the keys of a landing mission. A mapping is merged into the table that the
    result fills in, and None removes a key.

    Parameters
    ----------
    result : xarray.Dataset
        A `refuel` result.
    asteroid : str, optional
        The stop; by default, the best.
    amplitude_km : float, optional
        The size of the parking orbit, km; by default, 10 radii of the asteroid.
    radius_km : float, optional
        The radius of the sphere to land on, km; by default, the asteroid's.
    sites_deg : float or sequence of float, optional
        The landing sites, deg from the side away from the Sun; by default, every 45.
    duration_periods : float or pair of float, optional
        The time of descent, in periods of the parking orbit; by default, from 0.1 to 0.8.
    arrival_vinf_km_s : float, optional
        The approach speed, km/s, from which the insertion burn is found.
    stay : mapping, optional
        Keys of `[stay]`, such as `area_m2` and `mass_kg`. Its dates come from the result.
    system : mapping, optional
        Keys of `[system]`. The asteroid's size and GM come from the result.
    model, bodies : mapping, optional
        Keys of `[model]` and of `[bodies]`.
    catalogue : path, optional
        A file of orbits.
    seed : int, optional
        The seed of the swarms; by default, 0.
    spin : mapping, optional
        Keys of `[spin]`, such as `rotation_h`.

    Returns
    -------
    xarray.Dataset
        A `landing` result, with `delta_v_m_s` on `site` and the burn `insertion_m_s`.

    Examples
    --------
    >>> import workbench as wb
    >>> mission = {
    ...     "study": "refuel",
    ...     "asteroids": ["2009 OS5"],
    ...     "departure": {"date": ["2035-01-01", "2040-01-01"]},
    ...     "stop": {"duration_days": [50, 300]},
    ...     "arrival": {"duration_days": [50, 300]},
    ...     "sweep": {"departure_step_days": 10, "duration_step_days": 10},
    ... }
    >>> landing = wb.park_and_land(wb.run(mission), amplitude_km=2, sites_deg=90)
    >>> landing["status"].item()
    'solved'
    """
    return _landing_at_stop(**given(locals(), _FROM_RESULT))


def _system_table(stop: xr.Dataset) -> dict[str, Any]:
    bulk = {
        "secondary_gm_km3_s2": float(stop["gm_km3_s2"]),
        "secondary_radius_km": 1e-3 * float(stop["radius_m"]),
    }
    known = {key: value for key, value in bulk.items() if math.isfinite(value)}
    return {"secondary": stop["asteroid"].item(), **known}


def _stay_keys(stop: xr.Dataset) -> dict[str, Any]:
    date = stop["stop_arrival"].values[()]
    days = float((stop["stop_departure"].values - date) / np.timedelta64(1, "D"))
    return {"stay": {"date": date, "duration_days": days}} if days > 0 else {}
