"""`hardware`: the thrusters and launchers that a mission may name, as a dataset and as tables."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from workbench.errors import InputError
from workbench.kernels.propulsion.thrusters import FIRST_KW, NO_THRUSTERS, operating_point
from workbench.kernels.units import G0_M_S2
from workbench.mission.hardware import launchers
from workbench.mission.hardware.launchers import LAUNCHERS, Launcher
from workbench.mission.hardware.names import known_name
from workbench.mission.hardware.thrusters import THRUSTERS, curve_of
from workbench.results.dataset import Variables, described

_POINTS, _C3_STEP_KM2_S2 = 41, 1.0
_CURVES = {
    "thruster": ["power_kw", "thrust_mn", "isp_s", "flow_mg_s"],
    "launcher": ["launch_mass_kg"],
}


def hardware(*names: str) -> xr.Dataset:
    """The thrusters and launchers that a mission may name, with their curves and their sources.

    `plot` shows them in tables and plots, and `export` writes the curves as CSV or as a figure.

    Parameters
    ----------
    *names : str
        The thrusters and launchers wanted, in any letter case; by default, all.

    Returns
    -------
    xarray.Dataset
        On `thruster` and `point`, from one thruster's least power to its greatest: `power_kw`,
        `thrust_mn`, `isp_s` and `flow_mg_s`. On `launcher` and `c3_km2_s2`: `launch_mass_kg`, which
        is NaN beyond a launcher's table. `thruster_source` and `launcher_source` cite the figures.

    Examples
    --------
    >>> import workbench as wb
    >>> known = wb.hardware()
    >>> known["thruster"].values.tolist()
    ['NSTAR', 'NEXT-C', 'BPT-4000', 'AEPS', 'BIT-3', 'PPS-5000']
    >>> float(known["launch_mass_kg"].sel(launcher="Vulcan VC2", c3_km2_s2=20))
    3710.0
    >>> list(wb.plot(wb.hardware("nstar", "next-c")))
    ['Thrusters']
    """
    known = [*THRUSTERS, *LAUNCHERS]
    try:
        chosen = [known_name(str(name), known, "thruster or launcher") for name in names]
    except ValueError as error:
        raise InputError(f"names: {error}") from None
    chosen = list(dict.fromkeys(chosen)) or known
    variables = _thrusters([name for name in chosen if name in THRUSTERS])
    variables |= _launchers([name for name in chosen if name in LAUNCHERS])
    return xr.Dataset(variables, attrs={"listing": "hardware"})


def _thrusters(names: list[str]) -> Variables:
    curves = np.empty((3, len(names), _POINTS))
    for row, name in enumerate(names):
        one = NO_THRUSTERS._replace(curve=curve_of(name))
        power_kw = np.linspace(one.least_kw, one.most_kw, _POINTS)
        for knot_kw in one.curve[:, FIRST_KW]:  # so that the published points are among them
            power_kw[np.abs(power_kw - knot_kw).argmin()] = knot_kw
        curves[:, row] = power_kw, *operating_point(one, power_kw)
    dims, (power_kw, thrust_n, flow_g_s) = ("thruster", "point"), curves
    sources = [THRUSTERS[name].source for name in names]
    return {
        "thruster": described("thruster", np.array(names, str), "1", "thruster"),
        "thruster_source": described("thruster", np.array(sources, str), "1", "source"),
        "power_kw": described(dims, power_kw, "kW", "power of one thruster"),
        "thrust_mn": described(dims, 1e3 * thrust_n, "mN", "thrust"),
        "isp_s": described(dims, 1e3 * thrust_n / flow_g_s / G0_M_S2, "s", "specific impulse"),
        "flow_mg_s": described(dims, 1e3 * flow_g_s, "mg/s", "mass flow"),
    }


def _launchers(names: list[str]) -> Variables:
    tables = [Launcher.model_validate(name) for name in names]
    last = max((max(table.c3_km2_s2 or ()) for table in tables), default=0.0)
    c3 = np.arange(0, last + _C3_STEP_KM2_S2 / 2, _C3_STEP_KM2_S2)
    mass_kg = np.reshape([table.most_kg_at(c3)[0] for table in tables], (len(names), len(c3)))
    source = f"{launchers.SOURCE}, to {launchers.DECLINATION_DEG:g} deg declination"
    return {
        "launcher": described("launcher", np.array(names, str), "1", "launcher"),
        "launcher_source": described("launcher", np.full(len(names), source), "1", "source"),
        "c3_km2_s2": described("c3_km2_s2", c3, "km2/s2", "C3"),
        "launch_mass_kg": described(("launcher", "c3_km2_s2"), mass_kg, "kg", "most mass launched"),
    }


def is_hardware(given: Any) -> bool:
    return isinstance(given, xr.Dataset) and given.attrs.get("listing") == "hardware"


def curves_of(listing: xr.Dataset, kind: str) -> dict[str, pd.DataFrame]:
    """The points of each thruster or launcher by name, also where the user has selected some."""
    columns = [*_CURVES[kind], f"{kind}_source"]
    if not all(name in listing for name in (kind, *columns)):
        return {}
    part = listing[columns]
    part = part if kind in part.dims else part.expand_dims(kind)
    table = part.to_dataframe().reset_index().rename(columns={columns[-1]: "source"}).dropna()
    return {str(name): rows for name, rows in table.groupby(kind, sort=False)}


def all_points(listing: xr.Dataset) -> pd.DataFrame:
    """A row for each point of each curve."""
    curves = [
        rows.rename(columns={kind: "name"}).assign(kind=kind)
        for kind in _CURVES
        for rows in curves_of(listing, kind).values()
    ]
    table = pd.concat(curves) if curves else pd.DataFrame()
    columns = ["kind", "name", *_CURVES["thruster"], "c3_km2_s2", *_CURVES["launcher"], "source"]
    return table[[name for name in columns if name in table]]


def hardware_tables(listing: xr.Dataset) -> dict[str, pd.DataFrame]:
    """For people to read, by title."""
    thrusters = [
        {
            "Thruster": name,
            "Power, kW": _span(rows["power_kw"], "g"),
            "Thrust, mN": _span(rows["thrust_mn"], ".3g"),
            "Isp, s": _span(rows["isp_s"], ",.0f"),
            "Source": rows["source"].iloc[0],
        }
        for name, rows in curves_of(listing, "thruster").items()
    ]
    rockets = [
        {
            "Launcher": name,
            "C3, km2/s2": _span(rows["c3_km2_s2"], "g"),
            "Mass, kg": "{:,.0f} to {:,.0f}".format(*rows["launch_mass_kg"].iloc[[0, -1]]),
            "Source": rows["source"].iloc[0],
        }
        for name, rows in curves_of(listing, "launcher").items()
    ]
    tables = {"Thrusters": thrusters, "Launchers": rockets}
    return {title: pd.DataFrame(rows) for title, rows in tables.items() if rows}


def _span(values: pd.Series, form: str) -> str:
    return f"{values.min():{form}} to {values.max():{form}}"
