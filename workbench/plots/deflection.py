"""The plots of the `deflection` study."""

from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.kernels.compiled import Array
from workbench.plots import style
from workbench.plots.date_map import date_map
from workbench.plots.orbits import orbits
from workbench.plots.trajectory import propulsion
from workbench.sky.time import dates_from_jd

_XI, _ZETA = hv.Dimension("xi", label="ξ", unit="km"), hv.Dimension("zeta", label="ζ", unit="km")


def figures(result: xr.Dataset) -> dict[str, Any]:
    mapped = {"Dates": dates(result)} if "map_deflection_km" in result else {}
    if "sample" not in result.dims:
        return mapped
    drawn = {"b-plane": b_plane(result), "Trajectory": orbits(result), "Spread": spread(result)}
    if result["thrust_n"].values.any():
        drawn |= {"Thrust": propulsion(result), "Thrust angles": thrust_angles(result)}
    return mapped | drawn


def dates(result: xr.Dataset) -> hv.Overlay:
    """The deflection for each launch date and impact date."""
    return date_map(result["map_deflection_km"], result["status"], best="max")


def b_plane(result: xr.Dataset) -> hv.Overlay:
    """Where the asteroid passes before and after the impact, with the Earth to scale."""
    xi, zeta, gain_km = result["xi_km"].values, result["zeta_km"].values, result["deflection_km"]
    columns = [_XI, _ZETA], [style.dimension(result["approach_distance_km"])]
    distances_km, tool = (
        result["approach_distance_km"].values,
        style.hover(*columns[0], *columns[1]),
    )
    earth, capture = (_circle(float(result[f"{name}_radius_km"])) for name in ("earth", "capture"))
    looks = {"before": ("circle", style.VERMILION, 11), "after": ("diamond", style.GREEN, 13)}
    places = [
        hv.Points([(xi[n], zeta[n], distances_km[n])], *columns, label=name).opts(
            marker=marker, color=colour, size=size, line_color="white", tools=[tool]
        )
        for n, (name, (marker, colour, size)) in enumerate(looks.items())
    ]
    words = hv.Labels([(xi[1], zeta[1], f"   {float(gain_km):+,.0f} km")], columns[0], "gain")
    layers = [
        hv.Polygons([earth], columns[0], label="Earth").opts(
            color=style.BLUE, line_color=style.BLUE, show_legend=True
        ),
        hv.Curve(capture, _XI, _ZETA, label="hits inside").opts(
            color=style.BLUE, line_dash="dashed", line_width=1.5
        ),
        hv.Curve((xi, zeta), _XI, _ZETA).opts(color=style.BLACK, line_width=1),
        *places,
        words.opts(text_align="left", text_font_size="12px", text_color=style.BLACK),
    ]
    return hv.Overlay(layers).opts(hooks=[style.equal_scales], legend_position="top")


def _circle(radius: float) -> Array:
    angles = np.linspace(0, 2 * np.pi, 121)
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def thrust_angles(result: xr.Dataset) -> hv.Overlay:
    """Zero is along the spacecraft's motion. Coasts are gaps."""
    days, angle = (
        dates_from_jd(result["jd_tdb"].values),
        hv.Dimension("angle", label="Angle", unit="deg"),
    )
    in_plane = result["thrust_in_plane_deg"].values.copy()
    in_plane[1:][np.abs(np.diff(in_plane)) > 180] = np.nan  # no line across the plot where it wraps
    lines = [
        style.curve(days, in_plane, style.DATE, angle, "in plane, outwards"),
        style.curve(
            days,
            result["thrust_out_of_plane_deg"],
            style.DATE,
            angle,
            "out of plane",
            color=style.VERMILION,
        ),
    ]
    ticks = list(range(-180, 181, 90))
    return hv.Overlay(lines).opts(
        hooks=[style.fit_to_data], ylim=(-190, 190), yticks=ticks, legend_position="top"
    )


def spread(result: xr.Dataset) -> hv.Overlay:
    """The deflection of the same flight against the asteroid's mass, for each momentum factor."""
    gains_km, masses_kg = result["spread_deflection_km"], result["spread_mass_kg"]
    across, up = style.dimension(masses_kg), style.dimension(gains_km)
    factors = result["spread_momentum_factor"].values
    lines = [
        style.curve(masses_kg, gains_km[:, n], across, up, f"β = {factor:g}", color=colour)
        for n, (factor, colour) in enumerate(zip(factors, style.COLOURS, strict=False))
    ]
    stated = [(float(result["asteroid_mass_kg"]), float(result["deflection_km"]))]
    mark = hv.Scatter(stated, across, up, label="as stated").opts(
        marker="star", size=14, color="white", line_color=style.BLACK
    )
    ticks = [(mass_kg, f"{mass_kg:.2g}") for mass_kg in masses_kg.values.tolist()]
    return hv.Overlay([*lines, mark]).opts(
        logx=True, xticks=ticks, legend_position="top_right", padding=0.05
    )
