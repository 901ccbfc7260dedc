"""Flight rules, from a mission's keys to its route, and those that no flight could keep."""

import math
import re

import numpy as np
import pytest

import workbench as wb
from workbench.kernels.units import SPEED_KM_S, TIME_DAYS
from workbench.mission.reading import changed
from workbench.solvers.problem import Objective
from workbench.studies.common.low_thrust import route_of

RETURN = wb.read_mission(
    {
        "spacecraft": {"mass_kg": 1000, "thruster": "NSTAR", "array_kw": 10},
        "departure": {"date": "2028-04-01"},
        "via": [{"body": "Bennu", "stay_days": 100}],
        "arrival": {"body": "earth", "duration_days": 1000},
        "model": {"orbits": "kepler"},
    }
)


def route(**changes):
    mission = changed(RETURN, **changes)
    return route_of(mission, mission.sky(), Objective(mission.objective))


def stop(**keys):
    return [{"body": "Bennu", "stay_days": 100} | keys]


def test_coasts_narrow_the_dates_and_reach_the_route():
    stops = route(
        departure={"coast_days": 30},
        via=stop(coast_days=20, mass_change_kg=-250),
        arrival={"coast_days": 60},
    ).stops
    assert [each.encounter.coast * TIME_DAYS for each in stops] == pytest.approx([30, 20, 60])
    assert [each.encounter.mass_change for each in stops] == [0, -0.25, 0]
    days = (np.array(stops[1].window) - stops[0].window[0]) * TIME_DAYS
    assert days == pytest.approx([30 + 1 + 20, 1000 - 60 - 1 - 20 - 100])


@pytest.mark.parametrize(
    ("keys", "vinf_km_s"),
    [  # Escape from 125 km above the Earth takes 11.072 km/s.
        ({"vinf_max_km_s": 6}, 6),
        ({"entry_speed_max_km_s": 12.4}, 5.583),
        ({"entry_speed_max_km_s": 12.4, "vinf_max_km_s": 6}, 5.583),
        ({"entry_speed_max_km_s": 12.4, "vinf_max_km_s": 4}, 4),
        ({"match": "intercept"}, math.inf),
    ],
)
def test_a_limit_on_arrival_makes_an_intercept(keys, vinf_km_s):
    arrival = route(arrival=keys, objective="momentum").stops[-1].encounter
    assert arrival.vinf_max * SPEED_KM_S == pytest.approx(vinf_km_s, abs=1e-3)
    mission = changed(RETURN, arrival=keys)
    assert mission.arrival.match == "intercept"
    assert mission.to_mapping()["arrival"] == RETURN.to_mapping()["arrival"] | keys


@pytest.mark.parametrize("match", [None, "intercept", "rendezvous"])
def test_a_limit_of_zero_is_a_rendezvous(match):
    assert route(arrival={"vinf_max_km_s": 0, "match": match}).ends_in_rendezvous


def test_a_weak_array_serves_only_a_flight_that_can_get_nearer_the_sun():
    weak = {"spacecraft": {"array_kw": 0.45}, "via": []}  # NSTAR lights within 0.926 au
    sent = {"departure": {"vinf_max_km_s": 2}}
    assert route(**weak, **sent, arrival={"body": "venus"}).engine.thrust > 0
    for hopeless in (
        sent | {"arrival": {"body": "mars"}},
        {"arrival": {"body": "venus"}},
        sent | {"arrival": {"body": "earth"}, "model": {"min_sun_distance_au": 0.95}},
    ):
        with pytest.raises(wb.InputError, match=r"spacecraft.array_kw: 0.45 kW cannot light NSTAR"):
            route(**weak, **hopeless)


def test_the_array_that_is_advised_is_enough():
    keys = {"array_kw": 1, "platform_kw": 1.5, "power_margin": 0.2, "power": "sauer"}
    with pytest.raises(wb.InputError, match="or lower platform_kw or power_margin") as caught:
        route(spacecraft=keys)
    advised_kw = float(re.search(r"over ([\d.]+) kW", str(caught.value))[1])
    flown = route(spacecraft=keys | {"array_kw": advised_kw})
    start = flown.stops[0].track(flown.stops[0].window[0])[:3]
    assert flown.engine.supply_kw(start @ start, 0.0) == pytest.approx(0.525, abs=1e-3)


ENTRY = "entry_speed_max_km_s"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"departure": {"coast_days": 950}}, "departure.coast_days: … from departure to via[1]"),
        ({"via": stop(coast_days=460)}, "via[1].coast_days: … 920 days … in the flight"),
        (
            {"via": stop(date="2030-08-01"), "arrival": {"coast_days": 90}},
            "arrival.coast_days: … from via[1] to arrival",
        ),
        (
            {"departure": {"coast_days": 9}, "arrival": {"duration_days": 50}},
            "arrival.duration_days: the dates leave",
        ),
        ({"via": 2 * stop(mass_change_kg=-500)}, "via[2].mass_change_kg: dropping 1000 kg"),
        (
            {
                "spacecraft": {"mass_kg": 3000},
                "departure": {"launcher": "Falcon 9 RTLS"},
                "via": stop(mass_change_kg=-2000),
            },
            "via[1].mass_change_kg: … 1770 kg that departure.launcher allows",
        ),
        ({"via": stop(mass_change_kg=-500), "sweep": {"mass_kg": [400]}}, "sweep.mass_kg: must"),
        ({"arrival": {ENTRY: 11}}, f"arrival.{ENTRY}: … over 11.072 km/s"),
        ({"arrival": {ENTRY: 12, "body": "Eros"}}, f"arrival.{ENTRY}: only a planet"),
        ({"arrival": {ENTRY: 12, "match": "rendezvous"}}, f"arrival.{ENTRY}: a rendezvous"),
        ({"arrival": {"vinf_max_km_s": 1, "match": "rendezvous"}}, "arrival.vinf_max_km_s: a r"),
        ({"arrival": {"vinf_max_km_s": 0}, "objective": "momentum"}, "arrival.vinf_max_km_s: at"),
        (
            {"departure": {"body": "L4", "declination_max_deg": 20}},
            "departure.declination_max_deg: … but L4 is left",
        ),
        (
            {"via": ["venus"], "model": {"min_sun_distance_au": 0.8}},
            "model.min_sun_distance_au: Venus is itself within 0.728 au",
        ),
    ],
)
def test_a_rule_that_cannot_be_kept_is_named(changes, message):
    with pytest.raises(wb.InputError, match="^" + ".*".join(map(re.escape, message.split(" … ")))):
        route(**changes)


def test_a_study_that_cannot_keep_its_distance_says_so():
    keys = {"departure": {"date": "2028-04-01"}, "arrival": {"body": "mars", "duration_days": 200}}
    with pytest.raises(wb.InputError, match=r"model.min_sun_distance_au: this study cannot keep"):
        wb.read_mission(keys | {"study": "porkchop", "model": {"min_sun_distance_au": 0.9}})
