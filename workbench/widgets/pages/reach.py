"""The page "What can we reach?": the `survey` study."""

from workbench.widgets.pages.topic import (
    DATES,
    LAUNCH,
    MANY_ASTEROIDS,
    MODEL,
    SPACECRAFT,
    Keys,
    Mode,
    Topic,
    filter_if_named,
)

_ONE_WAY = {"via": None, "arrival.body": None, "arrival.entry_speed_max_km_s": None}
_ROUND_TRIP = {"via": [{"stay_days": [8, 400]}], "arrival.entry_speed_max_km_s": 12}
_TRIPS: dict[str, Keys] = {
    "one way": _ONE_WAY,
    "there and back": _ROUND_TRIP,
    "crewed, by NHATS's rules": {
        **_ROUND_TRIP,
        "spacecraft": {
            "propulsion": "chemical",
            "mass_kg": 100_000,
            "isp_s": 450,
            "delta_v_max_km_s": 12,
        },
        "departure": {
            "date": ["2020-01-01", "2045-12-31"],
            "parking_altitude_km": 400,
            "vinf_max_km_s": 7.746,
        },
        "arrival.duration_days": [24, 450],
        "arrival.date": None,
        "arrival.match": None,
        "model.max_burns_per_leg": 0,
    },
}

TOPIC = Topic(
    action="Survey",
    example={
        "study": "survey",
        "spacecraft": "cubesat",
        "filter": {"limit": 8, "sort_by": "delta_v_km_s"},
        "departure": {"date": ["2028-01-01", "2030-12-31"]},
        "arrival": {"duration_days": [200, 1000]},
    },
    modes={"asteroids within reach": Mode("survey")},
    sections={
        "Asteroids": MANY_ASTEROIDS,
        "Spacecraft": SPACECRAFT,
        "Dates": DATES,
        "Route": [
            "departure.body",
            *LAUNCH,
            "arrival.match",
            "via",
            "arrival.body",
            "arrival.entry_speed_max_km_s",
        ],
        "Model": ["screening.limit", *MODEL],
    },
    target_keys=[],  # a survey compares targets, so one from another page does not narrow it
    unused=filter_if_named,
    shortcuts={"Trip": _TRIPS},
)
