"""A result in a few words and tables, for the terminal, the report and the app."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import xarray as xr

from workbench.results.audit import audit_facts
from workbench.results.dataset import orbits_in
from workbench.sky.directory import display_name
from workbench.sky.small_bodies.orbit import provenance_of
from workbench.sky.time import dates_from_jd

_MOST_SOURCES = 3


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
    if "final_mass_kg" in result:
        facts["Final mass"] = f"{float(result['final_mass_kg']):,.6g} kg"
        facts["Propellant"] = f"{float(result['propellant_kg']):,.5g} kg"
        facts["Thrusting"] = _thrusting(result)
    return facts


def trajectory_summary(result: xr.Dataset) -> Summary:
    """The facts and events of any trajectory."""
    facts = flight_facts(result)
    facts["Method"] = result.attrs["method"]
    facts["Verified"] = (
        f"misses by {float(result['miss_km']):.2g} km and "
        f"{float(result['miss_m_s']):.2g} m/s when flown again"
    )
    facts |= audit_facts(result)
    stops = result["event_body"].values
    return Summary(" to ".join(_visited_names(result, stops)), facts, {"Events": _events(result)})


def _visited_names(result: xr.Dataset, stops: np.ndarray) -> list[str]:
    """The names of the bodies visited. The departure that ends a stay does not repeat its body."""
    leaving = result["event_kind"].values == "departure"
    names = [str(name) for n, name in enumerate(stops) if n == 0 or not leaving[n]]
    return [display_name(name) for name in names]


def _thrusting(result: xr.Dataset) -> str:
    thrust = np.linalg.norm(result["thrust_n"].values, axis=1)
    on = np.minimum(thrust[:-1], thrust[1:]) > 0.01 * thrust.max()
    steps_days = np.diff(result["jd_tdb"].values)
    within_leg = np.diff(result["leg"].values) == 0
    on = (on & within_leg)[steps_days > 0]
    burns = int(np.count_nonzero(np.diff(np.r_[0, on]) > 0))
    days = steps_days[steps_days > 0][on].sum()
    return f"{days:,.1f} days in {burns} burn{'' if burns == 1 else 's'}"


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
    return table.dropna(axis="columns", how="all")
