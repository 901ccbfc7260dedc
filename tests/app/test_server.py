"""The app as a whole: its home page, its tabs, and what its server refuses."""

import socket
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import nbformat
import pytest
import tomli_w

from workbench.app.notebooks import copy_notebooks
from workbench.app.server import serve
from workbench.errors import InputError
from workbench.widgets.pages.contents import PAGES

MARKUP = "Rock <img src=x></script>"
OWN_BODY = {"epoch_jd_tdb": 2461000.5, "a_au": 1.2, "e": 0.1, "i_deg": 3, "node_deg": 10}
MISSION = {
    "study": "porkchop",
    "departure": {"date": ["2030-01-01", "2030-06-01"]},
    "arrival": {"body": MARKUP, "duration_days": [200, 260]},
    "bodies": {MARKUP: OWN_BODY | {"peri_deg": 20, "mean_anomaly_deg": 30}},
}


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


def test_a_port_in_use_is_bad_input():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="--port"):
        serve("127.0.0.1", taken.getsockname()[1], open_browser=False)


def test_copying_the_notebooks_again_keeps_the_users_changes(tmp_path):
    copy_notebooks(tmp_path)
    assert {path.stem for path in (tmp_path / "pages").iterdir()} == set(PAGES)
    nbformat.validate(nbformat.read(tmp_path / "pages" / "launch.ipynb", 4))
    changed = [next((tmp_path / "examples").glob("*.toml")), tmp_path / "pages" / "route.ipynb"]
    for path in changed:
        path.write_text("mine")
    copy_notebooks(tmp_path)
    assert [path.read_text() for path in changed] == ["mine", "mine"]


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
