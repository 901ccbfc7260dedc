import re

from tests.app.browsing import keeps_its_promises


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
