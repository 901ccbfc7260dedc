import re

from tests.app.browsing import keeps_its_promises, lab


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
