"""The page "When should we launch?": launch windows, by the `transfer` or `porkchop` study."""

from collections.abc import Mapping
from functools import partial
from typing import Any, ClassVar

import xarray as xr

from workbench.app.components import controls
from workbench.app.components.controls import Choice, Number, Numbers
from workbench.app.components.views import Selection, Tappable, best_selection, tappable_map
from workbench.app.page import Page, Tabs
from workbench.app.pages import transfers
from workbench.mission.base import Mission
from workbench.mission.dotted_keys import Keys
from workbench.mission.parts.spacecraft import PRESETS
from workbench.mission.schemas.transfer import SWEEPABLE
from workbench.plots.date_map import date_map
from workbench.plots.studies.porkchop import MAPS

_KINDS = {"low-thrust map": "map", "best low-thrust dates": "dates", "ballistic map": "ballistic"}
# Keys with no control, from an opened file, that a ballistic mission would refuse.
_POWERED_ONLY = ("method", "via[", "spacecraft", "sweep.", "departure.", "model.pert")


def _ballistic(keys: Keys) -> bool:
    return keys["page.kind"] == "ballistic"


def _powered(keys: Keys) -> bool:
    return not _ballistic(keys)


def _mapped(keys: Keys) -> bool:
    return keys["page.kind"] == "map"


def _gridded(keys: Keys) -> bool:
    return keys["page.kind"] != "dates"


def _cost_map(costs: xr.DataArray) -> Tappable:
    return tappable_map(date_map(costs, best="min"), costs)


class LaunchPage(Page):
    studies = ("transfer", "porkchop")
    action = "Find the window"
    example: ClassVar = {
        "page": {"kind": "map"},
        "spacecraft": PRESETS["smallsat"],
        "departure": {"body": "earth", "date": ["2028-04-01", "2029-09-23"]},
        "arrival": {"body": "Apophis", "duration_days": [425, 750]},
        "sweep": {"departure_step_days": 20, "duration_step_days": 25},
    }
    controls: ClassVar = {
        "Mission": [
            *transfers.arrival(),
            Choice("page.kind", "Find", options=_KINDS),
            transfers.objective(when=_powered),
        ],
        "Dates": [
            *transfers.dates(),
            Number("sweep.departure_step_days", "Launch step", "days", hint="auto", when=_gridded),
            Number("sweep.duration_step_days", "Duration step", "days", hint="auto", when=_gridded),
        ],
        "Spacecraft": controls.spacecraft(when=_powered),
        "Departure": [
            controls.Text("departure.body", "From", hint="earth"),
            transfers.launch_speed(when=_powered),
            Number("departure.lead_au", "Released ahead", "au", hint="0", when=_powered),
            Number(
                "departure.parking_altitude_km", "Leave orbit", "km", hint="none", when=_ballistic
            ),
            Number(
                "arrival.parking_altitude_km", "Enter orbit", "km", hint="none", when=_ballistic
            ),
        ],
        "Also sweep": [
            Numbers("sweep.mass_kg", "Masses", "kg", hint="such as 500, 600", when=_mapped),
            Numbers("sweep.thrust_n", "Thrusts", "N", when=_mapped),
            Numbers("sweep.isp_s", "Impulses", "s", when=_mapped),
            Numbers("sweep.vinf_max_km_s", "Most v∞", "km/s", when=_mapped),
        ],
        "Model": [controls.orbit_model()],
    }

    def mission(self, keys: Keys) -> Keys:
        if _ballistic(keys):
            own = {control.key for control in self.fields}
            kept = [key for key in keys if key in own or not key.startswith(_POWERED_ONLY)]
            return {"study": "porkchop"} | {key: keys[key] for key in kept if key != "study"}
        kept = [key for key in keys if key != "study" and (_mapped(keys) or key[:5] != "sweep")]
        sweep: Keys = {"sweep": {}} if _mapped(keys) else {}
        return {"study": "transfer"} | {key: keys[key] for key in kept} | sweep

    def keys(self, mission: Mission, result: xr.Dataset | None) -> Keys:
        kind = "map" if getattr(mission, "sweep", None) else "dates"
        kind = "ballistic" if mission.study == "porkchop" else kind
        return super().keys(mission, result) | {"page.kind": kind}

    def aimed_at(self, target: str) -> Keys:
        """Wider windows for another target: most take longer to reach than the example's."""
        if target == self.example["arrival"]["body"]:
            return {}
        return super().aimed_at(target) | {
            "departure.date": ["2028-01-01", "2029-12-21"],
            "arrival.duration_days": [400, 1200],
            "sweep.departure_step_days": 40,
            "sweep.duration_step_days": 100,
        }

    def facts(self, result: xr.Dataset) -> Mapping[str, str]:
        return super().facts(result) if "delta_v_km_s" in result else transfers.facts(result)

    def overview(self, result: xr.Dataset, selection: Selection) -> Tabs:
        if "delta_v_km_s" not in result:
            return transfers.overview(result, selection)
        return {title: partial(_cost_map, result[name]) for title, name in MAPS.items()}

    def overview_depends_on(self, selection: Selection) -> Any:
        return {key: selection[key] for key in SWEEPABLE if key in selection} or None

    def first(self, result: xr.Dataset) -> Selection | None:
        if "delta_v_km_s" in result:
            return best_selection(result["delta_v_km_s"], "min")
        return transfers.best(result)


PAGE = LaunchPage()
