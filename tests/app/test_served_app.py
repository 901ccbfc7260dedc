"""The running app: what its server refuses, its tabs, and each page in a browser.

A file goes to one worker, so these tests start one server and one browser between them.
"""

import re
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import numpy as np
import pytest
import tomli_w

import workbench
from tests.app.browsing import fits_the_window, keeps_its_promises, served
from workbench.widgets.pages.contents import PAGES

MARKUP = "Rock <img src=x></script>"
OWN_BODY = {"epoch_jd_tdb": 2461000.5, "a_au": 1.2, "e": 0.1, "i_deg": 3, "node_deg": 10}
MISSION = {
    "study": "porkchop",
    "departure": {"date": ["2030-01-01", "2030-06-01"]},
    "arrival": {"body": MARKUP, "duration_days": [200, 260]},
    "bodies": {MARKUP: OWN_BODY | {"peri_deg": 20, "mean_anomaly_deg": 30}},
}
NARROW = {
    "departure.date": ["2027-08-16", "2027-11-14"],
    "arrival.date": ["2030-01-20", "2030-04-20"],
}


@pytest.fixture(scope="module")
def app_address(own_home):
    with served() as address:
        yield address


@pytest.fixture
def visit(open_tab, app_address):
    """Opens a page of the app by its name."""
    return lambda name: open_tab(app_address + name)


def status_of(address, **headers):
    try:
        return build_opener(ProxyHandler({})).open(Request(address, headers=headers)).status
    except HTTPError as error:
        return error.code


@pytest.mark.parametrize(
    "path", ["launch.ipynb", "voila/files/launch.ipynb", "voila/tree", "voila/api/contents/"]
)
def test_the_server_serves_no_files(app_address, path):
    assert status_of(app_address + path) == 404


def test_the_server_answers_on_loopback_and_only_by_that_name(app_address):
    assert app_address.startswith("http://127.0.0.1:")
    assert status_of(app_address) == 200
    assert status_of(app_address, Host="elsewhere.invalid") == 403


def test_two_tabs_keep_apart_and_names_stay_text(visit, open_tab, tmp_path):
    first = visit("")
    for entry in PAGES.values():
        assert first.page.get_by_role("link", name=entry.question).is_visible()
    first.page.get_by_role("link", name="When should we launch?").click()
    first.wait_for_text("Python", "overview")
    (tmp_path / "mine.toml").write_text(tomli_w.dumps(MISSION))
    first.upload(tmp_path / "mine.toml")
    first.wait_for_text("C3", "overview")

    second = visit("launch")
    second.wait_for_text("Python", "overview")
    second.fill("arrival.body", "Bennu")
    second.find("ballistic map")
    second.run()
    second.wait_for_text("C3", "overview")
    second.open_tab("Events")
    second.wait_for_text("Bennu")

    first.open_tab("Events")
    first.wait_for_text(MARKUP)
    report = open_tab(first.download("Save report", tmp_path).as_uri())
    assert MARKUP in report.page.locator("h1").inner_text()
    assert first.page.locator(".wb-page img").count() == report.page.locator("img").count() == 0
    report.wait_for_colour(report.page.locator(".bk-GridBox").first)

    second.page.get_by_role("link", name="Where do we park and land?").click()
    second.page.wait_for_url("**/park?target=Bennu")
    assert second.field("system.secondary").locator("input").input_value() == "Bennu"


def test_browsing_the_whole_catalogue(visit, tmp_path):
    tab = visit("asteroids")
    tab.wait_until_done()
    tab.wait_for_text("40,874", "overview")
    before = tab.wait_for_plot("detail")
    tab.wait_for_plot("overview")
    tab.tap(0.6, 0.8)
    tab.wait_for_plot("detail", unlike=before)
    tab.fill("filter.name_contains", "Apophis")
    tab.run()
    tab.wait_for_text("(99942) Apophis")
    saved = tab.download("Save result", tmp_path)
    assert list(workbench.load(saved)["asteroid"]) == ["(99942) Apophis"]

    tab.fill("filter.e", "many")
    tab.field("filter.e").get_by_role("alert").wait_for()
    tab.fill("filter.e", "")

    rows = (f"Rock {n},2461000.5,1.23456,0.2,2,30,{n / 200},50\n" for n in range(20_000))
    (tmp_path / "many.csv").write_text("full_name,epoch,a,e,i,om,w,ma\n" + "".join(rows))
    tab.upload(tmp_path / "many.csv")
    tab.wait_for_status("Orbits now come from many.csv")
    tab.run_and_stop()

    tab.upload(saved)
    tab.wait_for_status("Opened a saved result")
    tab.open_tab("Table", "overview")
    tab.wait_for_text("Aten", "overview")
    tab.wait_for_plot("detail")


