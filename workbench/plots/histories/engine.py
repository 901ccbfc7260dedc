"""The thrust and the power along a flight, beside what the spacecraft has to give."""

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.kernels.jit import Array
from workbench.kernels.units import AU_KM, TIME_DAYS
from workbench.mission.parts.spacecraft import engine_of
from workbench.plots import style
from workbench.plots.flight_geometry import idle_in_stays
from workbench.plots.histories.dated_panels import forced_coasts, history, with_coasts, with_zero
from workbench.results.dataset import mission_of
from workbench.results.flight.positions import evenly_jd, positions_au, stay_starts
from workbench.sky.time import dates_from_jd

_AVAILABLE = {"label": "available", "color": style.GREY, "line_dash": "dashed"}
_STEP_DAYS = 2.0


def propulsion(flight: xr.Dataset) -> hv.Layout:
    """Thrust beside the most that the engine gives, switching function and mass, by date."""
    mission = mission_of(flight)
    engine, coasts = engine_of(mission.spacecraft), forced_coasts(flight)
    flight = idle_in_stays(flight)
    thrust_n = np.linalg.norm(flight["thrust_n"].values, axis=1)
    unit, scale = ("N", 1.0) if thrust_n.max() >= 1 else ("mN", 1e3)
    thrust = hv.Dimension("thrust", label="Thrust", unit=unit)
    dates, *place = _places(flight, closely=not engine.is_ideal)
    available = scale * engine.strongest(*place).thrust
    most = style.curve(dates, available, style.DATE, thrust, **_AVAILABLE)
    used = with_zero(flight, scale * thrust_n, thrust, label="used", color=style.VERMILION)
    panels = [[most, *used]]
    if np.isfinite(flight["switching"].values).any():
        switching = style.dimension(flight["switching"], "Switching function")
        panels.append(with_zero(flight, flight["switching"].values, switching))
    mass = style.dimension(flight["mass_kg"])
    panels.append([history(flight, flight["mass_kg"].values, mass, color=style.BLACK)])
    return with_coasts(flight, panels, coasts, 110)


def power(flight: xr.Dataset) -> hv.Layout:
    """The power available and drawn, the thrusters that run, and their specific impulse."""
    mission = mission_of(flight)
    engine, coasts = engine_of(mission.spacecraft), forced_coasts(flight)
    flight, thrusters = idle_in_stays(flight), engine.thrusters
    unit, scale = ("kW", 1.0) if thrusters.most_kw >= 1 else ("W", 1e3)
    up, count = hv.Dimension("power", label="Power", unit=unit), thrusters.installed
    dates, squares_au2, since_launch = _places(flight, closely=True)

    def limit(kw: float, label: str, colour: str, dash: str) -> hv.Curve:
        look = {"color": colour, "line_dash": dash, "line_width": 1.5}
        return style.curve(dates[[0, -1]], [scale * kw] * 2, style.DATE, up, label, **look)

    available = scale * engine.supply_kw(squares_au2, since_launch).clip(0)
    drawn = scale * flight["power_drawn_kw"].values
    powers = [
        style.curve(dates, available, style.DATE, up, **_AVAILABLE),
        *with_zero(flight, drawn, up, label="drawn", color=style.VERMILION),
        limit(thrusters.least_kw, "least" + " for 1" * (count > 1), style.BLUE, "dotdash"),
        limit(
            count * thrusters.most_kw,
            "most" + f" for {count}" * (count > 1),
            style.GREEN,
            "dashdot",
        ),
    ]
    number = hv.Dimension("running", label="Thrusters running")
    running = with_zero(flight, flight["thrusters_running"].values, number, color=style.BLACK)
    running[0].opts(yticks=list(range(0, count + 1, 1 + count // 5)))
    panels = [powers, running]
    if np.isfinite(flight["isp_s"].values).any():
        isp = style.dimension(flight["isp_s"]).clone(label="Isp")
        panels.append([history(flight, flight["isp_s"].values, isp)])
    return with_coasts(flight, panels, coasts, 130)


def _places(flight: xr.Dataset, closely: bool) -> tuple[np.ndarray, Array, Array]:
    """Dates, with the distance squared and the time since launch that the engine takes.

    `closely` fills in the stays and the long steps of the coasts.
    """
    jd, places_au = flight["jd_tdb"].values, flight["position_km"].values / AU_KM
    if closely or stay_starts(flight).size:
        jd = np.union1d(jd, evenly_jd(flight, _STEP_DAYS))
        places_au = positions_au(flight, jd)
    since_launch = (jd - flight["event_jd_tdb"].values[0]) / TIME_DAYS
    return dates_from_jd(jd), (places_au**2).sum(axis=1), since_launch
