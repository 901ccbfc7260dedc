"""A survey in a few words and a table."""

import numpy as np
import pandas as pd
import xarray as xr

from workbench.errors import Status
from workbench.results.dataset import mission_of
from workbench.results.summary import Summary, date_text
from workbench.sky.directory import display_name
from workbench.studies.survey.assists import each_assist
from workbench.studies.survey.candidates import mass_text

_ROWS_SHOWN = 20


def reached(result: xr.Dataset) -> xr.Dataset:
    return result.isel(asteroid=np.isfinite(result["rank"].values))


def table(rows: xr.Dataset) -> pd.DataFrame:
    is_chemical = mission_of(rows).spacecraft.is_chemical
    columns = {
        "Asteroid": rows["asteroid"].values,
        **({"From": rows["departure_body"].values} if rows.sizes["origin"] > 1 else {}),
        "Departure": _days(rows["departure"]),
        "Days": rows["duration_days"].values.round(),
        **({"Stay, days": rows["stay_days"].values.round()} if "stay_days" in rows else {}),
        **({"Delta-v, km/s": rows["delta_v_km_s"].values.round(3)} if is_chemical else {}),
        "Propellant, kg": rows["propellant_kg"].values.round(3),
        "Final mass, kg": rows["final_mass_kg"].values.round(3),
        "H": rows["h_mag"].values.round(1),
        "U": rows["uncertainty"].values,
    }
    return pd.DataFrame(columns)


def assist_table(rows: xr.Dataset) -> pd.DataFrame:
    """A line for each assist of each row, in order. It is empty if the result lists none."""
    tables = [
        pd.DataFrame(
            {
                "Asteroid": at["asteroid"].values,
                "Planet": name,
                "Date": _days(at["assist_date"]),
                "v-infinity, km/s": at["assist_vinf_km_s"].values.round(3),
                "Turn, deg": at["assist_turn_deg"].values.round(1),
                "Altitude, km": at["assist_altitude_km"].values.round(),
                "Limit": np.where(at["assist_altitude_binds"].values, "binds", "free"),
            }
        )
        for name, at in each_assist(rows)
    ]
    if not tables:
        return pd.DataFrame()
    return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)


def _days(dates: xr.DataArray) -> list[str]:
    return [date_text(date)[:10] for date in dates.values]


def summary(result: xr.Dataset) -> Summary:
    mission = mission_of(result)
    counts, best = pd.Series(result["status"].values).value_counts(), reached(result)
    facts = {"Within reach": f"{best.sizes['asteroid']:,} of {result.sizes['asteroid']:,}"}
    if best.sizes["asteroid"]:
        first = best.isel(asteroid=0)
        burnt = mass_text(first["propellant_kg"].item())
        facts["Best"] = f"{first['asteroid'].item()}, {burnt} burnt"
        if mission.spacecraft.is_chemical:
            facts["Best"] += f" for {first['delta_v_km_s'].item():.3f} km/s"
        if mission.departure.launcher:  # the best need not be the one that burns least
            facts["Best"] += f", {first['final_mass_kg'].item():,.6g} kg delivered"
    facts |= {str(s).capitalize(): f"{n:,}" for s, n in counts.items() if s != Status.SOLVED}
    listed = best.isel(asteroid=slice(_ROWS_SHOWN))
    shown = {"The best targets": table(listed)}
    if len(assists := assist_table(listed)):
        shown["Their assists"] = assists
    origins = " and ".join(map(display_name, result["origin"].values))
    return Summary(
        f"{'Round trips' if mission.is_round_trip else 'Targets'} from {origins}", facts, shown
    )
