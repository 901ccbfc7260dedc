from tests.app.browsing import keeps_its_promises


def test_in_a_browser(visit, tmp_path):
    tab = visit("refuel")
    tab.wait_until_done()
    before = tab.wait_for_plot("detail")
    tab.open_tab("With time", "overview")
    tab.choose_row(1)
    before = tab.wait_for_plot("detail", unlike=before)
    tab.open_tab("Onward")
    tab.wait_for_plot("detail", unlike=before)
    keeps_its_promises(tab, tmp_path, bad=("stop.max_onward_ratio", -1), slow={"filter.limit": 900})
