from tests.app.browsing import keeps_its_promises


def test_in_a_browser(visit, tmp_path):
    tab = visit("deflect")
    tab.wait_until_done()
    before = tab.wait_for_plot("detail")
    tab.tap(0.25, 0.3)
    before = tab.wait_for_plot("detail", unlike=before)
    tab.open_tab("b-plane")
    tab.wait_for_plot("detail", unlike=before)
    slow = {"sweep.departure_step_days": 5}
    keeps_its_promises(tab, tmp_path, bad=("impact.asteroid_mass_kg", -1), slow=slow)
