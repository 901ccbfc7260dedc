"""The flight returned is the best of its families, and its alternatives are other flights."""

from itertools import combinations, count

import numpy as np
import pytest

import workbench as wb
from benchmarks.validation.optimality import Contest, contest, report
from benchmarks.validation.random_missions import random_mission
from workbench.solvers.lowthrust.indirect.finishing import to_bang_bang
from workbench.solvers.lowthrust.indirect.homotopy import limit_throttle, setup_of
from workbench.solvers.lowthrust.indirect.starts import minimum_energy_starts
from workbench.solvers.problem import Objective
from workbench.solvers.search import methods, revolutions
from workbench.solvers.search.initial_guess import plausible, revolution_guesses
from workbench.studies.common.low_thrust import route_of

LONG = {
    "spacecraft": {"mass_kg": 900, "thrust_n": 0.18, "isp_s": 1650, "power": "inverse_square"},
    "departure": {"date": "2037-04-16"},
    "arrival": {"body": "2009 HH21", "duration_days": 1832},
    "model": {"orbits": "kepler"},
}
BEST_DIRECT_KG = 667.241  # the direct method's, less its mesh's error
WINDOW = {
    "spacecraft": {"mass_kg": 21, "thrust_n": 0.003, "isp_s": 2100},
    "departure": {"date": ["2027-01-01", "2029-01-01"]},
    "arrival": {"body": "2000 SG344", "duration_days": [200, 700]},
    "model": {"orbits": "kepler"},
}


def turns(flight):
    x, y, _ = flight["position_km"].values.T
    return np.ptp(np.unwrap(np.arctan2(y, x))) / (2 * np.pi)


def families(mission):
    """Each guess of a fixed-date rendezvous, with its minimum-energy and its exact flight."""
    asked = wb.read_mission(mission)
    route = route_of(asked, asked.sky(), Objective.FINAL_MASS)
    setup, (start, end) = setup_of(route), (stop.window[0] for stop in route.stops)
    (guesses,) = revolution_guesses(route, setup, start, np.array([end]))
    found = []
    for guess in guesses[:3]:
        for first in minimum_energy_starts(setup, guess):
            limited = limit_throttle(first, setup.settings)
            found += (
                [(guess, first, exact)]
                if (exact := limited and to_bang_bang(limited, setup.settings))
                else []
            )
    return found, plausible(route, guesses)


def ours_and_direct_kg(craft, date, body, days, orbits):
    """The propellant of a fixed-date rendezvous, by default and by the direct method."""
    mission = {
        "spacecraft": craft | {"mass_kg": 1000},
        "departure": {"date": date},
        "arrival": {"body": body, "duration_days": days},
        "model": {"orbits": orbits},
    }
    return [float(wb.run(mission | keys)["propellant_kg"]) for keys in ({}, {"method": "direct"})]


@pytest.mark.parametrize(
    ("craft", "date", "body", "days", "orbits"),
    [
        ({"thrust_n": 0.722, "isp_s": 2393}, "2035-09-28", "2024 SO9", 1587, "kepler"),
        ({"thrust_n": 0.378, "isp_s": 3995}, "2033-09-29", "2020 PM4", 1858, "nbody"),
    ],
)
def test_a_family_whose_first_start_fails_is_not_lost(craft, date, body, days, orbits):
    engine = craft | {"power": "inverse_square_capped"}
    ours_kg, rival_kg = ours_and_direct_kg(engine, date, body, days, orbits)
    assert ours_kg == pytest.approx(rival_kg, rel=1e-4)


@pytest.mark.parametrize(
    ("craft", "date", "body", "days", "orbits"),
    [
        ((0.845, 3405, "constant"), "2028-10-15", "2019 BB5", 1496, "kepler"),
        ((0.187, 3598, "inverse_square"), "2030-02-14", "2021 KY2", 1246, "nbody"),
    ],
    ids=["hard to make exact", "stalls in the noise of a rough integration"],
)
def test_a_family_that_is_hard_to_finish_is_not_lost(craft, date, body, days, orbits):
    engine = dict(zip(("thrust_n", "isp_s", "power"), craft, strict=True))
    ours_kg, rival_kg = ours_and_direct_kg(engine, date, body, days, orbits)
    assert ours_kg < 1.005 * rival_kg


def test_short_burns_to_an_easy_target_cost_about_the_same_from_day_to_day():
    mission = {
        "spacecraft": {"mass_kg": 21, "thrust_n": 0.001125, "isp_s": 2100, "power": "constant"},
        "arrival": {"body": "2000 SG344", "duration_days": 1000},
        "model": {"orbits": "kepler"},
    }
    dates = np.arange("2028-02-15", "2028-03-10", dtype="datetime64[D]")
    flights = [wb.run(mission | {"departure": {"date": str(date)}}) for date in dates]
    propellant_kg = np.array([flight["propellant_kg"] for flight in flights])
    np.testing.assert_allclose(propellant_kg[1:], propellant_kg[:-1], rtol=0.005)


