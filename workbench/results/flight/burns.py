"""The impulses of a chemical flight and its primer vector, as variables and in words."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from workbench.kernels.jit import Array
from workbench.kernels.units import SPEED_KM_S, TIME_DAYS
from workbench.mission.parts.powered import PoweredMission
from workbench.results.dataset import Variables, described, mission_of
from workbench.results.solutions import LEG_DIM
from workbench.sky.frames import equatorial_from_ecliptic
from workbench.sky.time import dates_from_jd, jd_from_time
from workbench.solvers.trajectory import Burn, Flight

BURN_DIM = "impulse"
HELPS = 1.01  # a burn where the primer is shorter than this saves too little to speak of


def is_chemical(flight: xr.Dataset) -> bool:
    return "burn_delta_v_km_s" in flight


def burn_variables(mission: PoweredMission, flight: Flight, burns: Sequence[Burn]) -> Variables:
    def column(field: str, kind: type = float) -> np.ndarray:
        return np.array([getattr(burn, field) for burn in burns], kind)

    directions, jd = column("direction").reshape(-1, 3), jd_from_time(column("time"))
    x, y, z = equatorial_from_ecliptic(directions).T
    columns = {
        "kind": (column("kind", object), "1", "departure, deep space or arrival"),
        "leg": (column("leg", int), "1", "leg of the burn, from 0"),
        "jd_tdb": (jd, "day", "Julian date of the burn, TDB"),
        "date": (dates_from_jd(jd), "TDB", "date of the burn"),
        "delta_v_km_s": (column("size") * SPEED_KM_S, "km/s", "size of the burn"),
        "propellant_kg": (column("propellant") * mission.spacecraft.mass_kg, "kg", "propellant"),
        "right_ascension_deg": (
            np.degrees(np.arctan2(y, x)) % 360,
            "deg",
            "right ascension, J2000",
        ),
        "declination_deg": (np.degrees(np.arctan2(z, np.hypot(x, y))), "deg", "declination, J2000"),
    }
    return {
        **{f"burn_{name}": described(BURN_DIM, *parts) for name, parts in columns.items()},
        "burn_direction": described((BURN_DIM, "axis"), directions, "1", "unit vector of the burn"),
        **_primer_peaks(mission, flight),
    }


def _primer_peaks(mission: PoweredMission, flight: Flight) -> Variables:
    """On each leg, outside its forced coasts."""
    stops = (via.coast_days for via in mission.via)
    days = [mission.departure.coast_days, *stops, mission.arrival.coast_days]
    coasts, peaks = [each / TIME_DAYS for each in days], []
    for leg, after, before in zip(flight.legs, coasts, coasts[1:], strict=False):
        times = np.unique(leg.times.clip(leg.times[0] + after, leg.times[-1] - before))
        sizes = 1 + np.interp(times, leg.times, leg.switching)
        peaks.append((sizes.max(), jd_from_time(times[sizes.argmax()])))
    sizes, jd = np.transpose(peaks)
    words = "greatest size of the primer vector; over 1, one more burn would help"
    return {
        "leg_primer_peak": described(LEG_DIM, sizes, "1", words),
        "leg_primer_peak_date": described(LEG_DIM, dates_from_jd(jd), "TDB", "date of that peak"),
    }


def coasting_masses_kg(flight: xr.Dataset) -> Array:
    """The samples' masses, but without the burns at the ends of a leg: fit to interpolate."""
    masses_kg, jd, legs = (flight[name].values for name in ("mass_kg", "jd_tdb", "leg"))
    masses_kg = masses_kg.copy()
    for n in range(flight.sizes.get(BURN_DIM, 0)):
        sign = {"departure": -1, "arrival": 1}.get(flight["burn_kind"].values[n], 0)
        at = (jd == flight["burn_jd_tdb"].values[n]) & (legs == flight["burn_leg"].values[n])
        masses_kg[at] += sign * flight["burn_propellant_kg"].values[n]
    return masses_kg


def with_mass_steps(flight: xr.Dataset) -> xr.Dataset:
    """The flight with a second sample at each burn that ends a leg, as at any other."""
    if not is_chemical(flight):
        return flight
    masses_kg, coasting_kg = flight["mass_kg"].values, coasting_masses_kg(flight)
    ends = np.flatnonzero(masses_kg != coasting_kg)
    stepped = flight.isel(sample=np.sort(np.r_[: len(masses_kg), ends]))
    places = ends + (coasting_kg[ends] < masses_kg[ends])
    stepped["mass_kg"].values[:] = np.insert(masses_kg, places, coasting_kg[ends])
    return stepped


def burn_names(flight: xr.Dataset) -> list[str]:
    return [f"{kind.replace(' ', '-')} burn" for kind in flight["burn_kind"].values]


def burn_facts(flight: xr.Dataset) -> dict[str, str]:
    kinds, peaks = flight["burn_kind"].values, flight["leg_primer_peak"].values
    deep = np.count_nonzero(kinds == "deep space")
    leg, primer = int(peaks.argmax()), "no further burn would help"
    if peaks[leg] > HELPS:
        when = flight["leg_primer_peak_date"].values[leg].astype("datetime64[D]")
        made = np.count_nonzero((kinds == "deep space") & (flight["burn_leg"].values == leg))
        primer = f"peaks at {peaks[leg]:.2f} near {when}, where one more burn would help"
        if made >= mission_of(flight).model.burns_per_leg:
            primer += "; raise model.max_burns_per_leg"
    return {"Burns": f"{len(kinds)}, with {deep or 'none'} in deep space", "Primer vector": primer}


def burn_table(flight: xr.Dataset, dates: list[str]) -> pd.DataFrame:
    columns = {
        "Burn": flight["burn_kind"].values,
        "Date, TDB": dates,
        "Delta-v, m/s": (1e3 * flight["burn_delta_v_km_s"].values).round(1),
        "RA, deg": flight["burn_right_ascension_deg"].values.round(1),
        "Dec, deg": flight["burn_declination_deg"].values.round(1),
        "Propellant, kg": flight["burn_propellant_kg"].values.round(3),
    }
    return pd.DataFrame(columns)
