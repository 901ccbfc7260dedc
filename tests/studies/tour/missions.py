"""Small tours for the tests."""

import workbench as wb
from workbench.mission.reading import changed

NARROW = {"beam_width": 300, "beams": 1, "rounds": 1}
ON_THE_WAY = {
    "study": "tour",
    "flybys": 1,
    "spacecraft": "cubesat",
    "filter": {"h_mag": 19},
    "departure": {"date": "2026-08-01"},
    "arrival": {"body": "2000 SG344", "duration_days": 780},
    "model": {"orbits": "kepler"},
    "search": NARROW,
}
OPEN_ENDED = {
    "study": "tour",
    "spacecraft": {"mass_kg": 500, "thrust_n": 0.1, "isp_s": 3000, "propellant_kg": 70},
    "filter": {"moid_au": 0.03, "limit": 800},
    "departure": {"date": ["2030-01-01", "2030-06-01"], "vinf_max_km_s": 2},
    "arrival": {"duration_days": [100, 550]},
    "model": {"orbits": "kepler"},
    "search": NARROW | {"beam_width": 60},
}


def varied(mission, **changes):
    return changed(wb.read_mission(mission), **changes)


def passed(result):
    return result["event_body"].values[1:-1].tolist()