def test_choose_a_target_watch_the_map_fill_and_tap_a_cell(visit, tmp_path):
    tab = visit("launch")
    example = tab.wait_for_plot("overview")
    tab.fill_all({"arrival.body": "2009 OS5", "spacecraft.preset": "explorer"})
    tab.fill_all(
        {"departure.date": ["2029-01-01", "2029-12-27"], "arrival.duration_days": [600, 900]}
    )
    tab.fill_all({"sweep.departure_step_days": 60, "sweep.duration_step_days": 100})
    tab.run()
    tab.wait_for_text("28 solved", "overview")
    tab.wait_for_plot("overview", unlike=example)
    best = tab.wait_for_plot("detail")

    tab.tap(0.17, 0.8)
    tab.wait_for_text("2029-01-01 TDB")
    tab.wait_for_text("600.0 days")
    tapped = tab.wait_for_plot("detail", unlike=best)
    thrust_colour = np.abs(tapped - [0xD5, 0x5E, 0x00]).max(axis=2) < 12
    assert thrust_colour.sum() > 200

    tab.page.get_by_label("Duration (days)").last.press("ArrowDown")
    tab.wait_for_text("700.0 days")
    tab.page.locator(".wb-detail .noUi-handle").press("End")
    tab.wait_for_text("Bodies on 2030-12-02")
    for title in ("Thrust", "Elements"):
        before = tab.pixels("detail")
        tab.open_tab(title)
        tab.wait_for_plot("detail", unlike=before)
    slow = {"sweep.departure_step_days": 1, "sweep.duration_step_days": 5}
    keeps_its_promises(tab, tmp_path, bad=("spacecraft.mass_kg", -21), slow=slow)


def test_inspect_an_alternative_and_compare_l4_with_l5(visit):
    tab = visit("route")
    tab.wait_until_done()
    tab.wait_for_plot("overview")
    best = tab.wait_for_plot("detail")
    tab.open_tab("Alternatives", "overview")
    tab.choose_row(1)
    tab.wait_for_plot("detail", unlike=best)
    tab.open_tab("Events")
    tab.wait_for_text("gravity assist")

    tab.open_tab("Trajectory")
    tab.find("from L4 and from L5")
    tab.fill_all(NARROW)
    tab.run()
    tab.wait_for_text("Best route", "overview")
    tab.choose_row(1)
    tab.open_tab("Python", "overview")
    tab.wait_for_text("wb.compare_lagrange", "overview")
    tab.wait_for_text("route='L5'", "overview")
    fits_the_window(tab)


def test_choose_a_tour_and_play_it(visit):
    tab = visit("tour")
    tab.wait_until_done()
    best = tab.wait_for_plot("detail")
    tab.wait_for_text("Cost of the fly-bys")
    tab.open_tab("Ranking", "overview")
    tab.choose_row(1)
    second = tab.wait_for_plot("detail", unlike=best)
    tab.open_tab("Fly-bys")
    tab.wait_for_plot("detail", unlike=second)
    fits_the_window(tab)
    tab.open_tab("3D")
    tab.page.get_by_role("button", name="Play").wait_for()  # the plot's canvas is hidden by then
    tab.wait_for_colour(tab.page.locator(".wb-detail"))
    assert not tab.faults


def test_tap_an_impact_and_see_its_b_plane(visit):
    tab = visit("deflect")
    tab.wait_until_done()
    before = tab.wait_for_plot("detail")
    tab.tap(0.25, 0.3)
    before = tab.wait_for_plot("detail", unlike=before)
    tab.open_tab("b-plane")
    tab.wait_for_plot("detail", unlike=before)
    fits_the_window(tab)


def test_choose_an_asteroid_within_reach(visit):
    tab = visit("reach")
    tab.wait_until_done()
    before = tab.wait_for_plot("detail")
    tab.open_tab("Ranking", "overview")
    tab.choose_row(1)
    tab.wait_for_plot("detail", unlike=before)
    fits_the_window(tab)


def test_choose_a_stop_and_see_its_onward_leg(visit):
    tab = visit("refuel")
    tab.wait_until_done()
    before = tab.wait_for_plot("detail")
    tab.open_tab("With time", "overview")
    tab.choose_row(1)
    before = tab.wait_for_plot("detail", unlike=before)
    tab.open_tab("Onward")
    tab.wait_for_plot("detail", unlike=before)
    fits_the_window(tab)


def test_choose_a_landing_site_by_keyboard(visit, tmp_path):
    tab = visit("park")
    tab.wait_until_done()
    tab.wait_for_plot("overview")
    before = tab.wait_for_plot("detail")
    tab.open_tab("Sites", "overview")
    tab.choose_row(0)
    tab.wait_for_text(re.compile(r"Site\s*0 deg"))
    tab.page.keyboard.press("ArrowDown")
    tab.wait_for_text(re.compile(r"Site\s*60 deg"))
    assert not tab.beyond_the_tab_key()
    tab.wait_for_plot("detail", unlike=before)
    slow = {"sites_deg": ", ".join(map(str, range(0, 360, 5)))}
    keeps_its_promises(tab, tmp_path, bad=("amplitude_km", -1), slow=slow)
