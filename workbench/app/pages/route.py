"""The page "Which route?": transfers with gravity assists, fly-bys or a start at L4 or L5."""

import threading
from collections.abc import Callable, Mapping
from typing import ClassVar

import xarray as xr

from workbench.app.components import controls
from workbench.app.components.controls import Choice, Number, Preset, Text, Window
from workbench.app.components.views import Selection
from workbench.app.page import Page, Tabs
from workbench.app.pages import transfers
from workbench.mission.base import Mission
from workbench.mission.dotted_keys import Keys
from workbench.mission.parts.powered import MAX_VIAS
from workbench.runtime.job import Progress
from workbench.sky.planets import PLANETS
from workbench.studies.comparison import compare_lagrange, compare_routes
from workbench.studies.running import run

_FUNCTIONS: dict[str, Callable[..., xr.Dataset]] = {
    function.__name__: function for function in (run, compare_routes, compare_lagrange)
}
_SEARCHES = {
    "this route": "run",
    "direct, Earth, Earth-Mars": "compare_routes",
    "from L4 and from L5": "compare_lagrange",
}
_ROUTES = {
    "direct": [],
    "Earth assist": ["earth"],
    "Mars assist": ["mars"],
    "Venus assist": ["venus"],
    "Earth, then Mars": ["earth", "mars"],
}
_VIA_KEYS = ("body", "date", "min_altitude_km", "stay_days")


def _has_own_route(keys: Keys) -> bool:
    return keys["page.search"] != "compare_routes"


def _has_own_start(keys: Keys) -> bool:
    return keys["page.search"] != "compare_lagrange"


def _has_stage(keys: Keys) -> bool:
    return _has_own_start(keys) and not keys.get("departure.launcher.c3_km2_s2")


class _RoutePreset(Preset):
    def changes(self, entries: controls.Entries) -> Keys:
        """The new route's keys. The old stops' keys are cleared, as their dates would not suit."""
        cleared = {f"via[{n + 1}].{key}": None for n in range(MAX_VIAS) for key in _VIA_KEYS}
        return cleared | bodies if (bodies := super().changes(entries)) else {}


def _route_preset() -> Preset:
    options = {
        name: {f"via[{n}].body": body for n, body in enumerate([*bodies, None], 1)}
        for name, bodies in _ROUTES.items()
    }
    return _RoutePreset("page.route", "Route", options=options, when=_has_own_route)


def _stop(n: int) -> list[Text]:
    """The controls of one stop on the way. They appear once the stops before it are named."""

    def offered(keys: Keys) -> bool:
        return _has_own_route(keys) and all(keys.get(f"via[{m}].body") for m in range(1, n))

    def named(keys: Keys) -> bool:
        return offered(keys) and bool(keys.get(f"via[{n}].body"))

    def assists(keys: Keys) -> bool:
        return named(keys) and keys[f"via[{n}].body"].lower() in PLANETS

    def may_stay(keys: Keys) -> bool:
        return named(keys) and (not assists(keys) or keys.get(f"via[{n}].stay_days") is not None)

    return [
        Text(f"via[{n}].body", f"Stop {n}", hint="add a planet or asteroid", when=offered),
        Window(f"via[{n}].date", f"Date {n}", "TDB", hint="any", when=named),
        Number(f"via[{n}].min_altitude_km", f"Lowest pass {n}", "km", hint="500", when=assists),
        Window(f"via[{n}].stay_days", f"Stay {n}", "days", hint="fly by", when=may_stay),
    ]


class RoutePage(Page):
    studies = ("transfer",)
    action = "Search"
    share = 0.45
    example: ClassVar = {
        "page": {"search": "run"},
        "study": "transfer",
        "spacecraft": {"mass_kg": 14, "thrust_n": 0.0014, "isp_s": 3300, "power": "inverse_square"},
        "departure": {"body": "L4", "date": ["2026-06-01", "2028-01-01"]},
        "via": [{"body": "earth", "date": ["2028-12-06", "2028-12-26"]}],
        "arrival": {"body": "2016 YE", "date": ["2029-06-01", "2031-01-01"]},
    }
    controls: ClassVar = {
        "Mission": [
            *transfers.arrival(),
            Choice("page.search", "Search", options=_SEARCHES),
            transfers.objective(),
        ],
        "Route": [
            Text("departure.body", "From", hint="earth, L4, L5, …", when=_has_own_start),
            _route_preset(),
            *(control for n in range(1, MAX_VIAS + 1) for control in _stop(n)),
        ],
        "Dates": transfers.dates(),
        "Spacecraft": controls.spacecraft(),
        "Launch": [
            transfers.launch_speed(when=_has_own_start),
            Number(
                "departure.launcher.isp_s", "Stage impulse", "s", hint="no stage", when=_has_stage
            ),
            Number("departure.launcher.stage_fraction", "Stage dry fraction", when=_has_stage),
            Number(
                "departure.launcher.parking_altitude_km", "Parking orbit", "km", when=_has_stage
            ),
        ],
        "Model": [controls.orbit_model()],
    }

    def keys(self, mission: Mission, result: xr.Dataset | None) -> Keys:
        search = "run"
        if result is not None and "route" in result.dims:
            search = "compare_lagrange" if "L4" in result["route"].values else "compare_routes"
        return super().keys(mission, result) | {"page.search": search}

    def aimed_at(self, target: str) -> Keys:
        """Wider windows for another target, since the example's suit only its own."""
        if target == self.example["arrival"]["body"]:
            return {}
        return super().aimed_at(target) | {
            "departure.date": ["2027-01-01", "2029-12-31"],
            "via[1].date": None,
            "arrival.date": None,
            "arrival.duration_days": [400, 1400],
        }

    def solve(
        self,
        mission: Mission,
        keys: Keys,
        progress: Callable[[Progress], None],
        stop: threading.Event,
    ) -> xr.Dataset:
        return _FUNCTIONS[keys["page.search"]](mission, progress=progress, stop=stop)

    def facts(self, result: xr.Dataset) -> Mapping[str, str]:
        return transfers.facts(result)

    def overview(self, result: xr.Dataset, selection: Selection) -> Tabs:
        return transfers.overview(result, selection)

    def first(self, result: xr.Dataset) -> Selection | None:
        return transfers.best(result)

    def python(self, keys: Keys, selection: Selection | None) -> list[str]:
        return [f"result = wb.{keys['page.search']}(mission)", *self.python_to_open(selection)]


PAGE = RoutePage()
