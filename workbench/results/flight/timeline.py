"""The table of a flight's events: encounters, the engine's switches or burns, and conjunctions."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from workbench.results.flight.burns import BURN_DIM, burn_names, coasting_masses_kg, is_chemical
from workbench.results.flight.conjunctions import BLACKOUT_DEG, conjunctions, seen_on
from workbench.results.flight.positions import positions_au, stay_starts
from workbench.results.flight.propulsion import running_in_steps
from workbench.sky.directory import display_name
from workbench.sky.time import dates_from_jd, day_text

_SAME_DAY = 1e-8
_SAME_MASS = 1e-6  # of it


class _Row(NamedTuple):
    jd: float
    sample: int  # its own, or the last before it; this orders the events of one instant
    event: str
    note: str = ""
    mass_change_kg: float = np.nan


def timeline(flight: xr.Dataset) -> pd.DataFrame:
    """A row for each event, in order. A mass is that before any change that the row states."""
    is_powered, sampled_jd = "thrust_n" in flight, flight["jd_tdb"].values
    leaving, arriving = _encounters(flight)
    engine = _burns(flight) if is_chemical(flight) else _switches(flight) if is_powered else ()
    rows = [*leaving, *engine, *_conjunctions(flight), *arriving]
    rows.sort(key=lambda row: (row.jd, row.sample))
    jd, samples, events, notes, changes_kg = map(np.array, zip(*rows, strict=True))
    columns = {
        "event": events,
        "date_tdb": dates_from_jd(jd).astype("datetime64[ms]"),
        "jd_tdb": jd,
        "since_launch_days": jd - flight["event_jd_tdb"].values[0],
    }
    if is_powered:
        masses_kg = flight["mass_kg"].values
        is_held = (jd == sampled_jd[samples]) | np.isin(samples, stay_starts(flight))
        between_kg = np.interp(jd, sampled_jd, coasting_masses_kg(flight))
        columns["mass_kg"] = np.where(is_held, masses_kg[samples], between_kg)
        is_braking = events == "arrival burn"  # its sample has the mass after it
        columns["mass_kg"][is_braking] -= changes_kg[is_braking]
        columns["mass_change_kg"] = changes_kg
    sun_au = np.linalg.norm(positions_au(flight, jd), axis=1)
    columns |= {"sun_distance_au": sun_au, "earth_distance_au": seen_on(flight, jd)[0]}
    return pd.DataFrame(columns | {"note": notes})


def _encounters(flight: xr.Dataset) -> tuple[list[_Row], list[_Row]]:
    """The departures, and the others. A slice of a flight may leave some out."""
    jd, legs = flight["jd_tdb"].values, flight["leg"].values
    leaving: list[_Row] = []
    arriving: list[_Row] = []
    leg = 0
    for n, kind in enumerate(flight["event_kind"].values):
        departs, name = kind == "departure", display_name(flight["event_body"].values[n])
        at = np.flatnonzero(
            (abs(jd - flight["event_jd_tdb"].values[n]) < _SAME_DAY) & (legs == leg)
        )
        leg += not departs
        if not len(at):
            continue
        sample = int(at[0 if departs else -1])
        words = f"{kind if n else 'launch'}: {name}"
        change_kg = np.nan if departs else _change_kg(flight, sample)
        row = _Row(jd[sample], sample, words, _note(flight, n), change_kg)
        (leaving if departs else arriving).append(row)
    return leaving, arriving


def _change_kg(flight: xr.Dataset, sample: int) -> float:
    """From the end of a leg to the start of the next; NaN for none."""
    if "mass_kg" not in flight or sample + 1 == flight.sizes["sample"]:
        return np.nan
    before_kg, after_kg = flight["mass_kg"].values[sample : sample + 2]
    return after_kg - before_kg if abs(after_kg - before_kg) > _SAME_MASS * before_kg else np.nan


def _note(flight: xr.Dataset, event: int) -> str:
    def of_event(name: str) -> float:
        return flight[f"event_{name}"].values[event] if f"event_{name}" in flight else np.nan

    vinf_km_s = of_event("vinf_km_s")
    figures = {"v-infinity {:.3f} km/s": vinf_km_s if vinf_km_s >= 5e-4 else np.nan}
    if event == 0:
        figures["declination {:.1f} deg"] = float(flight.get("declination_deg", np.nan))
    elif event == flight.sizes["event"] - 1:
        figures["entry at {:.3f} km/s"] = float(flight.get("entry_speed_km_s", np.nan))
    figures["altitude {:,.0f} km"] = of_event("altitude_km")
    figures["burn {:.3f} km/s"] = of_event("delta_v_km_s")
    return ", ".join(form.format(value) for form, value in figures.items() if np.isfinite(value))


def _switches(flight: xr.Dataset) -> Iterator[_Row]:
    """The engine stops for a stay, but may run on through a fly-by."""
    jd, counted = flight["jd_tdb"].values, "thrusters_running" in flight
    steps = np.flatnonzero(np.diff(jd) > 0)
    running = np.r_[0, running_in_steps(flight)[steps], 0]
    starts = np.r_[steps, len(jd) - 1]
    for n in np.flatnonzero(np.diff(running)):
        before, after, sample = running[n], running[n + 1], int(starts[n])
        event = "engine stop" if not after else "thruster change" if before else "engine start"
        yield _Row(jd[sample], sample, event, f"{after} running" if counted and after else "")


def _burns(flight: xr.Dataset) -> Iterator[_Row]:
    jd, legs = flight["jd_tdb"].values, flight["leg"].values
    for n, name in enumerate(burn_names(flight)):
        burn = flight.isel({BURN_DIM: n})
        at = np.flatnonzero((jd == burn["burn_jd_tdb"].item()) & (legs == burn["burn_leg"].item()))
        note = (
            f"{1e3 * burn['burn_delta_v_km_s'].item():,.1f} m/s towards RA "
            f"{burn['burn_right_ascension_deg'].item():.1f} deg, Dec "
            f"{burn['burn_declination_deg'].item():.1f} deg"
        )
        for sample in at[:1].tolist():
            yield _Row(jd[sample], sample, name, note, -burn["burn_propellant_kg"].item())


def _conjunctions(flight: xr.Dataset) -> Iterator[_Row]:
    for first_jd, last_jd, jd, angle_deg, behind_sun in conjunctions(flight):
        note = (
            f"{angle_deg:.1f} deg, {'behind' if behind_sun else 'before'} the Sun; under "
            f"{BLACKOUT_DEG:g} deg from {day_text(first_jd)} to {day_text(last_jd)}"
        )
        sample = int(flight["jd_tdb"].values.searchsorted(jd, "right")) - 1
        yield _Row(jd, sample, "solar conjunction", note)
