"""Lambert's problem about any body, for users."""

import math
from datetime import timedelta
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.errors import InputError, NoSolution, Status
from workbench.kernels.jit import Array
from workbench.kernels.lambert.izzo import (
    COLLINEAR,
    SOLVED,
    TIME_NOT_POSITIVE,
    TOO_SHORT,
    lambert_arcs,
)
from workbench.kernels.units import SUN_GM_KM3_S2
from workbench.mission.parts.quantities import is_bare, numbers_in

_MOST_REVOLUTIONS = 10_000


def lambert(
    r1_km: ArrayLike,
    r2_km: ArrayLike,
    time_s: ArrayLike | timedelta,
    gm_km3_s2: float = SUN_GM_KM3_S2,
    *,
    revolutions: int = 0,
    prograde: bool = True,
    branch: int = 0,
) -> tuple[Array, Array]:
    """Solve Lambert's problem: the conic arc from one position to another in a given time.

    Positions and times broadcast, so one call solves many problems.

    Parameters
    ----------
    r1_km, r2_km : array_like, shape (3,) or (..., 3)
        The first and the last position, km from the centre of attraction.
    time_s : float, duration or array_like
        The time of flight, s. A `timedelta`, `timedelta64` or astropy quantity is converted.
    gm_km3_s2 : float, optional
        The GM of the centre, km3/s2; by default, the Sun's.
    revolutions : int, optional
        The number of whole turns on the way.
    prograde : bool, optional
        Whether the motion is anticlockwise, seen from +z.
    branch : {0, 1}, optional
        With whole turns there are two arcs, and 0 has the smaller orbit.

    Returns
    -------
    v1_km_s, v2_km_s : numpy.ndarray
        The velocities at the two ends, km/s. Among several problems, one with no arc gets NaN.

    Raises
    ------
    InputError, NoSolution
        If a single problem has no arc. The message says why.

    Examples
    --------
    >>> import workbench as wb
    >>> v1, v2 = wb.lambert([5000, 10000, 2100], [-14600, 2500, 7000], 3600, gm_km3_s2=398_600)
    >>> v1.round(3).tolist()
    [-5.992, 1.925, 3.246]
    """
    _check_choices(revolutions, branch)
    r1, r2 = _position("r1_km", r1_km), _position("r2_km", r2_km)
    gm, times = _numbers("gm_km3_s2", gm_km3_s2), _numbers("time_s", time_s)
    if gm.shape or gm <= 0:
        raise InputError("gm_km3_s2: give one number above 0.")
    try:
        shape = np.broadcast_shapes(r1.shape[:-1], r2.shape[:-1], times.shape)
    except ValueError:
        raise InputError(
            "r1_km, r2_km and time_s differ in length; give one, or as many."
        ) from None
    starts, ends = (np.broadcast_to(r, (*shape, 3)).reshape(-1, 3).copy() for r in (r1, r2))
    speed = math.sqrt(gm)  # the unit in which GM is 1, with lengths in km
    scaled = speed * np.broadcast_to(times, shape).ravel()
    status, v1, v2 = lambert_arcs(
        starts, ends, scaled, int(revolutions), bool(prograde), int(branch)
    )
    if not shape and status[0] != SOLVED:
        raise _failure(status[0], float(times), revolutions)
    return speed * v1.reshape(*shape, 3), speed * v2.reshape(*shape, 3)


def _check_choices(revolutions: Any, branch: Any) -> None:
    if not is_bare(revolutions, Integral) or not 0 <= int(revolutions) <= _MOST_REVOLUTIONS:
        raise InputError(
            f"revolutions: {revolutions!r:.40} is out of range; "
            f"give a whole number from 0 to {_MOST_REVOLUTIONS:,}."
        )
    if not is_bare(branch, Integral) or branch not in (0, 1):
        raise InputError(f"branch: {branch!r:.40} is not a branch; give 0 or 1.")


def _numbers(key: str, value: Any) -> Array:
    numbers = numbers_in(key, value)
    if not np.isfinite(numbers).all():
        raise InputError(f"{key}: a value is NaN or infinite; give finite numbers.")
    return numbers


def _position(key: str, value: Any) -> Array:
    position = _numbers(key, value)
    if position.shape[-1:] != (3,):
        raise InputError(f"{key}: a position has three components; give x, y and z.")
    if position.ndim == 1 and not position.any():
        raise InputError(f"{key}: this is the centre of attraction; give a point away from it.")
    return position


def _failure(status: int, time_s: float, revolutions: int) -> Exception:
    if status == TIME_NOT_POSITIVE:
        return InputError(
            f"time_s: {time_s:g} is not positive; give the time from r1 to r2, or swap them."
        )
    if status == COLLINEAR:
        return InputError(
            "r1_km and r2_km are collinear with the centre, so the arc could lie in any plane; "
            "move one of them slightly within the plane that you want."
        )
    if status == TOO_SHORT:
        return NoSolution(
            f"time_s: {time_s:g} s is too short for {revolutions} whole "
            f"revolution{'s' * (revolutions > 1)}; allow more time, or ask for fewer.",
            Status.TOO_SHORT,
        )
    return NoSolution("The arc did not converge; check that the units are km and seconds.")
