"""The explorer's answers, as its sliders move."""

import json
import threading

import ipywidgets
import numpy as np
import pytest
import traitlets

import workbench as wb
from workbench.files import bundled
from workbench.studies import exploring
from workbench.widgets import Explorer
from workbench.widgets.base.threads import LOCK, wait_until
from workbench.widgets.base.traits import MissionTrait
from workbench.widgets.explorer import answers, follower

THRUST, DATE = "spacecraft.thrust_n", "departure.date"


def mass_kg(result):
    return float(result["final_mass_kg"])


def thrust_n(result):
    return wb.read_mission(result).spacecraft.thrust_n


@pytest.fixture
def explorer(explore, mission):
    made = explore(mission, {THRUST: (0.0, 0.2), DATE: ("2027-01-01", "2028-01-01")})
    made.wait()
    return made


@pytest.fixture
def endless_search(monkeypatch):
    """Searches run until they are stopped. The list holds their stop events."""
    stops = []

    def searched(mission, origin, stop, progress):
        stops.append(stop)
        stop.wait(60)
        raise wb.Stopped

    monkeypatch.setattr(exploring, "searched", searched)
    return stops


def test_a_step_is_continued_and_then_confirmed(explorer, monkeypatch):
    monkeypatch.setattr(follower, "REST_S", 600)
    explorer.controls[THRUST].value = 0.11
    first = explorer.wait()
    assert first is explorer.result
    assert not explorer.confirmed
    assert explorer.status.startswith("Continued")
    assert mass_kg(first) == pytest.approx(mass_kg(wb.run(explorer.mission)), abs=1e-5)
    monkeypatch.undo()
    explorer.controls[THRUST].value = 0.12
    assert thrust_n(explorer.wait(confirmed=True)) == 0.12
    assert explorer.confirmed
    assert explorer.trace["state"].tolist() == ["confirmed", "continued", "confirmed"]
    assert explorer.trace["final_mass_kg"][1] == mass_kg(first)


def test_a_drag_drops_work_and_never_goes_back(explorer):
    seen, values = [], np.linspace(0.1, 0.2, 40).tolist()
    explorer.observe(lambda change: seen.append(change.new), "result")
    with LOCK:
        for value in values:
            explorer.controls[THRUST].value = value
    assert thrust_n(explorer.wait(confirmed=True)) == 0.2
    thrusts = [thrust_n(result) for result in seen if result is not None]
    assert thrusts in ([0.2], [0.1, 0.2])


def test_it_says_where_nothing_flies_and_recovers(explorer):
    explorer.controls[THRUST].value = 0.03
    assert explorer.wait() is None
    assert explorer.result is None
    assert not explorer.confirmed
    assert "No solution" in explorer.status
    explorer.controls[THRUST].value = 0.0
    assert explorer.wait(confirmed=True) is None
    assert explorer.mission is None
    assert "needs thrust" in explorer.status
    with LOCK:
        explorer.controls[THRUST].value = 0.1
        assert thrust_n(explorer.wait()) == 0.1
    assert explorer.trace["state"].tolist()[1:3] == ["no solution"] * 2


def test_a_better_family_replaces_the_continued_one(explore, mission):
    mission["spacecraft"]["thrust_n"] = 0.5
    mission["departure"]["date"] = "2028-04-13"
    mission["arrival"]["duration_days"] = 1060
    explorer, seen = explore(mission, {"arrival.duration_days": (200, 1500)}), []
    explorer.wait()
    explorer.observe(lambda change: seen.append(change.new), "result")
    explorer.controls["arrival.duration_days"].value = 1130
    best = explorer.wait(confirmed=True)
    first = next(result for result in seen if result is not None)
    assert mass_kg(best) == mass_kg(wb.run(explorer.mission)) > mass_kg(first) + 0.1
    assert f"{mass_kg(best) - mass_kg(first):.3g} kg more" in explorer.status
    assert explorer.trace["state"].iloc[-1] == "replaced"


@pytest.mark.parametrize("finds_one", [True, False])
def test_a_continued_flight_that_beats_the_search_is_kept(explorer, monkeypatch, finds_one):
    worse = explorer.result

    def searched(*_):
        if finds_one:
            return worse
        raise wb.NoSolution("None was found.")

    monkeypatch.setattr(exploring, "searched", searched)
    explorer.controls[THRUST].value = 0.2
    assert thrust_n(explorer.wait(confirmed=True)) == 0.2
    assert explorer.confirmed
    assert explorer.status.startswith("Kept")


def test_a_move_stops_the_confirming_search(explorer, endless_search):
    explorer.controls[THRUST].value = 0.12
    assert wait_until(lambda: bool(endless_search), 60)
    with pytest.raises(TimeoutError):
        explorer.wait(0.01, confirmed=True)
    explorer.controls[THRUST].value = 0.13
    assert endless_search[0].is_set()
    result = explorer.wait()
    explorer.stop()
    assert explorer.wait(confirmed=True) is result
    assert not explorer.confirmed
    assert explorer.status.startswith("Stopped")


