"""A transfer with `[search]`, against the same sequences stated with vias."""

import threading
from functools import cache

import numpy as np
import pytest

import workbench as wb
from workbench import widgets
from workbench.mission.reading import changed
from workbench.plots.report import figures_of
from workbench.studies.running import summary
from workbench.studies.transfer import stated_route
from workbench.studies.transfer.assists.variables import on_front
from workbench.studies.transfer.continuation import continued

MISSIONS = {
    "chemical": {
        "spacecraft": {"propulsion": "chemical", "mass_kg": 1081, "isp_s": 320},
        "departure": {"date": "2024-10-28", "vinf_max_km_s": 5.8},
        "arrival": {"body": "Didymos", "duration_days": [780, 830]},
        "model": {"orbits": "kepler"},
        "search": {"assists": ["jupiter", "mars"], "max_assists": 1, "min_altitude_km": 12_000},
    },
    "electric": {
        "spacecraft": "explorer",
        "departure": {"date": "2028-01-01", "vinf_max_km_s": 2},
        "arrival": {"body": "Eros", "duration_days": 1200},
        "model": {"orbits": "kepler"},
        "search": {"assists": ["jupiter", "earth"], "max_assists": 1},
    },
}
BEST = {"chemical": "Mars", "electric": "Earth"}
CHEMICAL = wb.read_mission(MISSIONS["chemical"])
both = pytest.mark.parametrize("kind", MISSIONS)


@cache
def searched(kind):
    return wb.run(MISSIONS[kind], workers=1)


def stated(kind, *planets):
    keys = dict(MISSIONS[kind])
    lowest = {key: value for key, value in keys.pop("search").items() if key == "min_altitude_km"}
    return keys | ({"via": [{"body": body} | lowest for body in planets]} if planets else {})


@pytest.fixture
def solves(monkeypatch):
    """The number of assists of each route that is solved."""
    seen, solutions = [], stated_route.solutions

    def counting(route, *others):
        seen.append(route.leg_count - 1)
        return solutions(route, *others)

    monkeypatch.setattr(stated_route, "solutions", counting)
    return seen


@both
def test_each_sequence_has_the_very_flight_of_the_mission_that_states_it(kind):
    result = searched(kind)
    direct, assisted = (wb.run(stated(kind, *via), workers=1) for via in ([], [BEST[kind]]))
    assert result["route"].values.tolist() == [BEST[kind], "direct", "Jupiter"]
    for name in ("final_mass_kg", "duration_days", "delta_v_km_s"):
        wanted = [float(assisted[name]), float(direct[name])]
        assert result[f"route_{name}"].values[:2] == pytest.approx(wanted, rel=1e-11)
    assert result["position_km"].equals(assisted["position_km"])
    assert result["route_status"].values.tolist() == ["solved", "solved", "pruned"]
    assert "Tisserand" in result["route_reason"].values[2]
    assert wb.read_mission(result) == wb.read_mission(MISSIONS[kind])
    assert wb.audit(result)["passed"]


def test_without_pruning_the_answer_is_the_same():
    result = wb.run(changed(CHEMICAL, search={"prune": False}), workers=1)
    assert result["route_status"].values[2] != "pruned"
    assert result["position_km"].equals(searched("chemical")["position_km"])


def test_the_least_altitude_binds():
    assert searched("chemical")["event_altitude_km"][1] == pytest.approx(12_000, abs=1)


@both
def test_a_saved_sequence_opens_with_no_solve(kind, tmp_path, solves):
    wb.save(searched(kind), tmp_path / "search.nc")
    solves.clear()
    result = wb.load(tmp_path / "search.nc")
    for row, (route, via) in enumerate([([BEST[kind]], [BEST[kind].lower()]), ("Direct", [])]):
        flight = wb.trajectory(result, route=route)
        assert flight["final_mass_kg"] == pytest.approx(result["route_final_mass_kg"].values[row])
        assert wb.read_mission(flight) == wb.read_mission(stated(kind, *via))
    assert wb.trajectory(result).identical(result) and not solves
    with pytest.raises(wb.NoSolution, match=r"Jupiter has no flight.*\[\[via\]\]"):
        wb.trajectory(result, route="jupiter")
    for wrong in "Venus", 3:
        with pytest.raises(wb.InputError, match=f"route: choose one of {BEST[kind]}, direct"):
            wb.trajectory(result, route=wrong)


