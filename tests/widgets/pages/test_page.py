"""The pages without a browser, mostly on the launch page's quick ballistic map."""

import ast
import gc
import threading
import tomllib
from datetime import datetime
from pathlib import Path

import ipywidgets
import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench as wb
from tests.widgets.conftest import PORKCHOP, SAMPLES, downloaded, parts, upload
from workbench import widgets
from workbench.mission.keys import key_paths
from workbench.mission.reading import STUDIES, mission_class
from workbench.widgets.pages.contents import PAGES
from workbench.widgets.pages.page import topic_named

SAVED = sorted([*SAMPLES.glob("format-1/*.nc"), *SAMPLES.glob("released/*.nc")])
SAVED.append(SAMPLES / "format-2" / "tour.nc")  # format 1 had no tours


@pytest.fixture(scope="module")
def saved():
    return [wb.load(path) for path in SAVED]


@pytest.fixture
def page_for(closed_after):
    return lambda name, **options: closed_after(widgets.Page(name, start=False, **options))


@pytest.fixture
def page(page_for):
    made = page_for("launch")
    choose(made, "find", "ballistic map")
    return made


def choose(page, name, label):
    parts(page, name)[0].value = label


def finished(page, changes=None):
    page.form.update(changes or {})
    page.runner.start()
    page.wait()
    return page


def culprits(page):
    return [key for key, control in page.form.controls.items() if control.error]


def test_every_study_has_a_page():
    assert {study for name in PAGES for study in topic_named(name).studies} == set(STUDIES)


def test_the_pages_and_the_app_use_only_the_widgets_public_names():
    package = Path(wb.__file__).parent
    for path in [*package.glob("app/*.py"), *package.glob("widgets/pages/*.py")]:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("workbench.widgets."):
                own = ("pages", "base") if path.parent.name == "pages" else ("pages",)
                assert node.module.split(".")[2] in own, path
            if isinstance(node, ast.Attribute) and node.attr[:1] == "_" != node.attr[1:2]:
                assert ast.unparse(node.value) == "self" or node.attr == "_repr_html_", path


@pytest.mark.parametrize("name", PAGES)
def test_every_mode_of_a_page_is_valid_with_or_without_a_carried_target(name, page_for):
    topic = topic_named(name)
    known = {".".join(path) for study in topic.studies for path in key_paths(mission_class(study))}
    assert {key for keys in topic.sections.values() for key in keys} <= known
    for target in None, "2009 OS5":
        page = page_for(name, target=target)
        example = page.mission
        for label, mode in [*topic.modes.items()][::-1]:
            choose(page, "find", label)
            assert page.mission.study == mode.study and page.runner.solve is mode.solve
            assert (
                not target
                or mode.study in ("survey", "catalogue")
                or ("2009 OS5" in page.mission.to_toml())
            )
        assert page.mission == example


@pytest.mark.parametrize("name", PAGES)
def test_anything_typed_gives_a_mission_or_a_one_line_error(name, page_for):
    page = page_for(name)
    keys = sorted(page.form.controls.keys() - {"study"})
    typed = st.sampled_from(["", "-1", "nan", "1e400", "2031-02-30", "earth", "3, 4"]) | st.text()

    @settings(max_examples=15)
    @given(st.dictionaries(st.sampled_from(keys), typed, max_size=3))
    def check(changes):
        page.form.mission = topic_named(name).example
        page.form.update(changes)
        assert (page.mission is None) == (len(page.runner.error.splitlines()) == 1)

    check()


@pytest.mark.parametrize("name", PAGES)
def test_a_page_opens_every_saved_result_of_its_studies(name, page_for, saved):
    page, studies = page_for(name), topic_named(name).studies
    for result in [each for each in saved if each.attrs["study"] in studies]:
        page.result = result
        assert page.result is page.view.result is result
        assert page.mission == wb.read_mission(result), page.form.error
        assert (page.flight is None) == (result.attrs["study"] == "approaches")
        assert page.runner.status == "Opened a saved result."
        if name == "route":
            assert f"wb.{page.runner.solve.__name__}(mission)" in page.python
    assert page.result is not None


