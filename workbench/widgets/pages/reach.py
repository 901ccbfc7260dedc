"""The page "What can we reach?": the `survey` study."""

from workbench.widgets.pages.topic import (
    DATES,
    LAUNCH,
    MANY_ASTEROIDS,
    SPACECRAFT,
    Mode,
    Topic,
    filter_if_named,
)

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
        "Route": ["departure.body", *LAUNCH, "arrival.match", "via"],
        "Model": ["screening.limit", "model.orbits"],
    },
    target_keys=[],  # a survey compares targets, so one from another page does not narrow it
    unused=filter_if_named,
)
