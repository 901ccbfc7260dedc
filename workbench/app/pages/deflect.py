"""Can we deflect it?"""

from functools import partial
from typing import ClassVar

import xarray as xr

from workbench.app import controls
from workbench.app.controls import Number, Text, Window
from workbench.app.page import Page, Tabs
from workbench.app.pages.transfers import launch_speed
from workbench.app.views import Selection, tappable_map
from workbench.mission.spacecraft import PRESETS
from workbench.plots import deflection as plots
from workbench.plots.orbits import orbits
from workbench.plots.trajectory import propulsion
from workbench.results.summary import trajectory_summary
from workbench.studies.deflection.report import summary, verdict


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

    def aimed_at(self, target: str) -> dict:
        """The example's mass is that of Apophis alone."""
        own_mass = {} if target == "Apophis" else {"impact.asteroid_mass_kg": None}
        return super().aimed_at(target) | own_mass

    def facts(self, result: xr.Dataset) -> dict[str, str]:
        return verdict(result) if "sample" in result.dims else summary(result).facts

    def overview(self, result: xr.Dataset, selection: Selection) -> Tabs:
        tabs: Tabs = {}
        if "map_deflection_km" in result:
            tabs["Dates"] = tappable_map(plots.dates(result), result["map_deflection_km"])
        if "sample" in result.dims:
            tabs["Spread"] = partial(plots.spread, result)
            tables = summary(result).tables
            tabs |= {
                name: tables[name] for name in ("Approach", "Later approaches") if name in tables
            }
        return tabs

    def detail_facts(self, opened: xr.Dataset) -> dict[str, str]:
        facts = verdict(opened) | trajectory_summary(opened).facts
        shown = "Deflection", "Earth", "Departure", "Arrival", "Final mass", "Verified"
        return {name: facts[name] for name in shown}

    def detail(self, opened: xr.Dataset) -> Tabs:
        drawings = {"Trajectory": orbits, "b-plane": plots.b_plane}
        if opened["thrust_n"].values.any():
            drawings |= {"Angles": plots.thrust_angles, "Thrust": propulsion}
        return {title: partial(draw, opened) for title, draw in drawings.items()}


PAGE = DeflectPage()
