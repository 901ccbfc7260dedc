"""The page "Which route?": transfers with gravity assists, fly-bys or a start at L4 or L5."""

from workbench.studies.comparison import compare_lagrange, compare_routes
from workbench.widgets.pages.topic import DATES, LAUNCH, MODEL, SPACECRAFT, Keys, Mode, Topic

_TARGET = "2016 YE"
_ROUTES = {
    "direct": [],
    "Earth assist": ["earth"],
    "Mars assist": ["mars"],
    "Venus assist": ["venus"],
    "Earth, then Mars": ["earth", "mars"],
}


def _aimed_at(target: str) -> Keys:
    """Wider windows for another target, since the example's suit only its own."""
    if target == _TARGET:
        return {}
    return {
        "departure.date": ["2027-01-01", "2029-12-31"],
        "via[1].date": None,
        "arrival.date": None,
        "arrival.duration_days": [400, 1400],
    }


TOPIC = Topic(
    action="Search",
    example={
        "spacecraft": {"mass_kg": 14, "thrust_n": 0.0014, "isp_s": 3300, "power": "inverse_square"},
        "departure": {"body": "L4", "date": ["2026-06-01", "2028-01-01"]},
        "via": [{"body": "earth", "date": ["2028-12-06", "2028-12-26"]}],
        "arrival": {"body": _TARGET, "date": ["2029-06-01", "2031-01-01"]},
    },
    modes={
        "this route": Mode("transfer", {"search": False}, hidden=frozenset({"search"})),
        "the best assists": Mode(
            "transfer", {"search": True}, {"search.max_assists": 1}, frozenset({"via", "sweep"})
        ),
        "direct, Earth, Earth-Mars": Mode(
            "transfer",
            hidden=frozenset({"via", "sweep", "search"}),
            solve=compare_routes,
            route="direct",
        ),
        "from L4 and from L5": Mode(
            "transfer",
            hidden=frozenset(
                {
                    "departure.body",
                    "departure.launcher",
                    "departure.declination_max_deg",
                    "departure.parking_altitude_km",
                    "sweep",
                    "search",
                }
            ),
            solve=compare_lagrange,
            route="L4",
        ),
    },
    sections={
        "Mission": ["arrival.body", "arrival.match", "objective"],
        "Route": ["departure.body", "via", "search"],
        "Dates": DATES,
        "Spacecraft": SPACECRAFT,
        "Launch": LAUNCH,
        "Model": MODEL,
    },
    aimed_at=_aimed_at,
    # The old stops' dates would not suit the new ones.
    shortcuts={"Route": {name: {"via": bodies} for name, bodies in _ROUTES.items()}},
)
