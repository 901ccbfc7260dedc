"""The page "Can we deflect it?": the `deflection` study."""

from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np
import xarray as xr

from workbench.app.components import controls
from workbench.app.components.controls import Number, Text, Window
from workbench.app.components.views import Selection, best_selection, tappable_map
from workbench.app.page import Page, Tabs
from workbench.app.pages.transfers import launch_speed
from workbench.errors import InputError
from workbench.mission.dotted_keys import Keys, flattened
from workbench.mission.parts.spacecraft import PRESETS
from workbench.mission.reading import changed
from workbench.plots.orbits import flight_scene
from workbench.plots.studies import deflection as plots
from workbench.plots.trajectory import propulsion
from workbench.results.dataset import mission_of
from workbench.studies.deflection.report import summary, verdict
from workbench.studies.deflection.target import NEAR_AU
from workbench.studies.running import run

_ONE_CASE = {"asteroid_mass_range_kg": 1e12, "momentum_factor_range": 1, "later_years": 0}
_SEARCHED = ["2029-01-01", "2080-01-01"]  # for the approach of a target from another page


def _closest_approach(target: str, otherwise: np.datetime64) -> np.datetime64:
    """The date of the target's closest Earth approach, or `otherwise` if it has none.

    In that case the study reports the problem beside the control.
    """
    asked = {"study": "approaches", "body": target, "date": _SEARCHED, "within_au": NEAR_AU}
    try:
        found = run(asked, progress=False)
    except InputError:
        return otherwise
    dates = found["date"].values.astype("datetime64[D]")
    return dates[found["distance_km"].values.argmin()] if dates.size else otherwise


class DeflectPage(Page):
    studies = ("deflection",)
    action = "Find the best impact"
    example: ClassVar = {
        "study": "deflection",
        "spacecraft": PRESETS["impactor"],
        "departure": {"date": ["2026-01-01", "2026-10-28"], "vinf_max_km_s": 1.8},
        "arrival": {"body": "Apophis", "date": ["2026-12-07", "2027-10-03"]},
        "impact": {"approach": "2029-04-13", "asteroid_mass_kg": 2.1e10},
        "sweep": {"departure_step_days": 60, "arrival_step_days": 60},
    }
    controls: ClassVar = {
        "Asteroid": [
            controls.target(),
            Text("impact.approach", "Earth approach", "TDB", hint="2029-04-13"),
            Number("impact.asteroid_mass_kg", "Mass", "kg", hint="from its size"),
            Number("impact.momentum_factor", "Momentum factor", hint="1"),
        ],
        "Dates": [
            Window("departure.date", "Launch", "TDB"),
            Window("arrival.date", "Impact", "TDB"),
            Number("sweep.departure_step_days", "Launch step", "days", hint="auto"),
            Number("sweep.arrival_step_days", "Impact step", "days", hint="auto"),
        ],
        "Spacecraft": [*controls.spacecraft(), launch_speed()],
        "What is uncertain": [
            Window("impact.asteroid_mass_range_kg", "Masses", "kg", hint="auto"),
            Window("impact.momentum_factor_range", "Factors", hint="1 to 5"),
            Number("impact.later_years", "Follow for", "years", hint="30"),
        ],
    }

    def aimed_at(self, target: str) -> Keys:
        """The example's dates move to the target's own approach, and its mass is estimated."""
        example = flattened(self.example)
        if target == example["arrival.body"]:
            return {}
        approach = np.datetime64(example["impact.approach"])
        shift = _closest_approach(target, approach) - approach
        dates = {
            key: (np.array(example[key], "datetime64[D]") + shift).astype(str).tolist()
            for key in ("impact.approach", "departure.date", "arrival.date")
        }
        return super().aimed_at(target) | dates | {"impact.asteroid_mass_kg": None}

    def facts(self, result: xr.Dataset) -> dict[str, str]:
        return verdict(result) if "sample" in result.dims else summary(result).facts

    def overview(self, result: xr.Dataset, selection: Selection) -> Tabs:
        tabs: Tabs = {}
        if "map_deflection_km" in result:
            gains_km = result["map_deflection_km"]
            start = best_selection(gains_km, "max") or {}
            tabs["Dates"] = replace(tappable_map(plots.dates(result), gains_km), start=start)
        if "sample" in result.dims:
            tabs["Spread"] = partial(plots.spread, result)
            tables = summary(result).tables
            tabs |= {
                name: tables[name] for name in ("Approach", "Later approaches") if name in tables
            }
        return tabs

    def open(self, result: xr.Dataset, selection: Selection) -> xr.Dataset:
        """A cell is shown without its spread and later approaches, which would slow the tap."""
        if selection:
            mission = changed(mission_of(result), impact=_ONE_CASE)
            result = result.assign_attrs(mission=mission.to_toml())
        return super().open(result, selection)

    def detail_facts(self, opened: xr.Dataset) -> dict[str, str]:
        facts = summary(opened).facts
        shown = "Deflection", "Earth", "Departure", "Arrival", "Final mass", "Verified"
        return {name: facts[name] for name in shown}

    def detail(self, opened: xr.Dataset) -> Tabs:
        drawings = {"Trajectory": flight_scene, "b-plane": plots.b_plane}
        if opened["thrust_n"].values.any():
            drawings |= {"Angles": plots.thrust_angles, "Thrust": propulsion}
        return {title: partial(draw, opened) for title, draw in drawings.items()}


PAGE = DeflectPage()
