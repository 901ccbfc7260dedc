"""The page "Where do we park and land?": the `landing` study."""

from collections.abc import Mapping
from functools import partial
from typing import ClassVar

import xarray as xr

from workbench.app.components import controls
from workbench.app.components.controls import Number, Numbers, Text, Window
from workbench.app.components.views import Rows, Selection, Tappable, tappable_points
from workbench.app.page import Page, Tabs
from workbench.errors import NoSolution, Status
from workbench.mission.dotted_keys import Keys
from workbench.plots import rotating_frame
from workbench.plots.studies import landing
from workbench.studies import running

_FACTS = "Radius", "Amplitude", "Period", "Stability", "Stay", "Insertion"
_COLUMNS = ["Site, deg", "Impulse, m/s", "Flight, days", "Touchdown, m/s"]


def _staying(keys: Keys) -> bool:
    return keys.get("stay.duration_days") is not None


class ParkPage(Page):
    studies = ("landing",)
    action = "Park and land"
    example: ClassVar = {
        "study": "landing",
        "system": {"secondary": "2009 OS5"},
        "sites_deg": [0, 60, 120, 180, 240, 300],
        "duration_periods": [0.15, 0.4],
        "stay": {"duration_days": 20, "area_m2": 4, "mass_kg": 4000},
    }
    controls: ClassVar = {
        "Mission": [
            controls.target("system.secondary"),
            Number("amplitude_km", "Orbit amplitude", "km", hint="10 radii"),
            Number("arrival_vinf_km_s", "Arriving at", "km/s", hint="no insertion"),
        ],
        "Landing": [
            Numbers("sites_deg", "Sites", "deg", hint="every 45"),
            Number("radius_km", "Sites' radius", "km", hint="the surface"),
            Window("duration_periods", "Descent", "periods"),
        ],
        "Stay": [
            Number("stay.duration_days", "Duration", "days", hint="no stay"),
            Text("stay.date", "From", hint="perihelion", when=_staying),
            Number("stay.area_m2", "Sunlit area", "m²", hint="no sunlight", when=_staying),
            Number("stay.mass_kg", "Mass", "kg", when=_staying),
        ],
        "Bodies": [
            Number("system.secondary_gm_km3_s2", "GM", "km³/s²", hint="from its size"),
            Number("system.secondary_radius_km", "Radius", "km", hint="auto"),
            Number("system.distance_km", "Distance", "km", hint="from its orbit"),
            Text("system.primary", "Primary", hint="sun"),
        ],
    }

    def facts(self, result: xr.Dataset) -> Mapping[str, str]:
        return {key: text for key, text in super().facts(result).items() if key in _FACTS}

    def overview(self, result: xr.Dataset, selection: Selection) -> Tabs:
        sites = [{"site": site} for site in range(result.sizes["site"])]
        stay = {"Stay": partial(rotating_frame.stay, result)} if "fate" in result else {}
        return {
            "Family": partial(_tappable_family, result, sites),
            "Impulses": partial(_tappable_impulses, result, sites),
            "Sites": Rows(running.summary(result).tables["Sites"][_COLUMNS], sites),
            **stay,
        }

    def first(self, result: xr.Dataset) -> Selection | None:
        return {"site": int(result["delta_v_m_s"].argmin("site"))}

    def open(self, result: xr.Dataset, selection: Selection) -> xr.Dataset:
        status = result["status"].values[selection["site"]]
        if status == Status.PENDING:
            raise NoSolution("The search has not reached this site.", Status.PENDING)
        if status != Status.SOLVED:
            raise NoSolution("No descent to this site was found; widen the descent's window.")
        return result.assign_attrs(selection)

    def detail_facts(self, opened: xr.Dataset) -> Mapping[str, str]:
        site = opened.isel(site=opened.attrs["site"])
        wordings = {
            "Site": ("site_deg", "{:g} deg"),
            "Impulse": ("delta_v_m_s", "{:.4g} m/s"),
            "Towards": ("direction_deg", "{:.1f} deg"),
            "Burn at": ("burn_angle_deg", "{:.1f} deg"),
            "Flight": ("flight_days", "{:.4g} days"),
            "Touchdown": ("touchdown_m_s", "{:.4g} m/s"),
            "Miss": ("miss_m", "{:.1g} m"),
        }
        return {key: form.format(float(site[name])) for key, (name, form) in wordings.items()}

    def detail(self, opened: xr.Dataset) -> Tabs:
        drawings = {"Descent": landing.descents, "Touchdown": landing.touchdown}
        return {key: partial(draw, opened, opened.attrs["site"]) for key, draw in drawings.items()}

    def python_to_open(self, selection: Selection | None) -> list[str]:
        chosen = [f"descent = result.isel(site={selection['site']})"] if selection else []
        return [*chosen, "wb.plot(result)"]


def _tappable_family(result: xr.Dataset, sites: list[Selection]) -> Tappable:
    x, y, _ = result["position_km"].values[:, 0].T
    return tappable_points(landing.family(result), x, y, sites)


def _tappable_impulses(result: xr.Dataset, sites: list[Selection]) -> Tappable:
    plot = landing.by_site(result, "delta_v_m_s")
    return tappable_points(plot, result["site_deg"], result["delta_v_m_s"], sites)


PAGE = ParkPage()
