"""Tisserand's graph against textbook transfers, and the search's order with a scripted solver."""

import math
from functools import partial
from typing import NamedTuple

import pytest

import workbench as wb
from workbench.errors import Status
from workbench.kernels.units import SPEED_KM_S
from workbench.solvers.search.assists import pruning
from workbench.solvers.search.assists.sequences import SequenceSearch, sequences_of
from workbench.solvers.search.assists.tisserand import least_cost
from workbench.studies.transfer.assists.search import sequence_route

CHEMICAL = {"propulsion": "chemical", "mass_kg": 1000, "isp_s": 320}
EARTH_KM_S = 29.785


def routes_to(a_au, vinf_km_s=0, craft=CHEMICAL, i_deg=0, **arrival):
    orbit = {"epoch_jd_tdb": 2462000.5, "a_au": a_au, "e": 0, "i_deg": i_deg, "node_deg": 0}
    keys = {
        "spacecraft": craft,
        "bodies": {"Rock": orbit | {"peri_deg": 0, "mean_anomaly_deg": 0}},
        "departure": {"date": ["2030-01-01", "2030-03-01"], "vinf_max_km_s": vinf_km_s},
        "arrival": {"body": "Rock", "duration_days": [300, 700]} | arrival,
        "model": {"orbits": "kepler"},
        "search": {},
    }
    mission = wb.read_mission(keys)
    return partial(sequence_route, mission, mission.sky())


def least_km_s(route):
    return least_cost(route).delta_v * SPEED_KM_S


def hohmann_km_s(a_au):
    leaving = abs(math.sqrt(2 * a_au / (1 + a_au)) - 1)
    return EARTH_KM_S * leaving, EARTH_KM_S * abs(1 - math.sqrt(2 / (1 + a_au))) / math.sqrt(a_au)


@pytest.mark.parametrize("a_au", [0.6, 1.5, 2.5])
def test_with_no_assist_it_is_just_under_hohmanns_transfer(a_au):
    """The Earth's eccentricity is worth up to 0.25 km/s."""
    leaving, arriving = hohmann_km_s(a_au)
    assert -0.3 < least_km_s(routes_to(a_au)(())) - leaving - arriving <= 0
    assert -0.3 < least_km_s(routes_to(a_au, match="intercept")(())) - leaving <= 0
    assert least_km_s(routes_to(a_au, leaving + 0.3, match="intercept")(())) == 0


def test_leverage_at_the_earth_saves_delta_v_and_jupiter_costs_the_way_there():
    route_of = routes_to(2.5)
    assert least_km_s(route_of(("earth",))) < 0.9 * least_km_s(route_of(()))
    assert least_km_s(route_of(("jupiter",))) > hohmann_km_s(4.95)[0] - 0.3


def test_an_assist_turns_the_launch_into_inclination_but_adds_no_speed():
    needed_km_s = 2 * EARTH_KM_S * math.sin(math.radians(10))
    assert least_km_s(routes_to(1, needed_km_s, i_deg=20)(("earth",))) < 0.1
    assert least_km_s(routes_to(1, 1, i_deg=20)(("earth",))) > 2


def test_an_electric_engine_gives_the_rocket_equation_of_its_time_or_its_tank():
    craft, exhaust_km_s = {"mass_kg": 1000, "thrust_n": 0.1, "isp_s": 3000}, 29.41995
    burnt_kg = 0.1 / (1e3 * exhaust_km_s) * 700 * 86400
    for tank, kg in ({}, burnt_kg), ({"propellant_kg": 50}, 50):
        route = routes_to(1.5, craft=craft | tank | {"power": "constant"})(())
        available_km_s = pruning.available_delta_v(route) * SPEED_KM_S
        assert available_km_s == pytest.approx(-exhaust_km_s * math.log(1 - kg / 1000))


def test_every_sequence_is_listed_once_and_the_shortest_first():
    found = sequences_of(["venus", "earth", "mars"], 3)
    assert len(set(found)) == len(found) == 40 and found[0] == ()
    assert found == sorted(found, key=len)


class Answer(NamedTuple):
    final_mass: float

    def objective_value(self, _route):
        return -self.final_mass


def searched(route_of, masses, **options):
    asked = []

    def solve(planets, _route):
        asked.append(planets)
        if planets not in masses:
            raise wb.NoSolution("None.", Status.OVER_BUDGET)
        return [Answer(masses[planets])]

    search = SequenceSearch(sequences_of(["jupiter", "earth"], 1), route_of, solve, **options)
    search.run()
    return asked, search.so_far()


def test_the_likeliest_is_solved_first_and_a_tie_goes_to_fewer_assists():
    asked, trials = searched(routes_to(1.2, 2), {(): 1e-30, ("earth",): 1e-30})
    assert asked == [(), ("earth",), ("jupiter",)]
    assert [trial.planets for trial in trials] == asked
    assert trials[-1].status is Status.OVER_BUDGET


def test_a_good_flight_prunes_unless_that_is_turned_off():
    asked, trials = searched(routes_to(1.2, 2), {(): 0.5})
    assert ("jupiter",) not in asked and trials[-1].status is Status.PRUNED
    assert ("jupiter",) in searched(routes_to(1.2, 2), {(): 0.5}, prunes=False)[0]


def test_with_no_flight_at_all_the_lambert_grids_are_overruled(monkeypatch):
    monkeypatch.setattr(pruning, "lambert_cost", lambda _route: math.inf)
    route_of = routes_to(1.2, 2, CHEMICAL | {"delta_v_max_km_s": 3})
    asked, trials = searched(route_of, {("earth",): 0.5})
    assert asked == [(), ("earth",)] and trials[0].planets == ("earth",)
    assert searched(route_of, {(): 0.5, ("earth",): 0.6})[0] == [()]