def plain_missions(wanted):
    drawn = (random_mission(0, number) for number in range(100))
    dated = (mission for kind, mission in drawn if kind == "fixed dates")
    plain = [one for one in dated if one["arrival"]["match"] == "rendezvous"]
    return [one for one in plain if not one["departure"]["vinf_max_km_s"]][:wanted]


@pytest.mark.parametrize("mission", [LONG, *plain_missions(12)])
def test_a_start_keeps_its_revolutions_and_no_pruning_drops_the_best(mission):
    found, kept = families(mission)
    for guess, first, exact in found:
        assert abs(exact.sweeps[0] - guess.sweeps[0]) < 1
        assert first.cost < exact.propellant  # which lets a start be dropped by its cost
    guess, _, best = min(found, key=lambda family: family[2].propellant)
    assert guess.estimate <= kept[-1].estimate
    burnt_kg = best.propellant * mission["spacecraft"]["mass_kg"]
    assert float(wb.run(mission)["propellant_kg"]) == pytest.approx(burnt_kg, rel=1e-6)


def test_fixed_dates_list_the_other_numbers_of_revolutions():
    result = wb.run(LONG)
    assert result["final_mass_kg"] > BEST_DIRECT_KG
    assert result["alternative_difference"][1] == "makes 4.8 revolutions, not 3.8"
    other = wb.trajectory(result, alternative=1)
    assert turns(other) == pytest.approx(turns(result) + 1, abs=0.01)
    assert float(other["final_mass_kg"]) == pytest.approx(
        result["alternative_final_mass_kg"].values[1]
    )


@pytest.mark.parametrize("can_be_flown", [True, False])
def test_a_better_flight_that_cannot_be_finished_is_returned_or_told_of(can_be_flown, monkeypatch):
    def finish_the_others(solution, *settings):
        is_best = 3.5 < solution.sweeps[0] / (2 * np.pi) < 4
        return None if is_best else to_bang_bang(solution, *settings)

    def no_rescue(*arguments):
        raise wb.NoSolution("The direct method did not converge.")

    monkeypatch.setattr(revolutions, "to_bang_bang", finish_the_others)
    monkeypatch.setattr(methods, "_by_direct_method", no_rescue)
    if not can_be_flown:
        monkeypatch.setattr(methods, "flyable_from", lambda route, solution: None)
    result = wb.run(LONG)
    assert (turns(result) < 4) == can_be_flown
    told = "still smoothed" if can_be_flown else "A better flight seems to exist"
    assert told in result.attrs["warnings"]


def test_each_cell_of_a_map_is_as_good_as_its_own_mission():
    dates = {"date": ["2037-04-16", "2037-08-14"]}
    arrival = LONG["arrival"] | {"duration_days": [1432, 1832]}
    steps = {"departure_step_days": 60, "duration_step_days": 200}
    cells = wb.run(LONG | {"departure": dates, "arrival": arrival, "sweep": steps})
    for cell in cells["propellant_kg"].stack(cell=["departure", "duration_days"]):
        date, days = cell["departure"].values[()], float(cell["duration_days"])
        alone = wb.run(
            LONG | {"departure": {"date": date}, "arrival": arrival | {"duration_days": days}}
        )
        assert cell <= 1.001 * alone["propellant_kg"]


@pytest.fixture(scope="module")
def window():
    return wb.run(WINDOW)


@pytest.mark.parametrize("first", ["2027-01-01", "2027-07-01", "2028-01-01", "2028-07-01"])
def test_a_window_is_no_worse_than_a_subwindow(window, first):
    subwindow = wb.run(WINDOW | {"departure": {"date": [first, np.datetime64(first) + 182]}})
    assert window["propellant_kg"] <= 1.002 * subwindow["propellant_kg"]


def test_a_survey_s_row_is_the_transfer(window):
    keys = {
        "study": "survey",
        "asteroids": ["2000 SG344"],
        "arrival": {"duration_days": [200, 700]},
    }
    (row_kg,) = wb.run(WINDOW | keys)["propellant_kg"].values
    assert row_kg == pytest.approx(float(window["propellant_kg"]), rel=1e-4)


