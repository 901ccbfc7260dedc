"""The scenes of periodic orbits and landings, in the rotating frame about the secondary."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np
import xarray as xr

from workbench.kernels.jit import Array
from workbench.kernels.numerics.track import hermite
from workbench.kernels.units import DAY_S
from workbench.plots import style
from workbench.sky.directory import display_name
from workbench.widgets.player.scene import Arc, Curve, Frame, Mark, Mover, PlayerScene, Readout

# The circular problem has no calendar, so its dates count from an arbitrary one.
START = datetime(2000, 1, 1)
_PARTS_OF_A_STEP = 4
_MOST_OTHERS = 12
_LAGRANGE_REACH = 1.5  # times the path's; points beyond that are left out


def orbit_scene(result: xr.Dataset) -> PlayerScene:
    """One period of the last orbit, among others of its family."""
    days, places, speeds = _path(result.isel(orbit=-1, missing_dims="ignore"))
    family: Any = result["position_km"].values[:-1] if "orbit" in result.dims else []
    others = [Curve(style.SKY, each) for each in family[:: 1 + len(family) // _MOST_OTHERS]]
    return _scene(result, days, places, speeds, [Arc("path", 0.0, float(days[-1]))], others, [])


def landing_scene(result: xr.Dataset) -> PlayerScene:
    """The wait in the parking orbit, the impulse, and the cheapest descent."""
    site = result.isel(result["delta_v_m_s"].argmin(...)) if "site" in result.dims else result
    wait_days = float(site["burn_days"]) % float(result["period_days"])
    waiting, descent = _path(result, "parking_", wait_days), _path(site)
    days = np.r_[waiting[0], wait_days + descent[0]]
    places, speeds = np.vstack([waiting[1], descent[1]]), np.r_[waiting[2], descent[2]]
    end_day, impulse_m_s = float(days[-1]), site["impulse_m_s"].values
    size_m_s = float(np.linalg.norm(impulse_m_s))
    direction = (impulse_m_s / size_m_s).tolist() if size_m_s else None
    touchdown = [
        f"site at {float(site['site_deg']):g} deg",
        f"{float(site['touchdown_m_s']):.3g} m/s",
    ]
    marks = [
        Mark("Impulse", [f"{size_m_s:.3g} m/s"], descent[1][0].tolist(), wait_days, direction),
        Mark("Touchdown", touchdown, places[-1].tolist(), end_day),
    ]
    arcs = [Arc("parking orbit", 0.0, wait_days), Arc("descent", wait_days, end_day)]
    parking = Curve(style.SKY, _path(result, "parking_")[1])
    return _scene(result, days, places, speeds, arcs, [parking], marks)


def _path(
    one: xr.Dataset, prefix: str = "", last_day: float | None = None
) -> tuple[Array, Array, Array]:
    """Days, places in km and speeds in m/s, on and between the samples."""
    sampled, places, velocity_m_s = (
        one[prefix + name].values for name in ("time_days", "position_km", "velocity_m_s")
    )
    rows = np.arange(_PARTS_OF_A_STEP * (len(sampled) - 1) + 1) / _PARTS_OF_A_STEP
    days = np.interp(rows, np.arange(len(sampled)), sampled)
    if last_day is not None:
        days = np.r_[days[days < last_day], last_day]
    track = hermite(sampled, places, velocity_m_s * DAY_S / 1e3)
    speeds = np.interp(days, sampled, np.linalg.norm(velocity_m_s, axis=1))
    return days - sampled[0], track(days), speeds


def _scene(
    result: xr.Dataset,
    days: Array,
    places: Array,
    speeds_m_s: Array,
    arcs: list[Arc],
    orbits: list[Curve],
    marks: list[Mark],
) -> PlayerScene:
    primary, secondary = (display_name(result[name].item()) for name in ("primary", "secondary"))
    plane = f"rotating frame, x away from {primary}"
    radius_km = float(result["secondary_radius_km"])
    reach_km = _LAGRANGE_REACH * np.linalg.norm(places, axis=1).max()
    points: Any = zip(result["point"].values, result["lagrange_km"].values, strict=True)
    near = [
        Mark(str(name), [], at.tolist()) for name, at in points if np.linalg.norm(at) < reach_km
    ]
    return PlayerScene(
        Frame("km", plane, secondary, radius_km, has_calendar=False),
        START,
        START + timedelta(milliseconds=round(1e3 * DAY_S * days[-1])),
        Mover("Spacecraft", style.BLACK, days, places),
        arcs,
        orbits=orbits,
        marks=[*marks, *near],
        readouts=[Readout("Speed", "m/s", speeds_m_s)],
    )
