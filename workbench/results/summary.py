"""A result in a few words and tables, for the terminal, the report and the app."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import xarray as xr

from workbench.results.audit import audit_facts
from workbench.results.dataset import orbits_in
from workbench.results.flight.binding_limits import limit_facts
from workbench.results.flight.burns import BURN_DIM, burn_facts, burn_table, is_chemical
from workbench.results.flight.propulsion import running_in_steps
from workbench.results.flight.target_position import position_facts
from workbench.results.flight.timeline import timeline
from workbench.sky.directory import display_name
from workbench.sky.small_bodies.orbit import provenance_of
from workbench.sky.time import dates_from_jd

_MOST_SOURCES = 3
_TIMELINE = {
    "since_launch_days": ("Day", 1),
    "mass_kg": ("Mass, kg", 3),
    "mass_change_kg": ("Change, kg", 3),
    "sun_distance_au": ("Sun, au", 3),
    "earth_distance_au": ("Earth, au", 3),
}


@dataclass(frozen=True)
class Summary:
    """A title, facts and tables. All are plain text, which must be escaped for HTML."""

    title: str
    facts: dict[str, str]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)


def date_text(date: object) -> str:
    """A date as text, to the minute, or to the day if it is midnight."""
    minute = (np.asarray(date, "datetime64[us]") + np.timedelta64(30, "s")).astype("datetime64[m]")
    return str(minute).replace("T", " ").removesuffix(" 00:00")


def orbit_sources(result: xr.Dataset) -> dict[str, str]:
    """A fact for each small body, or else one for all, on where the orbits came from."""
    orbits = dict.fromkeys(orbits_in(result).values())
    if len(orbits) <= _MOST_SOURCES:
        return {f"Orbit of {orbit.name}": provenance_of(orbit) for orbit in orbits}
    sources = Counter(orbit.source for orbit in orbits).most_common()
    return {"Orbits": "; ".join(source for source, _ in sources)}


def flight_facts(result: xr.Dataset) -> dict[str, str]:
    """The dates and masses of any trajectory."""
    facts = {
        "Departure": f"{date_text(result['departure'].values)} TDB",
        "Arrival": f"{date_text(result['arrival'].values)} TDB",
        "Duration": f"{float(result['duration_days']):,.1f} days",
    }
    facts |= _launch(result)
    if "final_mass_kg" in result:
        facts |= _masses(result)
        if "delta_v_km_s" in result:
            facts["Delta-v"] = f"{float(result['delta_v_km_s']):z.3f} km/s"
        facts |= burn_facts(result) if is_chemical(result) else {"Thrusting": _thrusting(result)}
    if "thruster_hours" in result:
        hours, passed_kg = (float(result[f"thruster_{k}"]) for k in ("hours", "throughput_kg"))
        facts["Each thruster"] = f"{hours:,.0f} h, {passed_kg:,.4g} kg"
    if "entry_speed_km_s" in result:
        facts["Entry speed"] = f"{float(result['entry_speed_km_s']):.3f} km/s"
    return facts


def trajectory_summary(result: xr.Dataset) -> Summary:
    """The facts and events of any trajectory."""
    facts = flight_facts(result) | limit_facts(result) | position_facts(result)
    facts["Method"] = result.attrs["method"]
    facts["Verified"] = (
        f"misses by {float(result['miss_km']):.2g} km and "
        f"{float(result['miss_m_s']):.2g} m/s when flown again"
    )
    facts |= audit_facts(result)
    stops = result["event_body"].values
    tables = {"Events": _events(result)}
    if result.sizes.get(BURN_DIM):
        tables["Burns"] = burn_table(result, [*map(date_text, result["burn_date"].values)])
    return Summary(" to ".join(_visited_names(result, stops)), facts, tables)


def _visited_names(result: xr.Dataset, stops: np.ndarray) -> list[str]:
    """The names of the bodies visited. The departure that ends a stay does not repeat its body."""
    leaving = result["event_kind"].values == "departure"
    names = [str(name) for n, name in enumerate(stops) if n == 0 or not leaving[n]]
    return [display_name(name) for name in names]


def _thrusting(result: xr.Dataset) -> str:
    steps_days = np.diff(result["jd_tdb"].values)
    on = running_in_steps(result)[steps_days > 0] > 0
    burns = int(np.count_nonzero(np.diff(np.r_[0, on]) > 0))
    days = steps_days[steps_days > 0][on].sum()
    return f"{days:,.1f} days in {burns} burn{'' if burns == 1 else 's'}"


def _launch(result: xr.Dataset) -> dict[str, str]:
    """Only with a v-infinity: without one, the launch is just as the mission states it."""
    if np.isnan(declination_deg := float(result.get("declination_deg", np.nan))):
        return {}
    mass = f"{float(result['launch_mass_kg']):,.6g} kg, " if "launch_mass_kg" in result else ""
    energy = f"C3 {float(result['c3_km2_s2']):.2f} km2/s2"
    return {"Launch": f"{mass}{energy}, declination {declination_deg:.1f} deg"}


def _masses(result: xr.Dataset) -> dict[str, str]:
    final_kg, burnt_kg = float(result["final_mass_kg"]), max(float(result["propellant_kg"]), 0.0)
    facts = {"Final mass": f"{final_kg:,.6g} kg", "Propellant": f"{burnt_kg:,.5g} kg"}
    change_kg = final_kg + burnt_kg - float(result.get("launch_mass_kg", np.nan))
    if abs(change_kg) > 1e-6 * final_kg:
        facts["Net mass " + ("dropped" if change_kg < 0 else "picked up")] = (
            f"{abs(change_kg):,.5g} kg"
        )
    return facts


def timeline_table(flight: xr.Dataset) -> pd.DataFrame:
    """The `timeline`, rounded and headed for reading."""
    exact = timeline(flight)
    table = {"Event": exact["event"], "Date, TDB": map(date_text, exact["date_tdb"].to_numpy())}
    for name, (heading, decimals) in _TIMELINE.items():
        if name in exact and exact[name].notna().any():
            table[heading] = exact[name].round(decimals)
    return pd.DataFrame({name: list(cells) for name, cells in table.items()}).assign(
        Note=exact["note"]
    )


def _events(result: xr.Dataset) -> pd.DataFrame:
    assist = np.isfinite(result["event_turn_deg"].values)
    binds = np.where(result["event_altitude_binds"].values, "binds", "free")
    table = pd.DataFrame(
        {
            "Event": result["event_kind"].values,
            "Body": result["event_body"].values,
            "Date": [date_text(date) for date in dates_from_jd(result["event_jd_tdb"].values)],
            "v-infinity, km/s": result["event_vinf_km_s"].values.round(3),
            "Turn, deg": result["event_turn_deg"].values.round(1),
            "Altitude, km": result["event_altitude_km"].values.round(),
            "Altitude limit": [
                text if at else None for text, at in zip(binds, assist, strict=True)
            ],
            "Mass, kg": result["event_mass_kg"].values.round(3),
        }
    )
    if "event_sigma_km" in result:
        table["Body's sigma, km"] = result["event_sigma_km"].values.round(2)
    return table.dropna(axis="columns", how="all")