def test_the_alternatives_of_a_window_are_other_flights_and_say_how(window):
    flights = [wb.trajectory(window, alternative=n) for n in window["alternative"].values]
    assert len(flights) > 1
    for one, other in combinations(flights, 2):
        days = abs(one["departure"] - other["departure"]) / np.timedelta64(1, "D")
        assert days >= 120 or abs(turns(one) - turns(other)) > 0.5
    for flight, words in zip(flights[1:], window["alternative_difference"].values[1:], strict=True):
        days = float((flight["departure"] - window["departure"]) / np.timedelta64(1, "D"))
        assert f"leaves {abs(days):,.0f} days" in words or f"makes {turns(flight):.1f} rev" in words


def test_a_limit_on_revolutions_binds_inside_a_window():
    asked = WINDOW | {"departure": {"date": "2027-11-01"}, "spacecraft": "cubesat"}
    free, held = (
        wb.run(asked),
        wb.run(asked | {"model": {"orbits": "kepler", "max_revolutions": 0}}),
    )
    assert turns(free) > 1.1
    assert 0.9 < turns(held) < 1
    assert held["propellant_kg"] > free["propellant_kg"]


def test_a_limit_on_revolutions_that_leaves_no_flight_is_named():
    arrival = {"body": "2000 SG344", "duration_days": 600}
    asked = {"spacecraft": "cubesat", "departure": {"date": "2027-12-27"}, "arrival": arrival}
    with pytest.raises(wb.NoSolution, match=r"^model\.max_revolutions = 0 .* 1\.6\d revolutions"):
        wb.run(asked | {"model": {"max_revolutions": 0}})


def test_a_fly_by_that_the_launch_alone_reaches_is_solved():
    departure = {"date": "2027-12-27", "vinf_max_km_s": 4}
    asked = WINDOW | {"arrival": {"body": "2006 RH120", "duration_days": 1200}}
    asked |= {"via": [{"body": "2000 SG344", "date": "2028-11-01"}]}
    gentle = wb.run(asked | {"departure": departure | {"vinf_max_km_s": 0}})
    assert wb.run(asked | {"departure": departure})["propellant_kg"] < gentle["propellant_kg"]


def test_the_contest_counts_a_rival_that_saves_over_a_percent_or_alone_flies():
    rivals_kg = {"direct method": 98.0, "less thrust": 99.5, "quarter 1": np.inf}
    lost = Contest(0, "window", 100.0, rivals_kg, {"ours": 1.0})
    assert lost.winners == ["direct method"]
    assert lost._replace(ours=np.inf).winners == ["direct method", "less thrust"]
    assert "| all | 2 | 0 | 1 (50.0%) | 1 | 0 | 0 |" in report([lost, lost._replace(ours=98.5)])


@pytest.mark.parametrize("kind", ["fixed dates", "window"])
def test_no_rival_wins_a_random_mission(kind):
    held = contest(random_mission, 0, next(n for n in count() if random_mission(0, n)[0] == kind))
    assert held.is_flyable
    assert not held.winners


def test_a_family_that_the_homotopy_loses_to_a_perturber_is_found_from_the_sun_alone(monkeypatch):
    mission = {
        "spacecraft": {"preset": "cubesat", "mass_kg": 10.5},
        "departure": {"body": "earth-moon", "date": "2030-09-20", "lead_au": 0.1},
        "arrival": {"body": "2020 OM6", "duration_days": 1453},
    }
    alone_kg = float(wb.run(mission)["final_mass_kg"])
    mission["model"] = {"perturbers": ["earth-moon"]}
    assert float(wb.run(mission)["final_mass_kg"]) == pytest.approx(alone_kg, rel=0.005)

    def fail(*_):
        raise wb.NoSolution("The direct method did not converge.")

    monkeypatch.setattr(methods, "direct_flight", fail)
    poorer = wb.run(mission)
    assert poorer["final_mass_kg"] < 0.95 * alone_kg
    assert "without model.perturbers, one burns about" in poorer.attrs["warnings"]


def test_a_map_says_how_many_cells_it_seems_to_have_lost_to_a_perturber():
    def mapped(lead_au, dates, body, days):
        keys = {
            "spacecraft": {"preset": "cubesat", "mass_kg": 10.5},
            "sweep": {"departure_step_days": 58},
        }
        keys["departure"] = {"body": "earth-moon", "date": dates, "lead_au": lead_au}
        keys["arrival"] = {"body": body, "duration_days": days}
        return wb.run(keys), wb.run(keys | {"model": {"perturbers": ["earth-moon"]}})

    alone, pulled = mapped(0.1, ["2030-09-20", "2031-07-07"], "2020 OM6", 1453)
    lost = int((~(pulled["final_mass_kg"] > 0.95 * alone["final_mass_kg"])).sum())
    assert f"than without model.perturbers: {lost}." in pulled.attrs["warnings"]
    _, pulled = mapped(0.02, ["2036-04-15", "2036-04-25"], "2020 PJ6", 465)
    assert "perturbers" not in pulled.attrs["warnings"]
