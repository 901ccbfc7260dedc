"""The framework without a browser, mostly on the launch page's quick ballistic map."""

import threading
import tomllib
from datetime import datetime

import numba
import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench
from workbench.app.components.controls import Choice
from workbench.app.components.exchange import Exchange
from workbench.widgets.pages.contents import PAGES
from workbench.app.model import Model
from workbench.app.pages.launch import PAGE, LaunchPage
from workbench.app.showing import page_named
from workbench.errors import Stopped
from workbench.runtime.job import Progress

BALLISTIC = {"page.kind": "ballistic"}


def finished(model):
    model.start()
    model.wait()
    return model


@pytest.fixture
def model():
    made = Model(PAGE)
    made.edit(BALLISTIC)
    return made


@pytest.mark.parametrize("typed", ["14 May 2031", "14.05.2031", "63000", "2463000,5", "20310514"])
def test_a_date_box_and_an_upload_take_a_date_as_typed(model, typed):
    box = next(control for control in PAGE.fields if control.key == "departure.date")
    model.edit(box.changes([typed, "2031-06-01.25"]))
    meant = datetime(2031, 5, 14), datetime(2031, 6, 1, 6)
    assert model.mission().departure.date == meant
    other = Model(PAGE)
    Exchange(other).open({"m.toml": tomli_w.dumps(model.mapping()).encode()})
    other.wait()
    assert other.complete and other.mission().departure.date == meant


def test_an_ambiguous_date_is_named_beside_its_box(model):
    model.edit({"departure.date": ["03/04/2030", "2030-06-01"]})
    assert model.culprit().key == "departure.date" and "is ambiguous" in model.error


class Waiting(LaunchPage):
    """Reports a partial result, and then works until it is stopped."""

    def __init__(self):
        self.reported = threading.Semaphore(0)

    def solve(self, mission, keys, progress, stop):
        result = workbench.run(mission)
        progress(Progress("Cells", 1, 2, lambda: result))
        self.reported.release()
        stop.wait(60)
        raise Stopped


@pytest.mark.parametrize("name", PAGES)
def test_every_page_has_a_valid_example_and_one_for_a_carried_target(name):
    page = page_named(name)
    assert Model(page).mission().study in page.studies
    assert Model(page, "2009 OS5").mission().study in page.studies


@pytest.mark.parametrize("name", PAGES)
@settings(max_examples=40)
@given(data=st.data())
def test_anything_typed_gives_a_mission_or_a_one_line_error(name, data):
    model = Model(page_named(name))
    typed = st.sampled_from(["", "-1", "nan", "1e400", "2031-02-30", "earth", "3, 4"]) | st.text()
    for control in data.draw(st.lists(st.sampled_from(model.page.fields), max_size=4)):
        entry = st.sampled_from(control.labels) if isinstance(control, Choice) else typed
        model.edit(control.changes([data.draw(entry) for _ in range(control.boxes)]))
    assert len(model.error.splitlines()) == 1 or model.mission().study in model.page.studies


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("departure.date", ["2030-01-01", "2029-01-01"]),
        ("arrival.duration_days", "long"),
        ("arrival.body", "2000 SG3444"),
        ("departure.parking_altitude_km", -5),
    ],
)
def test_an_error_is_laid_at_its_control(model, key, value):
    model.edit({key: value})
    assert finished(model).culprit().key == key
    assert model.result is None
    assert not model.running


def test_a_hidden_control_is_left_out_of_the_mission(model):
    model.edit({"spacecraft.mass_kg": -1})
    assert not model.error
    model.edit({"page.kind": "map"})
    assert model.culprit().key == "spacecraft.mass_kg"


def test_the_best_cell_opens_first_and_a_tap_opens_another(model):
    costs = finished(model).result["delta_v_km_s"]
    assert costs.sel(model.selection) == costs.min()
    model.select({"departure": "2028-04-21", "duration_days": 450})
    model.wait()
    assert float(model.opened["duration_days"]) == pytest.approx(450)
    assert PAGE.detail_facts(model.opened)["Delta-v"] == f"{costs.sel(model.selection):.3f} km/s"


