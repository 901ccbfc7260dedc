"""From a result of any study, or a mission, to the scene that the player shows."""

import os
from collections.abc import Mapping
from typing import Any

import h5py
import numpy as np
import xarray as xr

from workbench.errors import InputError, NoSolution, Status
from workbench.files import as_path
from workbench.mission.base import Mission
from workbench.results.dataset import mission_of
from workbench.studies.running import run, trajectory
from workbench.widgets.base.traits import ResultTrait
from workbench.widgets.player import heliocentric, rotating
from workbench.widgets.player.scene import PlayerScene

_ROTATING = {"landing": rotating.landing_scene, "periodic_orbit": rotating.orbit_scene}
_FLIGHT = {"jd_tdb", "leg", "position_km", "velocity_km_s", "body_position_km", "event_jd_tdb"}


class ResultOrMissionTrait(ResultTrait):
    """A result or None. A saved result is loaded, and a mission is run."""

    def validate(self, obj: Any, value: Any) -> xr.Dataset:
        return super().validate(obj, run(value) if _is_mission(value) else value)


def _is_mission(value: Any) -> bool:
    if isinstance(value, str | os.PathLike):
        path = as_path(value)
        return path.suffix.lower() != ".nc" and not (path.is_file() and h5py.is_hdf5(path))
    return isinstance(value, Mapping | Mission) and not isinstance(value, xr.Dataset)


def can_play(result: xr.Dataset | None) -> bool:
    """Whether a result holds a path to play, or can open one. It solves nothing."""
    return isinstance(result, xr.Dataset) and "study" in result.attrs and not _obstacle(result)


def scene_of(result: xr.Dataset) -> PlayerScene:
    """The scene of a result's own path, or else of its best cell or row."""
    if obstacle := _obstacle(result):
        raise InputError(f"result: {obstacle}.")
    if mission_of(result).vary:
        return scene_of(trajectory(result))
    if build := _ROTATING.get(result.attrs["study"]):
        return build(result)
    if "jd_tdb" not in result:
        try:
            result = trajectory(result)
        except NoSolution as failure:
            raise InputError(f"result: it has no flight to play. {failure}") from None
    if result.attrs["study"] == "ephemeris":
        return heliocentric.ephemeris_scene(result)
    jd = result["jd_tdb"].values
    if (np.diff(jd) < 0).any():
        result = result.isel(sample=np.lexsort((result["leg"].values, jd)))
    return heliocentric.flight_scene(result)


def _obstacle(result: xr.Dataset) -> str | None:
    """Why there is nothing to play, and the remedy."""
    study = result.attrs["study"]
    if study == "approaches":
        return 'close approaches have no path to play; run study = "ephemeris" over their dates'
    if 0 in (result.sizes.get(name) for name in ("asteroid", "orbit", "site")):
        return "it has no rows, and so nothing to play; widen the mission"
    has_cells = "status" in result and "jd_tdb" not in result
    if has_cells and not (result["status"].values == Status.SOLVED).any():
        return "nothing in it is solved, so there is nothing to play; see its `status` for why"
    if mission_of(result).vary:
        return None
    if study in _ROTATING:
        is_whole = "position_km" in result and result.sizes.get("sample", 0) > 1
        return None if is_whole else "its path has been cut away; give the whole result"
    if "jd_tdb" not in result:
        return None
    jd = result["jd_tdb"].values
    if study != "ephemeris" and _FLIGHT - result.variables.keys():
        return "some variables of its flight are missing; give the whole result"
    if not (np.isfinite(jd).all() and np.isfinite(result["position_km"].values).all()):
        return "some of its samples are NaN; select samples with isel, or give the whole result"
    if jd.size < 2 or jd.min() == jd.max():
        return "it has fewer than two dates, so nothing moves; give a result over a span of dates"
    return None
