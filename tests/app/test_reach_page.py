from tests.app.browsing import keeps_its_promises


def test_in_a_browser(visit, tmp_path):
    tab = visit("reach")
    tab.wait_until_done()
    before = tab.wait_for_plot("detail")
    tab.open_tab("Ranking", "overview")
    tab.choose_row(1)
    tab.wait_for_plot("detail", unlike=before)
    keeps_its_promises(tab, tmp_path, bad=("spacecraft.mass_kg", -1), slow={"filter.limit": 500})