def test_stopping_keeps_the_partial_result():
    model = Model(Waiting())
    model.edit(BALLISTIC)
    model.start()
    model.page.reported.acquire()
    assert model.running
    assert model.progress.done == 1
    model.stop()
    model.wait()
    assert (model.status, model.running, model.complete) == ("Stopped.", False, False)
    assert "delta_v_km_s" in model.result


def test_a_result_does_not_pass_for_settings_typed_while_it_ran(model):
    changes = []
    model.post = changes.append
    finished(model).edit({"arrival.body": "Bennu"})
    for change in changes:
        change()
    assert model.complete and "the settings have changed" in model.status


def test_the_page_says_when_it_waits_for_the_compiler(model):
    class Compiling(LaunchPage):
        def solve(self, mission, keys, progress, stop):
            numba.njit(lambda: 1)()
            raise Stopped

    model.page, heard = Compiling(), []
    model.on_change = lambda: heard.append(model.compiling)
    assert not finished(model).compiling
    assert any(heard)


def test_a_run_that_was_replaced_is_not_heard_from(model):
    saved = Exchange(finished(model)).result_file()
    model.page = Waiting()
    model.start()
    model.page.reported.acquire()
    Exchange(model).open({"saved.nc": saved})
    model.wait()
    assert (model.status, model.complete) == ("Opened a saved result.", True)


def test_a_saved_result_opens_with_its_controls(model):
    model.edit({"arrival.body": "Bennu"})
    other = Model(PAGE)
    Exchange(other).open({"launch.nc": Exchange(finished(model)).result_file()})
    other.wait()
    assert other.result.identical(model.result)
    assert (other.mission(), other.target) == (model.mission(), "Bennu")


def test_keys_without_a_control_survive_opening_and_saving(model):
    mission = model.mapping() | {"model": {"max_revolutions": 0}}
    exchange = Exchange(model)
    exchange.open({"mine.toml": tomli_w.dumps(mission).encode()})
    model.wait()
    assert tomllib.loads(exchange.mission_file().decode())["model"] == {"max_revolutions": 0}


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.toml", b"study = ", "is not TOML"),
        ("a.nc", b"\x89HDF", "a.nc is cut short"),
        (
            "a.toml",
            b'study = "ephemeris"\nbody = "mars"\ndate = 2030-01-01',
            "open it on another page",
        ),
    ],
)
def test_a_bad_upload_is_explained_and_changes_nothing(model, name, content, words):
    before = model.mission()
    Exchange(model).open({name: content})
    assert words in model.error
    assert "workbench-" not in model.error
    assert model.mission() == before


@pytest.mark.parametrize("key", ["catalogue", "catalog"])
def test_an_uploaded_mission_reads_only_files_that_came_with_it(model, tmp_path, key):
    orbits = "full_name,epoch,a,e,i,om,w,ma\nRock,2461000.5,1.1,0.1,2,30,40,50\n"
    (tmp_path / "orbits.csv").write_text(orbits)
    model.edit({"arrival.body": "Rock"})
    mission = tomli_w.dumps(model.mapping() | {key: str(tmp_path / "orbits.csv")}).encode()
    exchange = Exchange(model)
    exchange.open({"mine.toml": mission})
    assert "open the two together" in model.error
    exchange.open({"mine.toml": mission, "orbits.csv": orbits.encode()})
    model.wait()
    assert model.complete, model.error
    assert tomllib.loads(exchange.mission_file().decode())["catalogue"] == "orbits.csv"


def test_the_lines_of_python_do_the_same(model):
    names = {}
    exec(Exchange(finished(model)).python(), names)
    assert names["result"].identical(model.result)
    assert names["flight"].identical(model.opened)