def test_a_long_search_withdraws_the_last_flight(explorer, endless_search):
    explorer.controls[THRUST].value = 0.01
    assert wait_until(lambda: bool(endless_search) and explorer.result is None, 60)
    explorer.controls[THRUST].value = 0.14
    assert thrust_n(explorer.wait()) == 0.14
    assert endless_search[0].is_set()


def test_a_fault_is_shown_and_passes(explorer, monkeypatch):
    monkeypatch.setattr(answers, "continued", lambda *_: 1 / 0)
    explorer.controls[THRUST].value = 0.1
    assert explorer.wait() is None
    assert "ZeroDivisionError" in explorer.status
    monkeypatch.undo()
    explorer.controls[THRUST].value = 0.11
    assert thrust_n(explorer.wait()) == 0.11


def test_closing_leaves_nothing_behind(mission, endless_search):
    open_widgets = ipywidgets.widgets.widget._instances
    threads, widgets = set(threading.enumerate()), set(open_widgets)
    explorer = Explorer(mission, {THRUST: (0.1, 0.2)})
    assert wait_until(lambda: bool(endless_search), 60)
    explorer.close()
    explorer.controls[THRUST].value = 0.2
    assert explorer.wait(confirmed=True) is None
    assert set(threading.enumerate()) <= threads
    assert set(open_widgets) <= widgets


def test_the_mission_links_both_ways(explorer, mission):
    class Form(traitlets.HasTraits):
        mission = MissionTrait()

    form = Form(mission=mission)
    traitlets.link((form, "mission"), (explorer, "mission"))
    explorer.controls[THRUST].value = 0.1
    assert form.mission.spacecraft.thrust_n == 0.1
    explorer.wait()
    form.mission = mission | {"spacecraft": mission["spacecraft"] | {"thrust_n": 0.3}}
    assert thrust_n(explorer.wait()) == explorer.controls[THRUST].value == 0.3
    assert len(explorer.trace) == 3
    form.mission = None
    assert explorer.wait() is None
    form.mission = mission | {"arrival": {"body": "2000 SG344", "duration_days": 700}}
    assert "SG344" in explorer.wait()["body"].values[-1]
    assert len(explorer.trace) == 1
    form.mission = {"study": "catalogue"}
    assert explorer.wait() is None
    assert explorer.status.startswith(THRUST)


def test_a_result_keeps_its_orbits(explore, mission):
    result = wb.run(mission)
    orbits = json.loads(result.attrs["orbits"])
    orbits["Apophis"] = json.loads(
        wb.run(mission | {"arrival": {"body": "2000 SG344", "duration_days": 700}}).attrs["orbits"]
    )["2000 SG344"]
    own = wb.run(result.assign_attrs(orbits=json.dumps(orbits)))
    explorer = explore(own, {THRUST: (0.1, 0.2)})
    explorer.controls[THRUST].value = 0.16
    for confirmed in (False, True):
        assert explorer.wait(confirmed=confirmed).attrs["orbits"] == own.attrs["orbits"]
    assert explorer.status.startswith("Confirmed")


@pytest.mark.parametrize(
    ("name", "key", "ends", "variable"),
    [
        ("earth-to-mars-porkchop", DATE, ("2035-06-01", "2035-08-01"), "delta_v_km_s"),
        ("halo-orbits", "orbits", (2, 4), "period_days"),
        ("catalogue", "filter.limit", (2, 5), "asteroids"),
        ("approaches", "date[2]", ("2029-06-01", "2030-01-01"), "distance_km"),
    ],
)
def test_other_studies_are_run_and_drawn(explore, name, key, ends, variable):
    explorer = explore(bundled("examples") / f"{name}.toml", {key: ends})
    explorer.controls[key].value = ends[0]
    assert explorer.wait().equals(wb.run(explorer.mission))
    assert explorer.confirmed
    assert explorer.trace[variable].iloc[-1] > 0
    assert [message["kind"] for message in drawn(explorer)] == ["plot", "plot"]


def drawn(explorer, kind="shown"):
    """What the flight's and the trace's canvases send to a browser that is ready."""
    sent = []
    with LOCK:
        for canvas in (explorer._display._flight, explorer._display._trace):
            canvas.send = sent.append
            canvas._receive(canvas, {"kind": kind}, [])
    return sent


def test_a_drag_sends_only_data(explorer):
    explorer.controls[DATE].value = "2027-06-10"
    explorer.wait()
    drawn(explorer)
    explorer.controls[DATE].value = "2027-06-20"
    explorer.wait()
    assert [message["kind"] for message in drawn(explorer, "drawn")] == ["patch", "patch"]


def test_the_trace_shows_only_points_at_the_other_sliders_values(explorer):
    for key, value in [(THRUST, 0.1), (DATE, "2027-06-10"), (THRUST, 0.12), (THRUST, 0.0)]:
        explorer.controls[key].value = value
        explorer.wait()
    trace = explorer._display._trace._plot
    assert trace.values.tolist() == [0.0, 0.1, 0.12]
    assert trace.heights[0] < trace.heights[1] < trace.heights[2]