def test_a_result_of_another_study_is_sent_to_its_page(page):
    before = page.mission
    upload(page, {"a.nc": (SAMPLES / "format-2" / "periodic_orbit.nc").read_bytes()})
    assert "open it on the page “Where do we park and land?”" in page.files.error
    with pytest.raises(wb.InputError, match="this page is for transfer and porkchop"):
        page.mission = {"study": "catalogue"}
    assert page.mission == before and page.result is None
    with pytest.raises(wb.InputError, match="did you mean launch"):
        widgets.Page("lanch")


def test_a_page_takes_a_mission_in_every_form(porkchop, tmp_path, closed_after):
    wb.read_mission(PORKCHOP).save(tmp_path / "mars.toml")
    wb.save(porkchop, tmp_path / "mars.nc")
    for given_as in PORKCHOP, wb.read_mission(PORKCHOP), porkchop, *tmp_path.iterdir():
        page = closed_after(widgets.Page("launch", given_as))
        assert page.wait().identical(porkchop) and page.mission == wb.read_mission(PORKCHOP)
        assert page.flight.identical(wb.trajectory(porkchop))


@pytest.mark.parametrize("typed", ["14 May 2031", "14.05.2031", "63000", "2463000,5", "20310514"])
def test_a_date_box_and_an_upload_take_a_date_as_typed(page, typed):
    meant = datetime(2031, 5, 14), datetime(2031, 6, 1, 6)
    page.form.controls["departure.date"].value = [typed, "2031-06-01.25"]
    assert page.mission.departure.date == meant
    mission = PORKCHOP | {"departure": {"date": [typed, "2031-06-01.25"]}}
    upload(page, {"m.toml": tomli_w.dumps(mission).encode()})
    assert wb.read_mission(page.wait()).departure.date == meant


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("launch", "departure.date", ["2030-01-01", "2029-01-01"]),
        ("launch", "departure.date", ["03/04/2030", "2030-06-01"]),
        ("launch", "arrival.duration_days", "long"),
        ("launch", "arrival.body", "2000 SG3444"),
        ("asteroids", "filter.e", [0.5, 0.1]),
        ("deflect", "impact.approach", "2031-01-01"),
        ("park", "amplitude_km", 0.01),
    ],
)
def test_an_error_of_the_form_or_the_run_is_laid_at_its_control(page_for, name, key, value):
    page = finished(page_for(name), {key: value})
    assert culprits(page) == [key] and page.runner.error.startswith(key)
    assert page.result is None and not page.runner.running


def test_a_key_that_the_mode_does_not_use_is_left_out_and_kept(page_for):
    page = page_for("launch")
    page.form.controls["spacecraft.mass_kg"].value = -1
    choose(page, "find", "ballistic map")
    assert page.mission.study == "porkchop" and not page.runner.error
    choose(page, "find", "best low-thrust dates")
    assert culprits(page) == ["spacecraft.mass_kg"]
    page.form.controls["spacecraft.mass_kg"].value = 500
    assert page.mission.sweep is None


def test_a_ballistic_file_can_be_turned_into_a_low_thrust_map(page_for):
    page = page_for("launch", mission=PORKCHOP)
    choose(page, "find", "low-thrust map")
    assert page.mission.sweep.departure_step_days == 10 and page.mission.arrival.body == "mars"


def test_a_saved_result_opens_with_its_controls_in_place_of_a_run(page, page_for):
    finished(page, {"arrival.body": "Bennu", "model.max_revolutions": 0})
    other, release = page_for("launch"), threading.Event()
    other.runner.solve = lambda mission, **_: release.wait(60) and wb.run(PORKCHOP)
    other.runner.start()
    upload(other, dict([downloaded(page, "Save result")]))
    release.set()
    other.runner._workers.close()
    assert other.wait().identical(page.result)
    assert (other.mission, other.target) == (page.mission, "Bennu")
    saved = tomllib.loads(downloaded(other, "Save mission")[1].decode())
    assert saved["model"] == {"max_revolutions": 0}


def test_a_file_of_orbits_mends_a_name_that_was_unknown(page):
    page.form.controls["arrival.body"].value = "Pebble 7"
    assert culprits(page) == ["arrival.body"]
    orbits = b"full_name,epoch,a,e,i,om,w,ma\nPebble 7,2461000.5,1.1,0.1,2,30,40,50\n"
    upload(page, {"mine.csv": orbits})
    assert "Orbits now come from mine.csv" in page.runner.status
    assert "Pebble 7" in finished(page).flight["body"].values
    assert "'catalogue': 'mine.csv'" in page.python


