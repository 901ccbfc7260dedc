"""Auditing a result that has been made already."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import InputError, NoSolution, Status
from workbench.files import PathLike
from workbench.mission.unused_keys import FLYING
from workbench.results.audit import RATIO, audit_variables
from workbench.results.dataset import Variables, described, mission_of, sky_of
from workbench.results.flight.burns import is_chemical
from workbench.results.storage import load
from workbench.sky.time import jd_from_dates
from workbench.solvers.verification import Audit, Auditor
from workbench.solvers.verification.record import FIGURES
from workbench.studies.running import trajectory

# What a cell or a row says of its flight.
_CLAIMS = ("departure", "arrival", *FIGURES)


def audit(result: xr.Dataset | PathLike) -> xr.Dataset:
    """Check a result against its mission, with equations and an integrator that no solver uses.

    A trajectory is audited from its samples. Each solved cell or row of a sweep, a survey, a
    comparison or a refuel study is opened and audited, and so is the best cell of a porkchop.

    Parameters
    ----------
    result : xarray.Dataset or path
        A result, or the file that `save` wrote.

    Returns
    -------
    xarray.Dataset
        `passed`, and `failure`: the first failed check in words. For a trajectory also
        `audit_residual`, `audit_limit` and `audit_unit`, on `check`. For cells or rows,
        `audit_ratio` (the largest residual over its limit) and `audit_failure` of each.

    Raises
    ------
    InputError
        If it is not a whole result, or holds no flight. A failed audit raises nothing.

    Examples
    --------
    >>> import workbench as wb
    >>> mission = {
    ...     "spacecraft": "cubesat",
    ...     "departure": {"date": "2027-12-27"},
    ...     "arrival": {"body": "2000 SG344", "duration_days": 600},
    ... }
    >>> bool(wb.audit(wb.run(mission))["passed"])
    True
    """
    result = result if isinstance(result, xr.Dataset) else load(result)
    study = mission_of(result).study
    if study not in FLYING:
        raise InputError(
            f"result: the {study} study has no flight to audit; give one of {', '.join(FLYING)}."
        )
    try:
        if "jd_tdb" in result:
            found = _of_trajectory(result)
            return _verdict(found.failure, audit_variables(found))
        is_porkchop = study == "porkchop" and not mission_of(result).vary
        return _of_porkchop(result) if is_porkchop else _of_cells(result)
    except KeyError as error:
        raise InputError(
            f"result: this is only part of a result ({error.args[0]!s:.60}); give the whole of it."
        ) from None


def _of_trajectory(flight: xr.Dataset, claims: Mapping[str, float] | None = None) -> Audit:
    mission = mission_of(flight)
    sky = sky_of(flight, mission)
    asteroid = sky.body(flight.attrs["asteroid"]) if mission.study == "refuel" else None
    auditor = Auditor(mission, sky)
    return auditor.of_result(flight.variables, flight.attrs["method"], asteroid, **(claims or {}))


def _of_porkchop(result: xr.Dataset) -> xr.Dataset:
    try:
        flight = trajectory(result)
    except NoSolution as failure:
        return _verdict(str(failure), {})
    found = _of_trajectory(flight, {"delta_v_km_s": float(result["delta_v_km_s"].min())})
    return _verdict(found.failure, audit_variables(found))


def _of_cells(result: xr.Dataset) -> xr.Dataset:
    status = result["status"]
    dims, solved = tuple(map(str, status.dims)), np.argwhere(status.values == Status.SOLVED.value)
    if not dims:
        raise InputError("result: this is one cell; open it with workbench.trajectory first.")
    if not len(solved):
        raise InputError("result: nothing in it is solved, so there is no flight to audit.")
    ratios, failures, first = np.full(status.shape, np.nan), np.full(status.shape, "", object), ""
    for place in map(tuple, solved):
        selection = {dim: result[dim].values[n] for dim, n in zip(dims, place, strict=True)}
        try:
            claims = _claims(result, dict(zip(dims, place, strict=True)))
            found = _of_trajectory(trajectory(result, **selection), claims)
            ratios[place], failures[place] = found.ratio, found.failure
        except NoSolution as failure:
            ratios[place], failures[place] = np.inf, str(failure)
        if failures[place] and not first:
            first = f"{', '.join(f'{k} {v}' for k, v in selection.items())}: {failures[place]}"
    variables = {
        **{dim: result[dim].variable for dim in dims},
        "audit_ratio": described(dims, ratios, "1", RATIO),
        "audit_failure": described(dims, failures, "1", "the failed check, in words"),
    }
    return _verdict(first, variables)


def _claims(result: xr.Dataset, indices: Mapping[str, Any]) -> dict[str, float]:
    claims = {}
    for name in _CLAIMS:
        if name in result.variables:
            value = result.variables[name].isel(indices, missing_dims="ignore").values
            if not value.ndim:
                claims[name] = float(jd_from_dates(value) if value.dtype.kind == "M" else value)
    return claims


def _verdict(failure: str, variables: Variables) -> xr.Dataset:
    verdict = {
        "passed": described((), not failure, "1", "whether every check passed"),
        "failure": described((), failure, "1", "the first failed check, in words"),
    }
    return xr.Dataset(verdict | variables)


def fly_again(result: xr.Dataset) -> xr.Dataset:
    """Fly each leg again with the audit's integrator, from its first state and its sampled thrust.

    Parameters
    ----------
    result : xarray.Dataset
        A trajectory, from `run` or `trajectory`.

    Returns
    -------
    xarray.Dataset
        How far from the end of each `leg` it arrives: `miss_km`, `miss_m_s` and, with thrust,
        `miss_kg`.

    Examples
    --------
    >>> import workbench as wb
    >>> mission = {
    ...     "spacecraft": "cubesat",
    ...     "departure": {"date": "2027-12-27"},
    ...     "arrival": {"body": "2000 SG344", "duration_days": 600},
    ... }
    >>> misses = wb.fly_again(wb.run(mission))
    >>> float(misses["miss_km"].max()) < 10
    True
    """
    mission = mission_of(result)
    if "leg" not in result:
        raise InputError("fly_again takes a trajectory; open one with workbench.trajectory.")
    legs = Auditor(mission, sky_of(result, mission)).flown(result.variables, result.attrs["method"])
    misses = {
        "miss_km": ([math.hypot(*leg.miss_km) for leg in legs], "km", "error in position"),
        "miss_m_s": (
            [1e3 * math.hypot(*leg.miss_km_s) for leg in legs],
            "m/s",
            "error in velocity",
        ),
    }
    if "thrust_n" in result and not is_chemical(result):
        misses["miss_kg"] = ([abs(leg.miss_kg) for leg in legs], "kg", "error in mass")
    return xr.Dataset({name: described("leg", *parts) for name, parts in misses.items()})
