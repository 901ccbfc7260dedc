"""The whole-tour solver on a published tour, and the beam's estimate against that solver."""

import numpy as np
import pytest

import workbench as wb
from tests.kernels.indirect.test_costate_equations import assert_jacobian_matches
from tests.studies.tour.missions import OPEN_ENDED, varied
from workbench.kernels.units import AU_KM, DAY_S, SPEED_KM_S
from workbench.sky.time import time_from_jd
from workbench.solvers.search.tours import solving
from workbench.solvers.search.tours.beam import itineraries
from workbench.solvers.search.tours.estimate import BeamOptions, Calibration
from workbench.solvers.search.tours.problem import NO_STEM, Itinerary
from workbench.solvers.search.tours.region import region_of
from workbench.solvers.search.workers import in_turn
from workbench.studies.tour.problem_setup import posed


def test_zhang_and_others_49_flybys_of_gtoc4_keep_more_than_their_519_9_kg(outside):
    mission = wb.read_mission(outside / "cases/gtoc4/gtoc4.toml")
    rules, candidates, _ = posed(mission, mission.sky())
    rows = np.loadtxt(outside / "data/tours/gtoc4_zhang_49_lowthrust.txt", skiprows=2)
    times = time_from_jd(2457023.5 + rows[:, 1] / DAY_S)
    numbers = tuple(rows[1:, -1].astype(int))
    bodies = [rules.route.stops[0].body, *candidates.bodies(numbers)]
    states = np.array([body.state(time) for body, time in zip(bodies, times, strict=True)])
    np.testing.assert_allclose(states[:, :3] * AU_KM, rows[:, 2:5] / 1e3, atol=1)
    vinfs = rows[:, 5:8] / 1e3 / SPEED_KM_S - states[:, 3:]
    vinfs[-1] = 0.0
    sweeps = np.diff(np.arctan2(states[:, 1], states[:, 0])) % (2 * np.pi)
    published = Itinerary(numbers, times, vinfs, sweeps, 1.0, np.nan, NO_STEM)
    tour = solving.smoothed_tour(rules, 0, (published, bodies[1:]))
    flight = solving.flight_of_tour(rules, False, (tour, bodies[1:]))
    assert len(flight.legs) == 50 and flight.final_mass * 1500 > 519.9


@pytest.fixture(scope="module")
def estimated():
    """The rules, and each of a beam's itineraries with its bodies."""
    mission = varied(OPEN_ENDED, flybys=6, flyby_speed_max_km_s=20, arrival={"match": "intercept"})
    rules, candidates, _ = posed(mission, mission.sky())
    options = BeamOptions(300, (0,), Calibration(), 4.0)
    found = itineraries(rules, region_of(rules, candidates, in_turn), options)
    return rules, [(one, candidates.bodies(one.bodies)) for one in found]


def test_the_estimate_bounds_the_propellant_closely_and_gives_the_dates(estimated):
    rules, tasks = estimated
    tours = [solving.smoothed_tour(rules, 0, task) for task in tasks[:5]]
    shares = np.array([tour.propellant / tour.itinerary.bound for tour in tours])
    assert len(shares) == 5 and (shares > 0.6).all() and (shares < 1.02).all()
    for tour in tours:
        shifts = abs(solving.dates_of(tour.solution) - tour.itinerary.times)
        assert np.median(shifts[1:-1]) < 0.02  # about a day


def test_the_jacobian_holds_where_several_legs_are_differenced_at_once(estimated):
    rules, (task, *_) = estimated
    tour = solving.smoothed_tour(rules, 0, task)
    route = solving.with_barycentre(solving.route_through(rules, task[1], tour.centres))
    assert route.leg_count == 7
    assert_jacobian_matches(solving._of_route(route, tour.solution), 1e-6)
