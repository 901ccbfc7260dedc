import re

import pytest

import workbench as wb
from tests.app.browsing import keeps_its_promises, lab
from workbench.app.model import Model
from workbench.app.pages.park import PAGE
from workbench.errors import Status
from workbench.plots.rendering import Rendering


def solved(changes, target=None):
    model = Model(PAGE, target)
    model.edit({"sites_deg": [0, 90]} | changes)
    model.start()
    model.wait()
    return model


def test_a_target_from_another_page_is_landed_on_and_a_site_opens():
    model = solved({}, "Bennu")
    assert "Bennu" in model.result["secondary"].item()
    model.select({"site": 1})
    model.wait()
    assert PAGE.detail_facts(model.opened)["Site"] == "90 deg"
    assert list(PAGE.overview(model.result, {})) == ["Family", "Impulses", "Sites", "Stay"]


def test_the_sites_found_so_far_are_shown_while_the_rest_are_searched():
    reports = []
    wb.run(PAGE.example | {"sites_deg": [0, 90]}, progress=reports.append)
    so_far = next(report.partial for report in reports if report.partial)()
    assert list(so_far["status"].values) == [Status.SOLVED, Status.PENDING]
    assert Rendering(PAGE.overview(so_far, {})["Family"]().plot).figures
    assert PAGE.detail_facts(PAGE.open(so_far, {"site": 0}))["Site"] == "0 deg"
    with pytest.raises(wb.NoSolution, match="has not reached"):
        PAGE.open(so_far, {"site": 1})


def test_no_duration_means_no_stay():
    assert "fate" not in solved({"stay.duration_days": None}).result


def test_an_orbit_inside_the_asteroid_is_blamed_on_its_control():
    model = solved({"amplitude_km": 0.01})
    assert model.culprit().key == "amplitude_km"
    assert "passes inside 2009 OS5" in model.error


def test_in_a_browser(visit, tmp_path):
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


def test_in_jupyterlab(open_tab, tmp_path):
    with lab(tmp_path, token="secret") as address:
        tab = open_tab(f"{address}/tree/pages/park.ipynb?token=secret")
        tab.page.get_by_text("| Idle").wait_for()
        tab.page.locator(".jp-CodeCell .cm-content:visible").press("Control+Enter")
        tab.wait_until_done()
        tab.wait_for_plot("overview")
        tab.tap(0.9, 0.6)
        tab.wait_for_text(re.compile(r"Site\s*180 deg"))
        tab.wait_for_plot("detail")
        assert "2009 OS5" in tab.download("Save mission", tmp_path).read_text()
        tab.page.goto("about:blank")  # before its server goes