def test_an_alternative_keeps_the_assists_of_the_best():
    result = searched("electric")
    other = wb.trajectory(result, alternative=1)
    assert other["event_body"].equals(result["event_body"])
    assert other["final_mass_kg"] == pytest.approx(result["alternative_final_mass_kg"].values[1])


def test_a_flight_of_the_direct_method_opens_from_its_samples(tmp_path, solves):
    keys = {
        "method": "direct",
        "spacecraft": "cubesat",
        "departure": {"date": "2027-12-27"},
        "arrival": {"body": "2000 SG344", "duration_days": 600},
        "search": {"assists": "jupiter", "max_assists": 1},
    }
    wb.save(result := wb.run(keys, workers=1), tmp_path / "search.nc")
    flight = wb.trajectory(wb.load(tmp_path / "search.nc"), route="direct")
    assert solves == [0] and flight.attrs["method"] == "direct"
    assert flight["thrust_n"].equals(result["thrust_n"])


def test_workers_and_a_cluster_change_nothing(tmp_path):
    from distributed import Client

    assert wb.run(searched("chemical"), workers=3).identical(searched("chemical"))
    quiet = {"dashboard_address": None, "local_directory": tmp_path}
    with Client(processes=False, n_workers=1, host="127.0.0.1", protocol="tcp", **quiet) as client:
        assert wb.run(CHEMICAL, scheduler=client).identical(searched("chemical"))


def test_a_stopped_search_shows_its_best_so_far_and_resumes(tmp_path, solves):
    whole, stop, shown = searched("chemical"), threading.Event(), []
    solves.clear()

    def stop_in_the_second(progress):
        if progress.label.startswith("Mars: Hopping"):
            shown.append(progress.partial())
            stop.set()

    with pytest.raises(wb.Stopped):
        wb.run(CHEMICAL, workers=1, progress=stop_in_the_second, stop=stop, checkpoint=tmp_path)
    assert shown[0]["route_status"].values.tolist() == ["solved", "pending", "pending"]
    assert "has not ended" in shown[0].attrs["warnings"]
    assert wb.run(CHEMICAL, workers=1, checkpoint=tmp_path).identical(whole)
    assert solves == [0, 1, 1]


def test_a_time_limit_returns_the_best_so_far_and_names_the_rest():
    result = wb.run(changed(CHEMICAL, search={"time_limit_s": 1e-3}), workers=1)
    assert result["final_mass_kg"] == searched("chemical")["route_final_mass_kg"][1]
    assert "2 of 3 sequences untried: Jupiter, Mars" in result.attrs["warnings"]
    assert summary(result).facts["Sequences"] == "1 solved, 2 untried"


def test_the_error_of_a_direct_flight_points_to_the_search_that_then_succeeds():
    small_tank = changed(CHEMICAL, spacecraft={"delta_v_max_km_s": 0.7})
    with pytest.raises(wb.NoSolution, match=r"add \[search\] with assists") as failure:
        wb.run(changed(small_tank, search=None), workers=1)
    result = wb.run(small_tank, workers=1)
    assert result["route_status"].values.tolist() == ["solved", failure.value.status, "pruned"]
    with pytest.raises(wb.NoSolution, match=r"Of 2 sequences, 1 .* Directly: .*delta_v_max_km_s"):
        wb.run(changed(small_tank, search={"assists": ["jupiter"]}), workers=1)


def test_the_least_time_ranks_by_time():
    keys = changed(CHEMICAL, objective="time", spacecraft={"delta_v_max_km_s": 1.15})
    result = wb.run(keys, workers=1)
    days = result["route_duration_days"].dropna("route").values
    assert len(days) == 2 and result["duration_days"] == pytest.approx(days[0])
    assert days[0] <= days[1]


def test_a_planet_that_the_limits_rule_out_fails_alone():
    keys = changed(CHEMICAL, model={"min_sun_distance_au": 0.8}, search={"assists": ["venus"]})
    result = wb.run(keys, workers=1)
    assert result["route_status"].values.tolist() == ["solved", "beyond a limit"]
    assert "min_sun_distance_au" in result["route_reason"].values[1]


