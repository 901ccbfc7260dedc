"""The page "When should we launch?": launch windows, by the `transfer` or `porkchop` study."""

from workbench.widgets.pages.topic import DATES, LAUNCH, MODEL, SPACECRAFT, Keys, Mode, Topic

_TARGET = "Apophis"
_DEFAULTS = {"spacecraft": "smallsat"}


def _aimed_at(target: str) -> Keys:
    """Wider windows for another target: most take longer to reach than the example's."""
    if target == _TARGET:
        return {}
    return {
        "departure.date": ["2028-01-01", "2029-12-21"],
        "arrival.duration_days": [400, 1200],
        "sweep.departure_step_days": 40,
        "sweep.duration_step_days": 100,
    }


TOPIC = Topic(
    action="Find the window",
    example={
        "spacecraft": "smallsat",
        "departure": {"body": "earth", "date": ["2028-04-01", "2029-09-23"]},
        "arrival": {"body": _TARGET, "duration_days": [425, 750]},
        "sweep": {"departure_step_days": 20, "duration_step_days": 25},
    },
    modes={
        "low-thrust map": Mode("transfer", {"sweep": True}, _DEFAULTS),
        "best low-thrust dates": Mode(
            "transfer", {"sweep": False}, _DEFAULTS, frozenset({"sweep"})
        ),
        "ballistic map": Mode("porkchop"),
    },
    sections={
        "Mission": ["arrival.body", "arrival.match", "objective"],
        "Dates": [*DATES, "sweep.departure_step_days", "sweep.duration_step_days"],
        "Spacecraft": SPACECRAFT,
        "Departure": [
            "departure.body",
            *LAUNCH,
            "departure.lead_au",
            "arrival.parking_altitude_km",
        ],
        "Also sweep": [
            f"sweep.{key}"
            for key in (
                "mass_kg",
                "thrust_n",
                "isp_s",
                "array_kw",
                "thruster_count",
                "vinf_max_km_s",
            )
        ],
        "Model": MODEL,
    },
    aimed_at=_aimed_at,
)
