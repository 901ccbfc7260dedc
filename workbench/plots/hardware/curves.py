"""Thrust and specific impulse against power, and the mass launched against C3."""

from collections.abc import Mapping
from typing import Any

import holoviews as hv
import pandas as pd
import xarray as xr

from workbench.plots import markup, style
from workbench.studies.hardware_list import curves_of, hardware_tables

_POWER = hv.Dimension("power_kw", label="Power of one thruster", unit="kW")
_THRUST = hv.Dimension("thrust_mn", label="Thrust", unit="mN")
_IMPULSE = hv.Dimension("isp_s", label="Specific impulse", unit="s")
_C3 = hv.Dimension("c3_km2_s2", label="C3", unit="km²/s²")
_MASS = hv.Dimension("launch_mass_kg", label="Most mass launched", unit="kg")
_WIDE = 50  # a ratio of powers beyond which the smaller thruster needs logarithmic axes


def figures(listing: xr.Dataset) -> dict[str, Any]:
    drawn: dict[str, Any] = {}
    if thrusters := curves_of(listing, "thruster"):
        power_kw = listing["power_kw"]
        is_wide = bool(power_kw.max() > _WIDE * power_kw.min())
        shared = {"logx": is_wide, "height": 260, "padding": 0.05}
        thrust, impulse = (_lines(thrusters, _POWER, up) for up in (_THRUST, _IMPULSE))
        drawn["Thrusters"] = style.stacked(
            thrust.opts(logy=is_wide, xlabel="", legend_position="top_left", **shared),
            impulse.opts(show_legend=False, **shared),
        )
    if launchers := curves_of(listing, "launcher"):
        most_kg = 1.05 * float(listing["launch_mass_kg"].max())
        lines = _lines(launchers, _C3, _MASS)
        drawn["Launchers"] = lines.opts(ylim=(0, most_kg), legend_position="top_right")
    return drawn


def tables_html(listing: xr.Dataset) -> str:
    tables = hardware_tables(listing).values()
    return "<br>".join(markup.columns_html(table.set_index(table.columns[0])) for table in tables)


def _lines(curves: Mapping[str, pd.DataFrame], across: hv.Dimension, up: hv.Dimension) -> Any:
    return hv.Overlay(
        [
            style.curve(rows[across.name], rows[up.name], across, up, name, **style.series_look(n))
            for n, (name, rows) in enumerate(curves.items())
        ]
    )
