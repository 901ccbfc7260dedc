"""The page "What can we pass?": the `tour` study."""

from workbench.widgets.pages.topic import (
    DATES,
    MANY_ASTEROIDS,
    SPACECRAFT,
    Keys,
    Mode,
    Topic,
    filter_if_named,
)

_TARGET = "2000 SG344"
_ENDINGS: dict[str, Keys] = {
    "at the target": {"arrival.body": _TARGET, "arrival.match": None},
    "beside any asteroid": {"arrival.body": None, "arrival.match": None},
    "with a last fly-by": {"arrival.body": None, "arrival.match": "intercept"},
}


def _aimed_at(target: str) -> Keys:
    """Wider windows for another target, since the example's suit only its own."""
    wide = {"departure.date": ["2027-01-01", "2029-12-31"], "arrival.duration_days": [400, 1400]}
    return {} if target == _TARGET else wide


TOPIC = Topic(
    action="Search",
    example={
        "study": "tour",
        "flybys": 2,
        "spacecraft": "cubesat",
        "filter": {"h_mag": 19},
        "departure": {"date": ["2026-08-01", "2026-12-31"]},
        "arrival": {"body": _TARGET, "duration_days": [600, 800]},
        "search": {"beam_width": 2000, "rounds": 1},
    },
    modes={"asteroids to pass": Mode("tour")},
    sections={
        "Tour": [
            "flybys",
            "arrival.body",
            "arrival.match",
            "flyby_speed_max_km_s",
            "require",
            "exclude",
        ],
        "Candidates": MANY_ASTEROIDS,
        "Dates": DATES,
        "Spacecraft": SPACECRAFT,
        "Launch": ["departure.body", "departure.launcher", "departure.vinf_max_km_s"],
        "Search": ["search.beam_width", "search.rounds", "search.time_limit_s", "model.orbits"],
    },
    aimed_at=_aimed_at,
    unused=filter_if_named,
    shortcuts={"Ends": _ENDINGS},
)
