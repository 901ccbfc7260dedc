"""The page "Can we refuel on the way to Mars?": the `refuel` study."""

from workbench.widgets.pages.topic import MANY_ASTEROIDS, Mode, Topic, filter_if_named

TOPIC = Topic(
    action="Search",
    example={
        "study": "refuel",
        "filter": {
            "a_au": [1, 1.524],
            "i_deg": 7,
            "h_mag": 26,
            "limit": 30,
            "sort_by": "delta_v_km_s",
        },
        "departure": {"date": ["2035-01-01", "2045-01-01"], "parking_altitude_km": 400},
        "stop": {"duration_days": [50, 300], "stay_days": [10, 30]},
        "arrival": {"body": "mars", "duration_days": [50, 300], "parking_altitude_km": 400},
        "sweep": {"departure_step_days": 2, "duration_step_days": 2},
    },
    modes={"the best stops": Mode("refuel")},
    sections={
        "Asteroids": MANY_ASTEROIDS,
        "Outbound": [
            "departure.date",
            "departure.parking_altitude_km",
            "stop.duration_days",
            "stop.stay_days",
        ],
        "Onward": [
            "arrival.body",
            "arrival.duration_days",
            "arrival.parking_altitude_km",
            "stop.max_onward_ratio",
        ],
        "Water": [
            "assumptions.water_fraction",
            "assumptions.mining_depth_m",
            "assumptions.tank_m3",
        ],
        "Model": ["sweep.departure_step_days", "sweep.duration_step_days", "model.orbits"],
    },
    target_keys=[],
    aimed_at=lambda target: {"asteroids": [target]},
    unused=filter_if_named,
)
