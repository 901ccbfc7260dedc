"""A deflection in a few words and tables."""

import math

import numpy as np
import pandas as pd
import xarray as xr

from workbench.kernels.units import AU_KM
from workbench.results.summary import Summary, date_text, trajectory_summary
from workbench.studies.deflection.variables import LATER_WITHIN_AU


def summary(result: xr.Dataset) -> Summary:
    if "sample" not in result.dims:  # a map that is still being made
        solved = int(np.isfinite(result["map_deflection_km"]).sum())
        return Summary("Deflection", {"Cells solved": f"{solved:,}"})
    flight = trajectory_summary(result)
    tables = {"Approach": _approach(result), "Spread": _spread(result), **flight.tables}
    if result.sizes["later"]:
        tables["Later approaches"] = _later(result)
    later = f"{result.sizes['later'] or 'none'} within {LATER_WITHIN_AU} au"
    facts = verdict(result) | {"Later approaches": later} | flight.facts
    return Summary(f"{flight.title}, kinetic impactor", facts, tables)


def verdict(result: xr.Dataset) -> dict[str, str]:
    """What the impact does."""
    before_km, after_km = result["approach_distance_km"].values
    would_hit, hits = result["hits_earth"].values
    estimated = ", estimated" if result["asteroid_mass_estimated"] else ""
    deflection_km = float(result["deflection_km"])
    facts = {
        "Deflection": f"{deflection_km:,.{_decimals(deflection_km)}f} km",
        "Earth": "is hit" if hits else "is missed" if would_hit else "was not in danger",
        "Least distance": f"{before_km:,.0f} km before, {after_km:,.0f} km after",
        "Impact speed": f"{float(result['impact_speed_km_s']):.2f} km/s",
        "Asteroid's mass": f"{float(result['asteroid_mass_kg']):.3g} kg{estimated}",
    }
    return facts | ({"A miss takes": _needed(result)} if would_hit else {})


def _decimals(deflection_km: float) -> int:
    """Enough for three figures, down to the metre."""
    return int(np.clip(2 - np.floor(np.log10(abs(deflection_km) + 1e-9)), 1, 3))


def _needed(result: xr.Dataset) -> str:
    impact_kg, launch_kg = (float(result[f"needed_{at}_mass_kg"]) for at in ("impact", "launch"))
    if math.isnan(impact_kg):
        return "more than the asteroid's own mass"
    return f"{impact_kg:,.0f} kg at impact, {launch_kg:,.0f} kg at launch"


def _approach(result: xr.Dataset) -> pd.DataFrame:
    columns = {
        "Orbit": result["orbit"].values,
        "Date": [date_text(date) for date in result["approach_date"].values],
        "Least distance, km": result["approach_distance_km"].values.round(1),
        "xi, km": result["xi_km"].values.round(1),
        "zeta, km": result["zeta_km"].values.round(1),
        "Earth": np.where(result["hits_earth"].values, "hit", "missed"),
    }
    return pd.DataFrame(columns)


def _spread(result: xr.Dataset) -> pd.DataFrame:
    deflections_km, factors = (
        result["spread_deflection_km"].values,
        result["spread_momentum_factor"].values,
    )
    deflections_km = deflections_km.round(_decimals(float(result["deflection_km"])))
    columns = {f"km at factor {f:g}": deflections_km[:, n] for n, f in enumerate(factors)}
    masses = [f"{mass_kg:.3g}" for mass_kg in result["spread_mass_kg"].values]
    return pd.DataFrame({"Asteroid's mass, kg": masses, **columns})


def _later(result: xr.Dataset) -> pd.DataFrame:
    columns = {
        "Date": [date_text(date) for date in result["later_date"].values],
        "Distance, km": result["later_distance_km"].values.round(),
        "Distance, au": (result["later_distance_km"].values / AU_KM).round(5),
        "v-infinity, km/s": result["later_vinf_km_s"].values.round(2),
    }
    return pd.DataFrame(columns)