@both
def test_a_slider_continues_the_best_route(kind):
    result = searched(kind)
    mission = wb.read_mission(result)
    mission = changed(mission, departure={"vinf_max_km_s": 1.01 * mission.departure.vinf_max_km_s})
    moved = continued(result, mission)
    assert moved["event_body"].equals(result["event_body"]) and wb.read_mission(moved) == mission
    assert moved["final_mass_kg"] == pytest.approx(float(result["final_mass_kg"]), rel=5e-3)
    assert summary(moved).title == summary(result).title
    assert continued(result, changed(mission, search={"assists": ["venus"]})) is None


def test_comparisons_take_a_mission_with_a_search(monkeypatch):
    asked = []

    def recording(mission, *_, **__):
        asked.append(mission)
        raise wb.NoSolution("None.")

    monkeypatch.setattr("workbench.studies.comparison.run_in_sky", recording)
    for compare, source in (wb.compare_routes, CHEMICAL), (wb.cross_check, searched("electric")):
        with pytest.raises(wb.NoSolution):
            compare(source)
    assert [mission.search for mission in asked] == [None] * 4
    assert [via.min_altitude_km for via in asked[2].via] == [12_000] * 2
    assert [via.body for via in asked[3].via] == ["earth"] and asked[3].method == "direct"


def test_the_front_holds_the_flights_that_none_beats():
    days, masses_kg = np.array([[500, 900], [400, 800], [500, 850], [600, 900], [500, 900.0]]).T
    assert on_front(days, masses_kg).tolist() == [True, True, False, False, True]


@both
def test_the_plot_marks_the_front_and_prints(kind, tmp_path):
    result = searched(kind)
    marked = figures_of(result)["Sequences"].get("Scatter.On_the_front")
    assert list(marked["Route"]) == result["route"].values[result["route_on_front"]].tolist()
    wb.export(result, tmp_path / "front.svg", figure="Sequences")
    assert (tmp_path / "front.svg").stat().st_size > 1000


def test_the_route_page_opens_a_search_and_any_of_its_sequences():
    page = widgets.Page("route", searched("chemical"))
    try:
        page.wait()
        assert page.mission == CHEMICAL and page.view.selection == {"route": "Mars"}
        page.view.selection = {"route": "direct"}
        page.wait()
        assert page.flight.sizes["event"] == 2
        assert "wb.run(mission)" in page.python and "route='direct'" in page.python
    finally:
        page.close()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"via": ["mars"]}, r"search: .*remove it, or every \[\[via\]\]"),
        ({"sweep": {}}, r"search: .*remove \[sweep\]"),
        ({"study": "survey", "arrival": {"body": None}}, "search: a survey flies one route"),
        ({"search": {"assists": []}}, "search.assists: no planet is listed"),
        ({"search": {"assists": ["mras"]}}, "search.assists: .*did you mean mars"),
        ({"search": {"assists": ["moon"]}}, "search.assists: moon gives no assist"),
        ({"search": {"max_assists": 7}}, "search.max_assists"),
        ({"search": {"max_assists": -1}}, "search.max_assists"),
        ({"search": {"min_altitude_km": -1}}, "search.min_altitude_km"),
        ({"search": {"time_limit_s": 0}}, "search.time_limit_s"),
        (
            {"search": {"assists": ["venus", "earth", "mars"], "max_assists": 6}},
            "search.max_assists: .*1,093 sequences.*search.time_limit_s",
        ),
        (
            {
                "search": {
                    "assists": ["mercury", "venus", "earth", "mars", "jupiter"],
                    "max_assists": 6,
                    "time_limit_s": 60,
                }
            },
            "search.max_assists: .*19,531 sequences, and the limit is 10,000",
        ),
        ({"arrival": {"body": "No such rock"}}, "arrival.body"),
    ],
)
def test_bad_input_is_refused_before_any_solve(changes, message, solves):
    with pytest.raises(wb.InputError, match=message):
        wb.run(changed(CHEMICAL, **changes))
    assert not solves
