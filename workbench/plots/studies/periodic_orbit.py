"""The plots of a family of periodic orbits. The last orbit is the chosen one."""

from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

from workbench.plots import style
from workbench.plots.rotating_frame import axes, marks, paths, scene, stay
from workbench.results.cr3bp import system_of

_MOST_DRAWN = 60
_TRENDS = {"speed_m_s": "Speed", "period_days": "Period", "stability_index": ""}
_MANIFOLDS: dict[str, dict[str, Any]] = {
    "stable": {"color": style.GREEN, "line_dash": "dashed"},
    "unstable": {"color": style.VERMILION},
}
_METHOD_NAMES = {"both": "swarm, then correction"}


def figures(result: xr.Dataset) -> dict[str, Any]:
    optional = {
        "search_error": ("Convergence", convergence),
        "manifold_position_km": ("Manifolds", manifolds),
        "section_x_km": ("Poincare section", section),
        "stay_position_km": ("Stay", stay),
    }
    drawn = {"Orbits": family(result)}
    if result["position_km"].sel(axis="z").any():
        drawn["From the side"] = family(result, up=2)
    if result.sizes["orbit"] > 1:
        drawn["Along the family"] = trends(result)
    drawn["Monodromy eigenvalues"] = eigenvalues(result)
    return drawn | {
        title: draw(result) for name, (title, draw) in optional.items() if name in result
    }


def family(result: xr.Dataset, up: int = 1) -> hv.Overlay:
    """The family, with the Lagrange points in view and the chosen orbit's zero-velocity curves."""
    some = result.isel(orbit=slice(None, None, -(-result.sizes["orbit"] // _MOST_DRAWN)))
    orbit, reach_km = result.isel(orbit=-1), 1.3 * float(abs(result["position_km"]).max())
    layers = [
        paths(some["position_km"].values, "family", up, some["amplitude_km"], color=style.SKY),
        paths(orbit["position_km"].values, "chosen", up, orbit["time_days"], line_width=3),
        *_lagrange_marks(result, reach_km, up),
    ]
    jacobi_km2_s2 = 1e-6 * float(orbit["jacobi_m2_s2"])
    curves = system_of(result).zero_velocity_curves_km(jacobi_km2_s2, reach_km) if up == 1 else []
    if curves:
        joined = np.vstack([np.vstack([curve, [np.nan, np.nan]]) for curve in curves])
        layers.append(paths(joined, "zero velocity", color=style.GREY, line_dash="dashed"))
    return scene(result, layers, up)


def _lagrange_marks(result: xr.Dataset, reach_km: float, up: int = 1) -> list[hv.Element]:
    near = result["lagrange_km"][abs(result["lagrange_km"]).max("axis") < reach_km]
    options = {"color": style.BLACK, "marker": "cross", "size": 10}
    if not len(near):
        return []
    at_km, names = near.values, near["point"].values
    return [
        marks(at_km, names, "L point", up, **options),
        style.labels(at_km[:, 0], at_km[:, up], map(style.above, names), axes(up)),
    ]


def trends(result: xr.Dataset) -> hv.Layout:
    """Speed, period and stability against the amplitude."""
    ordered, across = result.sortby("amplitude_km"), style.dimension(result["amplitude_km"])
    panels = []
    for name, label in _TRENDS.items():
        values = ordered[name].round(6) if name == "stability_index" else ordered[name]
        curve = style.curve(ordered["amplitude_km"], values, across, style.dimension(values, label))
        panels.append(curve.opts(height=130, xaxis=None) if label else curve.opts(height=170))
    return style.stacked(*panels)


def eigenvalues(result: xr.Dataset) -> hv.Overlay:
    """The monodromy eigenvalues by log size and argument. One to the right of zero is unstable."""
    orbit = result.isel(orbit=-1)
    values = orbit["eigenvalue_real"].values + 1j * orbit["eigenvalue_imag"].values
    shown = [
        hv.Dimension("size", label="Logarithm of the modulus, base 10"),
        hv.Dimension("turn", label="Argument", unit="deg"),
    ]
    sizes, turns = np.log10(np.abs(values)), np.angle(values, deg=True)
    limit = max(1.0, 1.15 * float(np.abs(sizes).max()))
    points = hv.Points((sizes, turns), shown).opts(
        color=style.VERMILION, size=10, alpha=0.7, tools=[style.hover(*shown)]
    )
    neutral = hv.VLine(0).opts(color=style.GREY, line_width=1)
    ticks = list(range(-180, 181, 90))
    return (points * neutral).opts(xlim=(-limit, limit), ylim=(-195, 195), yticks=ticks)


def convergence(result: xr.Dataset) -> hv.Overlay:
    across, up = style.dimension(result["search_flights"]), style.dimension(result["search_error"])
    curves = []
    for n, method in enumerate(result["search"].values):
        search = result[["search_flights", "search_error"]].sel(search=method).dropna("step")
        errors, name = search["search_error"].clip(1e-16), _METHOD_NAMES.get(method, method)
        look = style.series_look(n)
        curves.append(style.curve(search["search_flights"], errors, across, up, name, **look))
    return hv.Overlay(curves).opts(logx=True, logy=True, legend_position="top")


def manifolds(result: xr.Dataset) -> hv.Overlay:
    trajectories = result["manifold_position_km"]
    layers = [
        paths(trajectories.sel(manifold=name).values, name, line_width=0.8, **look)
        for name, look in _MANIFOLDS.items()
    ]
    orbit = paths(result["position_km"].values[-1], "orbit", line_width=3)
    return scene(result, [*layers, orbit, *_lagrange_marks(result, float(abs(trajectories).max()))])


def section(result: xr.Dataset) -> hv.Points:
    """The Poincare section. Closed loops are orbits that stay near; scattered points, chaotic."""
    x, vx = result["section_x_km"], result["section_vx_m_s"]
    shown = [style.dimension(x).clone(label="x"), style.dimension(vx).clone(label="vx")]
    colours = np.resize(style.COLOURS, len(x)).repeat(x.sizes["crossing"])
    points = hv.Points((x.values.ravel(), vx.values.ravel(), colours), shown, "colour")
    return points.opts(color="colour", size=2.5, show_legend=False, tools=[style.hover(*shown)])