def test_the_lines_of_python_and_the_mission_file_do_the_same(page, tmp_path):
    names = {}
    finished(page).view.selection = {"departure": "2028-04-21", "duration_days": 450}
    exec(page.python, names)
    assert names["result"].identical(page.result) and names["flight"].identical(page.flight)
    (tmp_path / "launch.toml").write_bytes(downloaded(page, "Save mission")[1])
    assert wb.run(tmp_path / "launch.toml").identical(page.result)


def test_a_page_can_be_linked_to_other_widgets(page, closed_after):
    form, player = closed_after(widgets.MissionForm()), closed_after(widgets.TrajectoryPlayer())
    ipywidgets.link((page, "mission"), (form, "mission"))
    ipywidgets.link((page, "flight"), (player, "result"))
    form.controls["arrival.body"].value = "Bennu"
    assert page.form.controls["arrival.body"].value == page.target == "Bennu"
    assert finished(page).flight is player.result is not None


def test_closing_a_page_leaves_no_thread_and_no_widget():
    gc.collect()
    threads, models = set(threading.enumerate()), set(ipywidgets.widget._instances)
    page = widgets.Page("launch")
    page.result = SAMPLES / "format-2" / "transfer-sweep.nc"
    parts(page, "tabs")[1].value = "3D"
    page.runner.start()
    page.close()
    assert set(threading.enumerate()) <= threads
    left = [each for key, each in ipywidgets.widget._instances.items() if key not in models]
    assert [type(each).__name__ for each in left] == []


def test_picking_a_route_replaces_the_stops_and_their_dates(page_for):
    page = page_for("route")
    choose(page, "route", "Earth, then Mars")
    assert page.mission.to_mapping()["via"] == ({"body": "earth"}, {"body": "mars"})
    page.form.update({"via[1].date": "2028-06-01", "via[2].date": "2028-01-01"})
    assert culprits(page) == ["via[2].date"]
    choose(page, "route", "direct")
    assert page.mission.via == ()


def test_another_target_has_its_own_approach_and_mass(page_for):
    mission = page_for("deflect", target="Bennu").mission
    assert str(mission.impact.approach)[:10] == "2060-09-23" and not mission.impact.asteroid_mass_kg
    assert mission.departure.date[0].year == 2057


def test_a_cell_of_a_deflection_opens_with_what_the_map_says(page_for):
    steps = {"sweep.departure_step_days": 300, "sweep.arrival_step_days": 150}
    page = finished(page_for("deflect"), steps | {"impact.later_years": 0})
    assert page.flight is page.result
    page.view.selection = cell = {"launch": "2026-01-01", "impact": "2027-10-03"}
    mapped_km = float(page.result["map_deflection_km"].sel(cell))
    assert float(page.flight["deflection_km"]) == pytest.approx(mapped_km, rel=5e-3)


def test_names_take_the_place_of_the_filter_and_a_tap_chooses_the_target(page_for):
    page = finished(page_for("reach"), {"asteroids": ["2022 BX5", "2000 SG344"]})
    assert page.mission.filter is None and page.target is None
    page.view.selection = {"asteroid": (second := str(page.result["asteroid"].values[1]))}
    assert page.target == page.flight["body"].values[-1] == second
    page.form.controls["asteroids"].value = None
    assert page.mission.filter.limit == 8


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("reach", {"asteroids": ["Eros", "Bennu"]}, "The closest, Bennu, was screened out"),
        ("refuel", {"asteroids": ["Eros"], "stop.max_onward_ratio": 0.01}, "max_onward_ratio"),
    ],
)
def test_with_nothing_found_the_page_says_what_to_change(page_for, name, changes, words):
    page = finished(page_for(name), changes)
    assert page.flight is None and words in parts(parts(page, "detail")[0], "text")[0].value


def test_no_duration_means_no_stay(page_for):
    page = page_for("park")
    page.form.controls["stay.duration_days"].value = None
    assert page.mission.stay is None
    page.form.controls["stay.duration_days"].value = 5
    assert page.mission.stay.mass_kg == 4000
